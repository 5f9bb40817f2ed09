/* A tensor's vectors: between the two numberings, through its operations, and to and from files. */
#include "tensor/tensor.h"

#include "base/events.h"
#include "base/halo.h"
#include "io/results/scores.h"

PetscErrorCode MLPRTensorCreateVec(MLPRTensor tensor, Vec *vector)
{
  PetscCall(TensorCheckReady(tensor));
  return VecCreateMPI(tensor->context.comm, (PetscInt)PartitionOwnSize(&tensor->nodes.layout),
                      (PetscInt)TensorNodes(tensor), vector);
}

PetscErrorCode TensorCreateInner(MLPRTensor tensor, Vec *inner)
{
  return VecCreateMPI(tensor->context.comm, tensor->inner_size, (PetscInt)TensorNodes(tensor),
                      inner);
}

PetscErrorCode TensorCheckOuter(MLPRTensor tensor, Vec outer)
{
  const Context *context = &tensor->context;
  const PetscInt *ranges;
  PetscCall(TensorCheckReady(tensor));
  PetscCall(CheckSameRanks(context, (PetscObject)outer));
  PetscCall(VecGetOwnershipRanges(outer, &ranges));
  for (int rank = 1; rank <= context->ranks; rank++)
    PetscCheck((uint64_t)ranges[rank] == tensor->nodes.layout.start[rank], context->comm,
               PETSC_ERR_ARG_SIZ,
               "the vector's rows on rank %d end at %" PetscInt_FMT
               ", and the tensor's at %" PRIu64,
               rank - 1, ranges[rank], tensor->nodes.layout.start[rank]);
  return PETSC_SUCCESS;
}

PetscErrorCode TensorKeepNumbering(MLPRTensor tensor, const Partition *rows)
{
  tensor->inner_size = (PetscInt)PartitionOwnSize(rows);
  PetscCall(NewArray(tensor->inner_size, &tensor->origin));
  for (PetscInt row = 0; row < tensor->inner_size; row++)
    tensor->origin[row] = rows->first + (uint64_t)row;
  return PETSC_SUCCESS;
}

/* The star forest is made on first use, which on a large run is after the solver's peak. */
static PetscErrorCode Permute(MLPRTensor tensor, Vec from, Vec to, bool inward)
{
  const double *source;
  double *target;
  if (!tensor->to_outer) {
    PetscCall(ForestCreate(&tensor->context, &tensor->nodes.layout, tensor->origin,
                           tensor->inner_size, &tensor->to_outer));
    PetscCall(PetscFree(tensor->origin));
  }
  PetscCall(VecGetArrayRead(from, &source));
  PetscCall(VecGetArrayWrite(to, &target));
  if (inward) {
    PetscCall(PetscSFBcastBegin(tensor->to_outer, MPI_DOUBLE, source, target, MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(tensor->to_outer, MPI_DOUBLE, source, target, MPI_REPLACE));
  } else {
    PetscCall(PetscSFReduceBegin(tensor->to_outer, MPI_DOUBLE, source, target, MPI_REPLACE));
    PetscCall(PetscSFReduceEnd(tensor->to_outer, MPI_DOUBLE, source, target, MPI_REPLACE));
  }
  PetscCall(VecRestoreArrayRead(from, &source));
  return VecRestoreArrayWrite(to, &target);
}

PetscErrorCode TensorToInner(MLPRTensor tensor, Vec outer, Vec inner)
{
  return Permute(tensor, outer, inner, true);
}

PetscErrorCode TensorToOuter(MLPRTensor tensor, Vec inner, Vec outer)
{
  return Permute(tensor, inner, outer, false);
}

PetscErrorCode TensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec covered)
{
  LOGGED(EVENT_PRODUCT, tensor->kind->product(tensor, x, direction, y, covered));
  return PETSC_SUCCESS;
}

PetscErrorCode TensorWalk(MLPRTensor tensor, Vec x, Vec y)
{
  LOGGED(EVENT_WALK, tensor->kind->walk(tensor, x, y));
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorMult(MLPRTensor tensor, Vec x, Vec y)
{
  Vec inner_x, inner_y;
  PetscCall(TensorCheckOuter(tensor, x));
  PetscCall(TensorCheckOuter(tensor, y));
  PetscCall(TensorCreateInner(tensor, &inner_x));
  PetscCall(VecDuplicate(inner_x, &inner_y));
  PetscCall(TensorToInner(tensor, x, inner_x));
  PetscCall(TensorProduct(tensor, inner_x, NULL, inner_y, NULL));
  PetscCall(TensorToOuter(tensor, inner_y, y));
  PetscCall(VecDestroy(&inner_x));
  return VecDestroy(&inner_y);
}

PetscErrorCode MLPRTensorReadVec(MLPRTensor tensor, const char *path, Vec vector)
{
  double *values;
  PetscCall(TensorCheckOuter(tensor, vector));
  PetscCall(VecGetArrayWrite(vector, &values));
  const PetscErrorCode status = ScoresRead(&tensor->context, &tensor->nodes, path, values);
  PetscCall(VecRestoreArrayWrite(vector, &values));
  return status;
}

PetscErrorCode MLPRTensorWriteVec(MLPRTensor tensor, const char *path, Vec vector)
{
  const double *values;
  PetscCall(TensorCheckOuter(tensor, vector));
  PetscCall(VecGetArrayRead(vector, &values));
  const PetscErrorCode status = ScoresWrite(&tensor->context, &tensor->nodes, path, values);
  PetscCall(VecRestoreArrayRead(vector, &values));
  return status;
}
