/* Builds a graph's tensor: the graph, then its triangles. */
#include "tensor/graph/graph_tensor.h"

#include "base/events.h"
#include "base/memory.h"
#include "graph/saved/rows.h"

static PetscErrorCode DescribeStorage(MLPRTensor tensor, Buffer *text)
{
  const GraphTensor *self = tensor->data;
  const double mib = 1 << 20, share = (double)self->stored_bytes / (double)self->storable_bytes;
  PetscCall(BufferPrintf(text, "storage          triangles "));
  if (self->storage_in_use == STORAGE_RECOMPUTED)
    PetscCall(
        BufferPrintf(text, "recomputed, which saves %.1f MiB", (double)self->storable_bytes / mib));
  else
    PetscCall(BufferPrintf(text, "stored in %.1f MiB", (double)self->stored_bytes / mib));
  if (self->storage_in_use == STORAGE_AUTO)
    PetscCall(BufferPrintf(text, ", and %.0f%% recomputed", ceil(100 - 100 * share)));
  if (self->triangles.plan.group_size > 1)
    PetscCall(BufferPrintf(text, "; groups of %d ranks", self->triangles.plan.group_size));
  return BufferPrintf(text, "; %s kernels\n", isa_names[tensor->context.isa]);
}

static PetscErrorCode DescribeGraphTensor(MLPRTensor tensor, Buffer *text)
{
  const GraphTensor *self = tensor->data;
  const int64_t ranks = tensor->settings.estimate_ranks;
  double stored, recomputed;
  if (self->is_built && !tensor->plan.is_local) PetscCall(DescribeStorage(tensor, text));
  if (!ranks) return PETSC_SUCCESS;
  PetscCall(EstimateGraphMemory(tensor, ranks, &stored, &recomputed));
  return BufferPrintf(
      text,
      "memory estimate  on %" PRId64
      " ranks, each needs %.2f GiB with triangles stored, %.2f GiB with them recomputed\n",
      ranks, stored / GIB, recomputed / GIB);
}

/* Leaves the options. */
static PetscErrorCode Dismantle(GraphTensor *self)
{
  PetscCall(TrianglesDestroy(&self->triangles));
  PetscCall(GraphDestroy(&self->graph));
  PetscCall(VecDestroy(&self->triangle_shares));
  PetscCall(PetscFree(self->reciprocals));
  PetscCall(PetscFree(self->divisors));
  PetscCall(LaneArrayFree(&self->x));
  PetscCall(LaneArrayFree(&self->group_x));
  PetscCall(LaneArrayFree(&self->sums));
  PetscCall(LaneArrayFree(&self->errors));
  PetscCall(PetscFree(self->direction));
  PetscCall(LaneArrayFree(&self->to_ghosts));
  PetscCall(PetscFree(self->exponents));
  *self = (GraphTensor){.options = self->options};
  return PETSC_SUCCESS;
}

static PetscErrorCode DestroyGraphTensor(MLPRTensor tensor)
{
  PetscCall(Dismantle(tensor->data));
  PetscCall(PetscFree(tensor->data));
  return PETSC_SUCCESS;
}

static double ProductBytes(MLPRTensor tensor, int width)
{
  return GraphProductBytes(&((const GraphTensor *)tensor->data)->load, width);
}

static PetscErrorCode ListReciprocals(MLPRTensor tensor)
{
  GraphTensor *self = tensor->data;
  const int64_t largest = PetscMin(TensorNodes(tensor), UINT16_MAX);
  PetscCall(NewZeroedArray(largest + 1, &self->reciprocals));
  for (int count = 1; count <= largest; count++) self->reciprocals[count] = 1.0 / count;
  return PETSC_SUCCESS;
}

/* It follows from the graph and the options alone, not from the clock or the memory that happens to
   be free, so that a run can be repeated. */
static void CountWalksPerPass(MLPRTensor tensor)
{
  const GraphTensor *self = tensor->data;
  const double scan = self->triangles.plan.scan;
  tensor->traits.walks_per_pass = 7 + 0.12 * scan;
  if (self->options.storage == STORAGE_RECOMPUTED || self->defers_storing)
    tensor->traits.walks_per_search = 11 + 0.35 * scan;
}

/* A node's sum gets a term from each neighbour in each tile, and at most one for each triangle. The
   proofs allow for 8,192 in a plain sum. */
static void FindShortSums(GraphTensor *self)
{
  const Graph *graph = &self->graph;
  const int64_t tiles = self->triangles.tiles;
  const int64_t largest_degree = tiles ? PetscClipInterval(8192 / (tiles + 1), 128, 1024) : 128;
  self->first_short_ghost = graph->owned;
  for (int32_t node = 0; node < graph->owned; node++)
    if (graph->degree[node] > largest_degree) self->first_short = node + 1;
  for (int32_t ghost = graph->owned; ghost < GraphLocalCount(graph); ghost++)
    if (GraphLowerCount(graph, ghost) > largest_degree) self->first_short_ghost = ghost + 1;
}

/* Once the graph is there. `counts` is as for GraphTensorFindTriangles. */
static PetscErrorCode FinishBuilding(MLPRTensor tensor, EdgeCounts *counts)
{
  GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  self->load = (RankLoad){.ranks = tensor->context.ranks,
                          .nodes = graph->all_owned,
                          .ghosts = graph->ghosts,
                          .model = graph->model,
                          .linked = graph->owned,
                          .edges = (double)graph->upper.start[graph->owned]};
  PetscCall(GraphTensorSetWidth(self, 1));
  LOGGED(EVENT_TRIANGLES, GraphTensorFindTriangles(tensor, counts));
  PetscCall(ListReciprocals(tensor));
  if (tensor->summary.has_triangle_weights) PetscCall(GraphTensorWeighByTriangles(self));
  PetscCall(GraphTensorFindDivisors(self));
  FindShortSums(self);
  tensor->traits.own_nodes = graph->all_owned;
  tensor->traits.has_costly_pass = self->triangles.total >= COSTLY_PASS;
  CountWalksPerPass(tensor);
  PetscCall(GraphTensorGuessMass(self, &self->triangles.own.counts, &tensor->traits.typical_mass));
  self->is_built = true;
  return PETSC_SUCCESS;
}

static PetscErrorCode BuildFromSaved(MLPRTensor tensor, EdgeCounts *counts)
{
  const Context *context = &tensor->context;
  GraphTensor *self = tensor->data;
  const double start = MPI_Wtime();
  PetscCall(RequireRoomForNodes(context, (uint64_t)TensorNodes(tensor)));
  LOGGED(EVENT_READ, NodeTableCheck(context, &tensor->nodes));
  LOGGED(EVENT_READ, GraphLoad(context, tensor->saved, &self->graph, counts, &tensor->origin));
  const double loaded = MPI_Wtime();
  PetscCall(FinishBuilding(tensor, counts));
  tensor->summary.read_seconds += loaded - start;
  tensor->summary.build_seconds += MPI_Wtime() - loaded;
  return PETSC_SUCCESS;
}

static PetscErrorCode PrepareGraphTensor(MLPRTensor tensor)
{
  GraphTensor *self = tensor->data;
  EdgeCounts counts = {0};
  if (self->is_built) return PETSC_SUCCESS;
  const PetscErrorCode status = BuildFromSaved(tensor, &counts);
  PetscCall(EdgeCountsFree(&counts));
  if (status) PetscCall(Dismantle(self));
  if (status) PetscCall(PetscFree(tensor->origin));
  ReleaseFreedPages();
  return status;
}

static const MatOperations graph_mats = {.gradient = GraphTensorGradient,
                                         .walk_transpose = GraphTensorWalkTranspose,
                                         .list_contraction = GraphTensorListContraction,
                                         .list_fibres = GraphTensorListFibres,
                                         .multiply_fibres = GraphTensorMultiplyFibres,
                                         .multiply_rows = GraphTensorMultiplyRows};

static const TensorKind graph_kind = {.product = GraphTensorProduct,
                                      .walk = GraphTensorWalk,
                                      .stand_in = GraphTensorStandIn,
                                      .sum_fibres = GraphTensorSumFibres,
                                      .mats = &graph_mats,
                                      .product_bytes = ProductBytes,
                                      .drop = GraphTensorDropTiles,
                                      .prepare = PrepareGraphTensor,
                                      .save = GraphTensorSave,
                                      .describe = DescribeGraphTensor,
                                      .destroy = DestroyGraphTensor};

static PetscErrorCode BuildGraphTensor(MLPRTensor tensor, const void *options, Records *edges)
{
  const SavedGraph *saved = tensor->saved;
  TensorSummary *summary = &tensor->summary;
  GraphTensor *self;
  PetscCall(PetscNew(&self));
  self->options = *(const GraphOptions *)options;
  tensor->data = self;
  tensor->kind = &graph_kind;
  tensor->traits =
      (TensorTraits){.order = 3, .takes_beta = true, .may_freeze = true, .takes_blocks = true};
  summary->has_triangle_weights = tensor->settings.read.weights == WEIGHTS_TRIANGLES ||
                                  (saved && SavedHas(saved, SAVED_TRIANGLE_WEIGHTS));
  if (!saved) {
    PetscCall(
        GraphCreate(&tensor->context, edges, TensorNodes(tensor), &self->graph, &tensor->origin));
    PetscCall(FinishBuilding(tensor, NULL));
  }
  summary->edges = saved ? (int64_t)saved->header.edges : self->graph.edges;
  summary->triangles = saved ? (int64_t)saved->header.triangles : self->triangles.total;
  summary->nonzeros = (summary->is_directed ? 3 : 6) * summary->triangles;
  summary->triples = "triangles";
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadGraphOptions(OptionReader *reader, void *data)
{
  GraphOptions *options = data;
  PetscCall(ReadChoiceOption(
      reader,
      (Option){"-mlpr_triangles", "T", "stored is faster, and recomputed takes less memory"},
      storage_names, &options->storage));
  return ReadCountOption(
      reader,
      (Option){"-mlpr_group_size", "C",
               "how many ranks share their edges; fewer take less memory (chosen)"},
      1, INT32_MAX, &options->group_size);
}

const TensorBuilder graph_builder = {.read_options = ReadGraphOptions,
                                     .estimate_file = EstimateGraphFile,
                                     .build = BuildGraphTensor};
