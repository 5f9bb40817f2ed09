/* The first sweep, which counts each edge's triangles. A product divides by those counts, so it
   cannot share this sweep; storing the tiles does. */
#include "graph/triangles/mask_sums.h"
#include "graph/triangles/packing.h"
#include "graph/triangles/tile_search.h"

/* Each array of a row has PaddedPlaces. But for the ones, they are zero between visits. */
typedef struct {
  Triangles *triangles;
  uint32_t *tally;
  double *ones, *at_tops, *at_pivots;
  bool *has_fans;
  PetscErrorCode status;
} Counting;

/* Whole steps spare a short row a branch. They add zeros to the edges that follow it. */
ALWAYS_INLINE void AddTally(Counting *counting, const RowSpan *row, uint32_t *restrict tally)
{
  uint16_t *restrict narrow = row->rows->counts.narrow + row->start;
  for (int32_t first = 0; first < row->length; first += COUNT_PADDING) {
    uint32_t bits = 0;
    for (int i = 0; i < COUNT_PADDING; i++) bits |= narrow[first + i] + tally[first + i] + 1;
    if (PetscLikely(bits <= WIDE_COUNT))
      FOR_LANES(i, COUNT_PADDING) narrow[(size_t)first + i] += (uint16_t)tally[(size_t)first + i];
    else if (!counting->status)
      counting->status = EdgeCountsAdd(&row->rows->counts, row->start + first,
                                       PetscMin(row->length - first, COUNT_PADDING), tally + first);
    memset(tally + first, 0, COUNT_PADDING * sizeof *tally);
  }
}

ALWAYS_INLINE void CountFans(const Fans *fans, Counting *counting)
{
  uint32_t *restrict tally = counting->tally;
  const uint16_t *places = fans->places;
  for (int32_t i = 0, end = fans->ends[fans->count - 1]; i < end; i++) tally[places[i] - 1]++;
  AddTally(counting, &fans->pivot, tally);
  counting->has_fans[fans->pivot.node] = true;
  counting->triangles->storable_bytes += (int64_t)PackedFanBytes(fans);
}

/* With every w 1, the sums under the masks are counts. */
ALWAYS_INLINE void CountMasks(const RowMasks *masks, RowSummer sum_row, Counting *counting)
{
  double *restrict at_tops = counting->at_tops, *restrict at_pivots = counting->at_pivots;
  uint32_t *restrict tally = counting->tally;
  sum_row(masks, counting->ones, at_tops, at_pivots);
  counting->triangles->storable_bytes += (int64_t)PackedMaskBytes(masks);
  for (size_t first = 0; first < (size_t)masks->lower.length; first += COUNT_PADDING) {
    FOR_LANES(i, COUNT_PADDING)
    {
      tally[first + i] = (uint32_t)(int32_t)(at_tops[first + i] + at_pivots[first + i]);
      at_tops[first + i] = at_pivots[first + i] = 0;
    }
  }
  AddTally(counting, &masks->lower, tally);
}

FOR_EACH_ISA(count_fans, (const Fans *fans, void *state), CountFans(fans, state));
FOR_EACH_ISA_WITH(count_masks, (const RowMasks *masks, void *state),
                  CountMasks(masks, SumRowByTable, state), CountMasks(masks, SumRowAvx512, state));

static PetscErrorCode CountTile(Bookmark next, void *state)
{
  const Counting *counting = state;
  (void)next;
  counting->triangles->tiles++;
  return counting->status;
}

/* What is found of a copy's edges goes back to their owner. */
static PetscErrorCode SearchAll(Counting *counting, double room)
{
  Triangles *triangles = counting->triangles;
  const Rows *own = &triangles->own;
  const Isa isa = own->graph->context->isa;
  const Visitor counter = {count_fans[isa], count_masks[isa], CountTile, counting,
                           "counting triangles"};
  Recorder recorder = {.visitor = &counter, .room = room};
  const Visitor visitor = room > 0 ? RecorderVisitor(&recorder) : counter;
  SweepProgress progress = {.graph = triangles->lower_rows->graph};
  for (Strip *strip = triangles->strips; strip < StripsEnd(triangles); strip++) {
    recorder.store = &strip->store;
    if (!triangles->plan.keeps_copies) PetscCall(CopiesFetchPorts(&strip->copies, own));
    PetscCall(SearchStrip(triangles, strip, StripStart(strip), &visitor, &progress));
    PetscCall(CopiesReturnCounts(&strip->copies, own));
    if (!triangles->plan.keeps_copies) PetscCall(CopiesDrop(&strip->copies));
  }
  PetscCall(CheckStop(own->graph->context));
  return TrianglesEndSweep(triangles);
}

/* Gives the finished counts to the rows that are kept. */
static PetscErrorCode ShareCounts(Triangles *triangles)
{
  const Rows *own = &triangles->own;
  if (triangles->lower_rows != own) PetscCall(CopiesFetchCounts(&triangles->group.rows, own));
  for (Strip *strip = triangles->strips; strip < StripsEnd(triangles); strip++)
    if (triangles->plan.keeps_copies) PetscCall(CopiesFetchCounts(&strip->copies, own));
  int64_t sides = 0;
  for (int64_t edge = 0, end = RowsEdges(own); edge < end; edge++)
    sides += EdgeCount(&own->counts, edge);
  PetscCall(SumCounts(own->graph->context, &sides, 1));
  triangles->total = sides / 3;
  return PETSC_SUCCESS;
}

PetscErrorCode TrianglesCount(Triangles *triangles, double room)
{
  const size_t size = PaddedPlaces(triangles->own.graph->longest_row);
  Counting counting = {.triangles = triangles};
  PetscCall(EdgeCountsCreate(RowsEdges(&triangles->own), &triangles->own.counts));
  LaneArray reals = {0};
  PetscCall(LaneArrayResize(&reals, 3 * size));
  for (size_t i = 0; i < reals.count; i++) reals.values[i] = i < size;
  counting.ones = reals.values;
  counting.at_tops = reals.values + size;
  counting.at_pivots = reals.values + 2 * size;
  PetscCall(NewZeroedArray(size, &counting.tally));
  PetscCall(NewZeroedArray(GraphLocalCount(triangles->lower_rows->graph), &counting.has_fans));
  const PetscErrorCode status = SearchAll(&counting, room);
  PetscCall(PetscFree(triangles->may_have_fans));
  triangles->may_have_fans = counting.has_fans;
  PetscCall(PetscFree(counting.tally));
  PetscCall(LaneArrayFree(&reals));
  PetscCall(status);
  if (triangles->lower_rows != &triangles->own)
    PetscCall(CopiesReturnCounts(&triangles->group.rows, &triangles->own));
  return ShareCounts(triangles);
}

PetscErrorCode TrianglesAdoptCounts(Triangles *triangles, EdgeCounts *counts)
{
  triangles->own.counts = *counts;
  *counts = (EdgeCounts){0};
  return ShareCounts(triangles);
}
