/* A sum for each local node of a halo, which keeps its digits however many terms the node gets. */
#ifndef MLPR_BASE_NODE_SUMS_H
#define MLPR_BASE_NODE_SUMS_H

#include "base/halo.h"
#include "base/lanes.h"

/* Node i has its lanes at values + i stride, and their rounding errors at errors + i stride.

   Compensating costs time, so a sum that is known to be short may go without. The long ones are
   then the first of the owned nodes and the first of the ghosts, as in a graph, where hubs come
   first. */
typedef struct {
  double *values, *errors; /* without errors, all are short */
  size_t stride;
  int32_t first_short, owned, first_short_ghost;
} NodeSums;

/* Long sums, each with its errors just after it, so that both cost one cache miss. */
static inline NodeSums NodeSumsSideBySide(const Halo *halo, double *values, size_t width,
                                          size_t stride)
{
  return (NodeSums){values,      values + width, stride,
                    halo->owned, halo->owned,    (int32_t)HaloSize(halo)};
}

/* Such sums, all 0, in memory of their own. */
PetscErrorCode NodeSumsCreate(const Halo *halo, int width, NodeSums *sums);
PetscErrorCode NodeSumsFree(NodeSums *sums);

/* Collective. y gets each node's total over all ranks. It spoils the sums. */
PetscErrorCode NodeSumsReturn(const NodeSums *sums, const Halo *halo, Vec y);

/* With no branch on whether a node is owned, since a row has both kinds in any order. */
static inline bool NodeSumIsShort(const NodeSums *sums, int32_t node)
{
  if (!sums->errors) return true;
  const int32_t if_ghost = -(node >= sums->owned);
  return node >= sums->first_short + (if_ghost & (sums->first_short_ghost - sums->first_short));
}

/* For a node whose sum is known to be long. */
ALWAYS_INLINE void NodeSumsAddExactly(const NodeSums *sums, int32_t node,
                                      const double *restrict terms, size_t width)
{
  const size_t at = (size_t)node * sums->stride;
  AddLanesExactly(sums->values + at, sums->errors + at, terms, width);
}

ALWAYS_INLINE void NodeSumsAdd(const NodeSums *sums, int32_t node, const double *restrict terms,
                               size_t width)
{
  double *restrict values = sums->values + (size_t)node * sums->stride;
  if (NodeSumIsShort(sums, node)) {
    FOR_LANES(lane, width) values[lane] += terms[lane];
  } else {
    NodeSumsAddExactly(sums, node, terms, width);
  }
}

/* For a single vector. */
static inline void NodeSumsAddOne(const NodeSums *sums, int32_t node, double term)
{
  NodeSumsAddExactly(sums, node, &term, 1);
}

ALWAYS_INLINE void NodeSumsPrefetch(const NodeSums *sums, int32_t node)
{
  PrefetchLanes(sums->values, node, sums->stride);
  if (!NodeSumIsShort(sums, node)) PrefetchLanes(sums->errors, node, sums->stride);
}

#endif
