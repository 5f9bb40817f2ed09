/* The method "snes": whatever -snes_type names solves x - f(x) = 0. We judge its every evaluation,
   so the tolerance and the demand for a distribution are the same as for any other method. */
#include "solver/run.h"

typedef struct {
  Run *run;
  Vec point; /* of the Jacobian */
} Client;

static PetscErrorCode Function(SNES snes, Vec x, Vec residual, void *data)
{
  Run *run = ((Client *)data)->run;
  double norm;
  /* The one way to stop a SNES in the middle of an iteration. */
  if (RunIsSpent(run)) return SNESSetFunctionDomainError(snes);
  PetscCall(MapPolynomial(&run->map, run->map.alpha, x, residual));
  PetscCall(VecNorm(residual, NORM_1, &norm));
  return RunObserve(run, x, norm, "snes");
}

static PetscErrorCode Multiply(Mat jacobian, Vec direction, Vec result)
{
  Client *self;
  PetscCall(MatShellGetContext(jacobian, &self));
  if (RunIsSpent(self->run)) return VecZeroEntries(result);
  return MapJacobian(&self->run->map, self->run->map.alpha, self->point, direction, result);
}

static PetscErrorCode SetPoint(SNES snes, Vec x, Mat jacobian, Mat preconditioner, void *data)
{
  (void)snes, (void)preconditioner;
  PetscCall(VecCopy(x, ((Client *)data)->point));
  PetscCall(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode Test(SNES snes, PetscInt iteration, PetscReal x_norm, PetscReal step_norm,
                           PetscReal norm, SNESConvergedReason *reason, void *data)
{
  const Run *run = ((Client *)data)->run;
  (void)snes, (void)iteration, (void)x_norm, (void)step_norm;
  *reason = isfinite(norm) ? SNES_CONVERGED_ITERATING : SNES_DIVERGED_FUNCTION_NANORINF;
  if (RunMustStop(run))
    *reason = run->outcome->reason > 0 ? SNES_CONVERGED_FNORM_ABS : SNES_DIVERGED_FUNCTION_COUNT;
  return PETSC_SUCCESS;
}

PetscErrorCode SolverCreateSnes(MLPR solver, SNES *snes)
{
  const char *prefix;
  PetscCall(SNESCreate(solver->context.comm, snes));
  PetscCall(PetscObjectGetOptionsPrefix((PetscObject)solver, &prefix));
  PetscCall(SNESSetOptionsPrefix(*snes, prefix));
  PetscCall(Stea2Configure(*snes, &solver->settings.extrapolation, &(Stea2Hooks){0}));
  return SNESSetTolerances(
      *snes, 0, 0, 0, solver->settings.cycles ? (PetscInt)solver->settings.cycles : INT32_MAX - 1,
      INT32_MAX);
}

static PetscErrorCode Solve(Client *self, SNES snes, Mat jacobian)
{
  Run *run = self->run;
  SNESConvergedReason reason;
  PetscCall(MatShellSetOperation(jacobian, MATOP_MULT, SHELL_OPERATION(Multiply)));
  PetscCall(SNESSetFunction(snes, run->residual, Function, self));
  PetscCall(SNESSetJacobian(snes, jacobian, jacobian, SetPoint, self));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SNESSetConvergenceTest(snes, Test, self, NULL));
  PetscCall(SNESSolve(snes, NULL, run->x));
  PetscCall(SNESGetConvergedReason(snes, &reason));
  if (!run->outcome->reason && reason == SNES_DIVERGED_MAX_IT)
    run->outcome->reason = MLPR_DIVERGED_BUDGET;
  return PETSC_SUCCESS;
}

PetscErrorCode SolveWithAnySnes(Run *run)
{
  const PetscInt size = run->map.tensor->inner_size;
  Client self = {.run = run};
  SNES snes;
  Mat jacobian;
  RunAddToRoute(run, "snes");
  PetscCall(VecDuplicate(run->x, &self.point));
  PetscCall(MatCreateShell(run->context->comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, &self,
                           &jacobian));
  PetscCall(SolverCreateSnes(run->solver, &snes));
  const PetscErrorCode status = Solve(&self, snes, jacobian);
  PetscCall(SNESDestroy(&snes));
  PetscCall(MatDestroy(&jacobian));
  PetscCall(VecDestroy(&self.point));
  return status;
}
