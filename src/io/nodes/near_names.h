/* Finds the nodes whose names differ from given ones only in case, in Unicode form, or by the
   side of a bipartite graph, as "left:Ada" does from "Ada". */
#ifndef MLPR_IO_NODES_NEAR_NAMES_H
#define MLPR_IO_NODES_NEAR_NAMES_H

#include "io/nodes/node_table.h"

#define NEAR_DIFFERENCES "case or Unicode form, or by left: or right:"

/* A name that some rank was given, and that no node has exactly. */
typedef struct {
  Name name;
  int64_t node; /* the number of the only near one; -1 if there is none, or several */
  int matches;
} NearName;

/* Collective; each rank has its own list. */
PetscErrorCode FindNearNames(const Context *context, const NodeTable *table, size_t count,
                             NearName *names);
/* Collective, with the same label on all ranks. The number of the node that has it, or else of the
   only near one. Raises an error if there is none. */
PetscErrorCode FindNode(const Context *context, const NodeTable *table, const char *label,
                        int64_t *node);
/* Collective. For a message: the name of a node that is near the one that `asker` gives. */
PetscErrorCode ShowNearName(const Context *context, const NodeTable *table, int asker, Name name,
                            char *shown, size_t size);

#endif
