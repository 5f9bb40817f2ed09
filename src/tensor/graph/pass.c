/* The two halves of a pass, for any width. A single vector's instructions go along a row, and a
   block's across its lanes. */
#include "tensor/graph/pass.h"

#include "graph/triangles/mask_sums.h"

enum { LINE = 8, STRIP_VALUES = 2048, WAITING_FANS = 4 * BATCH_FANS };

/* In places. It reaches into the rows that follow, which are mostly the next to be taken up. */
ALWAYS_INLINE int Lookahead(size_t width)
{
  return width > 1 ? 6 : LIST_PADDING - 1;
}

typedef struct {
  Pass pass;
  int32_t local_count;
  RowSpan weighed;  /* the pivot that `of_pivot` is for */
  double *of_pivot; /* w by place, from 0; a list's place 0, just before, has 0 */
  uint16_t *places; /* room for a list */
  double *of_lower;
  double *at_tops, *at_pivots; /* zero between visits */

  /* A single vector's sums of fans wait here, while their nodes' sums come into the cache. */
  int waiting;
  int32_t waiting_nodes[WAITING_FANS];
  double waiting_sums[WAITING_FANS];
} Work;

ALWAYS_INLINE void WeighEdges(const Work *work, const RowSpan *row, const double *b,
                              double *restrict w, size_t width)
{
  const double *a = work->pass.a, *reciprocals = work->pass.reciprocals;
  const int32_t *ports = RowPorts(row), length = row->length, count = work->local_count;
  const uint16_t *counts = row->rows->counts.narrow + row->start;
  const size_t own = (size_t)row->node * width;
  double twice_own[MOST_LANES];
  FOR_LANES(lane, width) twice_own[lane] = 2 * a[own + lane];
  for (int32_t place = 0; place < length; place++, w += width) {
    const size_t other = (size_t)PortNode(ports[place], count) * width;
    const double share = PetscLikely(counts[place] < WIDE_COUNT)
                             ? reciprocals[counts[place]]
                             : 1.0 / EdgeCount(&row->rows->counts, row->start + place);
    PrefetchLanes(a, PortNode(ports[place + Lookahead(width)], count), width);
    if (b)
      *w = (a[own] * b[other] + b[own] * a[other]) * share;
    else
      FOR_LANES(lane, width) w[lane] = twice_own[lane] * a[other + lane] * share;
  }
}

ALWAYS_INLINE void WeighRow(const Work *work, const RowSpan *row, double *restrict w, size_t width)
{
  if (width == 1 && work->pass.b != work->pass.a)
    WeighEdges(work, row, work->pass.b, w, 1);
  else
    WeighEdges(work, row, NULL, w, width);
}

/* Most fans are short, and of no length that the processor could predict. So the last eight places
   are taken with no branch, and those past the end count as place 0. */
ALWAYS_INLINE double SumFan(const uint16_t *places, int32_t count, const double *w)
{
  static const uint16_t ones_then_zeros[16] = {0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF,
                                               0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF};
  double sums[4] = {0};
  uint64_t last[2], kept[2];
  for (; count > 8; count -= 8, places += 8)
    for (int i = 0; i < 4; i++) sums[i] += w[places[i]] + w[places[i + 4]];
  memcpy(last, places, sizeof last);
  memcpy(kept, ones_then_zeros + 8 - count, sizeof kept);
  for (int i = 0; i < 4; i++)
    sums[i] +=
        w[(uint16_t)((last[0] & kept[0]) >> 16 * i)] + w[(uint16_t)((last[1] & kept[1]) >> 16 * i)];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* A pivot's batches follow one another. */
ALWAYS_INLINE void WeighPivot(const RowSpan *pivot, Work *work, size_t width)
{
  if (pivot->node != work->weighed.node || pivot->start != work->weighed.start)
    WeighRow(work, pivot, work->of_pivot, width);
  work->weighed = *pivot;
}

/* A lower node has no more fans than its row has places, so its sum needs no compensation. */
static void AddWaitingFans(Work *work)
{
  double *restrict y = work->pass.y.values;
  for (int i = 0; i < work->waiting; i++) y[work->waiting_nodes[i]] += work->waiting_sums[i];
  work->waiting = 0;
}

ALWAYS_INLINE void AddFans(const Fans *fans, MaskSummer sum_mask, Work *work)
{
  if (work->waiting + BATCH_FANS > WAITING_FANS) AddWaitingFans(work);
  const double *w = work->of_pivot, *y = work->pass.y.values;
  const int32_t count = fans->count, bytes = MaskBytes(fans->pivot.length);
  int32_t *restrict nodes = work->waiting_nodes + work->waiting;
  double *restrict sums = work->waiting_sums + work->waiting;
  WeighPivot(&fans->pivot, work, 1);
  for (int32_t fan = 0, start = 0; fan < count; start = fans->ends[fan++]) {
    nodes[fan] = fans->lowers[fan];
    __builtin_prefetch(&y[nodes[fan]], 1);
    sums[fan] = fans->places ? SumFan(fans->places + start, fans->ends[fan] - start, w - 1)
                             : sum_mask(fans->masks + (size_t)fan * (size_t)bytes, bytes, w);
  }
  work->waiting += count;
}

/* Returns the fan's list, and sets its end. */
ALWAYS_INLINE const uint16_t *ListOfFan(const Fans *fans, int32_t fan, uint16_t *room,
                                        const uint16_t **end)
{
  if (fans->places) {
    *end = fans->places + fans->ends[fan];
    return fans->places + (fan ? fans->ends[fan - 1] : 0);
  }
  const int32_t length = fans->pivot.length;
  const uint8_t *bits = fans->masks + (size_t)fan * (size_t)MaskBytes(length);
  uint16_t *next = room;
  for (int32_t place = 0; place < length; place += 8) next = ListBits(*bits++, place + 1, next);
  *end = next;
  return room;
}

ALWAYS_INLINE void AddBlockFans(const Fans *fans, Work *work, size_t width)
{
  const NodeSums y = SumsOfWidth(&work->pass, width);
  const double *w = work->of_pivot - width;
  WeighPivot(&fans->pivot, work, width);
  for (int32_t fan = 0; fan < fans->count; fan++) {
    double sums[MOST_LANES], *to = y.values + (size_t)fans->lowers[fan] * width;
    PrefetchLanes(y.values, fans->lowers[fan + 2], width);
    ZeroLanes(sums, width);
    for (const uint16_t *end, *place = ListOfFan(fans, fan, work->places, &end); place < end;
         place++) {
      const double *terms = w + *place * width;
      __asm__ volatile(""); /* or GCC jams two rounds into one, and then loads lane by lane */
      FOR_LANES(lane, width) sums[lane] += terms[lane];
    }
    FOR_LANES(lane, width) to[lane] += sums[lane];
  }
}

/* As a RowSummer, triangle by triangle, and into one array. The tops are taken a strip at a time,
   whose w and sums stay in the first cache. */
ALWAYS_INLINE void AddLanesUnderMasks(const RowMasks *masks, const double *restrict w,
                                      double *restrict sums, size_t width)
{
  const int32_t strip = (int32_t)(STRIP_VALUES / width);
  uint16_t tops[STRIP_VALUES / 2 + 8];
  for (int32_t first = 0; first < masks->lower.length; first += strip) {
    for (int32_t i = masks->count - 1; i >= 0; i--) {
      if (masks->prefixes[i] <= first) continue;
      const uint8_t *bits = masks->bits[i] + first / 8;
      const size_t pivot = (size_t)masks->prefixes[i] * width;
      double own[MOST_LANES], total[MOST_LANES];
      uint16_t *end = tops;
      for (int32_t bit = 0; bit < PetscMin(strip, masks->prefixes[i] - first); bit += 8)
        end = ListBits(*bits++, bit, end);
      FOR_LANES(lane, width)
      {
        own[lane] = w[pivot + lane];
        total[lane] = sums[pivot + lane];
      }
      for (const uint16_t *top = tops; top < end; top++) {
        const size_t at = ((size_t)first + *top) * width;
        FOR_LANES(lane, width)
        {
          total[lane] += w[at + lane];
          sums[at + lane] += own[lane];
        }
      }
      FOR_LANES(lane, width) sums[pivot + lane] = total[lane];
    }
  }
}

ALWAYS_INLINE void AddMasks(const RowMasks *masks, RowSummer sum_row, Work *work)
{
  const NodeSums y = SumsOfWidth(&work->pass, 1);
  const int32_t *ports = RowPorts(&masks->lower), length = masks->lower.length,
                count = work->local_count;
  double *restrict at_tops = work->at_tops, *restrict at_pivots = work->at_pivots;
  WeighRow(work, &masks->lower, work->of_lower, 1);
  sum_row(masks, work->of_lower, at_tops, at_pivots);
  for (int32_t place = 0; place < length; place++) {
    const double sum = at_tops[place] + at_pivots[place];
    __builtin_prefetch(&y.values[PortNode(ports[place + Lookahead(1)], count)], 1);
    NodeSumsAdd(&y, PortNode(ports[place], count), &sum, 1);
  }
  enum { STEP = 2 * LINE };
  for (size_t first = 0; first < (size_t)length; first += STEP)
    FOR_LANES(i, STEP) at_tops[first + i] = at_pivots[first + i] = opaque_zero;
}

ALWAYS_INLINE void AddBlockMasks(const RowMasks *masks, Work *work, size_t width)
{
  const NodeSums y = SumsOfWidth(&work->pass, width);
  const int32_t *ports = RowPorts(&masks->lower), length = masks->lower.length,
                count = work->local_count;
  double *restrict sums = work->at_tops;
  WeighRow(work, &masks->lower, work->of_lower, width);
  AddLanesUnderMasks(masks, work->of_lower, sums, width);
  for (int32_t place = 0; place < length; place++, sums += width) {
    NodeSumsPrefetch(&y, PortNode(ports[place + Lookahead(width)], count));
    NodeSumsAdd(&y, PortNode(ports[place], count), sums, width);
    ZeroLanes(sums, width);
  }
}

FOR_EACH_ISA_WITH(add_fans, (const Fans *fans, void *work), AddFans(fans, SumMaskByTable, work),
                  AddFans(fans, SumMaskAvx512, work));
FOR_EACH_ISA_WITH(add_masks, (const RowMasks *masks, void *work),
                  AddMasks(masks, SumRowByTable, work), AddMasks(masks, SumRowAvx512, work));
FOR_EACH_ISA(add_block_fans, (const Fans *fans, void *work),
             WITH_LANES(((Work *)work)->pass.width, AddBlockFans, fans, work));
FOR_EACH_ISA(add_block_masks, (const RowMasks *masks, void *work),
             WITH_LANES(((Work *)work)->pass.width, AddBlockMasks, masks, work));

PetscErrorCode PassOverTriangles(Triangles *triangles, const Pass *pass, double room,
                                 const char *activity)
{
  const Graph *graph = triangles->lower_rows->graph;
  const Isa isa = graph->context->isa;
  const size_t size = PaddedPlaces(graph->longest_row) * (size_t)pass->width;
  LaneArray scratch = {0};
  PetscCall(LaneArrayResize(&scratch, 4 * size));
  PetscCall(PetscArrayzero(scratch.values, scratch.count));
  Work work = {.pass = *pass,
               .local_count = GraphLocalCount(graph),
               .weighed.node = -1,
               .at_tops = scratch.values,
               .at_pivots = scratch.values + size,
               .of_pivot = scratch.values + 2 * size,
               .of_lower = scratch.values + 3 * size};
  PetscCall(NewArray(PaddedPlaces(graph->longest_row), &work.places));
  const Visitor single = {add_fans[isa], add_masks[isa], NULL, &work, activity},
                block = {add_block_fans[isa], add_block_masks[isa], NULL, &work, activity};
  const PetscErrorCode status =
      TrianglesSweep(triangles, pass->width == 1 ? &single : &block, room);
  AddWaitingFans(&work);
  PetscCall(PetscFree(work.places));
  PetscCall(LaneArrayFree(&scratch));
  return status;
}
