/* Runs the SNES type for the methods that are restarted iterations. */
#include "solver/run.h"

PetscErrorCode IterationMonitor(SNES snes)
{
  return SNESMonitorSetFromOptions(snes, "-snes_monitor", "Monitor each cycle",
                                   "SNESMonitorDefault", SNESMonitorDefault, NULL);
}

PetscErrorCode IterationRun(Run *run, const Iteration *iteration)
{
  SNES snes;
  PetscInt cycles;
  PetscCall(IterationCreate(run, iteration, run->residual, &snes));
  PetscCall(IterationMonitor(snes));
  if (run->is_evaluated) PetscCall(SNESSetInitialFunction(snes, run->residual));
  const PetscErrorCode status = SNESSolve(snes, NULL, run->x);
  PetscCall(SNESGetIterationNumber(snes, &cycles));
  if (!run->outcome->reason && iteration->cycles && cycles >= iteration->cycles)
    run->outcome->reason = MLPR_DIVERGED_BUDGET;
  PetscCall(SNESDestroy(&snes));
  return status;
}

PetscErrorCode IterationCreate(const Run *run, const Iteration *iteration, Vec residual, SNES *snes)
{
  const char *prefix;
  PetscCall(SNESCreate(run->context->comm, snes));
  PetscCall(PetscObjectGetOptionsPrefix((PetscObject)run->solver, &prefix));
  PetscCall(SNESSetOptionsPrefix(*snes, prefix));
  PetscCall(Stea2Configure(*snes, &iteration->settings, &iteration->hooks));
  PetscCall(SNESSetFunction(*snes, residual, iteration->function, iteration->hooks.data));
  PetscCall(SNESSetTolerances(*snes, 0, 0, 0,
                              iteration->cycles ? (PetscInt)iteration->cycles : LARGEST_INDEX, -1));
  return SNESSetConvergenceTest(*snes, SNESConvergedSkip, NULL, NULL);
}
