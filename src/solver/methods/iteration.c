#include "solver/methods/iteration.h"

PetscErrorCode SolverCreateSnes(MLPR solver, const Stea2Settings *settings, const Stea2Hooks *hooks,
                                SNES *snes)
{
  const char *prefix;
  PetscCall(SNESCreate(solver->context.comm, snes));
  PetscCall(PetscObjectGetOptionsPrefix((PetscObject)solver, &prefix));
  PetscCall(SNESSetOptionsPrefix(*snes, prefix));
  return Stea2Configure(*snes, settings, hooks);
}

PetscErrorCode IterationRun(Run *run, const Iteration *iteration)
{
  SNES snes;
  PetscInt cycles;
  PetscCall(IterationCreate(run, iteration, run->residual, &snes));
  /* Other -snes options may be meant for the application's own SNES. */
  PetscCall(SNESMonitorSetFromOptions(snes, "-snes_monitor", "Monitor each cycle",
                                      "SNESMonitorDefault", SNESMonitorDefault, NULL));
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
  PetscCall(SolverCreateSnes(run->solver, &iteration->settings, &iteration->hooks, snes));
  PetscCall(SNESSetFunction(*snes, residual, iteration->function, iteration->hooks.data));
  PetscCall(SNESSetTolerances(*snes, 0, 0, 0,
                              iteration->cycles ? (PetscInt)iteration->cycles : LARGEST_INDEX, -1));
  return SNESSetConvergenceTest(*snes, SNESConvergedSkip, NULL, NULL);
}
