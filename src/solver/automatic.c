/* The default method: the cheapest first, and a surer one only when that has stalled. */
#include "solver/run.h"

enum {
  PATIENT_CYCLES = 8, /* without halving the residual */
  WIDE_WINDOW = 20,
  CONTRACTION_PATIENCE = 2000
};

PetscErrorCode SolveAutomatically(Run *run)
{
  Stea2Settings settings = run->settings->extrapolation;
  double gamma = ChooseShift(run);
  PetscCall(IterateFrozen(run, gamma));
  if (run->outcome->reason && run->outcome->stages) return PETSC_SUCCESS;
  RunBeginStage(run, "sfpm");
  if (!run->outcome->reason)
    PetscCall(IterateShifted(run, gamma, &settings, PATIENT_CYCLES * (settings.window + 1)));
  if (run->outcome->reason) return PETSC_SUCCESS;

  /* A wider window catches more slow modes, and a shift damps an oscillation. A contraction cannot
     oscillate for ever, and its iteration is cheaper than any other route. */
  const bool contraction = MapLipschitz(&run->map) < 1;
  settings.window = PetscMax(settings.window, WIDE_WINDOW);
  if (!contraction) gamma = fmax(gamma, 1);
  RunBeginStage(run, "sfpm-adapted");
  PetscCall(VecCopy(run->best, run->x));
  PetscCall(
      IterateShifted(run, gamma, &settings,
                     contraction ? CONTRACTION_PATIENCE : PATIENT_CYCLES * (settings.window + 1)));
  if (run->outcome->reason) return PETSC_SUCCESS;
  PetscCall(SolveByContinuation(run));
  if (RunMustStop(run)) return PETSC_SUCCESS;

  /* At alpha = 1 the curve can end in a root too degenerate for Newton's method. */
  RunBeginStage(run, "sfpm-adapted");
  PetscCall(VecCopy(run->best, run->x));
  return IterateShifted(run, gamma, &settings, 0);
}
