/* The nodes that a solve has touched. They get their slots a block at a time: near nodes have near
   numbers, so a block is mostly used, and the table of blocks is small. */
#ifndef MLPR_LOCAL_SPACE_H
#define MLPR_LOCAL_SPACE_H

#include "local/local.h"

enum { BLOCK_NODES = 8 };

/* An array that grows. Starts zeroed. */
typedef struct {
  void *items;
  size_t count, capacity;
} LocalList;

struct LocalSpace {
  LocalGraph graph;
  LocalStatus status; /* once it is not LOCAL_DONE, the solve winds up */

  /* Block 0 stands for all nodes that have none, and its values are not used. */
  uint32_t *block_of; /* for each BLOCK_NODES nodes of the graph */
  uint32_t blocks, block_capacity;
  uint32_t *first_nodes; /* for each block */
  uint8_t *has_changed;  /* likewise: whether a remainder has, since the last sweep */

  /* For each slot. A node's score is its estimate plus its remainder. */
  double *remainders, *estimates;
  float *degrees;
  uint32_t *marks; /* for whoever needs to mark nodes: each takes a new `last_mark` */
  uint32_t last_mark;

  uint64_t pushed_entries; /* by this solve so far */

  LocalList open_edges, edge_keys, common_slots; /* see open_edges.c */
  LocalList pushed;                              /* of uint32_t: the slots that have pushed */
  LocalList scores, candidates;
};

/* A node's entries. */
typedef struct {
  uint64_t start;
  uint32_t length;
  const uint32_t *neighbours;
} LocalRow;

/* All that give a bool set the status where it is false. */
bool ListReserve(LocalSpace *space, LocalList *list, size_t more, size_t item_bytes);
void SpaceClear(LocalSpace *space);
/* Gives the block's number, or 0 after a failure. It may move the arrays of the slots. */
uint32_t SpaceAddBlock(LocalSpace *space, uint32_t node);

/* Checks a row before its first use: its neighbours and the walk's weights, and perhaps its counts.
 */
bool CheckRow(LocalSpace *space, LocalRow row, bool needs_counts);
/* The sum of the walk's weights in a checked row. */
double RowVolume(const LocalGraph *graph, LocalRow row);

static inline bool SpaceFail(LocalSpace *space, LocalStatus status)
{
  if (space->status == LOCAL_DONE) space->status = status;
  return false;
}

static inline uint32_t SlotCount(const LocalSpace *space)
{
  return space->blocks * BLOCK_NODES;
}

/* Below BLOCK_NODES if the node has none. */
static inline uint32_t FindSlot(const LocalSpace *space, uint32_t node)
{
  return space->block_of[node / BLOCK_NODES] * BLOCK_NODES + node % BLOCK_NODES;
}

static inline uint32_t TakeSlot(LocalSpace *space, uint32_t node)
{
  const uint32_t block = space->block_of[node / BLOCK_NODES];
  return (block ? block : SpaceAddBlock(space, node)) * BLOCK_NODES + node % BLOCK_NODES;
}

static inline uint32_t NodeOfSlot(const LocalSpace *space, uint32_t slot)
{
  return space->first_nodes[slot / BLOCK_NODES] + slot % BLOCK_NODES;
}

static inline LocalRow RowOfSlot(const LocalSpace *space, uint32_t slot)
{
  const uint64_t *starts = space->graph.starts + NodeOfSlot(space, slot);
  /* A damaged start is refused by CheckRow, and must not make a wild pointer before that. */
  const uint64_t start = starts[0] <= space->graph.entries ? starts[0] : 0;
  return (LocalRow){starts[0], (uint32_t)(starts[1] - starts[0]), space->graph.neighbours + start};
}

static inline double ScoreOfSlot(const LocalSpace *space, uint32_t slot)
{
  return space->estimates[slot] + space->remainders[slot];
}

static inline void AddToRemainder(LocalSpace *space, uint32_t slot, double amount)
{
  space->remainders[slot] += amount;
  space->has_changed[slot / BLOCK_NODES] = true;
}

static inline uint32_t TrianglesOfEntry(const LocalGraph *graph, uint64_t entry)
{
  return graph->counts[entry] < UINT16_MAX ? graph->counts[entry]
                                           : graph->wide_count(graph->owner, entry);
}

static inline bool HasWeights(const LocalGraph *graph)
{
  return graph->weights || graph->weighs_by_triangles;
}

static inline double WeightOfEntry(const LocalGraph *graph, uint64_t entry)
{
  if (graph->weighs_by_triangles) return TrianglesOfEntry(graph, entry);
  return graph->weights ? graph->weights[entry] : 1;
}

#endif
