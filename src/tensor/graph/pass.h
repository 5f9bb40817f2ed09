/* One pass over a graph's tensor. With t_jk triangles on the edge {j, k}, let

     w_jk = (a_j b_k + b_j a_k) / t_jk.

   Each triangle (u, p, h) adds the w of each of its edges to the opposite node:

     y_u += w_ph    in the fan of p        y_p += w_uh,  y_h += w_up    under the mask of u

   With a = b = x that gives S x^2, and with a = x and b = 2 d its derivative along d. A cycle of a
   directed graph is one of the two that a triangle stands for, so there the sums are halved at the
   end. plain.h has the same product with nothing tuned. */
#ifndef MLPR_TENSOR_GRAPH_PASS_H
#define MLPR_TENSOR_GRAPH_PASS_H

#include "graph/triangles/triangles.h"

/* A sum for each local node. Those that may get many terms are compensated. They are the first of
   the owned nodes and the first of the ghosts, since hubs come first. */
typedef struct {
  double *values, *errors; /* without errors, all are plain */
  int32_t first_short, owned, first_short_ghost;
} NodeSums;

/* With no branch on which of the two a node is, since a row has them in any order. */
static inline bool NodeSumIsShort(const NodeSums *sums, int32_t node)
{
  if (!sums->errors) return true;
  const int32_t if_ghost = -(node >= sums->owned);
  return node >= sums->first_short + (if_ghost & (sums->first_short_ghost - sums->first_short));
}

ALWAYS_INLINE void NodeSumsPrefetch(const NodeSums *sums, int32_t node, size_t width)
{
  PrefetchLanes(sums->values, node, width);
  if (!NodeSumIsShort(sums, node)) PrefetchLanes(sums->errors, node, width);
}

ALWAYS_INLINE void NodeSumsAdd(const NodeSums *sums, int32_t node, const double *restrict terms,
                               size_t width)
{
  double *restrict values = sums->values + (size_t)node * width;
  if (NodeSumIsShort(sums, node)) {
    FOR_LANES(lane, width) values[lane] += terms[lane];
  } else {
    AddLanesExactly(values, sums->errors + (size_t)node * width, terms, width);
  }
}

/* Its nodes are those of a sweep. */
typedef struct {
  int width;                 /* the lanes of all values here; in a block, b is a */
  const double *a, *b;       /* for each node, and one more */
  const double *reciprocals; /* 1 / t for each narrow count that can occur, and 0 for 0 */
  NodeSums y;
} Pass;

/* Collective. Adds to y. `room` is for storing tiles on the way. */
PetscErrorCode PassOverTriangles(Triangles *triangles, const Pass *pass, double room,
                                 const char *activity);

#endif
