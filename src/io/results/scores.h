/* Files with a value for each node. All collective; `values` has one for each of this rank's. */
#ifndef MLPR_IO_RESULTS_SCORES_H
#define MLPR_IO_RESULTS_SCORES_H

#include "io/nodes/node_table.h"
#include "io/results/output.h"

/* Nodes that are not listed get 0; those listed twice get the sum. `block_size` is TextOpen's.
   `has_summed` is set if a node has three rows or more, and otherwise left as it is. */
PetscErrorCode ScoresRead(const Context *context, const NodeTable *nodes, const char *path,
                          int64_t block_size, double *values, bool *has_summed);
/* A node on each line. Every rank's `list` gets their numbers as int64_t, in the file's order. */
PetscErrorCode NodeListRead(const Context *context, const NodeTable *nodes, const char *path,
                            int64_t block_size, Buffer *list);
/* From the list's size and its first lines; 0 for a pipe, which can be read only once. */
PetscErrorCode NodeListGuessLength(const Context *context, const char *path, int64_t *length);

typedef struct {
  bool is_csv;
  int64_t keep;  /* only so many of the highest, and in that order; 0 for all, in the order of the
                    nodes */
  Buffer prefix; /* of each row */
} RowStyle;

/* OutputBegin, and the header of one solve's scores or of a table of many. */
PetscErrorCode ScoresBegin(const Context *context, const NodeTable *nodes, const char *path,
                           bool is_of_many, Output *output);
PetscErrorCode ScoresAppend(Output *output, const NodeTable *nodes, const RowStyle *style,
                            const double *values);
PetscErrorCode ScoresWrite(const Context *context, const NodeTable *nodes, const char *path,
                           int64_t keep, const double *values);

/* Of a table of many solves. */
typedef struct {
  double solves;
  int64_t keep; /* as in RowStyle */
} TableSize;

/* Not collective. */
PetscErrorCode WarnIfTableIsHuge(const Context *context, TableSize table, double nodes);

/* Starts zeroed. */
typedef struct {
  Buffer text;
  int64_t places, certain; /* that it lists; and of those, the first whose gaps exceed the error */
} TopList;

/* A table of the `count` nodes with the largest values, on every rank. `error` bounds the sum of
   the values' errors, and may be NaN. */
PetscErrorCode ScoresListTop(const Context *context, const NodeTable *nodes, const double *values,
                             int64_t count, double error, TopList *list);

#endif
