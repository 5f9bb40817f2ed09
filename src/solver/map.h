/* The map f(x) = y + (1 - sum(y)) v with y = alpha S x^(m-1), or where the tensor takes a beta,
   y = alpha (beta S x^(m-1) + (1 - beta) M x). What needs a pass over the tensor is the tensor
   term, and the multiple of M x is the walk term. Where empty fibres take a first-order step, S
   x^(m-1) gains M x - M fibre_mass, which is shared between the two terms in the same way. Where
   they lead to x, it gains (1 - mass) x. All vectors are in the tensor's internal numbering.

   The map takes a block, whose lanes differ in v. A single solve is the block of width 1. */
#ifndef MLPR_SOLVER_MAP_H
#define MLPR_SOLVER_MAP_H

#include "base/lanes.h"
#include "tensor/tensor.h"

#include <math.h>

/* Where an empty fibre leads. The values are part of a checkpoint's fingerprint. */
enum { DANGLING_TELEPORT, DANGLING_WALK, DANGLING_SELF };

/* What an evaluation found out about a lane of its argument x. */
typedef struct {
  double scale;  /* the residual is that of x / scale, times scale */
  double defect; /* how far x / scale is from a distribution: 0 if it is one */
  double mass;   /* NaN if the evaluation did not yield it */
  double growth; /* by which a frozen term followed the mass; otherwise 1 */
  double norm;   /* of its residual, in a block; a single vector's is left to the caller */
} LastEvaluation;

/* As it was last formed. */
typedef struct {
  Vec values;
  Vec fibre_mass; /* NULL unless empty fibres walk */
  Vec slope; /* H x, if the term is to grow and shrink with the mass while it is frozen; or NULL */
  double scale[MOST_LANES]; /* times this, it is the term of its x scaled to sum 1 */
  double own_sum[MOST_LANES], own_mass[MOST_LANES]; /* this rank's parts */
} TensorTerm;

/* Adds up an evaluation's sums over the ranks. It may send MAP_RIDERS values of its own after them.
 */
enum { MAP_RIDERS = 2 };
typedef struct {
  PetscErrorCode (*add_up)(double *sums, int count, void *state); /* NULL for a plain Allreduce */
  void *state;
} Reduction;

typedef struct {
  MLPRTensor tensor;
  const TensorTraits *traits;
  const Context *context;
  Reduction reduction;

  double alpha;
  double tensor_weight, walk_weight;
  int dangling;
  Vec teleport; /* NULL if uniform */
  int width;

  TensorTerm term;
  LastEvaluation last[MOST_LANES];
  int64_t evaluations, tensor_passes;
} Map;

/* v is uniform until the caller hands over a `teleport`. */
PetscErrorCode MapCreate(MLPRTensor tensor, double alpha, double beta, int dangling, int width,
                         Map *map);
PetscErrorCode MapDestroy(Map *map);

/* residual = x - s f(x / s), with s = sum(x), in one Allreduce. On a distribution that is x - f(x).
   Allowing any s means that a clipped vector needs no reduction of its own to scale it. */
PetscErrorCode MapResidual(Map *map, Vec x, Vec residual);

/* The same with the tensor term as it stands, which is 0 at first. That costs no tensor pass. */
PetscErrorCode MapFrozenResidual(Map *map, Vec x, Vec residual);

/* Just after a pass at x: lets the frozen term grow and shrink with the mass. */
PetscErrorCode MapFollowMass(Map *map, Vec x);

/* Of the stochastic tensor that the map amounts to. */
static inline int MapOrder(const Map *map)
{
  return map->traits->order + (map->dangling == DANGLING_SELF);
}

/* L. If it is below 1, the solution is unique. */
static inline double MapLipschitz(const Map *map)
{
  return map->alpha * (map->tensor_weight * (MapOrder(map) - 1) + 1 - map->tensor_weight);
}

/* The residual of a lane in the last evaluation. `norm` is the 1-norm of the vector that it gave.
 */
static inline double MapLaneResidual(const Map *map, int lane, double norm)
{
  return (map->width > 1 ? map->last[lane].norm : norm) / fabs(map->last[lane].scale);
}

/* Of all lanes, in the last evaluation. */
double MapLargestResidual(const Map *map, double norm);
double MapLargestMass(const Map *map);
/* x = max(x, 0), divided by the scale of the last evaluation. Not collective. */
PetscErrorCode MapClipAndScale(const Map *map, Vec x);

/* Just after a pass at x. The mass is the mean of H x by x. This is about its mean by the tensor
   term, which is where a frozen solve's error lies; with hubs it is several times as large. Of a
   block it is the largest lane's. */
PetscErrorCode MapWeighMassByTerm(const Map *map, Vec x, double *mass);
/* sum(S x^(m-1)) for each lane. It spoils the tensor term, and takes a tensor pass unless the
   tensor has a stand-in. */
PetscErrorCode MapMeasureMass(Map *map, Vec x, double *mass);
PetscErrorCode MapGetTeleport(const Map *map, Vec teleport);

#endif
