#include "extrapolation/cycle.h"

#include "base/random.h"

#include <math.h>

static bool NeedsMoments(const Stea2Settings *settings)
{
  return settings->extrapolation != EXTRAPOLATION_NONE &&
         settings->functional != FUNCTIONAL_STOCHASTIC;
}

static bool IsRandomNow(const Cycle *cycle)
{
  return cycle->settings.functional == FUNCTIONAL_RANDOM ||
         (cycle->settings.functional == FUNCTIONAL_LAST && cycle->cycles == 0);
}

static PetscErrorCode DrawFunctional(const Cycle *cycle)
{
  PetscInt first, end;
  double *values;
  PetscCall(VecGetOwnershipRange(cycle->functional, &first, &end));
  PetscCall(VecGetArrayWrite(cycle->functional, &values));
  for (PetscInt row = first; row < end; row++) {
    Random random =
        RandomFor((uint64_t)cycle->settings.seed, (uint64_t)cycle->cycles, (uint64_t)row);
    values[row - first] = RandomReal(&random);
  }
  return VecRestoreArrayWrite(cycle->functional, &values);
}

/* The functional of a cycle that would start here, in the vector that holds it now. */
static Vec NextFunctional(const Cycle *cycle, Vec direction)
{
  if (IsRandomNow(cycle)) return cycle->functional;
  return cycle->settings.functional == FUNCTIONAL_LAST ? cycle->x : direction;
}

typedef enum { POINT_MID_CYCLE, POINT_RESTART, POINT_EXTRAPOLATED } Point;

/* The norm and the moment share one Allreduce. */
static PetscErrorCode Measure(Cycle *cycle, Point point)
{
  const bool moment = NeedsMoments(&cycle->settings) && !cycle->preconditioner;
  Vec functional =
      point == POINT_MID_CYCLE ? cycle->functional : NextFunctional(cycle, cycle->residual);
  PetscCall(VecNormBegin(cycle->residual, cycle->settings.norm, &cycle->norm));
  if (moment) PetscCall(VecDotBegin(cycle->residual, functional, &cycle->moment));
  PetscCall(VecNormEnd(cycle->residual, cycle->settings.norm, &cycle->norm));
  if (moment) PetscCall(VecDotEnd(cycle->residual, functional, &cycle->moment));
  if (cycle->hooks.observe)
    PetscCall(cycle->hooks.observe(cycle->x, cycle->norm, point == POINT_EXTRAPOLATED,
                                   &cycle->stopped_by_hook, cycle->hooks.data));
  return PETSC_SUCCESS;
}

static PetscErrorCode EvaluateAndMeasure(Cycle *cycle, Point point)
{
  PetscCall(SNESComputeFunction(cycle->snes, cycle->x, cycle->residual));
  return Measure(cycle, point);
}

PetscErrorCode CycleRefresh(Cycle *cycle)
{
  return EvaluateAndMeasure(cycle, POINT_RESTART);
}

PetscErrorCode CycleFreeVectors(Cycle *cycle)
{
  PetscCall(VecDestroy(&cycle->functional));
  PetscCall(VecDestroy(&cycle->preconditioned));
  if (cycle->kept) PetscCall(VecDestroyVecs(cycle->kept_count, &cycle->kept));
  cycle->kept = NULL;
  cycle->kept_count = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode CycleStart(Cycle *cycle, bool residual_is_known)
{
  const Stea2Settings *settings = &cycle->settings;
  if (cycle->kept_count != Stea2KeptVectors(settings)) {
    PetscCall(CycleFreeVectors(cycle));
    cycle->kept_count = (int)Stea2KeptVectors(settings);
  }
  if (NeedsMoments(settings) && !cycle->functional)
    PetscCall(VecDuplicate(cycle->x, &cycle->functional));
  if (cycle->preconditioner && !cycle->preconditioned)
    PetscCall(VecDuplicate(cycle->x, &cycle->preconditioned));
  cycle->kept_norm = INFINITY;
  cycle->cycles = cycle->rejected = 0;
  cycle->stopped_by_hook = cycle->inner_failed = false;
  if (NeedsMoments(settings) && IsRandomNow(cycle)) PetscCall(DrawFunctional(cycle));
  return residual_is_known ? Measure(cycle, POINT_RESTART)
                           : EvaluateAndMeasure(cycle, POINT_RESTART);
}

/* With a nonlinear preconditioner N, the iteration follows x - N(x) in place of F(x). */
static PetscErrorCode Precondition(Cycle *cycle, int step)
{
  SNESConvergedReason reason;
  Vec direction = cycle->preconditioned;
  PetscCall(SNESApplyNPC(cycle->snes, cycle->x, cycle->residual, direction));
  PetscCall(SNESGetConvergedReason(cycle->preconditioner, &reason));
  cycle->inner_failed = reason < 0 && reason != SNES_DIVERGED_MAX_IT;
  if (!NeedsMoments(&cycle->settings)) return PETSC_SUCCESS;
  return VecDot(direction, step ? cycle->functional : NextFunctional(cycle, direction),
                &cycle->moment);
}

static int KeptInWindow(const Cycle *cycle, int window)
{
  return cycle->kept_count * window / (int)cycle->settings.window;
}

/* x is the cycle's last term, which has not been evaluated, and need not be if the extrapolated
   vector is kept. The norm is that of the term before. */
static PetscErrorCode Restart(Cycle *cycle, int window, const double *moments)
{
  const Stea2Settings *settings = &cycle->settings;
  const int kept_count = KeptInWindow(cycle, window);
  double weights[LARGEST_WINDOW];
  int depth = 0;
  if (NeedsMoments(settings)) {
    PetscCall(
        EpsilonWeights((Extrapolation)settings->extrapolation, window, moments, weights, &depth));
    if (IsRandomNow(cycle)) PetscCall(DrawFunctional(cycle));
  } else if (settings->extrapolation != EXTRAPOLATION_NONE) {
    ConvexWeights((Extrapolation)settings->extrapolation, window, weights);
    depth = window / 2;
  }
  if (depth == 0) return EvaluateAndMeasure(cycle, POINT_RESTART);

  double *factors = weights + window - kept_count;
  for (int i = 0; i < kept_count; i++) factors[i] *= -settings->damping;
  /* The first kept direction makes room for the last term, in case we have to return to it. */
  Vec last_term = cycle->kept[0];
  PetscCall(VecSwap(cycle->x, last_term));
  PetscCall(VecAYPX(cycle->x, factors[0], last_term));
  if (kept_count > 1) PetscCall(VecMAXPY(cycle->x, kept_count - 1, factors + 1, cycle->kept + 1));
  if (settings->safeguard && cycle->hooks.project)
    PetscCall(cycle->hooks.project(cycle->x, cycle->hooks.data));

  /* Extrapolation may aim at a fixed point outside the simplex, and land on the same clipped vector
     in every cycle. Having to beat the last kept one too ends that. */
  const double norm_to_beat = fmin(cycle->norm, cycle->kept_norm);
  PetscCall(EvaluateAndMeasure(cycle, POINT_EXTRAPOLATED));
  if (!settings->safeguard || cycle->norm < norm_to_beat || cycle->stopped_by_hook) {
    cycle->kept_norm = cycle->norm;
    return PETSC_SUCCESS;
  }
  cycle->rejected++;
  PetscCall(VecCopy(last_term, cycle->x));
  return EvaluateAndMeasure(cycle, POINT_RESTART);
}

PetscErrorCode CycleRun(Cycle *cycle)
{
  const Stea2Settings *settings = &cycle->settings;
  const int window = cycle->hooks.choose_window ? cycle->hooks.choose_window(cycle->hooks.data)
                                                : (int)settings->window,
            first_kept = window - KeptInWindow(cycle, window);
  Vec direction = cycle->preconditioner ? cycle->preconditioned : cycle->residual;
  double moments[LARGEST_WINDOW];
  for (int step = 0; step < window; step++) {
    if (step > 0) {
      bool stop = false;
      PetscCall(EvaluateAndMeasure(cycle, POINT_MID_CYCLE));
      PetscCall(cycle->test(cycle->snes, cycle->norm, &stop));
      if (stop || cycle->stopped_by_hook) return PETSC_SUCCESS;
    }
    if (cycle->preconditioner) PetscCall(Precondition(cycle, step));
    if (cycle->inner_failed) return PETSC_SUCCESS;
    if (step == 0 && NeedsMoments(settings))
      PetscCall(VecCopy(NextFunctional(cycle, direction), cycle->functional));
    /* The step is -damping times the direction; a common factor changes no weight. */
    moments[step] = cycle->moment;
    /* A short solve never gets this far, and then never touches their memory. */
    if (step >= first_kept && !cycle->kept)
      PetscCall(VecDuplicateVecs(cycle->x, cycle->kept_count, &cycle->kept));
    if (step >= first_kept) PetscCall(VecCopy(direction, cycle->kept[step - first_kept]));
    PetscCall(VecAXPY(cycle->x, -settings->damping, direction));
  }
  cycle->cycles++;
  return Restart(cycle, window, moments);
}
