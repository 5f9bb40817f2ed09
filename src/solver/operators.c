/* The residual and its Jacobian in the caller's numbering, for the caller's own SNES. */
#include "solver/inputs.h"

static const char set_point_method[] = "MLPRJacobianSetPoint_C";

/* The setters reset the operators; only a change inside the teleport vector has to be noticed. */
static PetscErrorCode UpdateOperators(MLPR solver)
{
  Operators *operators = &solver->operators;
  PetscObjectState state = 0;
  PetscCall(SolverCheckTensor(solver));
  int64_t stale = !operators->ready;
  if (solver->teleport) {
    PetscCall(PetscObjectStateGet((PetscObject)solver->teleport, &state));
    stale |= state != operators->teleport_state;
    PetscCall(MaxCounts(&solver->context, &stale, 1));
  }
  if (!stale) return PETSC_SUCCESS;
  PetscCall(OperatorsReset(operators));
  const Settings *settings = &solver->settings;
  Distribution teleport = {0};
  PetscCall(MapCreate(solver->tensor, settings->alpha, settings->beta, settings->dangling, 1,
                      &operators->map));
  const PetscErrorCode status = SolverTakeTeleport(solver, &teleport);
  operators->map.teleport = teleport.vector;
  PetscCall(status);
  PetscCall(TensorCreateInternalVec(solver->tensor, &operators->in));
  PetscCall(TensorCreateInternalVec(solver->tensor, &operators->out));
  operators->teleport_state = state;
  operators->ready = true;
  return PETSC_SUCCESS;
}

/* The residual at `in`; or the Jacobian at the internal vector `point`, or its transpose, times
 * `in`. */
static PetscErrorCode ApplyInUserNumbering(MLPR solver, Vec point, bool transpose, Vec in, Vec out)
{
  Operators *operators = &solver->operators;
  Map *map = &operators->map;
  PetscCall(UpdateOperators(solver));
  PetscCall(TensorCheckUserVec(solver->tensor, in));
  PetscCall(TensorCheckUserVec(solver->tensor, out));
  PetscCall(TensorToInternal(solver->tensor, in, operators->in));
  PetscCall(!point      ? MapPolynomial(map, map->alpha, operators->in, operators->out)
            : transpose ? MapJacobianTranspose(map, &operators->point_mass, point, operators->in,
                                               operators->out)
                        : MapJacobian(map, &operators->point_mass, map->alpha, point, operators->in,
                                      operators->out));
  return TensorToUser(solver->tensor, operators->out, out);
}

PetscErrorCode MLPRComputeFunction(SNES snes, Vec x, Vec residual, void *solver)
{
  (void)snes;
  return ApplyInUserNumbering(solver, NULL, false, x, residual);
}

typedef struct {
  MLPR solver;
  MLPRTensor tensor; /* whose internal numbering the point is in */
  Vec point;
} Jacobian;

static PetscErrorCode ApplyUserJacobian(Mat matrix, bool transpose, Vec direction, Vec result)
{
  Jacobian *self;
  PetscCall(MatShellGetContext(matrix, &self));
  PetscCheck(self->point, self->solver->context.comm, PETSC_ERR_ARG_WRONGSTATE,
             "call MLPRComputeJacobian first");
  PetscCheck(self->tensor == self->solver->tensor, self->solver->context.comm,
             PETSC_ERR_ARG_WRONGSTATE,
             "the solver has another tensor than when this Jacobian was made");
  return ApplyInUserNumbering(self->solver, self->point, transpose, direction, result);
}

static PetscErrorCode MultiplyUserJacobian(Mat matrix, Vec direction, Vec result)
{
  return ApplyUserJacobian(matrix, false, direction, result);
}

static PetscErrorCode MultiplyUserTranspose(Mat matrix, Vec z, Vec result)
{
  return ApplyUserJacobian(matrix, true, z, result);
}

static PetscErrorCode SetUserJacobianPoint(Mat matrix, Vec x)
{
  Jacobian *self;
  PetscCall(MatShellGetContext(matrix, &self));
  PetscCall(TensorCheckUserVec(self->tensor, x));
  if (!self->point) PetscCall(TensorCreateInternalVec(self->tensor, &self->point));
  return TensorToInternal(self->tensor, x, self->point);
}

static PetscErrorCode DestroyUserJacobian(Mat matrix)
{
  Jacobian *self;
  PetscCall(MatShellGetContext(matrix, &self));
  PetscCall(PetscObjectComposeFunction((PetscObject)matrix, set_point_method, NULL));
  PetscCall(VecDestroy(&self->point));
  PetscCall(MLPRTensorDestroy(&self->tensor));
  PetscCall(MLPRDestroy(&self->solver));
  PetscCall(PetscFree(self));
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRCreateJacobian(MLPR solver, Mat *jacobian)
{
  Jacobian *self;
  PetscCall(SolverCheckTensor(solver));
  const PetscInt own = (PetscInt)PartitionOwnSize(TensorGetUserLayout(solver->tensor));
  PetscCall(PetscNew(&self));
  *self = (Jacobian){solver, solver->tensor, NULL};
  PetscCall(PetscObjectReference((PetscObject)solver));
  PetscCall(PetscObjectReference((PetscObject)solver->tensor));
  PetscCall(MatCreateShell(solver->context.comm, own, own, PETSC_DETERMINE, PETSC_DETERMINE, self,
                           jacobian));
  PetscCall(MatShellSetOperation(*jacobian, MATOP_MULT, SHELL_OPERATION(MultiplyUserJacobian)));
  if (TensorGetTraits(solver->tensor)->is_stored)
    PetscCall(MatShellSetOperation(*jacobian, MATOP_MULT_TRANSPOSE,
                                   SHELL_OPERATION(MultiplyUserTranspose)));
  PetscCall(MatShellSetOperation(*jacobian, MATOP_DESTROY, SHELL_OPERATION(DestroyUserJacobian)));
  return PetscObjectComposeFunction((PetscObject)*jacobian, set_point_method, SetUserJacobianPoint);
}

PetscErrorCode MLPRComputeJacobian(SNES snes, Vec x, Mat jacobian, Mat preconditioner, void *solver)
{
  const Mat matrices[2] = {jacobian, preconditioner == jacobian ? NULL : preconditioner};
  (void)snes, (void)solver;
  /* Either may be of another kind, such as that of -snes_mf_operator. */
  for (int i = 0; i < 2 && matrices[i]; i++) {
    PetscTryMethod(matrices[i], set_point_method, (Mat, Vec), (matrices[i], x));
    PetscCall(MatAssemblyBegin(matrices[i], MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrices[i], MAT_FINAL_ASSEMBLY));
  }
  return PETSC_SUCCESS;
}
