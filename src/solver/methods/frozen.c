/* A graph's tensor term is costly, and usually so weak that it hardly changes. So we freeze it, run
   restarted STEA2 on the walk term alone, and refresh. The term starts at 0, which gives the first
   pass a good vector, and Anderson mixing speeds the sequence of refreshes. Only a refresh, which
   evaluates the whole map, can end the solve. Where a pass is costly enough, the term follows x
   between refreshes too: see stand_in.h. */
#include "extrapolation/anderson.h"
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
  int64_t halved_at, steps;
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

/* By about this factor a plain refresh cuts the residual, as the derivative of x^2 is 2 x. */
static double PredictGain(const Map *map, double mass)
{
  return 2 * map->alpha * map->tensor_weight * mass;
}

static bool PaysToFreeze(const Map *map, double mass)
{
  return PredictGain(map, mass) <= weakest_gain;
}

/* The stand-in saves a single solve one pass in four, and a block, whose slowest lane sets the
   pace, one in six. For each of the others it takes about seven walks. */
static bool PaysToFollow(const Map *map)
{
  const TensorTraits *traits = map->traits;
  return traits->has_stand_in && traits->walks_per_pass + traits->walks_per_search / map->width >=
                                     (map->width > 1 ? 60 : 40);
}

/* Iterates with the frozen term until its residual is about `target`. A single solve frees the
 iteration's vectors before each refresh, whose pass can then use their memory. */
static PetscErrorCode SolveFrozen(Frozen *self, double target)
{
  Run *run = self->run;
  Iteration iteration = {
      FrozenResidual, run->settings->extrapolation, {ProjectFrozen, ObserveFrozen, self}, 0};
  iteration.settings.damping = 1 / (1 + run->outcome->gamma);
  self->target = fmax(target, fmax(run->settings->tolerance / 2, 4 * DBL_EPSILON));
  self->halved_to = INFINITY;
  self->steps = 0;
  PetscCall(IterationRunAgain(run, &iteration, &self->snes));
  if (run->map.width == 1) PetscCall(SNESDestroy(&self->snes));
  /* That residual is paid for, so one more step is free. */
  PetscCall(VecAXPY(run->x, -iteration.settings.damping, run->residual));
  return MapClipAndScale(&run->map, run->x);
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
  return PaysToFollow(map) ? SolveFollowing(self, gain, gain / 30) : SolveFrozen(self, gain / 2);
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
    const bool follows = PaysToFollow(map) && 4 * plain_gain * residual > run->settings->tolerance;
    if (follows) PetscCall(StandInAnchor(map, run->x, &self->ratio));
    /* Going much further than the next refresh will undo is wasted. */
    PetscCall(follows ? SolveFollowing(self, residual / 10, expected / 50)
                      : SolveFrozen(self, expected / 10));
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
