/* The number of triangles on each of some edges. Two bytes do for all but those between hubs. */
#ifndef MLPR_GRAPH_TRIANGLES_EDGE_COUNTS_H
#define MLPR_GRAPH_TRIANGLES_EDGE_COUNTS_H

#include "base/array.h"

enum { WIDE_COUNT = UINT16_MAX, EDGES_PER_PAGE = 4096, COUNT_PADDING = 16 };

/* Starts zeroed. */
typedef struct {
  int64_t edges;
  uint16_t *narrow; /* WIDE_COUNT where the count is at least that, and stands in a page */
  uint32_t **pages; /* each made on first use */
} EdgeCounts;

/* All are 0. */
PetscErrorCode EdgeCountsCreate(int64_t edges, EdgeCounts *counts);
PetscErrorCode EdgeCountsFree(EdgeCounts *counts);
/* To the edges from `first` on. */
PetscErrorCode EdgeCountsAdd(const EdgeCounts *counts, int64_t first, int32_t length,
                             const uint32_t *triangles);

static inline uint32_t EdgeCount(const EdgeCounts *counts, int64_t edge)
{
  const uint32_t narrow = counts->narrow[edge];
  return PetscLikely(narrow < WIDE_COUNT)
             ? narrow
             : counts->pages[edge / EDGES_PER_PAGE][edge % EDGES_PER_PAGE];
}

#endif
