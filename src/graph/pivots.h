/* The outer loop of the triangle search. The triangles on an edge are the common neighbours of its
   ends. They are found where the lower end lives, by marking the row of the upper end, the pivot,
   once, and scanning the short rows of its lower neighbours for marks. */
#ifndef MLPR_GRAPH_PIVOTS_H
#define MLPR_GRAPH_PIVOTS_H

#include "graph/graph.h"

typedef struct {
  int32_t node;          /* owned or a ghost */
  const uint8_t *marks;  /* 1 at its neighbours, else 0; three more bytes may be read */
  const int32_t *lowers; /* its owned lower neighbours */
  int32_t lower_count;
} Pivot;

typedef void (*PivotVisitor)(const Pivot *pivot, void *state);

/* Collective. Over all ranks, every edge is met once, as a pivot and one of its lowers. The rows
   of ghosts come in bounded batches and are not kept; `bytes_received` gets their total size. */
PetscErrorCode GraphVisitPivots(const Graph *graph, PivotVisitor visit, void *state,
                                int64_t *bytes_received);

#endif
