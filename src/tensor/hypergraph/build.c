#include "tensor/hypergraph/hypergraph.h"

#include "base/events.h"
#include "base/memory.h"

/* Where a pass has so many pairs for each of the walk's memberships, it pays to skip some. */
enum { FREEZING_PAIRS = 2 };

typedef struct {
  int64_t hyperedges, memberships, pairs, odd_count, in_tensor, too_large;
} Totals;

static PetscErrorCode AddUp(const Hypergraph *graph, Totals *totals)
{
  *totals = (Totals){graph->count, graph->memberships, graph->pairs, graph->odd_count, 0, 0};
  for (size_t i = 0; i < graph->runs.size / sizeof(SizeRun); i++) {
    const SizeRun run = ((const SizeRun *)graph->runs.data)[i];
    if (run.size > 2)
      *(run.size > graph->largest ? &totals->too_large : &totals->in_tensor) += run.count;
  }
  return SumCounts(graph->context, (int64_t *)totals, sizeof *totals / sizeof(int64_t));
}

static PetscErrorCode DescribeHypergraph(MLPRTensor tensor, Buffer *text)
{
  const double ranks = (double)tensor->estimate_ranks, nodes = (double)TensorNodes(tensor);
  Totals totals;
  PetscCall(AddUp(tensor->data, &totals));
  PetscCall(BufferPrintf(text, "hyperedges       %" PRId64 "\nmemberships      %" PRId64 "\n",
                         totals.hyperedges, totals.memberships));
  if (!tensor->estimate_ranks) return PETSC_SUCCESS;
  const double memberships = (double)totals.memberships / ranks;
  const RankLoad load = {.ranks = ranks,
                         .nodes = nodes / ranks,
                         .ghosts = fmin(nodes, memberships) * (1 - 1 / ranks),
                         .label_bytes = tensor->nodes.label_bytes,
                         .has_names = tensor->nodes.names != NULL,
                         .hyperedges = (double)totals.hyperedges / ranks,
                         .memberships = memberships,
                         .pair_bytes = (double)(totals.pairs + 8 * totals.odd_count) / ranks};
  return BufferPrintf(text, "memory estimate  on %.0f ranks, each needs %.2f GiB\n", ranks,
                      FootprintPeak(EstimateFootprint(&load, tensor->kept_vectors, 1), 0) / GIB);
}

static PetscErrorCode DestroyHypergraph(MLPRTensor tensor)
{
  Hypergraph *graph = tensor->data;
  PetscCall(BufferFree(&graph->runs));
  PetscCall(PetscFree(graph->members));
  PetscCall(PetscFree(graph->weights));
  PetscCall(HaloDestroy(&graph->halo));
  PetscCall(PetscFree(graph->exits));
  PetscCall(PetscFree(graph->codes));
  PetscCall(PetscFree(graph->odd_shares));
  PetscCall(LaneArrayFree(&graph->slots));
  PetscCall(LaneArrayFree(&graph->scratch));
  PetscCall(PetscFree(tensor->data));
  return PETSC_SUCCESS;
}

static const TensorKind hypergraph_kind = {.product = HypergraphProduct,
                                           .walk = HypergraphWalk,
                                           .sum_fibres = HypergraphSumFibres,
                                           .gradient = HypergraphGradient,
                                           .walk_transpose = HypergraphWalkTranspose,
                                           .list_contraction = HypergraphListContraction,
                                           .list_fibres = HypergraphListFibres,
                                           .describe = DescribeHypergraph,
                                           .destroy = DestroyHypergraph};

static PetscErrorCode FindExits(MLPRTensor tensor)
{
  Hypergraph *graph = tensor->data;
  const double *weights;
  Vec degrees;
  PetscCall(TensorCreateInternalVec(tensor, &degrees));
  PetscCall(WeighNodes(graph, degrees));
  PetscCall(NewArray(graph->halo.owned, &graph->exits));
  PetscCall(VecGetArrayRead(degrees, &weights));
  for (int32_t node = 0; node < graph->halo.owned; node++)
    graph->exits[node] = weights[node] > 0 ? 1 / weights[node] : 0;
  PetscCall(VecRestoreArrayRead(degrees, &weights));
  return VecDestroy(&degrees);
}

static PetscErrorCode Announce(MLPRTensor tensor, const ListCounts *counts, const Totals *totals)
{
  const Context *context = &tensor->context;
  PetscCall(Notice(context,
                   "%" PRId64 " nodes, %" PRId64 " hyperedges: merged %" PRId64
                   " repeated hyperedges%s and %" PRId64 " repeated members, dropped %" PRId64
                   " with under two members%s",
                   TensorNodes(tensor), totals->hyperedges, counts->repeats,
                   counts->repeats && !tensor->model.is_weighted ? " (see --weights use)" : "",
                   counts->repeated_members, counts->too_small,
                   tensor->model.is_weighted ? " or no weight" : ""));
  if (totals->too_large)
    PetscCall(Notice(context,
                     "%" PRId64 " hyperedges have over %" PRId64
                     " members, and count in the walk alone",
                     totals->too_large, tensor->largest_hyperedge));
  return totals->in_tensor || totals->too_large
             ? PETSC_SUCCESS
             : Notice(context, "warning: no hyperedge has three members, so the tensor is empty");
}

PetscErrorCode BuildHypergraphTensor(MLPRTensor tensor, Records *hyperedges)
{
  Hypergraph *graph;
  ListCounts counts;
  Totals totals;
  PetscCall(PetscNew(&graph));
  tensor->data = graph;
  tensor->kind = &hypergraph_kind;
  tensor->model = hyperedges->model;
  graph->context = &tensor->context;
  graph->layout = &tensor->nodes.layout;
  graph->largest = tensor->largest_hyperedge ? tensor->largest_hyperedge : LARGEST_HYPEREDGE;
  LOGGED(EVENT_ASSEMBLE, DealHyperedges(graph, hyperedges, !tensor->largest_hyperedge, &counts,
                                        &tensor->fingerprint));
  ReleaseFreedPages();
  LOGGED(EVENT_ASSEMBLE, FindShares(graph));
  ReleaseFreedPages();
  PetscCall(AddUp(graph, &totals));
  tensor->fingerprint = HashPair(tensor->fingerprint, (uint64_t)totals.too_large);
  tensor->nonzeros = -1;
  tensor->hyperedges = totals.hyperedges;
  tensor->load =
      (RankLoad){.ghosts = graph->halo.ghosts, .memberships = (double)graph->memberships};
  tensor->traits = (TensorTraits){.order = 3,
                                  .takes_beta = true,
                                  .may_freeze = totals.pairs >= FREEZING_PAIRS * totals.memberships,
                                  .has_costly_pass = totals.pairs >= COSTLY_PASS,
                                  .takes_blocks = true,
                                  .longest_plain_sum = 2 * LargestOwnSize(graph)};
  PetscCall(MaxCounts(graph->context, &tensor->traits.longest_plain_sum, 1));
  PetscCall(TensorKeepNumbering(tensor, graph->layout));
  PetscCall(FindExits(tensor));
  return Announce(tensor, &counts, &totals);
}
