/* A model of the memory that a graph's job needs on some number of ranks. docs/performance.md sets
   it beside measurements. */
#include "tensor/graph/graph_tensor.h"

#include "base/memory.h"

#include <math.h>

/* The ghosts of an average rank, if nodes fall on ranks at random, as they do while a shuffled file
   is read and for good in a graph with hubs. */
static double CountScatteredGhosts(const Graph *graph, int64_t ranks)
{
  const double elsewhere = 1 - 1 / (double)ranks;
  double ghosts = 0;
  for (int32_t node = 0; node < graph->halo.owned; node++)
    ghosts += elsewhere * (1 - pow(elsewhere, graph->degree[node]));
  return ghosts;
}

/* The same if the present numbering is cut evenly: a node is a ghost on each other part that it
   touches. Parts are told apart modulo 64, which is enough where few meet. */
static double CountBorderGhosts(const Graph *graph, int64_t ranks)
{
  const double parts_per_node = (double)ranks / (double)PartitionSize(&graph->partition);
  double ghosts = 0;
  for (int32_t node = 0; node < graph->halo.owned; node++) {
    uint64_t parts =
        UINT64_C(1) << (uint64_t)((double)HaloGlobal(&graph->halo, node) * parts_per_node) % 64;
    for (int64_t at = graph->row_start[node]; at < graph->row_start[node + 1]; at++)
      parts |= UINT64_C(1) << (uint64_t)((double)HaloGlobal(&graph->halo, graph->neighbours[at]) *
                                         parts_per_node) %
                                  64;
    ghosts += CountBits(parts) - 1;
  }
  return ghosts / (double)ranks;
}

PetscErrorCode EstimateGraphMemory(MLPRTensor tensor, int64_t ranks, double *stored,
                                   double *recomputed)
{
  const GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  double ghosts[2] = {CountScatteredGhosts(graph, ranks),
                      graph->has_hubs ? 0 : CountBorderGhosts(graph, ranks)};
  PetscCall(SumReals(&tensor->context, ghosts, 2));
  if (graph->has_hubs) ghosts[1] = ghosts[0];
  const double index = sizeof(PetscInt), nodes = (double)TensorNodes(tensor) / (double)ranks;
  const double edges = (double)graph->edges / (double)ranks,
               listed = (double)graph->listed_edges / (double)ranks;
  /* The edge list and the rows exist together for a while, and later the rows in two numberings. */
  const double building = fmax(listed * (8 + 2 * index), edges * (8 + 2 * index)) + 40 * nodes +
                          (24 + 4 * index) * ghosts[0];
  const double solving = 8 * edges + (GRAPH_BYTES_PER_NODE + SOLVER_BYTES_PER_NODE) * nodes +
                         (48 + 4 * index) * ghosts[1];
  /* MPI and our exchange keep buffers for each peer, up to a point. */
  const double idle = IDLE_BYTES_PER_RANK + 400e3 * fmin((double)ranks, 128);
  *recomputed = idle + fmax(building, solving);
  *stored = idle + fmax(building, solving + (double)self->mask_bytes / (double)ranks);
  return PETSC_SUCCESS;
}
