/* What the walk divides by in a directed or weighted graph: the sum of each node's weights out. */
#include "tensor/graph/graph_tensor.h"

#include "graph/lists.h"

static double WeightAt(const Lists *lists, int64_t at)
{
  return lists->weights ? lists->weights[at] : 1;
}

/* For each local node, the sum of its weights out. */
static PetscErrorCode AddUpWeightsOut(const Graph *graph, double *sums)
{
  const Lists *upper = &graph->upper, *lower = &graph->lower;
  for (int32_t node = 0; node < GraphLocalCount(graph); node++) {
    Sum sum = {lower->weights ? 0 : ListLength(lower, node), 0};
    for (int64_t at = lower->start[node]; lower->weights && at < lower->start[node + 1]; at++)
      SumAdd(&sum, lower->weights[at]);
    for (int64_t at = node < graph->owned ? upper->start[node] : 0;
         node < graph->owned && at < upper->start[node + 1]; at++)
      SumAdd(&sum, !graph->model.is_directed || PortIsHead(upper->nodes[at], GraphLocalCount(graph))
                       ? WeightAt(upper, at)
                       : 0);
    sums[node] = SumTotal(sum);
  }
  PetscCall(HaloReturn(&graph->halo, MPI_DOUBLE, 1, sums + graph->owned, sums));
  return HaloFetch(&graph->halo, MPI_DOUBLE, 1, sums, sums + graph->owned);
}

/* A head port's weight stays as it is, since the walk has the value 0 there. */
static void ScaleWeights(const Lists *lists, const double *scales, int32_t local_count)
{
  for (int64_t at = lists->start[0]; at < lists->start[lists->count]; at++)
    if (!PortIsHead(lists->nodes[at], local_count)) lists->weights[at] *= scales[lists->nodes[at]];
}

PetscErrorCode GraphTensorWeighByTriangles(GraphTensor *self)
{
  Graph *graph = &self->graph;
  const EdgeCounts *counts = &self->triangles.own.counts;
  PetscCall(ListsAllocateWeights(graph->context, &graph->upper));
  for (int64_t edge = 0; edge < counts->edges; edge++)
    graph->upper.weights[edge] = EdgeCount(counts, edge);
  return GraphTransposeWeights(graph);
}

/* Each node's weights out are scaled to a sum near 1, so that no quotient overflows. A power of two
   does that without rounding, and so the graph can still be saved with its weights as given. */
PetscErrorCode GraphTensorFindDivisors(GraphTensor *self)
{
  const Graph *graph = &self->graph;
  const Lists rising = RisingLists(graph);
  const int32_t count = GraphLocalCount(graph);
  double *sums = self->x.values, *scales = sums;
  if (!graph->model.is_directed && !graph->upper.weights) return PETSC_SUCCESS;
  PetscCall(AddUpWeightsOut(graph, sums));
  PetscCall(NewArray(graph->owned, &self->divisors));
  for (int32_t node = 0; node < graph->owned; node++)
    self->divisors[node] = sums[node] > 0 ? sums[node] : 1;
  if (!graph->upper.weights) return PETSC_SUCCESS;
  PetscCall(NewArray(count, &self->exponents));
  for (int32_t node = 0; node < count; node++) {
    self->exponents[node] = (int16_t)(sums[node] > 0 ? PetscMax(ilogb(sums[node]), -1000) : 0);
    scales[node] = ldexp(1, -self->exponents[node]);
    if (node < graph->owned) self->divisors[node] *= scales[node];
  }
  ScaleWeights(&graph->upper, scales, count);
  ScaleWeights(&rising, scales, count);
  return PETSC_SUCCESS;
}
