/* Which rows of a saved graph each rank reads, and where their nodes go. A dealt node's position is
   its index, so its row is read by any rank and sent on. The other linked nodes stay with the rank
   that reads them, as its region. */
#ifndef MLPR_GRAPH_SAVED_SHARES_H
#define MLPR_GRAPH_SAVED_SHARES_H

#include "graph/graph.h"
#include "io/saved/file.h"

/* Rows that follow one another in the file. */
typedef struct {
  uint64_t first, count;
  const uint64_t *starts; /* and the end of the last */
  Buffer room;
} RowRange;

/* Starts zeroed. */
typedef struct {
  SavedGraph *file;
  RowRange dealt, region;
  Position *region_positions; /* of this rank's */
  IdSet foreign;              /* the neighbours of its region in other regions */
  Position *foreign_positions;
} Shares;

/* Collective. Also sets the graph's numbers of owned nodes, and their cells. */
PetscErrorCode SharesCreate(SavedGraph *file, Graph *graph, Shares *shares);
PetscErrorCode SharesDestroy(Shares *shares);

/* Where a batch of rows ends that starts with this one of the range. It fits in the cache, unless
   it is a single row. */
static inline uint64_t BatchEnd(const RowRange *range, uint64_t row)
{
  enum { BATCH_ENTRIES = 1 << 16 };
  uint64_t end = row + 1;
  while (end < range->count && range->starts[end + 1] - range->starts[row] <= BATCH_ENTRIES) end++;
  return end;
}

/* Finds the positions of the nodes of some entries of this rank's region. */
void FindPositions(const Shares *shares, const uint32_t *entries, size_t count,
                   uint32_t *positions);

#endif
