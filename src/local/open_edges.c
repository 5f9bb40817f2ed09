/* The tensor's term, over the edges whose ends have enough score to matter. */
#include "local/steps.h"

#include <math.h>
#include <string.h>

typedef struct {
  uint32_t ends[2]; /* their slots */
  uint32_t count;   /* of its common neighbours, whose slots follow those of the edge before */
  double sent, last_gap;
} OpenEdge;

static uint64_t KeyOfEdge(uint32_t one, uint32_t other)
{
  return one < other ? (uint64_t)one << 32 | other : (uint64_t)other << 32 | one;
}

/* `edge_keys` is a hash table, whose count is a power of two. Gives the key's place, or a free one.
 */
static uint64_t *FindKey(const LocalList *table, uint64_t key)
{
  uint64_t *keys = table->items;
  size_t place = key * 0x9E3779B97F4A7C15U >> 32;
  while (keys[place & (table->count - 1)] && keys[place & (table->count - 1)] != key) place++;
  return &keys[place & (table->count - 1)];
}

static bool MakeRoomForEdge(LocalSpace *space)
{
  LocalList *table = &space->edge_keys;
  if (!ListReserve(space, &space->open_edges, 1, sizeof(OpenEdge))) return false;
  if (2 * space->open_edges.count < table->count) return true;
  const size_t size = table->count ? 4 * table->count : 256;
  const OpenEdge *edges = space->open_edges.items;
  if (!ListReserve(space, table, size - table->count, sizeof(uint64_t))) return false;
  table->count = size;
  memset(table->items, 0, size * sizeof(uint64_t));
  for (size_t i = 0; i < space->open_edges.count; i++) {
    const uint64_t key = KeyOfEdge(edges[i].ends[0], edges[i].ends[1]);
    *FindKey(table, key) = key;
  }
  return true;
}

/* Those of `other`'s neighbours that have the last mark. */
static uint32_t ListMarked(LocalSpace *space, LocalRow other, uint32_t *slots)
{
  const uint32_t mark = space->last_mark, nodes = space->graph.nodes;
  uint32_t count = 0;
  for (uint32_t i = 0; i < other.length; i++) {
    if (other.neighbours[i] >= nodes) return SpaceFail(space, LOCAL_DAMAGED);
    const uint32_t slot = slots[count] = FindSlot(space, other.neighbours[i]);
    count += space->marks[slot] == mark;
  }
  return count;
}

/* The same where `other` is much longer than the row whose neighbours are marked. */
static uint32_t ListBySearch(const LocalSpace *space, LocalRow row, LocalRow other, uint32_t *slots)
{
  uint32_t count = 0;
  for (uint32_t i = 0; i < row.length; i++) {
    const uint32_t node = row.neighbours[i], *found = other.neighbours;
    for (uint32_t span = other.length; span > 1; span -= span / 2)
      found += found[span / 2] <= node ? span / 2 : 0;
    slots[count] = FindSlot(space, node);
    count += *found == node;
  }
  return count;
}

/* The neighbours of `slot` have the last mark. */
static void OpenOne(LocalSpace *space, uint32_t slot, uint32_t other_slot)
{
  enum { SEARCH_COST = 12 }; /* of looking for a node in a row, over that of looking at its mark */
  const LocalRow row = RowOfSlot(space, slot), other = RowOfSlot(space, other_slot);
  const bool searches = other.length > (uint64_t)SEARCH_COST * row.length;
  LocalList *common = &space->common_slots;
  if (!CheckRow(space, other, false) ||
      !ListReserve(space, common, searches ? row.length : other.length, sizeof(uint32_t)))
    return;
  uint32_t *slots = (uint32_t *)common->items + common->count;
  const uint32_t count =
      searches ? ListBySearch(space, row, other, slots) : ListMarked(space, other, slots);
  if (count == 0) SpaceFail(space, LOCAL_DAMAGED);
  common->count += count;
  ((OpenEdge *)space->open_edges.items)[space->open_edges.count++] =
      (OpenEdge){{slot, other_slot}, .count = count};
}

/* `least` is the product of two scores that opens an edge, for each of the lesser degree. */
static void OpenEdgesOf(LocalSpace *space, uint32_t slot, double least)
{
  const LocalRow row = RowOfSlot(space, slot);
  const double needed = least / ScoreOfSlot(space, slot);
  const float degree = space->degrees[slot];
  bool has_marked = false;
  if (!CheckRow(space, row, true)) return;
  for (uint32_t i = 0; i < row.length && space->status == LOCAL_DONE; i++) {
    const uint32_t other = FindSlot(space, row.neighbours[i]);
    const float lesser = degree < space->degrees[other] ? degree : space->degrees[other];
    if (ScoreOfSlot(space, other) <= needed * lesser || !space->graph.counts[row.start + i] ||
        !MakeRoomForEdge(space))
      continue;
    uint64_t *key = FindKey(&space->edge_keys, KeyOfEdge(slot, other));
    if (*key) continue;
    *key = KeyOfEdge(slot, other);
    space->last_mark += !has_marked;
    for (uint32_t at = 0; !has_marked && at < row.length; at++)
      space->marks[FindSlot(space, row.neighbours[at])] = space->last_mark;
    has_marked = true;
    OpenOne(space, slot, other);
  }
}

/* Both ends of an edge with a triangle have a degree of 2 or more, so the heavier of two that open
   it has a score above the root of 2 `least`. A hub that has never pushed is left to its
   neighbours. */
void OpenEdges(LocalSpace *space, const TensorTerm *term, double epsilon)
{
  const double least = epsilon / term->factor, heavy = sqrt(2 * least);
  const uint32_t *pushed = space->pushed.items;
  for (size_t i = 0; i < space->pushed.count && space->status == LOCAL_DONE; i++)
    if (ScoreOfSlot(space, pushed[i]) > heavy) OpenEdgesOf(space, pushed[i], least);
}

static double GapOf(const LocalSpace *space, const TensorTerm *term, const OpenEdge *edge)
{
  return term->factor * ScoreOfSlot(space, edge->ends[0]) * ScoreOfSlot(space, edge->ends[1]) -
         edge->sent;
}

/* Aitken's extrapolation, in the form of Irons and Tuck, finds the step from how the last one
   changed the gaps. It ends the swings that a full step would keep up where the tensor has much
   mass. */
static void ChooseStep(LocalSpace *space, TensorTerm *term)
{
  OpenEdge *edges = space->open_edges.items;
  double along = 0, squares = 0;
  for (size_t i = 0; i < space->open_edges.count; i++) {
    const double gap = GapOf(space, term, &edges[i]), change = gap - edges[i].last_gap;
    if (edges[i].sent != 0) {
      along -= edges[i].last_gap * change;
      squares += change * change;
    }
    edges[i].last_gap = gap;
  }
  term->step = along > 0 ? fmax(0.1, fmin(1, term->step * along / squares)) : 1;
}

bool SendAlongEdges(LocalSpace *space, TensorTerm *term, double epsilon)
{
  OpenEdge *edges = space->open_edges.items;
  const uint32_t *slots = space->common_slots.items;
  bool has_sent = false;
  ChooseStep(space, term);
  for (size_t i = 0; i < space->open_edges.count; slots += edges[i++].count) {
    OpenEdge *edge = &edges[i];
    if (!(fabs(edge->last_gap) > epsilon * edge->count)) continue;
    const double amount = term->step * edge->last_gap, share = amount / edge->count;
    for (uint32_t at = 0; at < edge->count; at++) AddToRemainder(space, slots[at], share);
    edge->sent += amount;
    term->sent += amount;
    has_sent = true;
  }
  return has_sent;
}
