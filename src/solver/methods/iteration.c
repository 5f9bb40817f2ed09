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

PetscErrorCode SolveSnes(SNES snes, Vec x)
{
  PetscOptions none = NULL;
  PetscBool wants_estimate;
  /* SNESSolve looks for this option itself, and then takes x for a field on a mesh, and crashes. */
  PetscCall(PetscOptionsHasName(NULL, ((PetscObject)snes)->prefix, "-snes_convergence_estimate",
                                &wants_estimate));
  if (wants_estimate) PetscCall(PetscOptionsCreate(&none));
  PetscCall(PetscObjectSetOptions((PetscObject)snes, none));
  const PetscErrorCode status = SNESSolve(snes, NULL, x);
  PetscCall(PetscObjectSetOptions((PetscObject)snes, NULL));
  PetscCall(PetscOptionsDestroy(&none));
  return status;
}

/* Other -snes options may be meant for the application's own SNES. */
static PetscErrorCode SetMonitorsFromOptions(SNES snes)
{
  static const struct {
    const char *option;
    PetscErrorCode (*show)(SNES, PetscInt, PetscReal, PetscViewerAndFormat *);
    PetscErrorCode (*set_up)(SNES, PetscViewerAndFormat *);
  } monitors[] = {{"-snes_monitor", SNESMonitorDefault, NULL},
                  {"-snes_monitor_short", SHORT_SNES_MONITOR, NULL},
                  {"-snes_monitor_range", SNESMonitorRange, NULL},
                  {"-snes_monitor_ratio", SNESMonitorRatio, SNESMonitorRatioSetUp}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(monitors); i++)
    PetscCall(SNESMonitorSetFromOptions(snes, monitors[i].option, "Monitor each cycle",
                                        "SNESMonitorSet", monitors[i].show, monitors[i].set_up));
  return PETSC_SUCCESS;
}

PetscErrorCode IterationRunAgain(Run *run, const Iteration *iteration, SNES *kept)
{
  PetscInt cycles;
  if (!*kept) {
    PetscCall(IterationCreate(run, iteration, run->residual, kept));
    PetscCall(SetMonitorsFromOptions(*kept));
  }
  SNES snes = *kept;
  if (run->is_evaluated) PetscCall(SNESSetInitialFunction(snes, run->residual));
  const PetscErrorCode status = SolveSnes(snes, run->x);
  PetscCall(SNESGetIterationNumber(snes, &cycles));
  if (!run->reason && iteration->cycles && cycles >= iteration->cycles)
    run->reason = MLPR_DIVERGED_BUDGET;
  return status;
}

PetscErrorCode IterationRun(Run *run, const Iteration *iteration)
{
  SNES snes = NULL;
  const PetscErrorCode status = IterationRunAgain(run, iteration, &snes);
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
