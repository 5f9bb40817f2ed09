/* The map f(x) = y + (1 - sum(y)) v with y = alpha S x^(m-1), or where the tensor takes a beta,
   y = alpha (beta S x^(m-1) + (1 - beta) M x). What needs a pass over the tensor is the tensor
   term, and the multiple of M x is the walk term. Where empty fibres take a first-order step, S
   x^(m-1) gains M x - M fibre_mass, which is shared between the two terms in the same way. Where
   they lead to x, it gains (1 - mass) x. All vectors are in the tensor's internal numbering.

   The map takes a block, whose lanes differ in v. A single solve is the block of width 1, and only
   that has a polynomial and a Jacobian. */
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
  double norm;   /* of its residual, in a block; a single vector's is left to the caller */
} LastEvaluation;

typedef struct {
  MLPRTensor tensor;
  const TensorTraits *traits;
  const Context *context;
  double alpha;
  double tensor_weight, walk_weight;
  int dangling;
  int order;      /* of the stochastic tensor that the map amounts to */
  Vec fibre_mass; /* NULL unless empty fibres walk */
  Vec teleport;   /* NULL if uniform */

  int width;
  Vec tensor_term;                 /* of the last tensor pass */
  double tensor_scale[MOST_LANES]; /* times this, it is the term of that pass's x scaled to sum 1 */
  /* This rank's parts of sum(tensor_term) and sum(S x^(m-1)). */
  double own_tensor_sum[MOST_LANES], own_mass[MOST_LANES];

  /* The mass at the point of the last Jacobian, for empty fibres that lead to x. */
  struct {
    PetscObjectId id;
    PetscObjectState state;
    double mass;
  } point;

  LastEvaluation last[MOST_LANES];
  int64_t evaluations, tensor_passes;
  uint64_t teleport_fingerprint;

  /* These are summed in each evaluation's Allreduce, so that all ranks learn of them at the same
   * step. */
  double save_at; /* on rank 0's MPI clock */
  bool save_is_due, stop_is_wanted;
} Map;

/* v is uniform until the caller hands over a `teleport`. */
PetscErrorCode MapCreate(MLPRTensor tensor, double alpha, double beta, int dangling, int width,
                         Map *map);
PetscErrorCode MapDestroy(Map *map);

/* residual = x - s f(x / s), with s = sum(x), in one Allreduce. On a distribution that is x - f(x).
   Allowing any s means that a clipped vector needs no reduction of its own to scale it. */
PetscErrorCode MapResidual(Map *map, Vec x, Vec residual);

/* The same with the tensor term of the last MapResidual, or 0 before the first. That costs no
 * tensor pass. */
PetscErrorCode MapFrozenResidual(Map *map, Vec x, Vec residual);

/* residual = x - f(x) for any x, the polynomial that Newton's method needs, at the given alpha. */
PetscErrorCode MapPolynomial(Map *map, double alpha, Vec x, Vec residual);
/* The derivative of that at x along `direction`. */
PetscErrorCode MapJacobian(Map *map, double alpha, Vec x, Vec direction, Vec result);
/* Its transpose at the map's alpha, for a tensor that is stored. */
PetscErrorCode MapJacobianTranspose(Map *map, Vec x, Vec z, Vec result);
/* Brings `point` up to date, if a Jacobian needs it. A linear solve asks for many directions at one
 * point, so this costs it one pass. */
PetscErrorCode MapMeasurePoint(Map *map, Vec x);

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

/* sum(S x^(m-1)) for each lane, by a tensor pass. */
PetscErrorCode MapMeasureMass(Map *map, Vec x, double *mass);
PetscErrorCode MapGetTeleport(const Map *map, Vec teleport);

/* If this is below 1, the solution is unique and the error at most residual / (1 - L). */
double MapLipschitz(const Map *map);

/* A bound on ||x - p||_1 for a graph, with p its ordinary PageRank at damping alpha (1 - beta). NaN
   unless empty fibres jump to v. */
double MapPagerankDistance(const Map *map, double mass, double residual);

/* Might v depend on the order in which a file's repeated rows are added? */
static inline bool MapHasSummedTeleport(const Map *map)
{
  return map->teleport && TensorHasSummedRows(map->tensor);
}

#endif
