/* Sums of nodes' values over lists: the inner loop of a walk. */
#ifndef MLPR_GRAPH_LIST_SUMS_H
#define MLPR_GRAPH_LIST_SUMS_H

#include "graph/graph.h"

/* sums[i] gets the sum of `values` over the list first + i, each times its weight if there are
   weights. Long lists keep their digits. */
void SumOverLists(Isa isa, const Lists *lists, int32_t first, int32_t end, const double *values,
                  double *sums);

/* The same for `width` lanes of each node. With `adds`, the sums gain theirs. */
void SumLanesOverLists(Isa isa, const Lists *lists, int32_t first, int32_t end,
                       const double *values, bool adds, double *sums, int width);

#endif
