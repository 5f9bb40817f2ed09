/* A hypergraph's tensor. Each hyperedge lives on one rank, chosen by a hash of its members, so a
   hub's hyperedges are spread. No triple is ever listed: docs/design/methods.md has the shortcut.
 */
#ifndef MLPR_TENSOR_HYPERGRAPH_HYPERGRAPH_H
#define MLPR_TENSOR_HYPERGRAPH_HYPERGRAPH_H

#include "base/halo.h"
#include "base/lanes.h"
#include "tensor/kind.h"

/* Hyperedges of one size that follow one another. */
typedef struct {
  int64_t size, count;
} SizeRun;

/* A hyperedge's share of a pair of its members is its weight over that of all the tensor's
   hyperedges with that pair. Most are 1 / c for a small whole c, which is then the pair's code. */
enum { ODD_SHARE = 0, LARGEST_CODE = 255 };

typedef struct {
  const Context *context;
  const Partition *layout;
  int64_t given_largest; /* --largest-hyperedge, or 0 */

  /* This rank's hyperedges of two members or more, by rising size. */
  Buffer runs;
  int64_t count, memberships;
  int32_t *members; /* local numbers; in a hyperedge by rising degree */
  double *weights;  /* NULL if all are 1 */
  Halo halo;
  double *exits; /* for each own node, 1 over the weight of its hyperedges, or 0 */

  /* For each pair (a, b) of places in a hyperedge of the tensor, with a < b and a the slower. */
  int64_t pairs, odd_count;
  uint8_t *codes;
  double *odd_shares; /* of the pairs with that code, in their order */
  double shares[LARGEST_CODE + 1];

  LaneArray slots, scratch; /* see sweep.h */
} Hypergraph;

/* A larger hyperedge is in the walk alone. */
static inline int64_t LargestInTensor(const Hypergraph *graph)
{
  return graph->given_largest ? graph->given_largest : LARGEST_HYPEREDGE;
}

/* Goes through the hyperedges. Starts with `graph` alone set. */
typedef struct {
  const Hypergraph *graph;
  int32_t *members;
  size_t size;
  int64_t number, left;
  size_t next_run;
} Hyperedge;

ALWAYS_INLINE bool NextHyperedge(Hyperedge *edge)
{
  const Hypergraph *graph = edge->graph;
  edge->members = edge->size ? edge->members + edge->size : graph->members;
  edge->number += edge->size > 0;
  if (edge->left == 0) {
    if (edge->number == graph->count) return false;
    const SizeRun run = ((const SizeRun *)graph->runs.data)[edge->next_run++];
    edge->size = (size_t)run.size;
    edge->left = run.count;
  }
  edge->left--;
  return true;
}

ALWAYS_INLINE bool NextInTensor(Hyperedge *edge)
{
  while (NextHyperedge(edge))
    if (edge->size > 2) return (int64_t)edge->size <= LargestInTensor(edge->graph);
  return false;
}

static inline double WeightOf(const Hyperedge *edge)
{
  return edge->graph->weights ? edge->graph->weights[edge->number] : 1;
}

/* The most members that one of this rank's hyperedges has. */
static inline int64_t LargestOwnSize(const Hypergraph *graph)
{
  return graph->count ? ((const SizeRun *)(graph->runs.data + graph->runs.size))[-1].size : 0;
}

/* Of all ranks. */
typedef struct {
  int64_t repeated_members, too_small, repeats;
} ListCounts;

/* The steps of the build, all collective. The first uses up the records, and sets all up to the
   halo. It hashes the hyperedges as they were listed. */
PetscErrorCode DealHyperedges(Hypergraph *graph, Records *records, ListCounts *counts,
                              uint64_t *fingerprint);
PetscErrorCode FindShares(Hypergraph *graph);

/* Of all ranks. */
typedef struct {
  int64_t hyperedges, memberships, pairs, odd_count, in_tensor, too_large;
  int64_t most_pairs; /* of one hyperedge */
} HypergraphTotals;

/* Models of the memory: a rank's slots, the peak of the fullest rank, and a file's whole job. */
double HypergraphSlotBytes(double nodes, double ghosts, int width);
double EstimateHypergraphMemory(MLPRTensor tensor, const HypergraphTotals *totals, double ranks);
FileEstimate EstimateHypergraphFile(MLPRTensor tensor, const EstimateRequest *request);

/* As in TensorKind. */
PetscErrorCode HypergraphProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass);
PetscErrorCode HypergraphSumFibres(MLPRTensor tensor, Vec x, Vec y);
PetscErrorCode HypergraphGradient(MLPRTensor tensor, Vec x, Vec z, Vec mass_weights, Vec y);
PetscErrorCode HypergraphWalk(MLPRTensor tensor, Vec x, Vec y);
PetscErrorCode HypergraphWalkTranspose(MLPRTensor tensor, Vec z, Vec y);
PetscErrorCode HypergraphListContraction(MLPRTensor tensor, Vec x, Triplets *entries);
PetscErrorCode HypergraphListFibres(MLPRTensor tensor, Buffer *fibres, Triplets *entries);

/* Collective. y gets the weight of each node's hyperedges. */
PetscErrorCode WeighNodes(Hypergraph *graph, Vec y);

#endif
