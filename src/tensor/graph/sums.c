/* The two ends of any sum over a graph's edges or triangles: x travels to the ranks that need it,
   and their sums travel back. */
#include "tensor/graph/graph_tensor.h"

static PetscErrorCode Fetch(const Graph *graph, Vec vector, double scale, double *values)
{
  const size_t width = (size_t)WidthOf(vector), owned_size = width * (size_t)graph->owned;
  const double *owned;
  MPI_Datatype lanes;
  PetscCall(LaneTypeCreate((int)width, &lanes));
  PetscCall(VecGetArrayRead(vector, &owned));
  PetscCall(PetscSFBcastBegin(graph->forest, lanes, owned, values + owned_size, MPI_REPLACE));
  PetscCall(PetscArraycpy(values, owned, owned_size));
  PetscCall(PetscSFBcastEnd(graph->forest, lanes, owned, values + owned_size, MPI_REPLACE));
  PetscCall(VecRestoreArrayRead(vector, &owned));
  for (size_t i = 0; scale != 1 && i < width * (size_t)GraphLocalCount(graph); i++)
    values[i] *= scale;
  return LaneTypeFree(&lanes);
}

/* In values, the two runs of compensated sums. */
typedef struct {
  size_t first[2], end[2];
} LongSums;

static LongSums FindLongSums(const Pass *pass)
{
  const size_t width = (size_t)pass->width;
  const NodeSums *y = &pass->y;
  return (LongSums){{0, width * (size_t)y->owned},
                    {width * (size_t)y->first_short, width * (size_t)y->first_short_ghost}};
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
  *pass = (Pass){width,
                 values->values,
                 direction ? self->direction : values->values,
                 self->reciprocals,
                 {self->sums.values, self->errors.values, 0, graph->owned, graph->owned}};
  if (is_exact) {
    pass->y.first_short = is_own ? self->first_short : 0;
    pass->y.first_short_ghost = is_own ? self->first_short_ghost : GraphLocalCount(graph);
  }
  PetscCall(Fetch(graph, x, 1, values->values));
  if (direction) PetscCall(Fetch(graph, direction, 2, self->direction));
  const LongSums sums = FindLongSums(pass);
  for (int run = 0; run < 2; run++)
    PetscCall(PetscArrayzero(pass->y.errors + sums.first[run], sums.end[run] - sums.first[run]));
  return PetscArrayzero(pass->y.values, (size_t)width * (size_t)GraphLocalCount(graph));
}

PetscErrorCode EndSums(GraphTensor *self, const Graph *graph, const Pass *pass, Vec y)
{
  const LongSums sums = FindLongSums(pass);
  const size_t width = (size_t)pass->width, owned = width * (size_t)graph->owned;
  double *result, *values = pass->y.values;
  MPI_Datatype lanes;
  for (int run = 0; run < 2; run++)
    for (size_t i = sums.first[run]; i < sums.end[run]; i++) values[i] += pass->y.errors[i];
  PetscCall(LaneTypeCreate(pass->width, &lanes));
  PetscCall(VecGetArrayWrite(y, &result));
  PetscCall(PetscArraycpy(result, values, owned));
  PetscCall(PetscArrayzero(result + owned, width * (size_t)graph->all_owned - owned));
  PetscCall(PetscSFReduceBegin(graph->forest, lanes, values + owned, result, MPI_SUM));
  PetscCall(PetscSFReduceEnd(graph->forest, lanes, values + owned, result, MPI_SUM));
  PetscCall(VecRestoreArrayWrite(y, &result));
  if (width == 1) PetscCall(LaneArrayFree(&self->sums));
  if (width == 1) PetscCall(LaneArrayFree(&self->errors));
  return LaneTypeFree(&lanes);
}
