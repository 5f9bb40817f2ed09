/* The number of triangles on each of a rank's edges. It is less than the degree of the lower end,
   so two bytes do for all but the edges of the first few rows. */
#ifndef MLPR_GRAPH_TRIANGLES_EDGE_COUNTS_H
#define MLPR_GRAPH_TRIANGLES_EDGE_COUNTS_H

#include "base/compat.h"

/* Starts zeroed. */
typedef struct {
  int64_t wide_edges; /* those before this are counted in `wide`; it is where a row begins */
  uint32_t *wide;
  uint16_t *narrow;
} EdgeCounts;

static inline uint32_t EdgeCount(const EdgeCounts *counts, int64_t edge)
{
  return PetscUnlikely(edge < counts->wide_edges) ? counts->wide[edge] : counts->narrow[edge];
}

static inline void EdgeCountAdd(const EdgeCounts *counts, int64_t edge, uint32_t triangles)
{
  if (PetscUnlikely(edge < counts->wide_edges))
    counts->wide[edge] += triangles;
  else
    counts->narrow[edge] += (uint16_t)triangles;
}

#endif
