/* The two halves of a pass, for any width. A single vector's instructions go along a row, and a
   block's across its lanes. */
#include "tensor/graph/pass.h"

enum { LINE = 8, LOOKAHEAD = 6, STRIP_VALUES = 2048 };

typedef struct {
  Pass pass;
  int32_t local_count;
  RowSpan weighed;  /* the pivot that `of_pivot` is for */
  double *of_pivot; /* w by place, from 1; place 0 has 0 */
  double *of_lower;
  double *at_tops, *at_pivots; /* zero between visits */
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
    if (width > 1) PrefetchLanes(a, PortNode(ports[place + LOOKAHEAD], count), width);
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

ALWAYS_INLINE void AddFans(const Fans *fans, Work *work, size_t width)
{
  const NodeSums y = work->pass.y;
  const double *w = work->of_pivot;
  if (fans->pivot.node != work->weighed.node || fans->pivot.start != work->weighed.start)
    WeighRow(work, &fans->pivot, work->of_pivot + width, width);
  work->weighed = fans->pivot;
  for (int32_t fan = 0, start = 0; fan < fans->count; start = fans->ends[fan++]) {
    double sums[MOST_LANES];
    PrefetchLanes(y.values, fans->lowers[fan + (width > 1 ? 2 : 8)], width);
    ZeroLanes(sums, width);
    if (width == 1) *sums = SumFan(fans->places + start, fans->ends[fan] - start, w);
    for (const uint16_t *place = fans->places + start, *end = fans->places + fans->ends[fan];
         width > 1 && place < end; place++) {
      const double *terms = w + *place * width;
      __asm__ volatile(""); /* or GCC jams two rounds into one, and then loads lane by lane */
      FOR_LANES(lane, width) sums[lane] += terms[lane];
    }
    /* A lower node has no more fans than its row has places, so this sum is short. */
    double *to = y.values + (size_t)fans->lowers[fan] * width;
    FOR_LANES(lane, width) to[lane] += sums[lane];
  }
}

/* As AddUnderMasks, triangle by triangle, and into one array. The tops are taken a strip at a time,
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

ALWAYS_INLINE void AddMasks(const RowMasks *masks, Work *work, size_t width)
{
  const NodeSums y = work->pass.y;
  const int32_t *ports = RowPorts(&masks->lower), length = masks->lower.length,
                count = work->local_count;
  double *restrict sums = work->at_tops, *restrict at_pivots = work->at_pivots;
  WeighRow(work, &masks->lower, work->of_lower, width);
  if (width == 1)
    AddUnderMasks(masks, work->of_lower, sums, at_pivots);
  else
    AddLanesUnderMasks(masks, work->of_lower, sums, width);
  for (int32_t place = 0; place < length; place++, sums += width) {
    if (width == 1) *sums += at_pivots[place];
    if (width == 1) at_pivots[place] = 0;
    if (width > 1) NodeSumsPrefetch(&y, PortNode(ports[place + LOOKAHEAD], count), width);
    NodeSumsAdd(&y, PortNode(ports[place], count), sums, width);
    ZeroLanes(sums, width);
  }
}

FOR_EACH_ISA(add_fans, (const Fans *fans, void *work), AddFans(fans, work, 1));
FOR_EACH_ISA(add_masks, (const RowMasks *masks, void *work), AddMasks(masks, work, 1));
FOR_EACH_ISA(add_block_fans, (const Fans *fans, void *work),
             WITH_LANES(((Work *)work)->pass.width, AddFans, fans, work));
FOR_EACH_ISA(add_block_masks, (const RowMasks *masks, void *work),
             WITH_LANES(((Work *)work)->pass.width, AddMasks, masks, work));

PetscErrorCode PassOverTriangles(Triangles *triangles, const Pass *pass, const char *activity)
{
  const Graph *graph = triangles->lower_rows->graph;
  const Isa isa = graph->context->isa;
  const size_t size = (size_t)(graph->longest_row / LINE + 1) * LINE * (size_t)pass->width;
  LaneArray scratch = {0};
  PetscCall(LaneArrayResize(&scratch, 4 * size));
  PetscCall(PetscArrayzero(scratch.values, scratch.count));
  Work work = {*pass,
               GraphLocalCount(graph),
               {.node = -1},
               scratch.values,
               scratch.values + size,
               scratch.values + 2 * size,
               scratch.values + 3 * size};
  const Visitor single = {add_fans[isa], add_masks[isa], &work, activity},
                block = {add_block_fans[isa], add_block_masks[isa], &work, activity};
  const PetscErrorCode status = TrianglesSweep(triangles, pass->width == 1 ? &single : &block, 0);
  PetscCall(LaneArrayFree(&scratch));
  return status;
}
