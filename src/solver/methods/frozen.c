/* A graph's tensor term is costly, and usually so weak that it hardly changes. So we freeze it, run
   restarted STEA2 on the walk term alone, and refresh. The term starts at 0, which gives the first
   pass a good vector, and Anderson mixing speeds the sequence of refreshes. Only a refresh, which
   evaluates the whole map, can end the solve. Where a pass is costly enough, the term follows x
   between refreshes too: see stand_in.h. */
#include "extrapolation/anderson.h"
#include "solver/bound.h"
#include "solver/methods/iteration.h"
#include "solver/methods/methods.h"
#include "solver/methods/stand_in.h"

/* A refresh must cut the residual to this share, or the whole map is the faster way. */
static const double weakest_gain = 0.5;

typedef struct {
  Run *run;
  Anderson refreshes;
  SNES snes;
  Vec ratio; /* of the tensor term to its stand-in */

  /* Of one solve with a fixed term. */
  double target, halved_to; /* its residual's, and where that last halved */
  double norm;              /* of its last evaluation */
  int64_t halved_at, steps;
  int short_cycles;
  bool stalled;
} Frozen;

static PetscErrorCode FrozenResidual(SNES snes, Vec x, Vec residual, void *data)
{
  (void)snes;
  return MapFrozenResidual(&((Frozen *)data)->run->map, x, residual);
}

static PetscErrorCode ProjectFrozen(Vec x, void *data)
{
  return MapClipAndScale(&((Frozen *)data)->run->map, x);
}

static PetscErrorCode ObserveFrozen(Vec x, double norm, bool extrapolated, bool *stop, void *data)
{
  Frozen *self = data;
  Run *run = self->run;
  const double residual = MapLargestResidual(&run->map, norm);
  if (!run->is_evaluated)
    PetscCall(RunLogStep(run, x, residual, extrapolated ? "frozen-extrapolated" : "frozen"));
  run->is_evaluated = false;
  self->norm = norm;
  self->steps++;
  if (residual <= self->halved_to / 2) {
    self->halved_to = residual;
    self->halved_at = self->steps;
  }
  self->stalled = self->steps - self->halved_at > StallSteps(&run->settings->extrapolation);
  *stop =
      residual <= self->target || self->stalled || run->outcome->reason || RunIsNearlySpent(run);
  return PETSC_SUCCESS;
}

/* Most of a cycle's gain comes from the extrapolation at its end. So the last cycle is cut to the
   steps that the target needs, at the rate that STEA2 has on a walk: half of its steps are plain,
   and half as good as Chebyshev's. */
static int ChooseWindow(void *data)
{
  enum { MOST_SHORT_CYCLES = 2 }; /* more would show that the rate is wrong */
  Frozen *self = data;
  const Map *map = &self->run->map;
  const int window = (int)self->run->settings->extrapolation.window;
  const double d = map->alpha * map->walk_weight, rate = d / sqrt(1 + sqrt(1 - d * d)),
               steps = log(self->target / MapLargestResidual(map, self->norm)) / log(rate);
  if (!(steps <= window - 2) || self->short_cycles == MOST_SHORT_CYCLES) return window;
  self->short_cycles++;
  return 2 * (int)fmax(1, ceil(steps / 2));
}

/* By about this factor a plain refresh cuts the residual, as the derivative of x^2 is 2 x. */
static double PredictGain(const Map *map, double mass)
{
  return 2 * map->alpha * map->tensor_weight * mass;
}

static bool PaysToFreeze(const Map *map, double mass)
{
  return PredictGain(map, mass) <= weakest_gain;
}

/* The stand-in takes about 9 walks for each pass, and saves half of the first pass and a quarter of
   each other. A block, whose slowest lane sets the pace, gains less. */
static bool PaysToFollow(const Map *map)
{
  const TensorTraits *traits = map->traits;
  return traits->has_stand_in && traits->walks_per_pass + traits->walks_per_search / map->width >=
                                     (map->width > 1 ? 35 : 16);
}

/* About what the bound adds to the frozen residual, after a pass that left this one. It is up to 15
   times as much where the error lies at the hubs. */
static double PredictExcess(double gain, double residual)
{
  return 3 * gain * residual;
}

/* Iterates with the frozen term until its residual is about `target`, and leaves x evaluated. A
   single solve then frees the iteration's vectors, so that a pass can use their memory. */
static PetscErrorCode IterateTo(Frozen *self, double target)
{
  Run *run = self->run;
  Iteration iteration = {FrozenResidual,
                         run->settings->extrapolation,
                         {ProjectFrozen, ObserveFrozen, self, ChooseWindow},
                         0};
  iteration.settings.damping = 1 / (1 + run->outcome->gamma);
  self->target = target;
  self->halved_to = INFINITY;
  self->steps = self->short_cycles = 0;
  PetscCall(IterationRunAgain(run, &iteration, &self->snes));
  return run->map.width == 1 ? SNESDestroy(&self->snes) : PETSC_SUCCESS;
}

static PetscErrorCode SolveFrozen(Frozen *self, double target)
{
  Run *run = self->run;
  PetscCall(IterateTo(self, fmax(target, fmax(run->settings->tolerance / 2, 4 * DBL_EPSILON))));
  /* That residual is paid for, so one more step is free. */
  PetscCall(VecAXPY(run->x, -1 / (1 + run->outcome->gamma), run->residual));
  return MapClipAndScale(&run->map, run->x);
}

/* Just after a pass at the best vector. `excess` is what the bound is expected to add to the frozen
   residual. */
static PetscErrorCode SolveAndBound(Frozen *self, double excess)
{
  Run *run = self->run;
  const double tolerance = run->settings->tolerance;
  if (excess > 0.3 * tolerance) PetscCall(MapFollowMass(&run->map, run->best));
  PetscCall(IterateTo(self, tolerance * PetscClipInterval(1 - 2 * excess / tolerance, 0.25, 0.9)));
  if (run->outcome->reason) return PETSC_SUCCESS;
  PetscCall(TryToEndByBound(run, self->norm, &excess));
  /* If it was the frozen residual that did not fit, a few more steps are far cheaper than a pass.
   */
  if (run->outcome->reason || excess > 0.9 * tolerance || self->stalled || RunIsNearlySpent(run))
    return PETSC_SUCCESS;
  PetscCall(IterateTo(self, (tolerance - excess) / 2));
  return run->outcome->reason ? PETSC_SUCCESS : TryToEndByBound(run, self->norm, &excess);
}

/* Solves part of the way, moves the term there, and goes on to the target. */
static PetscErrorCode SolveFollowing(Frozen *self, double part_way, double target)
{
  Run *run = self->run;
  PetscCall(SolveFrozen(self, fmax(part_way, target)));
  if (run->outcome->reason || self->stalled || RunIsNearlySpent(run)) return PETSC_SUCCESS;
  PetscCall(StandInFollow(&run->map, run->x, self->ratio));
  PetscCall(VecDestroy(&self->ratio));
  return SolveFrozen(self, target);
}

/* Solves the walk alone, and then with the stand-in, about as far as the first refresh will undo.
 */
static PetscErrorCode WalkFirst(Frozen *self)
{
  Run *run = self->run;
  Map *map = &run->map;
  double norm = 0;
  /* Where v sits on a few nodes, so does much of x, and the mass is far above the typical. */
  if (map->teleport) PetscCall(VecNorm(map->teleport, NORM_2, &norm));
  const double gain =
      PredictGain(map, fmax(map->traits->typical_mass, norm * norm / map->width / 4));
  const bool needs_no_help =
      MayEndByBound(run) && 5 * PredictExcess(gain, gain) < run->settings->tolerance;
  return PaysToFollow(map) && !needs_no_help ? SolveFollowing(self, gain, gain / 30)
                                             : SolveFrozen(self, gain / 2);
}

static PetscErrorCode DropFinishedLanes(Frozen *self)
{
  LaneChoice choice;
  PetscCall(RunNarrow(self->run, &choice));
  if (choice.count == choice.width) return PETSC_SUCCESS;
  AndersonNarrow(&self->refreshes, &choice, (size_t)self->run->map.traits->own_nodes);
  return SNESDestroy(&self->snes);
}

static PetscErrorCode Alternate(Frozen *self)
{
  Run *run = self->run;
  Map *map = &run->map;
  double residual = run->last_residual, gain = 0;
  while (!run->outcome->reason && gain <= weakest_gain && !self->stalled) {
    PetscCall(DropFinishedLanes(self));
    const double plain_gain = PredictGain(map, MapLargestMass(map)),
                 expected = (gain > 0 ? gain : plain_gain) * residual;
    /* Mixing needs the last refresh's vector, which is the best one. It has nothing to offer if the
       first refresh will end the solve. */
    const bool mixes =
        run->best_at == map->evaluations && (gain > 0 || expected > run->settings->tolerance);
    const bool bounds = MayEndByBound(run) && run->best_at == map->evaluations &&
                        PredictExcess(plain_gain, residual) <= 2 * run->settings->tolerance;
    const bool follows = PaysToFollow(map) && 4 * plain_gain * residual > run->settings->tolerance;
    if (bounds) {
      PetscCall(SolveAndBound(self, PredictExcess(plain_gain, residual)));
    } else if (follows) {
      PetscCall(StandInAnchor(map, run->x, &self->ratio));
      PetscCall(SolveFollowing(self, residual / 10, expected / 50));
    } else {
      /* Going much further than the next refresh will undo is wasted. */
      PetscCall(SolveFrozen(self, expected / 10));
    }
    if (run->outcome->reason) break;
    if (mixes) {
      PetscCall(AndersonMix(&self->refreshes, run->context, run->best, run->x));
      PetscCall(ClipAndDivide(run->context, run->x, 1));
    }
    PetscCall(RunEvaluate(run));
    gain = run->last_residual / residual;
    residual = run->last_residual;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode FreezeIfItPays(Frozen *self)
{
  Run *run = self->run;
  const Map *map = &run->map;
  /* A given start may be better than the walk's own solution. */
  const bool walks_first =
      !run->has_start && !RunIsNearlySpent(run) && PaysToFreeze(map, map->traits->typical_mass);
  if (walks_first) {
    RunAddToRoute(run, "frozen");
    PetscCall(WalkFirst(self));
  }
  PetscCall(RunEvaluate(run));
  if (run->outcome->reason || !PaysToFreeze(map, MapLargestMass(map))) return PETSC_SUCCESS;
  if (!walks_first) RunAddToRoute(run, "frozen");
  return Alternate(self);
}

PetscErrorCode IterateFrozen(Run *run, double gamma)
{
  const Map *map = &run->map;
  Frozen self = {.run = run};
  if (!map->traits->may_freeze || map->tensor_weight == 0 || map->walk_weight == 0 ||
      map->alpha == 0 || map->alpha == 1 || !run->settings->extrapolation.safeguard ||
      run->settings->cycles)
    return PETSC_SUCCESS;
  run->outcome->gamma = gamma;
  const PetscErrorCode status = FreezeIfItPays(&self);
  PetscCall(VecDestroy(&self.ratio));
  PetscCall(AndersonFree(&self.refreshes));
  PetscCall(SNESDestroy(&self.snes));
  return status;
}
