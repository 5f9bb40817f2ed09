/* A guess at the tensor's mass, before any solve. */
#include "tensor/graph/graph_tensor.h"

#include <math.h>

PetscErrorCode GraphTensorGuessMass(const GraphTensor *self, const EdgeCounts *counts, double *mass)
{
  enum { SAMPLED_ROWS = 16384 };
  const Graph *graph = &self->graph;
  double *x = self->x.values;
  double linked = graph->owned;
  PetscCall(SumReals(graph->context, &linked, 1));
  const double share_of_degrees = 0.6,
               per_edge = share_of_degrees / fmax(1, 2 * (double)graph->edges),
               per_node = (1 - share_of_degrees) / linked;
  for (int32_t node = 0; node < graph->owned; node++)
    x[node] = per_node + per_edge * graph->degree[node];
  PetscCall(PetscSFBcastBegin(graph->forest, MPI_DOUBLE, x, x + graph->owned, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(graph->forest, MPI_DOUBLE, x, x + graph->owned, MPI_REPLACE));
  const int32_t step = 1 + graph->owned / SAMPLED_ROWS,
                arcs_per_edge = graph->model.is_directed ? 1 : 2;
  *mass = 0;
  for (int32_t j = 0; j < graph->owned; j += PetscMin(step, graph->owned - j))
    for (int64_t edge = graph->upper.start[j]; edge < graph->upper.start[j + 1]; edge++)
      if (!counts || counts->narrow[edge])
        *mass += arcs_per_edge * step * x[j] *
                 x[PortNode(graph->upper.nodes[edge], GraphLocalCount(graph))];
  return SumReals(graph->context, mass, 1);
}
