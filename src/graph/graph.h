/* An undirected graph without loops or repeated edges, its rows spread over the ranks. */
#ifndef MLPR_GRAPH_GRAPH_H
#define MLPR_GRAPH_GRAPH_H

#include "base/halo.h"

/* Of the two ends of an edge, the one of larger degree is the upper; between equals, the one with
   the larger global number. Starts zeroed. */
typedef struct {
  const Context *context;
  Partition partition;
  Halo halo;
  int64_t *row_start;   /* owned + 1 */
  int32_t *neighbours;  /* local numbers; in each row the upper neighbours come first */
  int32_t *upper_count; /* owned */
  int32_t *degree;      /* owned + ghosts */
  int32_t longest_row;  /* the largest of those degrees */
  int64_t edges;        /* on all ranks */
  int64_t listed_edges; /* likewise, before merging */
  bool has_hubs;        /* its nodes are then dealt out by degree, and have no locality */
} Graph;

/* Collective. Uses up `edges`, pairs of node numbers below `nodes`, and numbers the nodes anew for
   locality and balance. `origin` gets a new array with the old number of each owned node. */
PetscErrorCode GraphCreate(const Context *context, IdList *edges, int64_t nodes, Graph *graph,
                           uint64_t **origin);
PetscErrorCode GraphDestroy(Graph *graph);

/* Is the local node `other` the upper end of its edge to the owned node `node`? */
static inline bool GraphIsUpper(const Graph *graph, int32_t other, int32_t node)
{
  const bool lower_ghost =
      (uint32_t)(other - graph->halo.owned) < (uint32_t)graph->halo.ghosts_below;
  return (int64_t)graph->degree[other] + ((other > node) & !lower_ghost) > graph->degree[node];
}

#endif
