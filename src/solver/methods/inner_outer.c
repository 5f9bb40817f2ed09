/* The inner-outer method. An outer step from s solves z = a f(z) + (1 - a) s, with
   a = alpha / (m - 1), which is a contraction. Both sequences are extrapolated. */
#include "solver/methods/iteration.h"
#include "solver/methods/methods.h"

enum { INNER_WINDOW = 8, INNER_PATIENCE = 2 * INNER_WINDOW, MOST_INNER_STEPS = 2000 };

/* Extrapolation magnifies the errors of its terms, so the inner solves must be far ahead. */
static const double inner_accuracy = 1e-10;

typedef struct {
  Run *run;
  double share; /* a */
  SNES inner;
  Vec anchor, z, inner_residual; /* the anchor is s */

  LastEvaluation at_anchor;
  double norm_at_anchor; /* of s - f(s), which is not the outer SNES's residual */

  double inner_tolerance, inner_best;
  int inner_steps, inner_best_at;
} InnerOuter;

/* z - a f(z) - (1 - a) s = a (z - f(z)) + (1 - a) (z - s) */
static PetscErrorCode InnerFunction(SNES snes, Vec z, Vec residual, void *data)
{
  const InnerOuter *self = data;
  (void)snes;
  PetscCall(MapResidual(&self->run->map, z, residual));
  return VecAXPBYPCZ(residual, 1 - self->share, self->share - 1, self->share, z, self->anchor);
}

static PetscErrorCode ObserveInner(Vec z, double norm, bool extrapolated, bool *stop, void *data)
{
  InnerOuter *self = data;
  (void)z, (void)extrapolated;
  if (++self->inner_steps == 1 || norm < self->inner_best) {
    self->inner_best = norm;
    self->inner_best_at = self->inner_steps;
  }
  const bool is_noise = norm < 1e-14 && self->inner_steps - self->inner_best_at >= INNER_PATIENCE;
  *stop = norm <= self->inner_tolerance || is_noise || self->inner_steps >= MOST_INNER_STEPS ||
          self->run->stop_is_wanted || RunIsNearlySpent(self->run);
  return PETSC_SUCCESS;
}

/* step = s - (the next outer iterate) */
static PetscErrorCode OuterFunction(SNES snes, Vec s, Vec step, void *data)
{
  InnerOuter *self = data;
  Run *run = self->run;
  (void)snes;
  PetscCall(MapResidual(&run->map, s, step));
  PetscCall(VecNorm(step, NORM_1, &self->norm_at_anchor));
  self->at_anchor = *run->map.last;
  if (!(self->norm_at_anchor > run->settings->tolerance * self->at_anchor.scale) || RunIsSpent(run))
    return PETSC_SUCCESS;

  self->anchor = s;
  self->inner_steps = 0;
  self->inner_tolerance = fmax(inner_accuracy * self->norm_at_anchor, DBL_EPSILON);
  PetscCall(VecCopy(s, self->z));
  PetscCall(VecScale(step, self->share));
  PetscCall(SNESSetInitialFunction(self->inner, step));
  PetscCall(SolveSnes(self->inner, self->z));
  PetscCall(VecAXPY(self->z, -1, self->inner_residual));
  if (self->at_anchor.defect == 0) PetscCall(ClipAndDivide(self->run->context, self->z, 1));
  return VecWAXPY(step, -1, self->z, s);
}

static PetscErrorCode ProjectOuter(Vec s, void *data)
{
  const InnerOuter *self = data;
  return ClipAndDivide(self->run->context, s, self->at_anchor.scale);
}

static PetscErrorCode ObserveOuter(Vec s, double norm, bool extrapolated, bool *stop, void *data)
{
  InnerOuter *self = data;
  (void)norm;
  *self->run->map.last = self->at_anchor;
  PetscCall(
      RunObserve(self->run, s, self->norm_at_anchor, extrapolated ? "extrapolated" : "plain"));
  *stop = self->run->reason;
  return PETSC_SUCCESS;
}

PetscErrorCode SolveInnerOuter(Run *run)
{
  InnerOuter self = {.run = run, .share = run->map.alpha / (MapOrder(&run->map) - 1)};
  const Stea2Settings *settings = &run->settings->extrapolation;
  const Iteration outer = {
      OuterFunction, *settings, {ProjectOuter, ObserveOuter, &self, NULL}, run->settings->cycles};
  Iteration inner = {InnerFunction, *settings, {NULL, ObserveInner, &self, NULL}, 0};
  inner.settings.window = INNER_WINDOW;
  inner.settings.functional = FUNCTIONAL_DIFFERENCE;
  inner.settings.safeguard = true;
  RunAddToRoute(run, "iom");
  PetscCall(VecDuplicate(run->x, &self.z));
  PetscCall(VecDuplicate(run->x, &self.inner_residual));
  PetscCall(IterationCreate(run, &inner, self.inner_residual, &self.inner));
  const PetscErrorCode status = IterationRun(run, &outer);
  PetscCall(SNESDestroy(&self.inner));
  PetscCall(VecDestroy(&self.z));
  PetscCall(VecDestroy(&self.inner_residual));
  return status;
}
