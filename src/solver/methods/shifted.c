/* The shifted fixed-point method, x <- (f(x) + gamma x) / (1 + gamma). That is x - damping F(x)
   with F = x - f and damping = 1 / (1 + gamma), which is what the SNES type extrapolates. */
#include "solver/run.h"

typedef struct {
  Run *run;
  int64_t patience;
} Shifted;

static PetscErrorCode Function(SNES snes, Vec x, Vec residual, void *data)
{
  (void)snes;
  return MapResidual(&((Shifted *)data)->run->map, x, residual);
}

static PetscErrorCode Project(Vec x, void *data)
{
  return ClipAndDivide(x, ((Shifted *)data)->run->map.last.scale);
}

static PetscErrorCode Observe(Vec x, double norm, bool extrapolated, bool *stop, void *data)
{
  Shifted *self = data;
  if (!self->run->is_evaluated)
    PetscCall(RunObserve(self->run, x, norm, extrapolated ? "extrapolated" : "plain"));
  self->run->is_evaluated = false;
  const bool stalled = self->patience && RunEvaluationsSinceHalving(self->run) >= self->patience;
  *stop = self->run->outcome->reason || stalled;
  return PETSC_SUCCESS;
}

PetscErrorCode IterateShifted(Run *run, double gamma, const Stea2Settings *settings,
                              int64_t patience)
{
  Shifted self = {.run = run, .patience = patience};
  Iteration iteration = {Function, *settings, {Project, Observe, &self}, run->settings->cycles};
  iteration.settings.damping = 1 / (1 + gamma);
  run->outcome->gamma = gamma;
  return IterationRun(run, &iteration);
}

/* A shift only slows a contraction, and a graph's map is close to one unless alpha is 1. Otherwise
   the paper recommends (m - 1) / 2. */
double ChooseShift(const Run *run)
{
  const Map *map = &run->map;
  if (run->settings->gamma >= 0) return run->settings->gamma;
  if (MapLipschitz(map) < 1 || (TensorIsGraph(map->tensor) && map->alpha < 1)) return 0;
  return (map->tensor->order - 1) / 2.0;
}

PetscErrorCode SolveShifted(Run *run)
{
  RunAddToRoute(run, "sfpm");
  return IterateShifted(run, ChooseShift(run), &run->settings->extrapolation, 0);
}
