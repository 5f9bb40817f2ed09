/* Finds the nodes for names that are no node's own: by their captions; or else by names that differ
   only in case, in Unicode form, or by the side of a bipartite graph, as "left:Ada" does from
   "Ada". */
#ifndef MLPR_IO_NODES_NEAR_NAMES_H
#define MLPR_IO_NODES_NEAR_NAMES_H

#include "io/nodes/node_table.h"

#define NEAR_DIFFERENCES "case or Unicode form, or by left: or right:"

/* A name that some rank was given, and that no node has exactly. */
typedef struct {
  Name name;
  int64_t node; /* the number of the only near one; -1 if there is none, or several */
  int matches;
  bool is_caption; /* of those matches, exactly */
} NearName;

/* Collective; each rank has its own list. */
PetscErrorCode FindNearNames(const Context *context, const NodeTable *table, size_t count,
                             NearName *names);
/* Its two steps. Each leaves the names that have a match already. */
PetscErrorCode FindCaptions(const Context *context, const NodeTable *table, size_t count,
                            NearName *names);
PetscErrorCode FindFoldedNames(const Context *context, const NodeTable *table, size_t count,
                               NearName *names);
/* Collective, with the same label on all ranks. The number of the node that has it, or else of the
   only near one. If there is none it gives -1, or unless `may_be_unknown` raises an error. */
PetscErrorCode FindNode(const Context *context, const NodeTable *table, const char *label,
                        bool may_be_unknown, int64_t *node);
/* Collective. On the rank `asker`, says why its name has no node. The other ranks' names are
 * ignored. */
PetscErrorCode ExplainUnmatched(const Context *context, const NodeTable *table, int asker,
                                const NearName *near, char text[MESSAGE_SIZE]);

#endif
