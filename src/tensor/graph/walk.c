/* The walk, (M x)_i = the sum of w_ji x_j / d_j over the edges from j to i, with d_j the sum of j's
   weights out. An edge serves both its ends from the rank of the lower, so a ghost's value travels
   in and its sum travels out. An arc serves its head alone: a row's head ports have the value 0,
   and only the lower lists of head ports are summed. */
#include "tensor/graph/graph_tensor.h"

#include "graph/list_sums.h"

/* The traffic of ghosts runs behind the windows of so many nodes whose rows have none. */
enum { WINDOW = 1024 };

PetscErrorCode GraphTensorPrepareWalk(GraphTensor *self)
{
  const Graph *graph = &self->graph;
  PetscCall(NewZeroedArray(graph->owned / WINDOW + 1, &self->has_ghosts));
  PetscCall(GraphTensorFindDivisors(self));
  for (int32_t ghost = graph->owned; ghost < GraphLocalCount(graph); ghost++)
    for (int64_t at = graph->lower.start[ghost]; at < graph->lower.start[ghost + 1]; at++)
      self->has_ghosts[graph->lower.nodes[at] / WINDOW] = true;
  int64_t held = graph->ghosts;
  for (int32_t window = 0; window <= graph->owned / WINDOW; window++)
    held += self->has_ghosts[window] ? WINDOW : 0;
  return NewArray(held, &self->held);
}

static int32_t WindowEnd(int32_t count, int32_t first)
{
  return first + PetscMin(count - first, WINDOW);
}

ALWAYS_INLINE void DivideEach(const double *restrict x, const int32_t *divisors, int32_t count,
                              double *restrict shares)
{
  for (int32_t node = 0; node < count; node++) shares[node] = x[node] / divisors[node];
}

FOR_EACH_ISA(divide, (const double *x, const int32_t *divisors, int32_t count, double *shares),
             DivideEach(x, divisors, count, shares));

PetscErrorCode GraphTensorWalk(MLPRTensor tensor, Vec x, Vec y)
{
  GraphTensor *self = tensor->data;
  PetscCall(GraphTensorSetWidth(self, WidthOf(x)));
  if (WidthOf(x) > 1) return GraphTensorWalkBlock(self, x, y);
  const Graph *graph = &self->graph;
  const Isa isa = graph->context->isa;
  const Lists rising = RisingLists(graph);
  const int32_t owned = graph->owned;
  double *shares = self->x.values, *to_ghosts = self->held, *held = to_ghosts + graph->ghosts,
         *result;
  const double *values;
  PetscCall(VecGetArrayRead(x, &values));
  divide[isa](values, self->divisors ? self->divisors : graph->degree, owned, shares);
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(VecGetArrayWrite(y, &result));

  /* While the ghosts' values come in: the lower neighbours, which are all owned, and the rows
     without ghosts. */
  PetscCall(PetscSFBcastBegin(graph->forest, MPI_DOUBLE, shares, shares + owned, MPI_REPLACE));
  SumOverLists(isa, &rising, owned, rising.count, shares, to_ghosts);
  for (int32_t first = 0, end; first < owned; first = end) {
    double from_above[WINDOW];
    end = WindowEnd(owned, first);
    SumOverLists(isa, &rising, first, end, shares, result + first);
    if (self->has_ghosts[first / WINDOW]) continue;
    SumOverLists(isa, &graph->upper, first, end, shares, from_above);
    for (int32_t node = first; node < end; node++) result[node] += from_above[node - first];
  }
  PetscCall(PetscSFBcastEnd(graph->forest, MPI_DOUBLE, shares, shares + owned, MPI_REPLACE));

  /* While the ghosts' sums go out: the other rows. */
  PetscCall(PetscSFReduceBegin(graph->forest, MPI_DOUBLE, to_ghosts, result, MPI_SUM));
  for (int32_t first = 0, end, done = 0; first < owned; first = end) {
    end = WindowEnd(owned, first);
    if (!self->has_ghosts[first / WINDOW]) continue;
    SumOverLists(isa, &graph->upper, first, end, shares, held + done);
    done += end - first;
  }
  PetscCall(PetscSFReduceEnd(graph->forest, MPI_DOUBLE, to_ghosts, result, MPI_SUM));

  for (int32_t first = 0, end; first < owned; first = end) {
    end = WindowEnd(owned, first);
    if (!self->has_ghosts[first / WINDOW]) continue;
    for (int32_t node = first; node < end; node++) result[node] += *held++;
  }
  for (int32_t node = owned; node < graph->all_owned; node++) result[node] = 0;
  return VecRestoreArrayWrite(y, &result);
}
