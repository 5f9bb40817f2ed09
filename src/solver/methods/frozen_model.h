/* What frozen.c expects of a refresh, of the stand-in and of the bound. These guesses decide how
   much work is done, and never whether a result is right. They rest on counts and not on the clock,
   so a run can be repeated. The factors are fitted to real graphs. */
#ifndef MLPR_SOLVER_METHODS_FROZEN_MODEL_H
#define MLPR_SOLVER_METHODS_FROZEN_MODEL_H

#include "solver/map.h"

#include <math.h>

/* A refresh's gain is the residual after it, over the residual before it. Where that is above this,
   iterating on the whole map is faster. */
static const double weakest_gain = 0.5;

/* Of a refresh without mixing or the stand-in. The derivative of x^2 is 2 x. */
static inline double PredictGain(const Map *map, double mass)
{
  return 2 * map->alpha * map->tensor_weight * mass;
}

static inline bool PaysToFreeze(const Map *map, double mass)
{
  return PredictGain(map, mass) <= weakest_gain;
}

/* The stand-in takes about 9 walks for each pass, and saves half of the first pass and a quarter of
   each other. A block, whose slowest lane sets the pace, gains less. */
static inline bool PaysToFollow(const Map *map)
{
  enum { WALKS_FOR_ONE_SOLVE = 16, WALKS_FOR_A_BLOCK = 35 }; /* that a pass must cost */
  const TensorTraits *traits = map->traits;
  const double walks = traits->walks_per_pass + traits->walks_per_search / map->width;
  return traits->has_stand_in &&
         walks >= (map->width > 1 ? WALKS_FOR_A_BLOCK : WALKS_FOR_ONE_SOLVE);
}

/* What the bound adds to the frozen residual, after a pass that left `residual`. */
static inline double PredictExcess(double gain, double residual)
{
  return 1.5 * gain * residual;
}

/* The excess may be a fifth of its prediction, and a try that fails costs far less than a pass. */
static inline bool BoundIsWorthTrying(double excess, double tolerance)
{
  return excess <= 4 * tolerance;
}

/* Before any pass, from the gain that a typical mass gives. The first pass leaves a residual of
   about that gain, and at hubs the true gain may be ten times as large. */
static inline bool OnePassWillDo(double gain, double tolerance)
{
  return PredictExcess(10 * gain, gain) < tolerance;
}

/* The steps in which STEA2 cuts a walk's residual by this factor. Half of them are plain, and half
   are as good as Chebyshev's. */
static inline double PredictSteps(const Map *map, double factor)
{
  const double damping = map->alpha * map->walk_weight;
  return log(factor) / log(damping / sqrt(1 + sqrt(1 - damping * damping)));
}

#endif
