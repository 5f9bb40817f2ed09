/* The tensor of a graph's triangles. */
#ifndef MLPR_TENSOR_GRAPH_GRAPH_TENSOR_H
#define MLPR_TENSOR_GRAPH_GRAPH_TENSOR_H

#include "tensor/graph/kernels.h"
#include "tensor/kind.h"

/* For planning: the graph's own arrays, and the vectors of a default solve. */
enum { GRAPH_BYTES_PER_NODE = 48, SOLVER_BYTES_PER_NODE = 96 };

typedef struct {
  Graph graph;
  const Kernels *kernels;
  int kernel_choice;
  uint8_t *masks;                         /* NULL if the triangles are recomputed */
  int64_t mask_bytes;                     /* on all ranks, were they stored */
  int64_t fetched_bytes;                  /* of other ranks' rows, in one search */
  double *scratch;                        /* room for the longest row's weights, or for its mask */
  double *x, *y, *direction, *fibre_mass; /* owned + ghosts; the last two are made on first use */
} GraphTensor;

PetscErrorCode GraphTensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass);
PetscErrorCode GraphTensorWalk(MLPRTensor tensor, Vec x, Vec y);

/* Collective. The peak bytes of one rank. */
PetscErrorCode EstimateGraphMemory(MLPRTensor tensor, int64_t ranks, double *stored,
                                   double *recomputed);

#endif
