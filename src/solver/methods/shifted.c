/* The shifted fixed-point method, x <- (f(x) + gamma x) / (1 + gamma). That is x - damping F(x)
   with F = x - f and damping = 1 / (1 + gamma), which is what the SNES type extrapolates.

   In each step extrapolation/cycle.c calls ShiftedResidual for F(x), shows its norm to
   ObserveShifted, which may end the solve, and moves x. After each window of steps it extrapolates,
   and ProjectShifted clips the result to the simplex. */
#include "solver/methods/iteration.h"
#include "solver/methods/methods.h"

typedef struct {
  Run *run;
  int64_t patience;
} Shifted;

static PetscErrorCode ShiftedResidual(SNES snes, Vec x, Vec residual, void *data)
{
  (void)snes;
  return MapResidual(&((Shifted *)data)->run->map, x, residual);
}

static PetscErrorCode ProjectShifted(Vec x, void *data)
{
  return MapClipAndScale(&((Shifted *)data)->run->map, x);
}

static PetscErrorCode ObserveShifted(Vec x, double norm, bool extrapolated, bool *stop, void *data)
{
  Shifted *self = data;
  if (!self->run->is_evaluated)
    PetscCall(RunObserve(self->run, x, norm, extrapolated ? "extrapolated" : "plain"));
  self->run->is_evaluated = false;
  const bool stalled = self->patience && RunEvaluationsSinceHalving(self->run) >= self->patience;
  *stop = self->run->reason || stalled;
  return PETSC_SUCCESS;
}

PetscErrorCode IterateShifted(Run *run, double gamma, const Stea2Settings *settings,
                              int64_t patience)
{
  Shifted self = {.run = run, .patience = patience};
  Iteration iteration = {ShiftedResidual,
                         *settings,
                         {ProjectShifted, ObserveShifted, &self, NULL},
                         run->settings->cycles};
  iteration.settings.damping = 1 / (1 + gamma);
  run->course->gamma = gamma;
  return IterationRun(run, &iteration);
}

/* A shift only slows an iteration that does not oscillate; at alpha = 1 any may. Otherwise the
   paper recommends (m - 1) / 2. */
double ChooseShift(const Run *run)
{
  const Map *map = &run->map;
  if (run->settings->gamma >= 0) return run->settings->gamma;
  if (MapLipschitz(map) < 1 || (!map->traits->needs_shift && map->alpha < 1)) return 0;
  return (map->traits->order - 1) / 2.0;
}

PetscErrorCode SolveShifted(Run *run)
{
  RunAddToRoute(run, "sfpm");
  return IterateShifted(run, ChooseShift(run), &run->settings->extrapolation, 0);
}
