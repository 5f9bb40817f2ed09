#include "tensor/hypergraph/hypergraph.h"

#include "base/events.h"
#include "base/memory.h"
#include "tensor/sparse/estimate.h"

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
      *(run.size > LargestInTensor(graph) ? &totals->too_large : &totals->in_tensor) += run.count;
  }
  return SumCounts(graph->context, (int64_t *)totals, sizeof *totals / sizeof(int64_t));
}

static double SlotBytes(double nodes, double ghosts, int width)
{
  return (double)sizeof(double) * width * (3 * nodes + 4 * ghosts);
}

static double ProductBytes(MLPRTensor tensor, int width)
{
  const Halo *halo = &((const Hypergraph *)tensor->data)->halo;
  return SlotBytes(halo->owned, halo->ghosts, width);
}

/* The peak of one of so many ranks. */
static double EstimateMemory(MLPRTensor tensor, const Totals *totals, double ranks)
{
  const double all_nodes = (double)TensorNodes(tensor), nodes = all_nodes / ranks,
               memberships = (double)totals->memberships / ranks,
               ghosts = fmin(all_nodes, memberships) * (1 - 1 / ranks),
               pair_bytes = (double)(totals->pairs + 8 * totals->odd_count) / ranks;
  /* Hyperedges are held as they were read and as they arrive; then a batch of their tails. */
  const double dealing =
                   2 * sizeof(PetscInt) * memberships + 64 * (double)totals->hyperedges / ranks,
               sharing = 12 * memberships + 2 * pair_bytes + 40e6 + 24 * (nodes + ghosts);
  const double solving = NodeBytes(LabelsOfTensor(tensor), nodes, ghosts) + 4 * memberships +
                         pair_bytes + SlotBytes(nodes, ghosts, 1) +
                         VectorBytes(nodes, tensor->kept_vectors, 1);
  return PeakBytes(ranks, fmax(dealing, sharing), solving);
}

static PetscErrorCode DescribeHypergraph(MLPRTensor tensor, Buffer *text)
{
  const double ranks = (double)tensor->settings.estimate_ranks;
  Totals totals;
  PetscCall(AddUp(tensor->data, &totals));
  PetscCall(BufferPrintf(text, "hyperedges       %" PRId64 "\nmemberships      %" PRId64 "\n",
                         totals.hyperedges, totals.memberships));
  if (!tensor->settings.estimate_ranks) return PETSC_SUCCESS;
  return BufferPrintf(text, "memory estimate  on %.0f ranks, each needs %.2f GiB\n", ranks,
                      EstimateMemory(tensor, &totals, ranks) / GIB);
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

static PetscErrorCode Announce(MLPRTensor tensor, const ListCounts *counts, const Totals *totals)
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
  Totals totals;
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
  return ReadCountOption(
      reader,
      (Option){"-mlpr_largest_hyperedge", "N", "one with more members counts in the walk alone"}, 2,
      LARGEST_HYPEREDGE, largest);
}

static const char *WarnIfIdle(const void *largest)
{
  return *(const int64_t *)largest ? "--largest-hyperedge is for hypergraphs, and was ignored"
                                   : NULL;
}

/* A hyperedge's members may be listed in any order, so they are hashed once they are sorted. A
   sample does not show how many pairs there will be, so a file is estimated as paths are. */
const TensorBuilder hypergraph_builder = {.read_options = ReadLargest,
                                          .warn_if_idle = WarnIfIdle,
                                          .estimate_file = EstimateSparseFile,
                                          .build = BuildHypergraphTensor,
                                          .takes_fingerprint = true};
