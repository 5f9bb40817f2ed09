/* A graph's tensor term is costly, and usually so weak that it hardly changes. So we freeze
   it, run restarted STEA2 on the walk term alone, and refresh. Only a refresh, which evaluates the
   whole map, can end the solve. */
#include "solver/methods/iteration.h"
#include "solver/methods/methods.h"

/* A refresh must cut the residual to this share, or the whole map is the faster way. */
static const double weakest_gain = 0.2;

typedef struct {
  Run *run;
  SNES snes;
  double target;            /* of the frozen map's residual */
  double norm, halved_to;   /* its last, and where it last halved */
  int64_t halved_at, steps; /* since the refresh */
  bool stalled;
} Frozen;

static PetscErrorCode FrozenResidual(SNES snes, Vec x, Vec residual, void *data)
{
  (void)snes;
  return MapFrozenResidual(&((Frozen *)data)->run->map, x, residual);
}

static PetscErrorCode ProjectFrozen(Vec x, void *data)
{
  return ClipAndDivide(x, ((Frozen *)data)->run->map.last.scale);
}

static PetscErrorCode ObserveFrozen(Vec x, double norm, bool extrapolated, bool *stop, void *data)
{
  Frozen *self = data;
  Run *run = self->run;
  self->norm = norm / run->map.last.scale;
  if (self->steps++ > 0)
    PetscCall(RunLogStep(run, x, self->norm, extrapolated ? "frozen-extrapolated" : "frozen"));
  if (self->norm <= self->halved_to / 2) {
    self->halved_to = self->norm;
    self->halved_at = self->steps;
  }
  self->stalled = self->steps - self->halved_at > StallSteps(&run->settings->extrapolation);
  *stop =
      self->norm <= self->target || self->stalled || run->outcome->reason || RunIsNearlySpent(run);
  return PETSC_SUCCESS;
}

/* By about this factor a refresh cuts the residual, as the derivative of x^2 is 2 x. */
static double PredictGain(const Map *map)
{
  return 2 * map->alpha * map->tensor_weight * map->last.mass;
}

/* Where the walk term is weak too, the whole map needs few passes anyway, and freezing doubles the
   walks. The bounds are where the times crossed on real graphs; a recomputed pass costs ten stored
   ones. */
static bool PaysToFreeze(const Map *map)
{
  const double walk = map->alpha * map->walk_weight;
  const double bound = map->traits->product_cost > 10 ? walk / 8 : walk * walk / 16;
  return PredictGain(map) <= fmin(weakest_gain / 8, bound);
}

static PetscErrorCode Alternate(Frozen *self)
{
  Run *run = self->run;
  double residual = run->last_residual, gain = 0;
  while (!run->outcome->reason && gain <= weakest_gain && !self->stalled) {
    /* Going further than the next refresh will undo is wasted. */
    self->target = fmax(fmax(PredictGain(&run->map), gain) * residual / 2,
                        fmax(run->settings->tolerance / 2, 4 * DBL_EPSILON));
    self->halved_to = INFINITY;
    self->steps = 0;
    PetscCall(SNESSetInitialFunction(self->snes, run->residual));
    PetscCall(SNESSolve(self->snes, NULL, run->x));
    if (run->outcome->reason) break;
    /* That residual is paid for, so one more step is free. */
    PetscCall(VecAXPY(run->x, -1 / (1 + run->outcome->gamma), run->residual));
    PetscCall(ClipAndDivide(run->x, run->map.last.scale));
    PetscCall(RunEvaluate(run));
    gain = run->last_residual / residual;
    residual = run->last_residual;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode IterateFrozen(Run *run, double gamma)
{
  const Map *map = &run->map;
  Frozen self = {.run = run};
  Iteration iteration = {
      FrozenResidual, run->settings->extrapolation, {ProjectFrozen, ObserveFrozen, &self}, 0};
  if (map->traits->product_cost == 0 || map->tensor_weight == 0 || map->walk_weight == 0 ||
      map->alpha == 1 || !iteration.settings.safeguard || run->settings->cycles)
    return PETSC_SUCCESS;
  PetscCall(RunEvaluate(run));
  if (run->outcome->reason || !PaysToFreeze(map)) return PETSC_SUCCESS;
  RunAddToRoute(run, "frozen");
  iteration.settings.damping = 1 / (1 + gamma);
  run->outcome->gamma = gamma;
  PetscCall(IterationCreate(run, &iteration, run->residual, &self.snes));
  PetscCall(IterationMonitor(self.snes));
  const PetscErrorCode status = Alternate(&self);
  PetscCall(SNESDestroy(&self.snes));
  return status;
}
