/* Makes the cycle a SNES type. This is the one file that sees the inside of a SNES. */
#include "extrapolation/cycle.h"

#include "base/version.h"
#include <petsc/private/snesimpl.h>

#include <float.h>

enum { DEFAULT_CYCLES = 10000, DEFAULT_EVALUATIONS = 100000 };

const Stea2Settings stea2_defaults = {
    .window = 8, .damping = 1, .safeguard = true, .seed = 1, .norm = NORM_2};
const char *const extrapolation_names[] = {"stea2", "stea1", "none", NULL};
const char *const functional_names[] = {"difference", "last", "random", "stochastic", NULL};

/* Under any other schedule, as in a nonlinear preconditioner, only the iteration limit counts. */
static bool IsTested(SNES snes)
{
  return snes->normschedule == SNES_NORM_ALWAYS || snes->normschedule == SNES_NORM_DEFAULT;
}

static bool WantsNorm(SNES snes, bool last)
{
  const SNESNormSchedule schedule = snes->normschedule;
  if (IsTested(snes)) return true;
  if (snes->iter == 0 &&
      (schedule == SNES_NORM_INITIAL_ONLY || schedule == SNES_NORM_INITIAL_FINAL_ONLY))
    return true;
  return last && (schedule == SNES_NORM_FINAL_ONLY || schedule == SNES_NORM_INITIAL_FINAL_ONLY);
}

/* The step and solution norms are passed as 0: a short step here may as well be a stall, so
   -snes_stol must not end the solve. */
static PetscErrorCode TestSnes(SNES snes, double norm)
{
  const Cycle *cycle = snes->data;
  snes->norm = norm;
  if (!isfinite(norm)) {
    int64_t outside = HAS_DOMAIN_ERROR(snes);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &outside, 1, MPI_INT64_T, MPI_MAX,
                               PetscObjectComm((PetscObject)snes)));
    snes->reason = outside ? SNES_DIVERGED_FUNCTION_DOMAIN : SNES_DIVERGED_FUNCTION_NANORINF;
  } else if (cycle->inner_failed) {
    snes->reason = SNES_DIVERGED_INNER;
  } else if (cycle->stopped_by_hook) {
    snes->reason = SNES_CONVERGED_ITS;
  } else if (IsTested(snes)) {
    PetscCall(snes->ops->converged(snes, snes->iter, 0, 0, norm, &snes->reason, snes->cnvP));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TestInMidCycle(SNES snes, double norm, bool *stop)
{
  PetscCall(TestSnes(snes, norm));
  /* The iteration limit is met only when the cycle is complete. */
  if (snes->reason == SNES_CONVERGED_ITS || snes->reason == SNES_DIVERGED_MAX_IT)
    snes->reason = SNES_CONVERGED_ITERATING;
  *stop = snes->reason != SNES_CONVERGED_ITERATING;
  return PETSC_SUCCESS;
}

static PetscErrorCode EndIteration(SNES snes)
{
  const Cycle *cycle = snes->data;
  if (!snes->reason) PetscCall(TestSnes(snes, cycle->norm));
  if (!snes->reason && snes->iter >= snes->max_its)
    snes->reason = IsTested(snes) ? SNES_DIVERGED_MAX_IT : SNES_CONVERGED_ITS;
  if (!WantsNorm(snes, snes->reason != SNES_CONVERGED_ITERATING)) return PETSC_SUCCESS;
  PetscCall(SNESLogConvergenceHistory(snes, cycle->norm, 0));
  return SNESMonitor(snes, snes->iter, cycle->norm);
}

static PetscErrorCode CallUpdateHook(SNES snes)
{
  PetscObjectState before, after;
  if (!snes->ops->update) return PETSC_SUCCESS;
  PetscCall(PetscObjectStateGet((PetscObject)snes->vec_sol, &before));
  PetscCall(snes->ops->update(snes, snes->iter));
  PetscCall(PetscObjectStateGet((PetscObject)snes->vec_sol, &after));
  return before == after ? PETSC_SUCCESS : CycleRefresh(snes->data);
}

static PetscErrorCode SolveStea2(SNES snes)
{
  Cycle *cycle = snes->data;
  PetscCheck(!snes->xl && !snes->xu && !snes->ops->computevariablebounds,
             PetscObjectComm((PetscObject)snes), PETSC_ERR_SUP, "stea2 does not support bounds");
  cycle->snes = snes;
  cycle->preconditioner = snes->npc;
  cycle->x = snes->vec_sol;
  cycle->residual = snes->vec_func;
  cycle->test = TestInMidCycle;
  /* This type makes no use of that vector, and a caller with hooks does not look at it. */
  if (cycle->hooks.observe) PetscCall(VecDestroy(&snes->vec_sol_update));
  snes->reason = SNES_CONVERGED_ITERATING;
  snes->iter = 0;
  const bool residual_is_known = snes->vec_func_init_set;
  snes->vec_func_init_set = PETSC_FALSE;
  PetscCall(CycleStart(cycle, residual_is_known));
  PetscCall(EndIteration(snes));
  while (!snes->reason) {
    PetscCall(CallUpdateHook(snes));
    snes->iter++;
    PetscCall(CycleRun(cycle));
    PetscCall(EndIteration(snes));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Stea2ReadOptions(OptionReader *reader, const char *stem, Stea2Settings *settings)
{
  char name[64];
  int64_t window = settings->window;
  (void)snprintf(name, sizeof name, "%swindow", stem);
  PetscCall(ReadCountOption(reader, (Option){name, "2K", "the steps between extrapolations"}, 2,
                            LARGEST_WINDOW, &window));
  if (window % 2)
    FaultSet(&reader->fault, "window is 2k and must be even, not %" PRId64, window);
  else
    settings->window = window;
  (void)snprintf(name, sizeof name, "%sextrapolation", stem);
  PetscCall(ReadChoiceOption(reader, (Option){name, "E", "the algorithm"}, extrapolation_names,
                             &settings->extrapolation));
  (void)snprintf(name, sizeof name, "%sfunctional", stem);
  PetscCall(ReadChoiceOption(reader, (Option){name, "F", "what it takes inner products with"},
                             functional_names, &settings->functional));
  (void)snprintf(name, sizeof name, "%ssafeguard", stem);
  PetscCall(ReadFlagOption(
      reader, (Option){name, "yes|no", "keep an extrapolated vector only if it is better"},
      &settings->safeguard));
  (void)snprintf(name, sizeof name, "%sseed", stem);
  return ReadCountOption(reader, (Option){name, "S", "the seed of a random functional"}, 0,
                         INT64_MAX, &settings->seed);
}

static PetscErrorCode SetStea2FromOptions(SNES snes, OptionItems PetscOptionsObject)
{
  static const char *const norm_names[] = {"1", "2", NULL};
  Stea2Settings *settings = &((Cycle *)snes->data)->settings;
  OptionReader reader = {.items = PetscOptionsObject};
  int norm = settings->norm == NORM_2;
  PetscOptionsHeadBegin(PetscOptionsObject, "SNES STEA2 options");
  PetscCall(Stea2ReadOptions(&reader, "-snes_stea2_", settings));
  PetscCall(ReadRealOption(&reader,
                           (Option){"-snes_stea2_damping", "D", "the step is -damping F(x)"},
                           -DBL_MAX, DBL_MAX, &settings->damping));
  PetscCall(ReadChoiceOption(&reader, (Option){"-snes_stea2_norm", NULL, "of the residual"},
                             norm_names, &norm));
  settings->norm = norm ? NORM_2 : NORM_1;
  PetscOptionsHeadEnd();
  if (settings->damping == 0) FaultSet(&reader.fault, "-snes_stea2_damping must not be 0");
  PetscCheck(!reader.fault.code, PetscObjectComm((PetscObject)snes), reader.fault.code, "%s",
             reader.fault.text);
  return PETSC_SUCCESS;
}

static PetscErrorCode ViewStea2(SNES snes, PetscViewer viewer)
{
  const Cycle *cycle = snes->data;
  const Stea2Settings *settings = &cycle->settings;
  PetscBool ascii;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) return PETSC_SUCCESS;
  PetscCall(PetscViewerASCIIPrintf(
      viewer, "  extrapolation %s, window %d, damping %g, functional %s, safeguard %s\n",
      extrapolation_names[settings->extrapolation], (int)settings->window, settings->damping,
      functional_names[settings->functional], settings->safeguard ? "yes" : "no"));
  return PetscViewerASCIIPrintf(viewer, "  the safeguard rejected %d of %d extrapolations\n",
                                (int)cycle->rejected, (int)cycle->cycles);
}

static PetscErrorCode ResetStea2(SNES snes)
{
  return snes->data ? CycleFreeVectors(snes->data) : PETSC_SUCCESS;
}

static PetscErrorCode DestroyStea2(SNES snes)
{
  PetscCall(ResetStea2(snes));
  PetscCall(PetscFree(snes->data));
  /* Before 3.24, SNESSetType leaves this in place for a type that has none of its own. */
  snes->ops->reset = NULL;
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateStea2(SNES snes)
{
  Cycle *cycle;
  PetscCall(PetscNew(&cycle));
  cycle->settings = stea2_defaults;
  snes->data = cycle;
  snes->ops->solve = SolveStea2;
  snes->ops->setfromoptions = SetStea2FromOptions;
  snes->ops->view = ViewStea2;
  snes->ops->reset = ResetStea2;
  snes->ops->destroy = DestroyStea2;
  snes->usesksp = PETSC_FALSE;
  snes->usesnpc = PETSC_TRUE;
  snes->alwayscomputesfinalresidual = PETSC_TRUE;
  SET_SNES_DEFAULTS(snes, DEFAULT_CYCLES, DEFAULT_EVALUATIONS);
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRRegisterSTEA2(void)
{
  PetscCall(CheckPetscVersion());
  return SNESRegister(SNESSTEA2, CreateStea2);
}

/* What -dll_append calls. */
MLPR_EXTERN PetscErrorCode PetscDLLibraryRegister_mlpr(void);
PetscErrorCode PetscDLLibraryRegister_mlpr(void)
{
  /* Under Python we bind to the PETSc that we were linked with. If nobody has started that one, it
   * would drop an error's text. */
  if (PETSC_COMM_WORLD == MPI_COMM_NULL) {
    (void)fputs("this mlpr was built for another PETSc than the program runs; build "
                "mlpr with the program's PETSC_DIR\n",
                stderr);
    return PETSC_ERR_LIB;
  }
  return MLPRRegisterSTEA2();
}

/* NULL if the SNES is of another type, which ignores our setters, as is PETSc's way. */
static Stea2Settings *SettingsOf(SNES snes)
{
  return snes->ops->solve == SolveStea2 ? &((Cycle *)snes->data)->settings : NULL;
}

PetscErrorCode SNESSTEA2SetWindow(SNES snes, PetscInt window)
{
  PetscCheck(window >= 2 && window <= LARGEST_WINDOW && window % 2 == 0,
             PetscObjectComm((PetscObject)snes), PETSC_ERR_USER_INPUT,
             "the window must be even and from 2 to %d, not %" PetscInt_FMT, LARGEST_WINDOW,
             window);
  if (SettingsOf(snes)) SettingsOf(snes)->window = window;
  return PETSC_SUCCESS;
}

PetscErrorCode SNESSTEA2SetDamping(SNES snes, PetscReal damping)
{
  PetscCheck(isfinite(damping) && damping != 0, PetscObjectComm((PetscObject)snes),
             PETSC_ERR_USER_INPUT, "the damping must be finite and not 0, not %g", damping);
  if (SettingsOf(snes)) SettingsOf(snes)->damping = damping;
  return PETSC_SUCCESS;
}

PetscErrorCode SNESSTEA2SetSafeguard(SNES snes, PetscBool safeguard)
{
  if (SettingsOf(snes)) SettingsOf(snes)->safeguard = safeguard;
  return PETSC_SUCCESS;
}

PetscErrorCode Stea2Configure(SNES snes, const Stea2Settings *settings, const Stea2Hooks *hooks)
{
  PetscCall(MLPRRegisterSTEA2());
  PetscCall(SNESSetType(snes, SNESSTEA2));
  Cycle *cycle = snes->data;
  cycle->settings = *settings;
  cycle->hooks = *hooks;
  return PETSC_SUCCESS;
}
