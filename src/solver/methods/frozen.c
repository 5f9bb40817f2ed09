/* A graph's tensor term is costly, and usually so weak that it hardly changes. So we freeze it, run
   restarted STEA2 on the walk term alone, and refresh. The term starts at 0, which gives the first
   pass a good vector, and Anderson mixing speeds the sequence of refreshes. Only a refresh, which
   evaluates the whole map, or the proved bound of bound.h can end the solve. Where a pass is costly
   enough, the term follows x between refreshes too: see stand_in.h. */
#include "extrapolation/anderson.h"
#include "solver/bound.h"
#include "solver/methods/frozen_model.h"
#include "solver/methods/iteration.h"
#include "solver/methods/methods.h"
#include "solver/methods/stand_in.h"

/* Solving much further than the next refresh will undo is wasted. So a solve aims at this share of
   the residual that the refresh is expected to leave. The stand-in makes that residual smaller. */
static const double plain_margin = 1.0 / 10, following_margin = 1.0 / 50;

/* The stand-in moves the term once a solve has cut its residual to this share. */
static const double part_way_share = 1.0 / 10;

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

static bool MayGoOn(const Frozen *self)
{
  return !self->run->reason && !self->stalled && !RunIsNearlySpent(self->run);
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
  *stop = residual <= self->target || !MayGoOn(self);
  return PETSC_SUCCESS;
}

/* Most of a cycle's gain comes from the extrapolation at its end. So the last cycle is cut to the
   steps that the target needs. */
static int ChooseWindow(void *data)
{
  enum { MOST_SHORT_CYCLES = 2 }; /* more would show that the prediction is wrong */
  Frozen *self = data;
  const Map *map = &self->run->map;
  const int window = (int)self->run->settings->extrapolation.window;
  const double steps = PredictSteps(map, self->target / MapLargestResidual(map, self->norm));
  const bool is_last = steps <= window - 2;
  if (!is_last || self->short_cycles == MOST_SHORT_CYCLES) return window;
  self->short_cycles++;
  return 2 * (int)fmax(1, ceil(steps / 2));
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
  iteration.settings.damping = 1 / (1 + run->course->gamma);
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
  PetscCall(VecAXPY(run->x, -1 / (1 + run->course->gamma), run->residual));
  return MapClipAndScale(&run->map, run->x);
}

/* Just after a pass at the best vector. The frozen residual and the bound's excess over it share
   the tolerance; `excess` is a prediction. */
static PetscErrorCode SolveAndBound(Frozen *self, double excess)
{
  const double least_share = 0.25, most_share = 0.9, notable_share = 0.3;
  Run *run = self->run;
  const double tolerance = run->settings->tolerance,
               share = PetscClipInterval(1 - 2 * excess / tolerance, least_share, most_share);
  /* Following the mass halves the excess, for the price of a walk. */
  if (excess > notable_share * tolerance) PetscCall(MapFollowMass(&run->map, run->best));
  PetscCall(IterateTo(self, share * tolerance));
  if (run->reason) return PETSC_SUCCESS;
  PetscCall(TryToEndByBound(run, self->norm, &excess));
  if (!MayGoOn(self) || excess > most_share * tolerance) return PETSC_SUCCESS;

  /* It was the frozen residual that did not fit, and a few more steps cost less than a pass. */
  PetscCall(IterateTo(self, (tolerance - excess) / 2));
  return run->reason ? PETSC_SUCCESS : TryToEndByBound(run, self->norm, &excess);
}

/* Solves part of the way, moves the term there, and goes on to the target. */
static PetscErrorCode SolveFollowing(Frozen *self, double part_way, double target)
{
  Run *run = self->run;
  PetscCall(SolveFrozen(self, fmax(part_way, target)));
  if (!MayGoOn(self)) return PETSC_SUCCESS;
  PetscCall(StandInFollow(&run->map, run->x, self->ratio));
  PetscCall(VecDestroy(&self->ratio));
  return SolveFrozen(self, target);
}

/* Where v sits on a few nodes, so does much of x, and the mass is far above the typical. */
static PetscErrorCode GuessMass(const Map *map, double *mass)
{
  double norm = 0;
  if (map->teleport) PetscCall(VecNorm(map->teleport, NORM_2, &norm));
  *mass = fmax(map->traits->typical_mass, norm * norm / map->width / 4);
  return PETSC_SUCCESS;
}

/* Solves the walk alone, and perhaps then with the stand-in, about as far as the first pass will
   undo. That pass leaves half the gain, or a thirtieth of it after the stand-in. */
static PetscErrorCode WalkFirst(Frozen *self)
{
  const Run *run = self->run;
  double mass;
  PetscCall(GuessMass(&run->map, &mass));
  const double gain = PredictGain(&run->map, mass);
  const bool needs_no_help = MayEndByBound(run) && OnePassWillDo(gain, run->settings->tolerance);
  if (needs_no_help || !PaysToFollow(&run->map)) return SolveFrozen(self, gain / 2);
  return SolveFollowing(self, gain, gain / 30);
}

static PetscErrorCode DropFinishedLanes(Frozen *self)
{
  LaneChoice choice;
  PetscCall(RunNarrow(self->run, &choice));
  if (choice.count == choice.width) return PETSC_SUCCESS;
  AndersonNarrow(&self->refreshes, &choice, (size_t)self->run->map.traits->own_nodes);
  return SNESDestroy(&self->snes);
}

/* From one pass to the vector for the next, unless the bound ends the solve. `last_gain` is that of
   the refresh before, or 0 if there was none. */
static PetscErrorCode SolveBetweenPasses(Frozen *self, double last_gain)
{
  Run *run = self->run;
  Map *map = &run->map;
  double mass_at_error;
  PetscCall(MapWeighMassByTerm(map, run->x, &mass_at_error));
  const double tolerance = run->settings->tolerance, residual = run->last_residual,
               gain_at_error = PredictGain(map, mass_at_error),
               mean_gain = PredictGain(map, MapLargestMass(map)),
               excess = PredictExcess(gain_at_error, residual);
  const bool is_best = run->best_at == map->evaluations;
  /* Without the stand-in, the next refresh would probably not be the last. */
  const bool follows = PaysToFollow(map) && 4 * mean_gain * residual > tolerance;
  /* The stand-in follows the hubs, and so leaves the mean gain. */
  const double first_gain = follows ? mean_gain : gain_at_error,
               expected = (last_gain > 0 ? last_gain : first_gain) * residual;

  if (is_best && MayEndByBound(run) && BoundIsWorthTrying(excess, tolerance)) {
    PetscCall(SolveAndBound(self, excess));
  } else if (follows) {
    PetscCall(StandInAnchor(map, run->x, &self->ratio));
    PetscCall(SolveFollowing(self, part_way_share * residual, following_margin * expected));
  } else {
    PetscCall(SolveFrozen(self, plain_margin * expected));
  }

  /* Mixing needs the last refresh's vector, which is the best one. It has nothing to offer if the
     first refresh will end the solve. */
  const bool is_only_refresh = last_gain == 0 && expected <= tolerance;
  if (run->reason || !is_best || is_only_refresh) return PETSC_SUCCESS;
  PetscCall(AndersonMix(&self->refreshes, run->context, run->best, run->x));
  return ClipAndDivide(run->context, run->x, 1);
}

static PetscErrorCode Alternate(Frozen *self)
{
  Run *run = self->run;
  for (double gain = 0; !run->reason && !self->stalled && gain <= weakest_gain;) {
    const double residual = run->last_residual;
    PetscCall(DropFinishedLanes(self));
    PetscCall(SolveBetweenPasses(self, gain));
    if (run->reason) break;
    PetscCall(RunEvaluate(run));
    gain = run->last_residual / residual;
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
  if (run->reason || !PaysToFreeze(map, MapLargestMass(map))) return PETSC_SUCCESS;
  if (!walks_first) RunAddToRoute(run, "frozen");
  return Alternate(self);
}

/* There must be two terms, and a teleport that makes the frozen map contract. --cycles and
   --safeguard no ask for the published algorithm. */
static bool CanFreeze(const Run *run)
{
  const Map *map = &run->map;
  const bool has_two_terms = map->tensor_weight > 0 && map->walk_weight > 0 && map->alpha > 0;
  const bool wants_published = run->settings->cycles || !run->settings->extrapolation.safeguard;
  return map->traits->may_freeze && has_two_terms && map->alpha < 1 && !wants_published;
}

PetscErrorCode IterateFrozen(Run *run, double gamma)
{
  Frozen self = {.run = run};
  if (!CanFreeze(run)) return PETSC_SUCCESS;
  run->course->gamma = gamma;
  const PetscErrorCode status = FreezeIfItPays(&self);
  PetscCall(VecDestroy(&self.ratio));
  PetscCall(AndersonFree(&self.refreshes));
  PetscCall(SNESDestroy(&self.snes));
  return status;
}
