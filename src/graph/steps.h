/* The steps of GraphCreate, all collective. Between them a graph has rows and a halo only. */
#ifndef MLPR_GRAPH_STEPS_H
#define MLPR_GRAPH_STEPS_H

#include "graph/graph.h"

/* Builds the rows in the given numbering, and says what was merged and dropped. */
PetscErrorCode GraphAssemble(IdList *edges, int64_t nodes, Graph *graph);

/* Chooses a partition, and a number in it for each owned node. */
PetscErrorCode GraphChooseNumbers(Graph *graph, PetscInt *numbers, Partition *partition);

/* Groups the nodes into connected cells, and orders these so that near cells come close together.
   `cell` gets each owned node's, below `*cell_count`; `visited` the owned nodes, seeds first.
   The last cell, and the end of `visited`, has those that the search did not reach. */
PetscErrorCode GraphGrowCells(const Graph *graph, uint16_t *cell, int32_t *visited,
                              int *cell_count);

static inline int32_t RowLength(const Graph *graph, int32_t node)
{
  return (int32_t)(graph->row_start[node + 1] - graph->row_start[node]);
}

#endif
