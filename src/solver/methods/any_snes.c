/* The method "snes": whatever -snes_type names solves x - f(x) = 0. We judge its every evaluation,
   so the tolerance and the demand for a distribution are the same as for any other method. */
#include "solver/methods/iteration.h"
#include "solver/methods/methods.h"

typedef struct {
  Run *run;
  Vec point; /* of the Jacobian */
} SnesMethod;

static PetscErrorCode SnesResidual(SNES snes, Vec x, Vec residual, void *data)
{
  Run *run = ((SnesMethod *)data)->run;
  double norm;
  /* The one way to stop a SNES in the middle of an iteration. */
  if (RunIsSpent(run)) return SNESSetFunctionDomainError(snes);
  PetscCall(MapPolynomial(&run->map, run->map.alpha, x, residual));
  PetscCall(VecNorm(residual, NORM_1, &norm));
  return RunObserve(run, x, norm, "snes");
}

static PetscErrorCode MultiplySnesJacobian(Mat jacobian, Vec direction, Vec result)
{
  SnesMethod *self;
  PetscCall(MatShellGetContext(jacobian, &self));
  if (RunIsSpent(self->run)) return VecZeroEntries(result);
  return MapJacobian(&self->run->map, self->run->map.alpha, self->point, direction, result);
}

static PetscErrorCode SetSnesJacobianPoint(SNES snes, Vec x, Mat jacobian, Mat preconditioner,
                                           void *data)
{
  (void)snes, (void)preconditioner;
  PetscCall(VecCopy(x, ((SnesMethod *)data)->point));
  PetscCall(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode TestConvergence(SNES snes, PetscInt iteration, PetscReal x_norm,
                                      PetscReal step_norm, PetscReal norm,
                                      SNESConvergedReason *reason, void *data)
{
  const Run *run = ((SnesMethod *)data)->run;
  (void)snes, (void)iteration, (void)x_norm, (void)step_norm;
  *reason = isfinite(norm) ? SNES_CONVERGED_ITERATING : SNES_DIVERGED_FUNCTION_NANORINF;
  if (RunMustStop(run))
    *reason = run->outcome->reason > 0 ? SNES_CONVERGED_FNORM_ABS : SNES_DIVERGED_FUNCTION_COUNT;
  return PETSC_SUCCESS;
}

/* The method's SNES, before it has seen the options. */
static PetscErrorCode CreateUserSnes(MLPR solver, SNES *snes)
{
  const Settings *settings = &solver->settings;
  PetscCall(SolverCreateSnes(solver, &settings->extrapolation, &(Stea2Hooks){0}, snes));
  return SNESSetTolerances(
      *snes, 0, 0, 0, settings->cycles ? (PetscInt)settings->cycles : INT32_MAX - 1, INT32_MAX);
}

/* Refuses an unknown -snes_type. This also lets -help list the type's options. */
PetscErrorCode CheckSnesOptions(MLPR solver)
{
  SNES snes;
  char type[64] = SNESSTEA2;
  PetscCall(PetscOptionsGetString(NULL, ((PetscObject)solver)->prefix, "-snes_type", type,
                                  sizeof type, NULL));
  PetscCall(CreateUserSnes(solver, &snes));
  PetscErrorCode status = SNESSetType(snes, type);
  if (!status) status = SNESSetFromOptions(snes);
  PetscCall(SNESDestroy(&snes));
  return status;
}

static PetscErrorCode RunSnes(SnesMethod *self, SNES snes, Mat jacobian)
{
  Run *run = self->run;
  SNESConvergedReason reason;
  PetscCall(MatShellSetOperation(jacobian, MATOP_MULT, SHELL_OPERATION(MultiplySnesJacobian)));
  PetscCall(SNESSetFunction(snes, run->residual, SnesResidual, self));
  PetscCall(SNESSetJacobian(snes, jacobian, jacobian, SetSnesJacobianPoint, self));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SNESSetConvergenceTest(snes, TestConvergence, self, NULL));
  PetscCall(SNESSolve(snes, NULL, run->x));
  PetscCall(SNESGetConvergedReason(snes, &reason));
  if (!run->outcome->reason && reason == SNES_DIVERGED_MAX_IT)
    run->outcome->reason = MLPR_DIVERGED_BUDGET;
  return PETSC_SUCCESS;
}

PetscErrorCode SolveWithAnySnes(Run *run)
{
  const PetscInt size = run->map.traits->own_nodes;
  SnesMethod self = {.run = run};
  SNES snes;
  Mat jacobian;
  RunAddToRoute(run, "snes");
  PetscCall(VecDuplicate(run->x, &self.point));
  PetscCall(MatCreateShell(run->context->comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, &self,
                           &jacobian));
  PetscCall(CreateUserSnes(run->solver, &snes));
  const PetscErrorCode status = RunSnes(&self, snes, jacobian);
  PetscCall(SNESDestroy(&snes));
  PetscCall(MatDestroy(&jacobian));
  PetscCall(VecDestroy(&self.point));
  return status;
}
