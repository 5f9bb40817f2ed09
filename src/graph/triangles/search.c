#include "graph/triangles/search.h"

PetscErrorCode SearchCreate(const Graph *graph, const Kernels *kernels, Search *search)
{
  const int64_t room = (int64_t)PANEL * graph->longest_row + LIST_PADDING;
  *search = (Search){.graph = graph, .kernels = kernels};
  PetscCall(NewZeroedArray(GraphLocalCount(graph) + 1, &search->places));
  PetscCall(NewArray(room, &search->batch.in_lower));
  return NewArray(room, &search->batch.in_pivot);
}

PetscErrorCode SearchDestroy(Search *search)
{
  PetscCall(PetscFree(search->places));
  PetscCall(PetscFree(search->batch.in_lower));
  PetscCall(PetscFree(search->batch.in_pivot));
  return PETSC_SUCCESS;
}

void SearchBegin(Search *search, const Pivot *pivot)
{
  const Lists *lower = &search->graph->lower;
  int32_t *restrict places = search->places;
  search->pivot = *pivot;
  search->lowers = lower->nodes + lower->start[pivot->node];
  search->lowers_end = lower->nodes + lower->start[pivot->node + 1];
  for (int32_t place = 0; place < pivot->length; place++) places[pivot->row[place]] = place + 1;
}

bool SearchNext(Search *search)
{
  if (search->lowers < search->lowers_end) {
    search->kernels->find(search);
    return true;
  }
  int32_t *restrict places = search->places;
  for (int32_t place = 0; place < search->pivot.length; place++)
    places[search->pivot.row[place]] = 0;
  return false;
}
