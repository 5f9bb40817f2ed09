/* The method "snes": whatever -snes_type names solves x - f(x) = 0. We judge its every evaluation,
   so the tolerance and the demand for a distribution are the same as for any other method. */
#include "solver/methods/iteration.h"
#include "solver/methods/methods.h"
#include "solver/methods/snes_options.h"

#include <petsc/private/snesimpl.h>

typedef struct {
  Run *run;
  SNES snes;
  Vec point; /* of the Jacobian */
  bool is_cut_off;
} SnesMethod;

static PetscErrorCode SnesResidual(SNES snes, Vec x, Vec residual, void *data)
{
  SnesMethod *self = data;
  Run *run = self->run;
  double norm;
  /* Some types heed only an error in mid-iteration. Others, which take no norms, heed only their
   * limit of iterations. `snes` may be one inside ours. */
  if (RunMustStop(run)) {
    /* And some raise an error of their own on it, which must not cost the best vector. */
    if (!self->is_cut_off) PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    self->is_cut_off = true;
    snes->max_its = self->snes->max_its = 0;
    return SNESSetFunctionDomainError(snes);
  }
  PetscCall(MapPolynomial(&run->map, run->map.alpha, x, residual));
  PetscCall(VecNorm(residual, NORM_1, &norm));
  return RunObserve(run, x, norm, "snes");
}

static PetscErrorCode MultiplySnesJacobian(Mat jacobian, Vec direction, Vec result)
{
  SnesMethod *self;
  PetscCall(MatShellGetContext(jacobian, &self));
  if (RunIsSpent(self->run)) return VecZeroEntries(result);
  return MapJacobian(&self->run->map, &self->run->point_mass, self->run->map.alpha, self->point,
                     direction, result);
}

static PetscErrorCode MultiplySnesTranspose(Mat jacobian, Vec z, Vec result)
{
  SnesMethod *self;
  PetscCall(MatShellGetContext(jacobian, &self));
  Map *map = &self->run->map;
  Require(map->context, map->traits->has_entries,
          "this SNES needs the Jacobian's transpose, which the caller's own product lacks; try "
          "anderson or newtonls");
  if (RunIsSpent(self->run)) return VecZeroEntries(result);
  return MapJacobianTranspose(map, &self->run->point_mass, self->point, z, result);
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
    *reason = run->reason > 0 ? SNES_CONVERGED_FNORM_ABS : SNES_DIVERGED_FUNCTION_COUNT;
  return PETSC_SUCCESS;
}

/* The method's SNES, before it has seen the options. */
static PetscErrorCode CreateUserSnes(MLPR solver, SNES *snes)
{
  const MethodSettings *settings = &solver->settings;
  PetscCall(SolverCreateSnes(solver, &settings->extrapolation, &(Stea2Hooks){0}, snes));
  return SNESSetTolerances(
      *snes, 0, 0, 0, settings->cycles ? (PetscInt)settings->cycles : INT32_MAX - 1, INT32_MAX);
}

/* This also lets -help list the type's options. */
PetscErrorCode CheckSnesOptions(MLPR solver)
{
  SNES snes;
  PetscCall(CreateUserSnes(solver, &snes));
  const PetscErrorCode status = SetSnesFromOptions(&solver->context, snes);
  PetscCall(SNESDestroy(&snes));
  return status;
}

static PetscErrorCode RunSnes(SnesMethod *self, SNES snes, Mat jacobian)
{
  Run *run = self->run;
  SNESConvergedReason reason;
  self->snes = snes;
  PetscCall(MatShellSetOperation(jacobian, MATOP_MULT, SHELL_OPERATION(MultiplySnesJacobian)));
  PetscCall(
      MatShellSetOperation(jacobian, MATOP_MULT_TRANSPOSE, SHELL_OPERATION(MultiplySnesTranspose)));
  PetscCall(SNESSetFunction(snes, run->residual, SnesResidual, self));
  PetscCall(SNESSetJacobian(snes, jacobian, jacobian, SetSnesJacobianPoint, self));
  PetscCall(SetSnesFromOptions(run->context, snes));
  PetscCall(SNESSetConvergenceTest(snes, TestConvergence, self, NULL));
  const PetscErrorCode status = SolveSnes(snes, run->x);
  if (self->is_cut_off) return PetscPopErrorHandler();
  PetscCall(status);
  PetscCall(SNESGetConvergedReason(snes, &reason));
  if (!run->reason && reason == SNES_DIVERGED_MAX_IT) run->reason = MLPR_DIVERGED_BUDGET;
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
