/* The walk, (M x)_i = the sum of w_ji x_j / d_j over the edges from j to i, with d_j the sum of j's
   weights out. An edge serves both its ends from the rank of the lower, so a ghost's value travels
   in and its sum travels out. An arc serves its head alone: a row's head ports have the value 0,
   and only the lower lists of head ports are summed. */
#include "tensor/graph/graph_tensor.h"

#include "graph/list_sums.h"

ALWAYS_INLINE void DivideEach(const double *restrict x, const int32_t *divisors, int32_t count,
                              double *restrict shares)
{
  for (int32_t node = 0; node < count; node++) shares[node] = x[node] / divisors[node];
}

FOR_EACH_ISA(divide, (const double *x, const int32_t *divisors, int32_t count, double *shares),
             DivideEach(x, divisors, count, shares));

static void AddRows(const Graph *graph, const double *shares, double *result)
{
  enum { WINDOW = 1024 };
  double sums[WINDOW];
  for (int32_t first = 0, count; first < graph->owned; first += count) {
    count = PetscMin(graph->owned - first, WINDOW);
    SumOverLists(graph->context->isa, &graph->upper, first, first + count, shares, sums);
    for (int32_t i = 0; i < count; i++) result[first + i] += sums[i];
  }
}

PetscErrorCode GraphTensorWalk(MLPRTensor tensor, Vec x, Vec y)
{
  GraphTensor *self = tensor->data;
  PetscCall(GraphTensorSetWidth(self, WidthOf(x)));
  if (WidthOf(x) > 1) return GraphTensorWalkBlock(self, x, y);
  const Graph *graph = &self->graph;
  const Isa isa = graph->context->isa;
  const Lists rising = RisingLists(graph);
  const int32_t owned = graph->owned;
  double *shares = self->x.values, *to_ghosts = self->to_ghosts, *result;
  const double *values;
  PetscCall(VecGetArrayRead(x, &values));
  divide[isa](values, self->divisors ? self->divisors : graph->degree, owned, shares);
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(VecGetArrayWrite(y, &result));

  /* Lower neighbours are all owned, so the ghosts' values can come in meanwhile. */
  PetscCall(PetscSFBcastBegin(graph->forest, MPI_DOUBLE, shares, shares + owned, MPI_REPLACE));
  SumOverLists(isa, &rising, 0, owned, shares, result);
  SumOverLists(isa, &rising, owned, rising.count, shares, to_ghosts);
  PetscCall(PetscSFBcastEnd(graph->forest, MPI_DOUBLE, shares, shares + owned, MPI_REPLACE));
  AddRows(graph, shares, result);
  PetscCall(PetscSFReduceBegin(graph->forest, MPI_DOUBLE, to_ghosts, result, MPI_SUM));
  PetscCall(PetscSFReduceEnd(graph->forest, MPI_DOUBLE, to_ghosts, result, MPI_SUM));
  for (int32_t node = owned; node < graph->all_owned; node++) result[node] = 0;
  return VecRestoreArrayWrite(y, &result);
}
