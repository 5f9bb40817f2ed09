/* The community is a prefix of the nodes by score over degree: the one with the least normalised
   cut, before that first rises by a fifth. Without such a stop, the best is often half the graph.
 */
#include "local/steps.h"

#include <math.h>
#include <stdlib.h>

enum { SMALLEST_COMMUNITY = 3 };

static const double ending_rise = 1.2;

/* In the walk's weights, times the graph's scale. The counts of entries tell exactly when a sum is
 * 0. */
typedef struct {
  double cut, volume;
  int64_t cut_entries;
} Prefix;

typedef struct {
  LocalValue score;
  double density; /* that over its degree */
} Candidate;

static int CompareFalling(const void *first, const void *second)
{
  const Candidate *a = first, *b = second;
  if (a->density != b->density) return a->density < b->density ? 1 : -1;
  return (a->score.node > b->score.node) - (a->score.node < b->score.node);
}

/* Keeps the nodes that have pushed, and sorts them. The others come last anyway, and their rows may
   be as large as the graph. They are kept only where there would be too few. */
static void OrderCandidates(LocalSpace *space, LocalResult *result)
{
  const size_t pushed = space->pushed.count;
  size_t kept = 0;
  if (!ListReserve(space, &space->candidates, pushed < SMALLEST_COMMUNITY ? result->count : pushed,
                   sizeof(Candidate)))
    return;
  Candidate *candidates = space->candidates.items;
  for (size_t i = 0; i < result->count; i++) {
    const LocalValue score = result->scores[i];
    const uint32_t slot = FindSlot(space, score.node);
    if (space->estimates[slot] == 0 && pushed >= SMALLEST_COMMUNITY) continue;
    const LocalRow row = RowOfSlot(space, slot);
    if (!CheckRow(space, row, false)) return;
    const double volume = space->graph.volume_scale * RowVolume(&space->graph, row);
    candidates[kept++] = (Candidate){score, volume > 0 ? score.value / volume : INFINITY};
  }
  qsort(candidates, kept, sizeof *candidates, CompareFalling);
  for (size_t i = 0; i < kept; i++) result->scores[i] = candidates[i].score;
  result->count = kept;
}

/* The prefix's nodes have the last mark. */
static void AddNode(LocalSpace *space, uint32_t slot, Prefix *prefix)
{
  const LocalGraph *graph = &space->graph;
  const LocalRow row = RowOfSlot(space, slot);
  for (uint32_t i = 0; i < row.length && row.neighbours[i] < graph->nodes; i++) {
    const double weight = graph->volume_scale * WeightOfEntry(graph, row.start + i);
    const int sign = space->marks[FindSlot(space, row.neighbours[i])] == space->last_mark ? -1 : 1;
    prefix->volume += weight;
    prefix->cut += sign * weight;
    prefix->cut_entries += weight > 0 ? sign : 0;
  }
  if (prefix->cut_entries == 0) prefix->cut = 0;
  space->marks[slot] = space->last_mark;
}

void FindCommunity(LocalSpace *space, LocalResult *result)
{
  const double whole = space->graph.volume;
  double least = INFINITY;
  Prefix prefix = {0};
  OrderCandidates(space, result);
  if (space->status != LOCAL_DONE) return;
  const size_t candidates = result->count;
  space->last_mark++;
  for (size_t size = 1; size <= candidates; size++) {
    AddNode(space, FindSlot(space, result->scores[size - 1].node), &prefix);
    const double rest = whole - prefix.volume;
    if (prefix.volume == 0 || rest <= 1e-12 * whole) continue;
    if (size < SMALLEST_COMMUNITY && size < candidates) continue;
    const double normalised_cut = prefix.cut / prefix.volume * whole / rest;
    if (normalised_cut >= ending_rise * least) break;
    if (normalised_cut >= least) continue;
    least = normalised_cut;
    result->count = size;
    result->conductance = prefix.cut / fmin(prefix.volume, rest);
  }
}
