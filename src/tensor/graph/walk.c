/* The walk, (M x)_i = the sum of w_ji x_j / d_j over the edges from j to i, with d_j the sum of j's
   weights out. An edge serves both its ends from the rank of the lower, so a ghost's value travels
   in and its sum travels out. An arc serves its head alone: a row's head ports have the value 0,
   and only the lower lists of head ports are summed. */
#include "tensor/graph/graph_tensor.h"

#include "graph/list_sums.h"

ALWAYS_INLINE void DivideEach(const double *restrict x, const GraphTensor *self,
                              double *restrict shares, size_t width)
{
  const size_t count = (size_t)self->graph.owned;
  const double *divisors = self->divisors;
  const int32_t *degrees = self->graph.degree;
  for (size_t node = 0; divisors && node < count; node++)
    for (size_t lane = 0; lane < width; lane++)
      shares[node * width + lane] = x[node * width + lane] / divisors[node];
  for (size_t node = 0; !divisors && node < count; node++)
    for (size_t lane = 0; lane < width; lane++)
      shares[node * width + lane] = x[node * width + lane] / degrees[node];
}

FOR_EACH_ISA(divide, (const double *x, const GraphTensor *self, double *shares, int width),
             width == 1 ? DivideEach(x, self, shares, 1)
                        : WITH_LANES(width, DivideEach, x, self, shares));

/* For the local nodes from `first` to `end`. */
static void SumLowerLists(const Graph *graph, int32_t first, int32_t end, const double *shares,
                          int width, double *sums)
{
  const Lists rising = RisingLists(graph);
  if (width == 1)
    SumOverLists(graph->context->isa, &rising, first, end, shares, sums);
  else
    SumLanesOverLists(graph->context->isa, &rising, first, end, shares, false, sums, width);
}

static void AddRows(const Graph *graph, const double *shares, int width, double *result)
{
  enum { WINDOW = 1024 };
  const Isa isa = graph->context->isa;
  double sums[WINDOW];
  if (width > 1) {
    SumLanesOverLists(isa, &graph->upper, 0, graph->owned, shares, true, result, width);
    return;
  }
  for (int32_t first = 0, count; first < graph->owned; first += count) {
    count = PetscMin(graph->owned - first, WINDOW);
    SumOverLists(isa, &graph->upper, first, first + count, shares, sums);
    for (int32_t i = 0; i < count; i++) result[first + i] += sums[i];
  }
}

PetscErrorCode GraphTensorWalk(MLPRTensor tensor, Vec x, Vec y)
{
  GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  const int width = WidthOf(x);
  const size_t owned = (size_t)graph->owned * (size_t)width;
  const double *values;
  double *result;
  HaloTransfer fetch;
  /* A block finds room for its ghosts' sums in the array of its passes. */
  LaneArray *room = width == 1 ? &self->to_ghosts : &self->sums;
  PetscCall(LaneArrayResize(room, width == 1 ? (size_t)graph->ghosts
                                             : GraphTensorMostNodes(self) * (size_t)width));
  PetscCall(GraphTensorSetWidth(self, width));
  double *shares = self->x.values, *to_ghosts = room->values;

  PetscCall(VecGetArrayRead(x, &values));
  divide[graph->context->isa](values, self, shares, width);
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(VecGetArrayWrite(y, &result));

  /* Lower neighbours are all owned, so the ghosts' values can come in meanwhile. */
  PetscCall(HaloBeginFetch(&graph->halo, MPI_DOUBLE, width, shares, shares + owned, &fetch));
  SumLowerLists(graph, 0, graph->owned, shares, width, result);
  SumLowerLists(graph, graph->owned, GraphLocalCount(graph), shares, width, to_ghosts);
  PetscCall(HaloEnd(&fetch));
  AddRows(graph, shares, width, result);
  PetscCall(HaloReturn(&graph->halo, MPI_DOUBLE, width, to_ghosts, result));
  PetscCall(PetscArrayzero(result + owned, (size_t)graph->all_owned * (size_t)width - owned));
  return VecRestoreArrayWrite(y, &result);
}
