#include "tensor/hypergraph/sweep.h"

/* From the values alone to whole slots, in place. */
ALWAYS_INLINE void Widen(double *slots, size_t count, size_t width)
{
  for (size_t node = count; node-- > 0;) {
    double *slot = slots + 3 * width * node;
    for (size_t lane = 0; lane < width; lane++) slot[lane] = slots[width * node + lane];
    for (size_t lane = width; lane < 3 * width; lane++) slot[lane] = 0;
  }
}

PetscErrorCode SweepBegin(Hypergraph *graph, const Vec *inputs)
{
  const size_t local = HaloSize(&graph->halo), width = (size_t)WidthOf(inputs[0]);
  size_t count = 1;
  while (inputs[count]) count++;
  PetscCall(
      LaneArrayResize(&graph->scratch, 2 * (size_t)LargestOwnSize(graph) * PetscMax(width, 3)));
  /* Derivatives and walks take turns, and keep the larger array. */
  const size_t needed = (local + 1) * (count > 1 ? count + 3 : 3 * width);
  if (needed > graph->slots.count || 2 * needed < graph->slots.count)
    PetscCall(LaneArrayResize(&graph->slots, needed));
  double *slots = graph->slots.values;
  if (count == 1) {
    PetscCall(HaloFetchVec(&graph->halo, inputs[0], slots));
    width == 1 ? Widen(slots, local, 1) : WITH_LANES(width, Widen, slots, local);
    return PETSC_SUCCESS;
  }
  double *fetched = slots + local * (count + 2);
  PetscCall(PetscArrayzero(slots, local * (count + 2)));
  for (size_t lane = 0; lane < count; lane++) {
    PetscCall(HaloFetchVec(&graph->halo, inputs[lane], fetched));
    for (size_t node = 0; node < local; node++) slots[node * (count + 2) + lane] = fetched[node];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SweepEnd(Hypergraph *graph, SlotShape shape, Vec y)
{
  const NodeSums sums = SumsInSlots(graph, shape);
  return NodeSumsReturn(&sums, &graph->halo, y);
}
