/* The file of --from-each: a node on each line, or a basket of several. Both collective. */
#ifndef MLPR_IO_RESULTS_NODE_LIST_H
#define MLPR_IO_RESULTS_NODE_LIST_H

#include "io/nodes/node_table.h"

typedef struct {
  uint64_t line; /* the same for the nodes of one line, and rising through the file */
  uint64_t node;
} ListedNode;

/* Every rank's `list` gets all, in the order of the lines. `skipped` counts the unknown nodes; if
   it is NULL, they are refused. */
PetscErrorCode NodeListRead(const Context *context, const NodeTable *nodes, const char *path,
                            int64_t *skipped, Buffer *list);
/* From the list's size and its first lines; 0 for a pipe, which can be read only once. */
PetscErrorCode NodeListGuessLength(const Context *context, const char *path, int64_t *length);

#endif
