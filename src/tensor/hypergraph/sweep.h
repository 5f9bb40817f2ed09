/* What the operations share: values are gathered for a hyperedge, and its terms are added to sums
   that keep their digits however many hyperedges a node has. */
#ifndef MLPR_TENSOR_HYPERGRAPH_SWEEP_H
#define MLPR_TENSOR_HYPERGRAPH_SWEEP_H

#include "tensor/hypergraph/hypergraph.h"

/* Collective. Fetches up to three vectors, which end with NULL, into the graph's `values`, and
   zeroes its sums. Several vectors become the lanes of one block. */
PetscErrorCode SweepBegin(Hypergraph *graph, const Vec *inputs);
/* Collective. Returns the sums to their owners. The values are lost. */
PetscErrorCode SweepEnd(Hypergraph *graph, Vec y);

ALWAYS_INLINE void GatherMembers(const Hyperedge *edge, double *restrict own, size_t width,
                                 size_t sum_width)
{
  const double *values = edge->graph->values.values;
  for (size_t a = 0; a < edge->size; a++) {
    PrefetchLanes(values, edge->members[a + AHEAD], width);
    PrefetchLanes(edge->graph->sums.values, edge->members[a + AHEAD], 2 * sum_width);
    FOR_LANES(lane, width) own[a * width + lane] = values[(size_t)edge->members[a] * width + lane];
  }
}

ALWAYS_INLINE void AddToMember(const Hyperedge *edge, size_t a, const double *terms, size_t width)
{
  double *sum = edge->graph->sums.values + (size_t)edge->members[a] * 2 * width;
  AddLanesExactly(sum, sum + width, terms, width);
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
