/* The first sweep, which counts each edge's triangles. A product divides by those counts, so it
   cannot share this sweep; storing the tiles does. */
#include "graph/triangles/triangles.h"

/* Each array has room for a row and its padding. But for the ones, they are zero between visits. */
typedef struct {
  uint32_t *tally;
  double *ones, *at_tops, *at_pivots;
  PetscErrorCode status;
} Counting;

ALWAYS_INLINE void AddTally(Counting *counting, const RowSpan *row, uint32_t *tally)
{
  if (!counting->status)
    counting->status = EdgeCountsAdd(&row->rows->counts, row->start, row->length, tally);
  memset(tally, 0, (size_t)row->length * sizeof *tally);
}

static void CountFans(const Fans *fans, void *state)
{
  Counting *counting = state;
  uint32_t *restrict tally = counting->tally;
  const uint16_t *places = fans->places;
  for (int32_t i = 0, end = fans->ends[fans->count - 1]; i < end; i++) tally[places[i]]++;
  AddTally(counting, &fans->pivot, tally + 1);
}

ALWAYS_INLINE void CountMasks(const RowMasks *masks, Counting *counting)
{
  double *restrict at_tops = counting->at_tops, *restrict at_pivots = counting->at_pivots;
  AddUnderMasks(masks, counting->ones, at_tops, at_pivots);
  for (int32_t first = 0; first < masks->lower.length; first += 8) {
    FOR_LANES(i, 8)
    {
      counting->tally[first + i] = (uint32_t)(int32_t)(at_tops[first + i] + at_pivots[first + i]);
      at_tops[first + i] = at_pivots[first + i] = 0;
    }
  }
  AddTally(counting, &masks->lower, counting->tally);
}

FOR_EACH_ISA(count_masks, (const RowMasks *masks, void *state), CountMasks(masks, state));

static PetscErrorCode Count(Triangles *triangles, double room, Counting *counting)
{
  const Rows *own = &triangles->own;
  const Context *context = own->graph->context;
  const Visitor visitor = {CountFans, count_masks[context->isa], counting, "counting triangles"};
  PetscCall(TrianglesSweep(triangles, &visitor, room));
  PetscCall(counting->status);
  PetscCall(CheckStop(context));
  triangles->is_counted = true;
  if (triangles->lower_rows != own) {
    PetscCall(CopiesReturnCounts(&triangles->group.rows, own));
    PetscCall(CopiesFetchCounts(&triangles->group.rows, own));
  }
  for (int i = 0; i < triangles->strip_count; i++)
    if (triangles->plan.keeps_copies)
      PetscCall(CopiesFetchCounts(&triangles->strips[i].copies, own));
  int64_t sides = 0;
  for (int64_t edge = 0, end = RowsEdges(own); edge < end; edge++)
    sides += EdgeCount(&own->counts, edge);
  PetscCall(SumCounts(context, &sides, 1));
  triangles->total = sides / 3;
  return PETSC_SUCCESS;
}

PetscErrorCode TrianglesCount(Triangles *triangles, double room)
{
  const int32_t size = triangles->own.graph->longest_row + 8;
  Counting counting = {0};
  PetscCall(PetscCalloc4(size, &counting.tally, size, &counting.ones, size, &counting.at_tops, size,
                         &counting.at_pivots));
  for (int32_t place = 0; place < size; place++) counting.ones[place] = 1;
  const PetscErrorCode status = Count(triangles, room, &counting);
  PetscCall(PetscFree4(counting.tally, counting.ones, counting.at_tops, counting.at_pivots));
  return status;
}
