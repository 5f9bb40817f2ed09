/* A run to its checkpoint. */
#include "solver/checkpoint.h"

#include "io/stream/big_endian.h"

static PetscErrorCode AppendVector(int vector, Buffer *bytes, void *state)
{
  const Transfer *transfer = state;
  const double *values;
  PetscCall(TensorToUser(transfer->tensor, transfer->internal[vector], transfer->user));
  PetscCall(VecGetArrayRead(transfer->user, &values));
  PetscCall(
      AppendReals(bytes, values, (size_t)PartitionOwnSize(TensorGetUserLayout(transfer->tensor))));
  return VecRestoreArrayRead(transfer->user, &values);
}

PetscErrorCode RunSave(Run *run, Vec x)
{
  MLPRTensor tensor = run->map.tensor;
  const Curve *curve = &run->curve;
  const CheckpointHeader header = {
      HasSummedTeleport(run) ? 2 : 1, /* the versions differ in nothing else */
      CHECKPOINT_OF_ONE_SOLVE,
      run->fingerprint,
      (uint64_t)run->map.traits->nodes,
      curve->is_known ? VECTOR_COUNT : VECTOR_TANGENT,
      {[COUNT_METHOD] = (uint64_t)run->settings->method,
       [COUNT_STAGE] = (uint64_t)run->stage,
       [COUNT_EVALUATIONS] = (uint64_t)(run->course->earlier_evaluations + run->map.evaluations),
       [COUNT_SINCE_HALVING] = (uint64_t)RunEvaluationsSinceHalving(run)},
      {[REAL_HALVED_TO] = run->halved_to,
       [REAL_ALPHA] = curve->point.t,
       [REAL_SLOPE] = curve->tangent.t,
       [REAL_STEP] = curve->step,
       [REAL_LONGEST_STEP] = curve->longest_step}};
  Transfer transfer = {
      tensor, NULL, {curve->is_known ? curve->point.x : x, run->best, curve->tangent.x}};
  PetscCall(MLPRTensorCreateVec(tensor, &transfer.user));
  const PetscErrorCode status =
      CheckpointWrite(run->context, run->log.checkpoint, TensorGetUserLayout(tensor), &header,
                      AppendVector, &transfer);
  PetscCall(VecDestroy(&transfer.user));
  ScheduleSave(run);
  return status;
}
