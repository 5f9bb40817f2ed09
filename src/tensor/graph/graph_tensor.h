/* The tensor of a graph's triangles. */
#ifndef MLPR_TENSOR_GRAPH_GRAPH_TENSOR_H
#define MLPR_TENSOR_GRAPH_GRAPH_TENSOR_H

#include "tensor/graph/kernels.h"
#include "tensor/tensor.h"

typedef struct {
  Graph graph;
  const Kernels *kernels;
  int kernel_choice;
  uint8_t *masks;
  int64_t mask_bytes;                  /* on all ranks */
  int64_t fetched_bytes;               /* of other ranks' rows, in one search */
  double *weights;                     /* room for the longest row */
  double *x, *y, *direction, *covered; /* owned + ghosts; the last two are made on first use */
} GraphTensor;

PetscErrorCode GraphTensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec covered);
PetscErrorCode GraphTensorWalk(MLPRTensor tensor, Vec x, Vec y);

#endif
