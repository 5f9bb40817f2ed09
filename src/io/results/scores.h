/* Files with a value for each node. All collective; `values` has one for each of this rank's. */
#ifndef MLPR_IO_RESULTS_SCORES_H
#define MLPR_IO_RESULTS_SCORES_H

#include "io/nodes/node_table.h"

/* Nodes that are not listed get 0; those listed twice get the sum. `block_size` is TextOpen's. */
/* `has_summed` is set if a node has three rows or more, and otherwise left as it is. */
PetscErrorCode ScoresRead(const Context *context, const NodeTable *nodes, const char *path,
                          int64_t block_size, double *values, bool *has_summed);
PetscErrorCode ScoresWrite(const Context *context, const NodeTable *nodes, const char *path,
                           const double *values);
/* Appends a table of the `count` nodes with the largest values, on every rank. */
PetscErrorCode ScoresListTop(const Context *context, const NodeTable *nodes, const double *values,
                             int64_t count, Buffer *text);

#endif
