/* What a residual says of the error. */
#ifndef MLPR_SOLVER_BOUNDS_H
#define MLPR_SOLVER_BOUNDS_H

#include "solver/map.h"

#include <float.h>

/* If this is below 1, the solution is unique. */
static inline double MapLipschitz(const Map *map)
{
  return map->alpha * (map->tensor_weight * (MapOrder(map) - 1) + 1 - map->tensor_weight);
}

/* residual / (1 - L), or NaN unless L < 1. A residual below rounding level counts as that level. */
static inline double ErrorBound(double lipschitz, double residual)
{
  return lipschitz < 1 ? fmax(residual, DBL_EPSILON / 2) / (1 - lipschitz) : NAN;
}

/* A bound on ||x - p||_1 for a graph, with p its ordinary PageRank at damping alpha (1 - beta). NaN
   unless empty fibres jump to v. */
static inline double MapPagerankDistance(const Map *map, double mass, double residual)
{
  const double damping = map->alpha * map->walk_weight;
  if (!map->traits->takes_beta || map->dangling != DANGLING_TELEPORT || damping == 1) return NAN;
  return (2 * map->alpha * map->tensor_weight * mass + fmax(residual, DBL_EPSILON / 2)) /
         (1 - damping);
}

#endif
