/* The map f(x) = y + (1 - sum(y)) v with y = alpha S x^(m-1), or for a graph
   y = alpha (beta S x^2 + (1 - beta) M x). All vectors are in the tensor's inner numbering. */
#ifndef MLPR_SOLVER_MAP_H
#define MLPR_SOLVER_MAP_H

#include "tensor/tensor.h"

typedef struct {
  MLPRTensor tensor;
  double alpha;
  double tensor_weight, walk_weight;
  Vec teleport; /* NULL if uniform */

  Vec stored;          /* the tensor term of the last tensor pass */
  double stored_scale; /* which this factor turns into that of a distribution */

  /* Of the last vector that was evaluated. */
  double sum, negative_sum;
  double mass; /* NaN if the evaluation did not yield it */

  int64_t evaluations, tensor_passes;
} Map;

/* v is uniform until the caller hands over a `teleport`. */
PetscErrorCode MapCreate(MLPRTensor tensor, double alpha, double beta, Map *map);
PetscErrorCode MapDestroy(Map *map);

/* residual = x - s f(x / s), with s = sum(x), in one Allreduce. On a distribution that is x - f(x).
   Allowing any s means that a clipped vector needs no reduction of its own to scale it. */
PetscErrorCode MapResidual(Map *map, Vec x, Vec residual);

/* sum(S x^(m-1)), by a tensor pass. */
PetscErrorCode MapMeasureMass(Map *map, Vec x, double *mass);
PetscErrorCode MapGetTeleport(const Map *map, Vec teleport);

/* If this is below 1, the solution is unique and the error at most residual / (1 - L). */
double MapLipschitz(const Map *map);

/* x = max(x, 0) / divisor. Not collective. */
PetscErrorCode ClipAndDivide(Vec x, double divisor);

#endif
