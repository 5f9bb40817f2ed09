/* The push of Andersen, Chung and Lang, in sweeps over the slots and not from a queue. So handing a
   neighbour its share takes no test. */
#include "local/steps.h"

#include <math.h>

static void SpreadEvenly(LocalSpace *space, LocalRow row, double amount)
{
  const uint32_t *block_of = space->block_of;
  double *remainders = space->remainders;
  uint8_t *has_changed = space->has_changed;
  const double share = amount / row.length;
  for (uint32_t i = 0; i < row.length; i++) {
    const uint32_t node = row.neighbours[i], block = block_of[node / BLOCK_NODES];
    remainders[block * BLOCK_NODES + node % BLOCK_NODES] += share;
    has_changed[block] = true;
  }
}

static void SpreadByWeight(LocalSpace *space, LocalRow row, double amount)
{
  const double volume = RowVolume(&space->graph, row);
  /* The reciprocal of a tiny volume would overflow. */
  const double scale = volume < 0x1p-500 ? 0x1p600 : 1, share = amount / (scale * volume);
  for (uint32_t i = 0; volume > 0 && i < row.length; i++)
    AddToRemainder(space, FindSlot(space, row.neighbours[i]),
                   scale * WeightOfEntry(&space->graph, row.start + i) * share);
}

/* Before a node's first push. */
static bool GiveSlotsToNeighbours(LocalSpace *space, uint32_t slot, LocalRow row)
{
  if (!CheckRow(space, row, false) || !ListReserve(space, &space->pushed, 1, sizeof slot))
    return false;
  ((uint32_t *)space->pushed.items)[space->pushed.count++] = slot;
  for (uint32_t i = 0; i < row.length; i++) {
    const uint32_t node = row.neighbours[i];
    if (node >= space->graph.nodes) return SpaceFail(space, LOCAL_DAMAGED);
    __builtin_prefetch(&space->block_of[node / BLOCK_NODES]);
    __builtin_prefetch(&space->graph.starts[node / BLOCK_NODES * (size_t)BLOCK_NODES]);
    __builtin_prefetch(&space->graph.starts[(node / BLOCK_NODES + 1) * (size_t)BLOCK_NODES]);
  }
  for (uint32_t i = 0; i < row.length; i++) {
    const uint32_t node = row.neighbours[i];
    if (!space->block_of[node / BLOCK_NODES] && !SpaceAddBlock(space, node)) return false;
  }
  return true;
}

static void Push(LocalSpace *space, const PushRule *rule, uint32_t slot)
{
  const LocalRow row = RowOfSlot(space, slot);
  const double amount = rule->relaxation * space->remainders[slot];
  if (space->estimates[slot] == 0 && !GiveSlotsToNeighbours(space, slot, row)) return;
  space->pushed_entries += row.length;
  space->estimates[slot] += amount;
  AddToRemainder(space, slot, -amount);
  if (HasWeights(&space->graph))
    SpreadByWeight(space, row, rule->damping * amount);
  else
    SpreadEvenly(space, row, rule->damping * amount);
}

/* A bit for each of a block's nodes that is due. Most blocks have none, which one quick loop shows.
 */
static unsigned FindDue(const double *remainders, const float *degrees, double epsilon)
{
  double largest_excess = 0;
  unsigned due = 0;
  for (int i = 0; i < BLOCK_NODES; i++) {
    const double excess = fabs(remainders[i]) - epsilon * degrees[i];
    largest_excess = excess > largest_excess ? excess : largest_excess;
  }
  for (unsigned i = 0; largest_excess > 0 && i < BLOCK_NODES; i++)
    due |= (unsigned)(fabs(remainders[i]) > epsilon * degrees[i]) << i;
  return due;
}

bool Sweep(LocalSpace *space, const PushRule *rule)
{
  bool has_pushed = false;
  for (uint32_t block = 1; block < space->blocks && space->status == LOCAL_DONE; block++) {
    if (!space->has_changed[block]) continue;
    const uint32_t first = block * BLOCK_NODES;
    unsigned due = FindDue(space->remainders + first, space->degrees + first, rule->epsilon);
    space->has_changed[block] = false;
    has_pushed |= due != 0;
    for (; due; due &= due - 1) Push(space, rule, first + (uint32_t)__builtin_ctz(due));
  }
  return has_pushed;
}
