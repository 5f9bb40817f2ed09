/* The paper's formulas on dense arrays, as the reference. Shares no code with the library. */
#ifndef MLPR_TESTS_DENSE_H
#define MLPR_TESTS_DENSE_H

#include "harness.h"

enum { MOST_NODES = 160 };

typedef struct {
  int n, order;
  size_t columns;  /* n^(order - 1) */
  double *weights; /* the unfolding, column after column; not yet scaled */
  double
      *adjacency; /* n by n weights, with i -> j at i n + j; NULL if this is not a graph's tensor */
} Dense;

Dense DenseTensor(int n, int order);
Dense DenseRandomTensor(Random *random, int n, int order, double density);
/* Call DenseFindTriangles after the last DenseAddEdge. */
Dense DenseGraph(int n);
void DenseAddEdge(Dense *graph, int i, int j);
void DenseFindTriangles(Dense *graph);
Dense DenseRandomGraph(Random *random, int n, double density);
/* Collective. `dense` gets every triple of a hypergraph in which the last node is a hub, node 0 has
   no hyperedge, and members and hyperedges repeat. One rank gives all, by rising size. `largest` is
   as the option, or 0. */
MLPRTensor DenseRandomHypergraph(Random *random, int n, int count, bool is_weighted, int largest,
                                 Dense *dense);
void DenseFree(Dense *dense);

/* y = S (x kron ... kron x), where S is the unfolding with its non-empty columns scaled to sum 1.
 */
void DenseProduct(const Dense *dense, const double *x, double *y);

typedef struct {
  double alpha, beta;
  const double *teleport; /* NULL: uniform */
  int dangling;           /* 0, 1 or 2: to v, by a first-order step, or to x */
} DenseProblem;

/* f = alpha R (x kron ... kron x) + (1 - alpha) v, with every column of R filled in. */
void DenseMap(const Dense *dense, DenseProblem problem, const double *x, double *f);
double DenseResidual(const Dense *dense, DenseProblem problem, const double *x);

/* Solves a linear system by LU, in place. The matrix is column after column. */
void DenseSolve(int n, double *matrix, double *vector);

/* Collective. Writes it as a file and has the library load that, with the current options. */
MLPRTensor DenseLoad(const Dense *dense);

#endif
