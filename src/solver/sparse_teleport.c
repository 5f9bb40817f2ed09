#include "solver/sparse_teleport.h"

#include "base/exchange.h"
#include "base/sort.h"
#include "io/stream/big_endian.h"

static PetscErrorCode ListNonzeros(MLPR solver, Vec weights, Buffer *listed)
{
  const Partition *layout = TensorGetUserLayout(solver->tensor);
  const double *values;
  Buffer own = {0};
  PetscCall(TensorCheckUserVec(solver->tensor, weights));
  PetscCall(VecGetArrayRead(weights, &values));
  for (int64_t place = 0; place < PartitionOwnSize(layout); place++)
    if (values[place] != 0)
      PetscCall(BufferAppend(&own, &(NodeScore){(int64_t)layout->first + place, values[place]},
                             sizeof(NodeScore)));
  PetscCall(VecRestoreArrayRead(weights, &values));
  PetscCall(GatherBytes(&solver->context, &own, listed, NULL));
  return BufferFree(&own);
}

static PetscErrorCode ListNamed(MLPR solver, Buffer *listed)
{
  SourceList list = {0};
  const PetscErrorCode status =
      SourceListAddLabels(TensorGetContext(solver->tensor), TensorGetNodes(solver->tensor),
                          solver->job.from, SkippedCount(solver), &list);
  for (size_t i = 0; !status && i < SourcesAt(&list, 0).count; i++)
    PetscCall(
        BufferAppend(listed, &(NodeScore){SourcesAt(&list, 0).nodes[i], 1}, sizeof(NodeScore)));
  PetscCall(SourceListFree(&list));
  return status;
}

/* Sorting by the weights too keeps the sums of repeats the same on any number of ranks. */
static PetscErrorCode Normalise(MLPR solver, const char *name, Buffer *listed,
                                SparseTeleport *teleport)
{
  const Context *context = &solver->context;
  const NodeScore *rows = (const NodeScore *)listed->data;
  const size_t count = listed->size / sizeof *rows;
  const int64_t nodes = TensorGetTraits(solver->tensor)->nodes;
  double largest = 0;
  Sum sum = {0};
  PetscCall(SortRecords((uint64_t *)listed->data, count, 2, 2));
  for (size_t i = 0; i < count; i++) {
    Require(context, rows[i].node >= 0 && rows[i].node < nodes, "%s: there is no node %" PRId64,
            name, rows[i].node);
    Require(context, isfinite(rows[i].value), "%s: a weight is not finite", name);
    Require(context, rows[i].value >= 0, "%s: the weight %g is negative", name, rows[i].value);
    largest = fmax(largest, rows[i].value);
  }
  Require(context, largest > 0, "%s: no node has a positive weight", name);
  for (size_t i = 0; i < count; i++) SumAdd(&sum, rows[i].value / largest);
  for (size_t i = 0; i < count;) {
    const int64_t node = rows[i].node;
    double weight = 0;
    for (; i < count && rows[i].node == node; i++)
      weight += rows[i].value / largest / SumTotal(sum);
    if (weight == 0) continue;
    PetscCall(BufferAppend(&teleport->nodes, &node, sizeof node));
    PetscCall(BufferAppend(&teleport->weights, &weight, sizeof weight));
    teleport->fingerprint += HashPair((uint64_t)node, RealBits(weight));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ListTeleport(MLPR solver, Buffer *listed)
{
  const char *path = solver->job.files[FILE_TELEPORT];
  if (solver->job.from) return ListNamed(solver, listed);
  if (path)
    return ScoresReadSparse(TensorGetContext(solver->tensor), TensorGetNodes(solver->tensor), path,
                            SkippedCount(solver), listed);
  if (solver->teleport) return ListNonzeros(solver, solver->teleport, listed);
  Require(&solver->context, solver->sources.size,
          "a local solve needs nodes to start from; give --from, --teleport or --from-each");
  return BufferAppend(listed, solver->sources.data, solver->sources.size);
}

PetscErrorCode SolverTakeSparseTeleport(MLPR solver, SparseTeleport *teleport)
{
  const char *path = solver->job.files[FILE_TELEPORT];
  Buffer listed = {0};
  PetscErrorCode status = ListTeleport(solver, &listed);
  if (!status) status = Normalise(solver, path ? path : "teleport", &listed, teleport);
  PetscCall(BufferFree(&listed));
  return status;
}

PetscErrorCode SparseTeleportFree(SparseTeleport *teleport)
{
  PetscCall(BufferFree(&teleport->nodes));
  return BufferFree(&teleport->weights);
}
