/* Builds a graph's tensor: the graph, then its triangles. */
#include "tensor/graph/graph_tensor.h"

#include "base/events.h"
#include "base/memory.h"

static PetscErrorCode DescribeGraphTensor(MLPRTensor tensor, Buffer *text)
{
  const GraphTensor *self = tensor->data;
  const int64_t ranks = tensor->estimate_ranks;
  double stored, recomputed;
  PetscCall(BufferPrintf(text, "storage          triangles %s %.1f MiB; %s kernels\n",
                         self->masks ? "stored in" : "recomputed, which saves",
                         (double)self->mask_bytes / (1 << 20), kernel_names[self->kernel_choice]));
  if (!ranks) return PETSC_SUCCESS;
  PetscCall(EstimateGraphMemory(tensor, ranks, &stored, &recomputed));
  return BufferPrintf(
      text,
      "memory estimate  on %" PRId64
      " ranks, each needs %.2f GiB with triangles stored, %.2f GiB with them recomputed\n",
      ranks, stored / GIB, recomputed / GIB);
}

static PetscErrorCode DestroyGraphTensor(MLPRTensor tensor)
{
  GraphTensor *self = tensor->data;
  PetscCall(GraphDestroy(&self->graph));
  PetscCall(PetscFree(self->masks));
  PetscCall(PetscFree(self->scratch));
  PetscCall(PetscFree(self->x));
  PetscCall(PetscFree(self->direction));
  PetscCall(PetscFree(self->y));
  PetscCall(PetscFree(self->fibre_mass));
  PetscCall(PetscFree(tensor->data));
  return PETSC_SUCCESS;
}

static const TensorKind graph_kind = {GraphTensorProduct, GraphTensorWalk, DescribeGraphTensor,
                                      DestroyGraphTensor};

static int64_t MaskBytesOf(const Graph *graph, int32_t node)
{
  return graph->upper_count[node] * (int64_t)MaskBytes(graph->degree[node]);
}

/* The size of the masks follows from the degrees, so this is decided before any triangle is sought.
 */
static PetscErrorCode ChooseStorage(MLPRTensor tensor, int64_t mask_bytes)
{
  const Context *context = &tensor->context;
  const Halo *halo = &((const GraphTensor *)tensor->data)->graph.halo;
  const double vectors =
      (double)SOLVER_BYTES_PER_NODE * halo->owned + 32.0 * (double)HaloSize(halo);
  if (tensor->storage == STORAGE_AUTO) {
    MemoryVerdict verdict;
    PetscCall(MemoryJudge(context, vectors + (double)mask_bytes, &verdict));
    tensor->storage =
        verdict.needed <= 0.9 * verdict.available ? STORAGE_STORED : STORAGE_RECOMPUTED;
    if (tensor->storage == STORAGE_RECOMPUTED)
      PetscCall(Notice(context,
                       "the triangles will be recomputed: to store them and solve takes %.2f GiB "
                       "on one machine, and %.2f GiB is available",
                       verdict.needed / GIB, verdict.available / GIB));
  }
  if (tensor->storage == STORAGE_RECOMPUTED)
    return MemoryRequire(context, vectors, "the solver's vectors");
  return MemoryRequire(context, vectors + (double)mask_bytes,
                       "stored triangles (try --triangles recomputed)");
}

/* Counts the triangles, and stores them if that was chosen. */
static PetscErrorCode FindTriangles(MLPRTensor tensor)
{
  GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  int64_t *mask_start = NULL, size = 0;
  for (int32_t node = 0; node < graph->halo.owned; node++) size += MaskBytesOf(graph, node);
  PetscCall(ChooseStorage(tensor, size));
  if (tensor->storage == STORAGE_STORED) {
    PetscCall(NewArray(size + MASK_PADDING, &self->masks));
    PetscCall(PetscArrayzero(self->masks + size, MASK_PADDING));
    PetscCall(NewArray(graph->halo.owned + 1, &mask_start));
    mask_start[0] = 0;
    for (int32_t node = 0; node < graph->halo.owned; node++)
      mask_start[node + 1] = mask_start[node] + MaskBytesOf(graph, node);
  }
  MaskSearch search = {.graph = graph,
                       .masks = self->masks ? self->masks : (uint8_t *)self->scratch,
                       .mask_start = mask_start};
  const PetscErrorCode status =
      GraphVisitPivots(graph, self->kernels->search, &search, &self->fetched_bytes);
  PetscCall(PetscFree(mask_start));
  PetscCall(status);
  int64_t totals[2] = {search.bits, size};
  PetscCall(SumCounts(graph->context, totals, 2));
  tensor->triangles = totals[0] / 3;
  self->mask_bytes = totals[1];
  return PETSC_SUCCESS;
}

PetscErrorCode BuildGraphTensor(MLPRTensor tensor, Records *edges)
{
  GraphTensor *self;
  Fault fault = {0};
  PetscCall(PetscNew(&self));
  tensor->data = self;
  tensor->kind = &graph_kind;
  self->kernel_choice = tensor->kernel_choice;
  self->kernels = ChooseKernels(&self->kernel_choice);
  if (!self->kernels)
    FaultSet(&fault, "this processor lacks %s", kernel_names[self->kernel_choice]);
  PetscCall(FaultAgree(&tensor->context, &fault));

  Graph *graph = &self->graph;
  PetscCall(
      GraphCreate(&tensor->context, &edges->ids, TensorNodes(tensor), graph, &tensor->origin));
  PetscCall(NewZeroedArray(graph->longest_row + MASK_PADDING, &self->scratch));
  LOGGED(EVENT_TRIANGLES, FindTriangles(tensor));
  PetscCall(NewArray(HaloSize(&graph->halo), &self->x));
  PetscCall(NewArray(HaloSize(&graph->halo), &self->y));
  tensor->traits = (TensorTraits){.order = 3,
                                  .own_nodes = graph->halo.owned,
                                  .takes_beta = true,
                                  .product_cost = self->masks ? 3 : 30};
  tensor->edges = graph->edges;
  tensor->nonzeros = 6 * tensor->triangles;
  return PETSC_SUCCESS;
}
