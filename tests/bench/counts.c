/* What a graph costs on these ranks, in counts that hold however many ranks share a core. Prints
   one JSON object; each figure is the largest over the ranks unless it says otherwise.

     bench_counts -graph FILE [-mlpr_triangles HOW] */
#include "traffic.h"

#include "base/memory.h"
#include "tensor/graph/graph_tensor.h"

typedef struct {
  double messages, bytes, reductions;
} Traffic;

/* From PETSc's own counters. With a number of evaluations, the solve is cut off after so many of
   the whole map; with 0, it is the default one. */
static PetscErrorCode CountTraffic(MLPRTensor tensor, int64_t evaluations, Traffic *traffic)
{
  MLPR solver;
  Vec x;
  PetscCall(PetscOptionsSetValue(NULL, "-mlpr_method", evaluations ? "sfpm" : "auto"));
  PetscCall(MLPRTensorCreateVec(tensor, &x));
  PetscCall(MLPRCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(MLPRSetTensor(solver, tensor));
  PetscCall(MLPRSetFromOptions(solver));
  if (evaluations) PetscCall(MLPRSetTolerances(solver, 1e-300, evaluations));
  const Traffic before = {petsc_isend_ct, petsc_isend_len, petsc_allreduce_ct};
  PetscCall(MLPRSolve(solver, x));
  *traffic = (Traffic){petsc_isend_ct - before.messages, petsc_isend_len - before.bytes,
                       petsc_allreduce_ct - before.reductions};
  PetscCall(MLPRDestroy(&solver));
  return VecDestroy(&x);
}

static PetscErrorCode PrintLargest(const char *key, double value, bool over_mean)
{
  double largest, sum;
  int ranks;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCallMPI(MPI_Allreduce(&value, &largest, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Allreduce(&value, &sum, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  return PetscPrintf(PETSC_COMM_WORLD, "\"%s\": %e, ", key,
                     over_mean ? largest * ranks / sum : largest);
}

int main(int argc, char **argv)
{
  char path[PETSC_MAX_PATH_LEN] = "";
  MLPRTensor tensor;
  Traffic few, more;
  double probes = 0, stored, recomputed;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-graph", path, sizeof path, NULL));
  PetscCall(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  PetscCall(MLPRTensorSetFromOptions(tensor));
  WatchRounds();
  PetscCall(MLPRTensorLoad(tensor, MLPR_SOURCE_GRAPH, path));
  const Rounds rounds = WatchRounds();
  PetscCall(CountTraffic(tensor, 0, &few)); /* also sets up what is made on first use */
  const double memory = (double)MemoryPeakBytes();
  PetscCall(CountTraffic(tensor, 2, &few));
  PetscCall(CountTraffic(tensor, 4, &more));
  const GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  const Rows *rows = self->triangles.lower_rows;
  const Lists *fans = &rows->graph->lower;
  for (int64_t fan = 0; fan < fans->start[fans->count]; fan++)
    probes += 1 + ListLength(&rows->lists, fans->nodes[fan]);
  PetscCall(EstimateGraphMemory(tensor, tensor->context.ranks, &stored, &recomputed));

  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "{"));
  PetscCall(PrintLargest("tensor_imbalance", probes + 1, true)); /* a star has none */
  PetscCall(PrintLargest("walk_imbalance", (double)graph->upper.start[graph->owned], true));
  PetscCall(PrintLargest("memory", memory, false));
  PetscCall(PrintLargest("estimate", self->stored_bytes ? stored : recomputed, false));
  PetscCall(PrintLargest("busiest_receiver", rounds.busiest / rounds.mean, false));
  PetscCall(PrintLargest("nodes", graph->owned, false));
  PetscCall(PrintLargest("ghosts", graph->ghosts, false));
  PetscCall(PrintLargest("group_size", self->triangles.plan.group_size, false));
  PetscCall(PrintLargest("messages", (more.messages - few.messages) / 2, false));
  PetscCall(PrintLargest("bytes", (more.bytes - few.bytes) / 2, false));
  PetscCall(PrintLargest("reductions", (more.reductions - few.reductions) / 2, false));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\"edges\": %" PRId64 "}\n", tensor->summary.edges));
  PetscCall(MLPRTensorDestroy(&tensor));
  PetscCall(PetscFinalize());
  return 0;
}
