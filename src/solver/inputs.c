#include "solver/inputs.h"
#include "io/results/ranking.h"
#include "solver/sparse_teleport.h"

PetscErrorCode SolverCheckTensor(MLPR solver)
{
  PetscCheck(solver->tensor, solver->context.comm, PETSC_ERR_ARG_WRONGSTATE,
             "call MLPRSetTensor first");
  return TensorCheckReady(solver->tensor);
}

static PetscErrorCode ScaleToDistribution(const Context *context, const char *name, Vec weights)
{
  double smallest, largest, sum;
  const double *own;
  PetscInt count;
  int64_t is_flawed = 0;
  PetscCall(VecGetLocalSize(weights, &count));
  PetscCall(VecGetArrayRead(weights, &own));
  for (PetscInt node = 0; node < count; node++) is_flawed |= !isfinite(own[node]);
  PetscCall(VecRestoreArrayRead(weights, &own));
  PetscCall(MaxCounts(context, &is_flawed, 1));
  Require(context, !is_flawed, "%s: a weight is not finite", name);
  PetscCall(VecMin(weights, NULL, &smallest));
  PetscCall(VecMax(weights, NULL, &largest));
  Require(context, smallest >= 0, "%s: the weight %g is negative", name, smallest);
  Require(context, largest > 0, "%s: no node has a positive weight", name);
  /* In two steps: the sum may overflow, and so may the reciprocal of the largest. */
  PetscCall(VecScale(weights, 1 / sqrt(largest)));
  PetscCall(VecScale(weights, 1 / sqrt(largest)));
  PetscCall(SumEntries(context, weights, &sum));
  return VecScale(weights, 1 / sum);
}

PetscErrorCode DistributionFromWeights(MLPRTensor tensor, const char *name, Vec weights,
                                       Distribution *distribution)
{
  PetscCall(TensorCheckUserVec(tensor, weights));
  PetscCall(TensorFingerprintVec(tensor, weights, &distribution->fingerprint));
  PetscCall(TensorCreateInternalVec(tensor, &distribution->vector));
  PetscCall(TensorToInternal(tensor, weights, distribution->vector));
  return ScaleToDistribution(TensorGetContext(tensor), name, distribution->vector);
}

PetscErrorCode DistributionAtNodes(MLPRTensor tensor, Sources sources, const double *shares,
                                   Distribution *distribution)
{
  const Partition *layout = TensorGetUserLayout(tensor);
  double *values;
  Vec weights;
  PetscCall(MLPRTensorCreateVec(tensor, &weights));
  PetscCall(VecGetArray(weights, &values));
  for (const int64_t *node = sources.nodes; node < sources.nodes + sources.count; node++)
    if (PartitionIsOwn(layout, (uint64_t)*node))
      values[(uint64_t)*node - layout->first] = shares ? shares[node - sources.nodes] : 1;
  PetscCall(VecRestoreArray(weights, &values));
  PetscCall(DistributionFromWeights(tensor, "from", weights, distribution));
  return VecDestroy(&weights);
}

static PetscErrorCode TakeFileOrVec(MLPR solver, FileRole role, Vec given,
                                    Distribution *distribution)
{
  const char *path = solver->job.files[role];
  Vec read;
  *distribution = (Distribution){0};
  if (!path)
    return given ? DistributionFromWeights(solver->tensor, file_names[role], given, distribution)
                 : PETSC_SUCCESS;
  PetscCall(MLPRTensorCreateVec(solver->tensor, &read));
  PetscErrorCode status = TensorReadScores(
      solver->tensor, path, role == FILE_TELEPORT ? SkippedCount(solver) : NULL, read);
  if (!status) status = DistributionFromWeights(solver->tensor, path, read, distribution);
  PetscCall(VecDestroy(&read));
  return status;
}

PetscErrorCode SolverTakeTeleport(MLPR solver, Distribution *teleport)
{
  SparseTeleport sparse = {0};
  if (!solver->job.from && (solver->job.files[FILE_TELEPORT] || !solver->sources.size))
    return TakeFileOrVec(solver, FILE_TELEPORT, solver->teleport, teleport);
  PetscErrorCode status = SolverTakeSparseTeleport(solver, &sparse);
  if (!status)
    status = DistributionAtNodes(solver->tensor, SourcesOfTeleport(&sparse),
                                 solver->job.from ? NULL : WeightsOfTeleport(&sparse), teleport);
  PetscCall(SparseTeleportFree(&sparse));
  return status;
}

PetscErrorCode SolverChooseRanked(MLPR solver, Vec teleport, Vec x, Vec *ranked)
{
  const double *scores;
  double *values;
  *ranked = x;
  if (!solver->job.excludes_sources) return PetscObjectReference((PetscObject)x);
  PetscCall(VecDuplicate(x, ranked));
  PetscCall(TensorToUser(solver->tensor, teleport, *ranked));
  PetscCall(VecGetArray(*ranked, &values));
  PetscCall(VecGetArrayRead(x, &scores));
  for (int64_t place = 0; place < PartitionOwnSize(TensorGetUserLayout(solver->tensor)); place++)
    values[place] = values[place] > 0 ? UNRANKED : scores[place];
  PetscCall(VecRestoreArrayRead(x, &scores));
  return VecRestoreArray(*ranked, &values);
}

PetscErrorCode SolverTakeInitial(MLPR solver, Distribution *initial)
{
  return TakeFileOrVec(solver, FILE_INITIAL, solver->initial, initial);
}
