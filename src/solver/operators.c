/* The residual and its Jacobian in the caller's numbering, for the caller's own SNES. */
#include "solver/inputs.h"

#include "base/shell_mat.h"

/* The setters reset the operators; only a change inside the teleport vector has to be noticed. */
static PetscErrorCode UpdateOperators(MLPR solver)
{
  Operators *operators = &solver->operators;
  PetscObjectState state = 0;
  PetscCall(SolverCheckTensor(solver));
  PetscCall(TensorPrepare(solver->tensor));
  int64_t stale = !operators->ready;
  if (solver->teleport) {
    PetscCall(PetscObjectStateGet((PetscObject)solver->teleport, &state));
    stale |= state != operators->teleport_state;
    PetscCall(MaxCounts(&solver->context, &stale, 1));
  }
  if (!stale) return PETSC_SUCCESS;
  PetscCall(OperatorsReset(operators));
  const ModelSettings *model = &solver->model;
  Distribution teleport = {0};
  PetscCall(
      MapCreate(solver->tensor, model->alpha, model->beta, model->dangling, 1, &operators->map));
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

static PetscErrorCode MultiplyJacobian(void *data, bool transpose, Vec direction, Vec result)
{
  const Jacobian *self = data;
  PetscCheck(self->point, self->solver->context.comm, PETSC_ERR_ARG_WRONGSTATE,
             "call MLPRComputeJacobian first");
  PetscCheck(self->tensor == self->solver->tensor, self->solver->context.comm,
             PETSC_ERR_ARG_WRONGSTATE,
             "the solver has another tensor than when this Jacobian was made");
  return ApplyInUserNumbering(self->solver, self->point, transpose, direction, result);
}

static PetscErrorCode DestroyJacobian(ContainerData data)
{
  Jacobian *self = CONTAINED(data);
  PetscCall(VecDestroy(&self->point));
  PetscCall(MLPRTensorDestroy(&self->tensor));
  PetscCall(MLPRDestroy(&self->solver));
  PetscCall(PetscFree(self));
  return PETSC_SUCCESS;
}

/* At x, unless that is NULL. */
static PetscErrorCode CreateJacobianData(MLPR solver, MLPRTensor tensor, Vec x,
                                         PetscContainer *data)
{
  Jacobian *self;
  if (x) PetscCall(TensorCheckUserVec(tensor, x));
  PetscCall(ContainerCreate(solver->context.comm, sizeof *self, DestroyJacobian, &self, data));
  *self = (Jacobian){solver, tensor, NULL};
  PetscCall(PetscObjectReference((PetscObject)solver));
  PetscCall(PetscObjectReference((PetscObject)tensor));
  if (!x) return PETSC_SUCCESS;
  PetscCall(TensorCreateInternalVec(tensor, &self->point));
  return TensorToInternal(tensor, x, self->point);
}

PetscErrorCode MLPRCreateJacobian(MLPR solver, Mat *jacobian)
{
  PetscContainer data;
  PetscCall(SolverCheckTensor(solver));
  PetscCall(TensorPrepare(solver->tensor));
  const PetscInt own = (PetscInt)PartitionOwnSize(TensorGetUserLayout(solver->tensor));
  PetscCall(CreateJacobianData(solver, solver->tensor, NULL, &data));
  PetscCall(ShellMatCreate(own, own, MultiplyJacobian, TensorGetTraits(solver->tensor)->has_entries,
                           data, jacobian));
  return PetscContainerDestroy(&data);
}

static PetscErrorCode MoveJacobian(Mat matrix, Vec x)
{
  const Jacobian *old;
  PetscContainer data;
  PetscCall(ShellMatGetData(matrix, MultiplyJacobian, &old));
  /* It may be of another kind, such as that of -snes_mf_operator. */
  if (!old) return PETSC_SUCCESS;
  PetscCall(CreateJacobianData(old->solver, old->tensor, x, &data));
  PetscCall(ShellMatSetData(matrix, data));
  return PetscContainerDestroy(&data);
}

PetscErrorCode MLPRComputeJacobian(SNES snes, Vec x, Mat jacobian, Mat preconditioner, void *solver)
{
  const Mat matrices[2] = {jacobian, preconditioner == jacobian ? NULL : preconditioner};
  (void)snes, (void)solver;
  for (int i = 0; i < 2 && matrices[i]; i++) {
    PetscCall(MoveJacobian(matrices[i], x));
    PetscCall(MatAssemblyBegin(matrices[i], MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrices[i], MAT_FINAL_ASSEMBLY));
  }
  return PETSC_SUCCESS;
}
