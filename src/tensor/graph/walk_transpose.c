/* The transpose of the walk: each of its lists hands out what the walk collects along it. */
#include "tensor/graph/graph_tensor.h"

static void SpreadAlongLists(const Lists *lists, int32_t count, int32_t local_count,
                             const double *values, const NodeSums *sums)
{
  for (int32_t list = 0; list < count; list++)
    for (int64_t at = lists->start[list]; at < lists->start[list + 1]; at++)
      if (!PortIsHead(lists->nodes[at], local_count))
        NodeSumsAddOne(sums, lists->nodes[at],
                       (lists->weights ? lists->weights[at] : 1) * values[list]);
}

PetscErrorCode GraphTensorWalkTranspose(MLPRTensor tensor, Vec z, Vec y)
{
  const GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  const Lists rising = RisingLists(graph);
  const int32_t count = GraphLocalCount(graph);
  double *values, *result;
  NodeSums sums;
  PetscCall(NewArray(count, &values));
  PetscCall(NodeSumsCreate(&graph->halo, 1, &sums));
  PetscCall(HaloFetchVec(&graph->halo, z, values));
  SpreadAlongLists(&graph->upper, graph->owned, count, values, &sums);
  SpreadAlongLists(&rising, count, count, values, &sums);
  PetscCall(NodeSumsReturn(&sums, &graph->halo, y));
  PetscCall(PetscFree(values));
  PetscCall(NodeSumsFree(&sums));
  PetscCall(VecGetArray(y, &result));
  for (int32_t node = 0; node < graph->owned; node++)
    result[node] /= self->divisors ? self->divisors[node] : graph->degree[node];
  return VecRestoreArray(y, &result);
}
