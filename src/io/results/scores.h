/* Files with a value for each node. All collective; `values` has one for each of this rank's. */
#ifndef MLPR_IO_RESULTS_SCORES_H
#define MLPR_IO_RESULTS_SCORES_H

#include "io/nodes/node_table.h"
#include "io/results/output.h"

typedef struct {
  int64_t node; /* its user number */
  double value;
} NodeScore;

/* Nodes that are not listed get 0; those listed twice get the sum. `block_size` is TextOpen's, and
   `skipped` is as in NodeRowReader. `has_summed` is set if a node has three rows or more, and
   otherwise left as it is. */
PetscErrorCode ScoresRead(const Context *context, const NodeTable *nodes, const char *path,
                          int64_t block_size, int64_t *skipped, double *values, bool *has_summed);
/* The same as a NodeScore for each row, in no order, on every rank. */
PetscErrorCode ScoresReadSparse(const Context *context, const NodeTable *nodes, const char *path,
                                int64_t *skipped, Buffer *scores);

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

/* Not collective. Both append some NodeScores of a saved graph: as an output's rows, or as such a
 * table. */
PetscErrorCode FormatScoreRows(const NodeTable *nodes, const RowStyle *style, const Buffer *scores,
                               Buffer *text);
PetscErrorCode FormatTopRows(const NodeTable *nodes, const Buffer *scores, Buffer *text);

#endif
