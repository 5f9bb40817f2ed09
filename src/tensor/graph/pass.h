/* One pass over a graph's tensor. With t_jk triangles on the edge {j, k}, let

     w_jk = (a_j b_k + b_j a_k) / t_jk.

   Each triangle (u, p, h) adds the w of each of its edges to the opposite node:

     y_u += w_ph    in the fan of p        y_p += w_uh,  y_h += w_up    under the mask of u

   With a = b = x that gives S x^2, and with a = x and b = 2 d its derivative along d. A cycle of a
   directed graph is one of the two that a triangle stands for, so there the sums are halved at the
   end. plain.h has the same product with nothing tuned. */
#ifndef MLPR_TENSOR_GRAPH_PASS_H
#define MLPR_TENSOR_GRAPH_PASS_H

#include "base/node_sums.h"
#include "graph/triangles/triangles.h"

/* Its nodes are those of a sweep. */
typedef struct {
  int width;                 /* the lanes of all values here; in a block, b is a */
  const double *a, *b;       /* for each node, and one more */
  const double *reciprocals; /* 1 / t for each narrow count that can occur, and 0 for 0 */
  NodeSums y;
} Pass;

/* Those of a pass lie with nothing between them. Given that width as a constant, the compiler need
   not multiply by a stride. */
ALWAYS_INLINE NodeSums SumsOfWidth(const Pass *pass, size_t width)
{
  NodeSums sums = pass->y;
  sums.stride = width;
  return sums;
}

/* Collective. Adds to y. `room` is for storing tiles on the way. */
PetscErrorCode PassOverTriangles(Triangles *triangles, const Pass *pass, double room,
                                 const char *activity);

#endif
