/* The two ends of any sum over a graph's edges or triangles: x travels to the ranks that need it,
   and their sums travel back. */
#include "tensor/graph/graph_tensor.h"

static PetscErrorCode ZeroSums(const NodeSums *sums, int32_t count)
{
  const size_t width = sums->stride;
  PetscCall(PetscArrayzero(sums->values, width * (size_t)count));
  PetscCall(PetscArrayzero(sums->errors, width * (size_t)sums->first_short));
  return PetscArrayzero(sums->errors + width * (size_t)sums->owned,
                        width * (size_t)(sums->first_short_ghost - sums->owned));
}

PetscErrorCode BeginSums(GraphTensor *self, const Graph *graph, Vec x, Vec direction, bool is_exact,
                         Pass *pass)
{
  const bool is_own = graph == &self->graph;
  const int width = WidthOf(x);
  const size_t most = (size_t)width * GraphTensorMostNodes(self);
  LaneArray *values = is_own ? &self->x : &self->group_x;
  PetscCall(is_own ? GraphTensorSetWidth(self, width) : LaneArrayResize(values, most));
  PetscCall(LaneArrayResize(&self->sums, most));
  PetscCall(LaneArrayResize(&self->errors, most));
  if (direction && !self->direction) PetscCall(NewZeroedArray(most, &self->direction));
  *pass = (Pass){
      width,
      values->values,
      direction ? self->direction : values->values,
      self->reciprocals,
      {self->sums.values, self->errors.values, (size_t)width, 0, graph->owned, graph->owned}};
  if (is_exact) {
    pass->y.first_short = is_own ? self->first_short : 0;
    pass->y.first_short_ghost = is_own ? self->first_short_ghost : GraphLocalCount(graph);
  }
  PetscCall(HaloFetchVec(&graph->halo, x, values->values));
  if (direction) PetscCall(HaloFetchVec(&graph->halo, direction, self->direction));
  for (int32_t node = 0; direction && node < GraphLocalCount(graph); node++)
    self->direction[node] *= 2;
  return ZeroSums(&pass->y, GraphLocalCount(graph));
}

PetscErrorCode EndSums(GraphTensor *self, const Graph *graph, const Pass *pass, Vec y)
{
  PetscCall(NodeSumsReturn(&pass->y, &graph->halo, y));
  if (pass->width > 1) return PETSC_SUCCESS;
  PetscCall(LaneArrayFree(&self->sums));
  return LaneArrayFree(&self->errors);
}
