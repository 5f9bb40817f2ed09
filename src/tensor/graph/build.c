/* Builds a graph's tensor: the graph, then its triangles. */
#include "tensor/graph/graph_tensor.h"

#include "base/events.h"
#include "base/memory.h"

static PetscErrorCode Describe(MLPRTensor tensor, Buffer *text)
{
  const GraphTensor *self = tensor->data;
  return BufferPrintf(text, "storage          triangles stored in %.1f MiB, %s kernels\n",
                      (double)self->mask_bytes / (1 << 20), kernel_names[self->kernel_choice]);
}

static PetscErrorCode Destroy(MLPRTensor tensor)
{
  GraphTensor *self = tensor->data;
  PetscCall(GraphDestroy(&self->graph));
  PetscCall(PetscFree(self->masks));
  PetscCall(PetscFree(self->weights));
  PetscCall(PetscFree(self->x));
  PetscCall(PetscFree(self->direction));
  PetscCall(PetscFree(self->y));
  PetscCall(PetscFree(self->covered));
  PetscCall(PetscFree(tensor->data));
  return PETSC_SUCCESS;
}

static const TensorKind graph_kind = {GraphTensorProduct, GraphTensorWalk, Describe, Destroy};

static PetscErrorCode FindTriangles(MLPRTensor tensor)
{
  GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  int64_t *mask_start, size = 0;
  PetscCall(NewArray(graph->halo.owned, &mask_start));
  for (int32_t node = 0; node < graph->halo.owned; node++) {
    mask_start[node] = size;
    size += graph->upper_count[node] * (int64_t)MaskBytes(graph->degree[node]);
  }
  PetscCall(MemoryRequire(graph->context, (double)size, "the triangles"));
  PetscCall(NewZeroedArray(size + MASK_PADDING, &self->masks));
  MaskSearch search = {.graph = graph, .masks = self->masks, .mask_start = mask_start};
  PetscCall(GraphVisitPivots(graph, self->kernels->search, &search, &self->fetched_bytes));
  PetscCall(PetscFree(mask_start));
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
  LOGGED(EVENT_TRIANGLES, FindTriangles(tensor));
  PetscCall(NewArray(graph->longest_row, &self->weights));
  PetscCall(NewArray(HaloSize(&graph->halo), &self->x));
  PetscCall(NewArray(HaloSize(&graph->halo), &self->y));
  tensor->order = 3;
  tensor->edges = graph->edges;
  tensor->nonzeros = 6 * tensor->triangles;
  tensor->inner_size = graph->halo.owned;
  return PETSC_SUCCESS;
}
