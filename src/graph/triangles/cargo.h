/* What can travel between a row and its copy, and in what form. */
#ifndef MLPR_GRAPH_TRIANGLES_CARGO_H
#define MLPR_GRAPH_TRIANGLES_CARGO_H

#include "graph/triangles/rows.h"

typedef struct Cargo Cargo;

/* Both functions advance the cursor, and may touch PACKED_SLACK bytes past it. */
struct Cargo {
  void (*put)(const Cargo *cargo, const RowSpan *row, uint8_t **cursor);
  PetscErrorCode (*take)(const Cargo *cargo, const RowSpan *row, const uint8_t **cursor);
  size_t most_bytes; /* for an edge */
  int width;
  double *values;
};

/* Ports are set where they arrive. Counts and values are added. */
extern const Cargo port_cargo, count_cargo;
Cargo ValueCargo(int width, double *values);

#endif
