#include "tensor/hypergraph/hypergraph.h"

#include "base/events.h"
#include "base/memory.h"

/* Where a pass has so many pairs for each of the walk's memberships, it pays to skip some. */
enum { FREEZING_PAIRS = 2 };

static PetscErrorCode AddUp(const Hypergraph *graph, HypergraphTotals *totals)
{
  *totals =
      (HypergraphTotals){graph->count, graph->memberships, graph->pairs, graph->odd_count, 0, 0, 0};
  for (size_t i = 0; i < graph->runs.size / sizeof(SizeRun); i++) {
    const SizeRun run = ((const SizeRun *)graph->runs.data)[i];
    if (run.size > 2)
      *(run.size > LargestInTensor(graph) ? &totals->too_large : &totals->in_tensor) += run.count;
  }
  int64_t largest = PetscMin(LargestOwnSize(graph), LargestInTensor(graph));
  PetscCall(SumCounts(graph->context, (int64_t *)totals, sizeof *totals / sizeof(int64_t)));
  PetscCall(MaxCounts(graph->context, &largest, 1));
  totals->most_pairs = PetscMin(totals->pairs, largest * (largest - 1) / 2);
  return PETSC_SUCCESS;
}

static double ProductBytes(MLPRTensor tensor, int width)
{
  const Halo *halo = &((const Hypergraph *)tensor->data)->halo;
  return HypergraphSlotBytes(halo->owned, halo->ghosts, width);
}

static PetscErrorCode DescribeHypergraph(MLPRTensor tensor, Buffer *text)
{
  const double ranks = (double)tensor->settings.estimate_ranks;
  HypergraphTotals totals;
  PetscCall(AddUp(tensor->data, &totals));
  PetscCall(BufferPrintf(text, "hyperedges       %" PRId64 "\nmemberships      %" PRId64 "\n",
                         totals.hyperedges, totals.memberships));
  if (!tensor->settings.estimate_ranks) return PETSC_SUCCESS;
  return BufferPrintf(text, "memory estimate  on %.0f ranks, each needs %.2f GiB\n", ranks,
                      EstimateHypergraphMemory(tensor, &totals, ranks) / GIB);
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

static const MatOperations hypergraph_mats = {.gradient = HypergraphGradient,
                                              .walk_transpose = HypergraphWalkTranspose,
                                              .list_contraction = HypergraphListContraction,
                                              .list_fibres = HypergraphListFibres};

static const TensorKind hypergraph_kind = {.product = HypergraphProduct,
                                           .walk = HypergraphWalk,
                                           .sum_fibres = HypergraphSumFibres,
                                           .mats = &hypergraph_mats,
                                           .product_bytes = ProductBytes,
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

static PetscErrorCode Announce(MLPRTensor tensor, const ListCounts *counts,
                               const HypergraphTotals *totals)
{
  const Context *context = &tensor->context;
  PetscCall(Notice(context,
                   "%" PRId64 " nodes, %" PRId64 " hyperedges: merged %" PRId64
                   " repeated hyperedges%s and %" PRId64 " repeated members, dropped %" PRId64
                   " with under two members%s",
                   TensorNodes(tensor), totals->hyperedges, counts->repeats,
                   counts->repeats && !tensor->summary.is_weighted ? " (see --weights use)" : "",
                   counts->repeated_members, counts->too_small,
                   tensor->summary.is_weighted ? " or no weight" : ""));
  if (totals->too_large)
    PetscCall(Notice(context,
                     "%" PRId64 " hyperedges have over %" PRId64
                     " members, and count in the walk alone",
                     totals->too_large, LargestInTensor(tensor->data)));
  return totals->in_tensor || totals->too_large
             ? PETSC_SUCCESS
             : Notice(context, "warning: no hyperedge has three members, so the tensor is empty");
}

static PetscErrorCode BuildHypergraphTensor(MLPRTensor tensor, const void *largest,
                                            Records *hyperedges)
{
  Hypergraph *graph;
  ListCounts counts;
  HypergraphTotals totals;
  PetscCall(PetscNew(&graph));
  tensor->data = graph;
  tensor->kind = &hypergraph_kind;
  graph->context = &tensor->context;
  graph->layout = &tensor->nodes.layout;
  graph->given_largest = *(const int64_t *)largest;
  LOGGED(EVENT_ASSEMBLE, DealHyperedges(graph, hyperedges, &counts, &tensor->fingerprint));
  ReleaseFreedPages();
  LOGGED(EVENT_ASSEMBLE, FindShares(graph));
  ReleaseFreedPages();
  PetscCall(AddUp(graph, &totals));
  tensor->fingerprint = HashPair(tensor->fingerprint, (uint64_t)totals.too_large);
  tensor->summary.triples = "triples";
  tensor->summary.hyperedges = totals.hyperedges;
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

/* Its options are one number: --largest-hyperedge, or 0. */
static PetscErrorCode ReadLargest(OptionReader *reader, void *largest)
{
  return ReadCountOption(reader,
                         (Option){"-mlpr_largest_hyperedge", "N",
                                  "a larger hyperedge adds to the walk, but not to the tensor"},
                         2, LARGEST_HYPEREDGE, largest);
}

static const char *WarnIfIdle(const void *largest)
{
  return *(const int64_t *)largest ? "--largest-hyperedge is for hypergraphs, and was ignored"
                                   : NULL;
}

static int64_t MostPaired(const void *largest)
{
  return *(const int64_t *)largest ? *(const int64_t *)largest : LARGEST_HYPEREDGE;
}

/* A hyperedge's members may be listed in any order, so they are hashed once they are sorted. */
const TensorBuilder hypergraph_builder = {.read_options = ReadLargest,
                                          .warn_if_idle = WarnIfIdle,
                                          .estimate_file = EstimateHypergraphFile,
                                          .most_paired = MostPaired,
                                          .build = BuildHypergraphTensor,
                                          .takes_fingerprint = true};
