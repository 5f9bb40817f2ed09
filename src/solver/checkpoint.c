/* Saves a run, and takes it up again. The vectors are stored in the outer numbering, which is the
   same on any ranks. An extrapolation cycle is not stored: it starts afresh. */
#include "solver/run.h"

#include "io/results/checkpoint_file.h"
#include "io/results/fingerprint.h"
#include "io/stream/big_endian.h"

/* These places are part of the file format. */
enum { COUNT_METHOD, COUNT_STAGE, COUNT_EVALUATIONS, COUNT_SINCE_HALVING };
enum { REAL_HALVED_TO, REAL_ALPHA, REAL_SLOPE, REAL_STEP, REAL_LONGEST_STEP };
enum { VECTOR_CURRENT, VECTOR_BEST, VECTOR_TANGENT, VECTOR_COUNT };

typedef struct {
  MLPRTensor tensor;
  Vec outer, inner[VECTOR_COUNT];
} Transfer;

static PetscErrorCode Append(int vector, Buffer *bytes, void *state)
{
  const Transfer *transfer = state;
  const double *values;
  PetscCall(TensorToOuter(transfer->tensor, transfer->inner[vector], transfer->outer));
  PetscCall(VecGetArrayRead(transfer->outer, &values));
  PetscCall(AppendReals(bytes, values, (size_t)PartitionOwnSize(&transfer->tensor->nodes.layout)));
  return VecRestoreArrayRead(transfer->outer, &values);
}

static PetscErrorCode Take(int vector, Buffer *bytes, void *state)
{
  const Transfer *transfer = state;
  double *values;
  PetscCall(VecGetArrayWrite(transfer->outer, &values));
  for (size_t i = 0; i < bytes->size / sizeof *values; i++)
    values[i] = LoadReal(bytes->data + i * sizeof *values);
  PetscCall(VecRestoreArrayWrite(transfer->outer, &values));
  return TensorToInner(transfer->tensor, transfer->outer, transfer->inner[vector]);
}

/* Of all that the solution depends on, and nothing else. */
static PetscErrorCode TakeFingerprint(Run *run)
{
  const Map *map = &run->map;
  uint64_t labels;
  PetscCall(FingerprintLabels(run->context, &map->tensor->nodes, &labels));
  const uint64_t parts[] = {map->tensor->fingerprint,     labels,
                            (uint64_t)map->tensor->order, RealBits(map->alpha),
                            RealBits(map->tensor_weight), map->covered != NULL,
                            map->teleport_fingerprint};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(parts); i++)
    run->fingerprint = HashPair(run->fingerprint, parts[i]);
  return PETSC_SUCCESS;
}

static void ScheduleSave(Run *run)
{
  run->map.save_at = MPI_Wtime() + run->settings->checkpoint_interval;
  run->map.save_is_due = false;
}

PetscErrorCode RunSave(Run *run, Vec x)
{
  MLPRTensor tensor = run->map.tensor;
  const Curve *curve = &run->curve;
  const CheckpointHeader header = {
      run->fingerprint,
      (uint64_t)TensorNodes(tensor),
      curve->is_known ? VECTOR_COUNT : VECTOR_TANGENT,
      {[COUNT_METHOD] = (uint64_t)run->settings->method,
       [COUNT_STAGE] = (uint64_t)run->stage,
       [COUNT_EVALUATIONS] = (uint64_t)(run->outcome->earlier_evaluations + run->map.evaluations),
       [COUNT_SINCE_HALVING] = (uint64_t)RunEvaluationsSinceHalving(run)},
      {[REAL_HALVED_TO] = run->halved_to,
       [REAL_ALPHA] = curve->point.t,
       [REAL_SLOPE] = curve->tangent.t,
       [REAL_STEP] = curve->step,
       [REAL_LONGEST_STEP] = curve->longest_step}};
  Transfer transfer = {
      tensor, NULL, {curve->is_known ? curve->point.x : x, run->best, curve->tangent.x}};
  PetscCall(MLPRTensorCreateVec(tensor, &transfer.outer));
  const PetscErrorCode status = CheckpointWrite(run->context, run->settings->files[FILE_CHECKPOINT],
                                                &tensor->nodes.layout, &header, Append, &transfer);
  PetscCall(VecDestroy(&transfer.outer));
  ScheduleSave(run);
  return status;
}

static PetscErrorCode LoadVectors(Run *run, const char *path, const CheckpointHeader *header)
{
  MLPRTensor tensor = run->map.tensor;
  if (header->vectors == VECTOR_COUNT) PetscCall(CurveCreate(run));
  Transfer transfer = {tensor, NULL, {run->x, run->best, run->curve.tangent.x}};
  PetscCall(MLPRTensorCreateVec(tensor, &transfer.outer));
  const PetscErrorCode status =
      CheckpointReadVectors(run->context, path, &tensor->nodes.layout, header, Take, &transfer);
  PetscCall(VecDestroy(&transfer.outer));
  return status;
}

/* No stored residual is trusted: the best vector is evaluated again. */
static PetscErrorCode Restore(Run *run, const CheckpointHeader *header)
{
  Curve *curve = &run->curve;
  const bool same_method = header->counts[COUNT_METHOD] == (uint64_t)run->settings->method;
  run->outcome->resumed = true;
  run->outcome->earlier_evaluations = (int64_t)header->counts[COUNT_EVALUATIONS];
  PetscCall(RunEvaluateBest(run));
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
  return isfinite(sum) && smallest > -1e-3 * sum ? ClipAndDivide(run->x, sum)
                                                 : VecCopy(run->best, run->x);
}

PetscErrorCode RunResume(Run *run)
{
  const char *path = run->settings->files[FILE_CHECKPOINT];
  CheckpointHeader header;
  bool exists;
  PetscCall(TakeFingerprint(run));
  ScheduleSave(run);
  PetscCall(CheckpointReadHeader(run->context, path, &header, &exists));
  if (exists) {
    Require(
        run->context,
        header.fingerprint == run->fingerprint &&
            header.nodes == (uint64_t)TensorNodes(run->map.tensor),
        "the checkpoint %s is of another problem: the input, alpha, beta, --dangling or v differs",
        path);
    Require(run->context, header.vectors >= VECTOR_TANGENT && header.vectors <= VECTOR_COUNT,
            "the checkpoint %s is damaged", path);
    PetscCall(LoadVectors(run, path, &header));
    PetscCall(Notice(run->context, "resuming from %s, after %" PRIu64 " evaluations", path,
                     header.counts[COUNT_EVALUATIONS]));
    PetscCall(Restore(run, &header));
  }
  if (run->context->rank == 0) RemoveAbandonedParts(path);
  return PETSC_SUCCESS;
}
