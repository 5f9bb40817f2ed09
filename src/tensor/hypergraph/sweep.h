/* What the operations share: values are gathered for a hyperedge, and its terms are added to sums
   that keep their digits however many hyperedges a node has. */
#ifndef MLPR_TENSOR_HYPERGRAPH_SWEEP_H
#define MLPR_TENSOR_HYPERGRAPH_SWEEP_H

#include "base/node_sums.h"
#include "tensor/hypergraph/hypergraph.h"

/* A local node's slot has its values, then its sums, and then their rounding errors. Side by side
   they cost one cache miss. */
typedef struct {
  size_t values, sums;
} SlotShape;

ALWAYS_INLINE size_t SlotSize(SlotShape shape)
{
  return shape.values + 2 * shape.sums;
}

ALWAYS_INLINE NodeSums SumsInSlots(const Hypergraph *graph, SlotShape shape)
{
  return NodeSumsSideBySide(&graph->halo, graph->slots.values + shape.values, shape.sums,
                            SlotSize(shape));
}

static inline SlotShape ShapeOfBlock(Vec x)
{
  return (SlotShape){(size_t)WidthOf(x), (size_t)WidthOf(x)};
}

/* Collective. Fills the slots from a block, or from up to three vectors, which end with NULL. */
PetscErrorCode SweepBegin(Hypergraph *graph, const Vec *inputs);
/* Collective. Returns the sums to their owners. */
PetscErrorCode SweepEnd(Hypergraph *graph, SlotShape shape, Vec y);

ALWAYS_INLINE void GatherMembers(const Hyperedge *edge, SlotShape shape, double *restrict own)
{
  const size_t size = SlotSize(shape);
  for (size_t a = 0; a < edge->size; a++) {
    const double *slot = edge->graph->slots.values + (size_t)edge->members[a] * size;
    PrefetchLanes(edge->graph->slots.values, edge->members[a + AHEAD], size);
    __builtin_prefetch(edge->graph->slots.values + ((size_t)edge->members[a + AHEAD] + 1) * size -
                       1);
    FOR_LANES(lane, shape.values) own[a * shape.values + lane] = slot[lane];
  }
}

ALWAYS_INLINE void AddToMember(const Hyperedge *edge, SlotShape shape, size_t a,
                               const double *terms)
{
  const NodeSums sums = SumsInSlots(edge->graph, shape);
  NodeSumsAddExactly(&sums, edge->members[a], terms, shape.sums);
}

/* The shares of one pair after another. */
typedef struct {
  const uint8_t *code;
  const double *odd, *shares;
} Shares;

static inline Shares SharesOf(const Hypergraph *graph)
{
  return (Shares){graph->codes, graph->odd_shares, graph->shares};
}

ALWAYS_INLINE double NextShare(Shares *shares)
{
  const uint8_t code = *shares->code++;
  return PetscUnlikely(code == ODD_SHARE) ? *shares->odd++ : shares->shares[code];
}

/* out = R in, where R is the symmetric matrix of the next hyperedge's shares. */
ALWAYS_INLINE void MultiplyShares(Shares *shares, size_t size, const double *restrict in,
                                  double *restrict out, size_t width)
{
  /* Row 0 sets what the later rows add to. */
  for (size_t a = 0; a < size; a++) {
    double row[MOST_LANES];
    FOR_LANES(lane, width) row[lane] = a ? out[a * width + lane] : 0;
    for (size_t b = a + 1; b < size; b++) {
      const double share = NextShare(shares);
      FOR_LANES(lane, width)
      {
        row[lane] += share * in[b * width + lane];
        out[b * width + lane] = (a ? out[b * width + lane] : 0) + share * in[a * width + lane];
      }
    }
    FOR_LANES(lane, width) out[a * width + lane] = row[lane];
  }
}

#endif
