/* A run from its checkpoint. */
#include "solver/checkpoint.h"

#include "io/results/parts.h"
#include "io/stream/big_endian.h"

static PetscErrorCode TakeVector(int vector, Buffer *bytes, void *state)
{
  const Transfer *transfer = state;
  double *values;
  PetscCall(VecGetArrayWrite(transfer->user, &values));
  for (size_t i = 0; i < bytes->size / sizeof *values; i++)
    values[i] = LoadReal(bytes->data + i * sizeof *values);
  PetscCall(VecRestoreArrayWrite(transfer->user, &values));
  return TensorToInternal(transfer->tensor, transfer->user, transfer->internal[vector]);
}

PetscErrorCode TakeProblemFingerprint(MLPRTensor tensor, const ModelSettings *model,
                                      uint64_t of_teleport, uint64_t *fingerprint)
{
  const TensorTraits *traits = TensorGetTraits(tensor);
  uint64_t records, labels;
  PetscCall(TensorFingerprint(tensor, &records, &labels));
  const uint64_t parts[] = {records,
                            labels,
                            (uint64_t)traits->order,
                            RealBits(model->alpha),
                            RealBits(traits->takes_beta ? model->beta : 1),
                            (uint64_t)model->dangling,
                            of_teleport};
  *fingerprint = 0;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(parts); i++)
    *fingerprint = HashPair(*fingerprint, parts[i]);
  return PETSC_SUCCESS;
}

static PetscErrorCode LoadVectors(Run *run, const char *path, const CheckpointHeader *header)
{
  MLPRTensor tensor = run->map.tensor;
  if (header->vectors == VECTOR_COUNT) PetscCall(CurveCreate(run));
  Transfer transfer = {tensor, NULL, {run->x, run->best, run->curve.tangent.x}};
  PetscCall(MLPRTensorCreateVec(tensor, &transfer.user));
  const PetscErrorCode status = CheckpointReadVectors(
      run->context, path, TensorGetUserLayout(tensor), header, TakeVector, &transfer);
  PetscCall(VecDestroy(&transfer.user));
  return status;
}

static PetscErrorCode Restore(Run *run, const CheckpointHeader *header)
{
  Curve *curve = &run->curve;
  const bool same_method = header->counts[COUNT_METHOD] == (uint64_t)run->settings->method;
  run->course->resumed = true;
  run->course->earlier_evaluations = (int64_t)header->counts[COUNT_EVALUATIONS];
  if (!same_method) return VecCopy(run->best, run->x);
  run->stage = (int)header->counts[COUNT_STAGE];
  run->halved_to = header->reals[REAL_HALVED_TO];
  run->halved_at = run->map.evaluations - (int64_t)header->counts[COUNT_SINCE_HALVING];
  curve->is_known = header->vectors == VECTOR_COUNT;
  if (curve->is_known) {
    curve->point.t = header->reals[REAL_ALPHA];
    curve->tangent.t = header->reals[REAL_SLOPE];
    curve->step = header->reals[REAL_STEP];
    curve->longest_step = header->reals[REAL_LONGEST_STEP];
    return VecCopy(run->x, curve->point.x);
  }
  /* A run that overflowed, or left the simplex, is better off from its best vector. */
  double smallest, sum;
  PetscCall(VecMin(run->x, NULL, &smallest));
  PetscCall(VecSum(run->x, &sum));
  return isfinite(sum) && smallest > -1e-3 * sum ? ClipAndDivide(run->context, run->x, sum)
                                                 : VecCopy(run->best, run->x);
}

/* Version 1 added a teleport file's repeated rows as they arrived, so the last bits of v, and with
 * them the fingerprint, depend on how that run shared out the nodes. Its best vector then vouches
 * for it: on the same problem, that has a residual between the saved one and half of it. */
static bool HasSavedResidual(const Run *run, const CheckpointHeader *header)
{
  const double saved = header->reals[REAL_HALVED_TO], slack = 1e-6 * saved + 1e-14;
  return isinf(saved) ||
         (run->last_residual <= saved + slack && run->last_residual >= saved / 2 - slack);
}

static PetscErrorCode ResumeFrom(Run *run, const char *path, const CheckpointHeader *header)
{
  const bool matches = header->fingerprint == run->fingerprint;
  bool is_same = header->nodes == (uint64_t)run->map.traits->nodes &&
                 (matches || (header->version == 1 && HasSummedTeleport(run)));
  if (is_same) {
    Require(run->context, header->vectors >= VECTOR_TANGENT && header->vectors <= VECTOR_COUNT,
            "the checkpoint %s is damaged", path);
    PetscCall(LoadVectors(run, path, header));
    /* No saved residual is trusted. Nothing is saved until the checkpoint is known to be ours. */
    run->save_at = INFINITY;
    PetscCall(RunEvaluateBest(run));
    ScheduleSave(run);
    is_same = matches || HasSavedResidual(run, header);
  }
  Require(run->context, is_same,
          "the checkpoint %s is of another problem: the input, alpha, beta, --dangling, "
          "--directed, --weights or v differs",
          path);
  PetscCall(Notice(run->context, "resuming from %s, after %" PRIu64 " evaluations", path,
                   header->counts[COUNT_EVALUATIONS]));
  return Restore(run, header);
}

PetscErrorCode RunResume(Run *run)
{
  const char *path = run->log.checkpoint;
  CheckpointHeader header;
  bool exists;
  PetscCall(TakeProblemFingerprint(run->map.tensor, run->model, run->teleport_fingerprint,
                                   &run->fingerprint));
  ScheduleSave(run);
  PetscCall(CheckpointReadHeader(run->context, path, &header, &exists));
  if (exists) PetscCall(ResumeFrom(run, path, &header));
  if (run->context->rank == 0) RemoveAbandonedParts(path);
  return PETSC_SUCCESS;
}
