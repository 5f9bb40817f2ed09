/* A graph's triangles as a plain list of directed cycles, with a number for each arc. An undirected
   edge is two arcs, and its triangle two cycles. This is slower than a product, and serves what
   needs a value on each arc. */
#ifndef MLPR_GRAPH_TRIANGLES_CYCLES_H
#define MLPR_GRAPH_TRIANGLES_CYCLES_H

#include "graph/triangles/triangles.h"

/* Arc c leads from node c to the next. The nodes are those of a sweep. */
typedef struct {
  int32_t nodes[3];
  int64_t arcs[3];
} ThreeCycle;

/* The arcs are numbered as the edges of the triangles' Rows are, so this rank's own come first. */
typedef struct {
  Triangles *triangles;
  int arcs_per_edge;
  int64_t own_arcs, arcs;
} ThreeCycles;

ThreeCycles CyclesOf(Triangles *triangles);

typedef void (*CycleVisitor)(const ThreeCycle *cycles, int64_t count, void *state);
/* Collective. Each cycle is visited on one rank. */
PetscErrorCode CyclesVisit(const ThreeCycles *cycles, CycleVisitor visit, void *state);

/* Collective, on arrays with a value for each arc: from their owners, and added back to those. */
PetscErrorCode CyclesFetch(const ThreeCycles *cycles, double *values);
PetscErrorCode CyclesReturn(const ThreeCycles *cycles, double *values);

/* Goes through this rank's own arcs that lie on a cycle, by their own graph's numbers. Starts
 * zeroed. */
typedef struct {
  int64_t number;
  int32_t tail, head;
  uint32_t cycles;
  int32_t row;
  int64_t next;
} Arc;

bool NextArc(const ThreeCycles *cycles, Arc *arc);

#endif
