/* A guess at the tensor's mass, before any solve. */
#include "tensor/graph/graph_tensor.h"

#include <math.h>

enum { SAMPLED_ROWS = 16384 };

static const double share_of_degrees = 0.6; /* in the guess at x; the rest is uniform */

static PetscErrorCode GuessScores(const Graph *graph, double *x)
{
  double linked = graph->owned;
  PetscCall(SumReals(graph->context, &linked, 1));
  const double per_edge = share_of_degrees / fmax(1, 2 * (double)graph->edges),
               per_node = (1 - share_of_degrees) / linked;
  for (int32_t node = 0; node < graph->owned; node++)
    x[node] = per_node + per_edge * graph->degree[node];
  return HaloFetch(&graph->halo, MPI_DOUBLE, 1, x, x + graph->owned);
}

PetscErrorCode GraphTensorGuessMass(const GraphTensor *self, const EdgeCounts *counts, double *mass)
{
  const Graph *graph = &self->graph;
  const int32_t step = 1 + graph->owned / SAMPLED_ROWS,
                arcs_per_edge = graph->model.is_directed ? 1 : 2;
  double *x = self->x.values;
  PetscCall(GuessScores(graph, x));
  *mass = 0;
  for (int32_t j = 0; j < graph->owned; j += PetscMin(step, graph->owned - j)) {
    for (int64_t edge = graph->upper.start[j]; edge < graph->upper.start[j + 1]; edge++) {
      const int32_t k = PortNode(graph->upper.nodes[edge], GraphLocalCount(graph));
      if (!counts || counts->narrow[edge]) *mass += arcs_per_edge * step * x[j] * x[k];
    }
  }
  return SumReals(graph->context, mass, 1);
}
