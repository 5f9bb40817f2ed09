/* The operations of a graph's tensor: fetch the ghosts, run a kernel, return the ghosts' sums. */
#include "tensor/graph/graph_tensor.h"

PetscErrorCode GraphTensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  GraphTensor *self = tensor->data;
  const Halo *halo = &self->graph.halo;
  Operands operands = {self->x, self->x, self->y, NULL};
  PetscCall(HaloFetchVec(halo, x, 1, self->x));
  if (direction) {
    /* The derivative of B(x, x) along h is B(x, 2 h). */
    if (!self->direction) PetscCall(NewArray(HaloSize(halo), &self->direction));
    PetscCall(HaloFetchVec(halo, direction, 2, self->direction));
    operands.b = self->direction;
  }
  if (fibre_mass) {
    if (!self->fibre_mass) PetscCall(NewArray(HaloSize(halo), &self->fibre_mass));
    PetscCall(PetscArrayzero(self->fibre_mass, HaloSize(halo)));
    operands.fibre_mass = self->fibre_mass;
  }
  PetscCall(PetscArrayzero(self->y, HaloSize(halo)));
  if (self->masks) {
    self->kernels->apply_masks(&self->graph, self->masks, &operands, self->scratch);
  } else {
    MaskSearch search = {
        .graph = &self->graph, .masks = (uint8_t *)self->scratch, .operands = &operands};
    PetscCall(GraphVisitPivots(&self->graph, self->kernels->search, &search, &self->fetched_bytes));
  }
  if (fibre_mass) PetscCall(HaloReturnToVec(halo, self->fibre_mass, fibre_mass));
  return HaloReturnToVec(halo, self->y, y);
}

/* y_i is the sum of `values` over the neighbours of i. Vector gathers are slower than this. */
static void SumRows(const Graph *graph, const double *values, double *restrict y)
{
  const int32_t *row = graph->neighbours;
  for (int32_t node = 0; node < graph->halo.owned; node++) {
    const int32_t *end = row + graph->degree[node];
    double sums[4] = {0};
    for (; end - row >= 4; row += 4)
      for (int i = 0; i < 4; i++) sums[i] += values[row[i]];
    for (; row < end; row++) sums[0] += values[*row];
    y[node] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
}

PetscErrorCode GraphTensorWalk(MLPRTensor tensor, Vec x, Vec y)
{
  const GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  const double *values;
  double *result;
  PetscCall(VecGetArrayRead(x, &values));
  for (int32_t node = 0; node < graph->halo.owned; node++)
    self->x[node] = values[node] / (graph->degree[node] + (graph->degree[node] == 0));
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(HaloFetch(&graph->halo, MPI_DOUBLE, self->x));
  PetscCall(VecGetArrayWrite(y, &result));
  SumRows(graph, self->x, result);
  return VecRestoreArrayWrite(y, &result);
}
