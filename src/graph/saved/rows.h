/* Between a graph on the ranks and the rows of a saved graph. All collective. */
#ifndef MLPR_GRAPH_SAVED_ROWS_H
#define MLPR_GRAPH_SAVED_ROWS_H

#include "graph/graph.h"
#include "graph/triangles/edge_counts.h"
#include "io/results/saved_writer.h"

#include <float.h>

/* Makes the graph from this rank's share of the file, and the counts of its rows' edges. `origin`
   is as for GraphCreate. */
PetscErrorCode GraphLoad(const Context *context, SavedGraph *file, Graph *graph, EdgeCounts *counts,
                         PetscInt **origin);

/* A graph that is to be saved. Its arrays are the caller's, but for the first. */
typedef struct {
  PetscInt *indices; /* in the file, of all this rank's nodes */
  const Graph *graph;
  const EdgeCounts *counts;
  const PetscInt *users;    /* of all this rank's nodes */
  bool has_weights;         /* that were given, and not made from the counts */
  const int16_t *exponents; /* if so, see GivenWeight */
} GraphToSave;

/* Makes `indices`, and sets what the header says of the edges. The user's order is the same on any
   number of ranks, but has no locality and cannot be loaded. */
PetscErrorCode GraphPlanSaving(GraphToSave *self, bool keeps_user_order, SavedHeader *header);
/* Writes all sections but those of the nodes' labels. */
PetscErrorCode GraphSaveRows(const GraphToSave *source, SavedWriter *writer);

/* The walk has divided the weights beside each local node by a power of two. */
static inline double GivenWeight(const GraphToSave *self, int64_t edge)
{
  const Lists *rows = &self->graph->upper;
  const int32_t port = rows->nodes[edge];
  if (PortIsHead(port, GraphLocalCount(self->graph))) return rows->weights[edge];
  return fmax(ldexp(rows->weights[edge], self->exponents[port]), DBL_TRUE_MIN);
}

#endif
