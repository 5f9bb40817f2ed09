/* What the walk divides by in a directed or weighted graph: the sum of each node's weights out. */
#include "tensor/graph/graph_tensor.h"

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

/* Each weight becomes the chance of the step from the node that it stands beside. */
static void DivideWeights(const Lists *lists, const double *sums, int32_t local_count)
{
  for (int64_t at = lists->start[0]; at < lists->start[lists->count]; at++)
    lists->weights[at] =
        PortIsHead(lists->nodes[at], local_count) ? 0 : lists->weights[at] / sums[lists->nodes[at]];
}

PetscErrorCode GraphTensorFindDivisors(GraphTensor *self)
{
  const Graph *graph = &self->graph;
  const Lists rising = RisingLists(graph);
  if (!graph->model.is_directed && !graph->model.is_weighted) return PETSC_SUCCESS;
  PetscCall(AddUpWeightsOut(graph, self->x.values));
  PetscCall(NewArray(graph->owned, &self->divisors));
  for (int32_t node = 0; node < graph->owned; node++)
    self->divisors[node] =
        graph->model.is_weighted ? 1 : PetscMax(1, (int32_t)self->x.values[node]);
  if (!graph->model.is_weighted) return PETSC_SUCCESS;
  DivideWeights(&graph->upper, self->x.values, GraphLocalCount(graph));
  DivideWeights(&rising, self->x.values, GraphLocalCount(graph));
  return PETSC_SUCCESS;
}
