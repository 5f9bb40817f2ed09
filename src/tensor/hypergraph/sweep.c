#include "tensor/hypergraph/sweep.h"

PetscErrorCode SweepBegin(Hypergraph *graph, const Vec *inputs)
{
  const size_t local = HaloSize(&graph->halo), width = (size_t)WidthOf(inputs[0]);
  size_t count = 1;
  while (inputs[count]) count++;
  PetscCall(LaneArrayResize(&graph->values, (local + 1) * PetscMax(width, count)));
  PetscCall(LaneArrayResize(&graph->sums, (local + 1) * 2 * width));
  PetscCall(LaneArrayResize(&graph->scratch,
                            2 * ((size_t)LargestOwnSize(graph) + 1) * PetscMax(width, 3)));
  if (count == 1) PetscCall(HaloFetchVec(&graph->halo, inputs[0], graph->values.values));
  for (size_t lane = 0; lane < count && count > 1; lane++) {
    PetscCall(HaloFetchVec(&graph->halo, inputs[lane], graph->sums.values));
    for (size_t node = 0; node < local; node++)
      graph->values.values[node * count + lane] = graph->sums.values[node];
  }
  return PetscArrayzero(graph->sums.values, local * 2 * width);
}

PetscErrorCode SweepEnd(Hypergraph *graph, Vec y)
{
  const size_t width = (size_t)WidthOf(y);
  double *total = graph->values.values;
  const double *sum = graph->sums.values;
  for (size_t node = 0; node < HaloSize(&graph->halo); node++, sum += width)
    for (size_t lane = 0; lane < width; lane++, sum++) *total++ = sum[0] + sum[width];
  return HaloReturnToVec(&graph->halo, graph->values.values, y);
}
