/* The sums of list_sums.h for a block, whose instructions go across its lanes. */
#include "base/lanes.h"
#include "graph/list_sums.h"

enum { SHORT_LIST = 64, LOOKAHEAD = 12 }; /* a plain sum gets at most SHORT_LIST terms */

ALWAYS_INLINE void SumPiece(const Lists *lists, int64_t at, int64_t end, const double *values,
                            double *restrict sums, size_t width)
{
  ZeroLanes(sums, width);
  for (; at < end; at++) {
    const double *value = values + (size_t)lists->nodes[at] * width;
    PrefetchLanes(values, lists->nodes[at + LOOKAHEAD], width);
    if (lists->weights) {
      FOR_LANES(lane, width) sums[lane] += lists->weights[at] * value[lane];
    } else {
      FOR_LANES(lane, width) sums[lane] += value[lane];
    }
  }
}

/* `sums` gets, or with `adds` gains, the sums of `values` over the lists from `first` to `end`. */
ALWAYS_INLINE void SumEachList(Lists lists, int32_t first, int32_t end, const double *values,
                               bool adds, double *restrict sums, size_t width)
{
  for (int32_t list = first; list < end; list++, sums += width) {
    const int64_t last = lists.start[list + 1];
    double totals[MOST_LANES], errors[MOST_LANES], part[MOST_LANES];
    int64_t at = lists.start[list];
    SumPiece(&lists, at, PetscMin(last, at + SHORT_LIST), values, totals, width);
    if (last - at > SHORT_LIST) {
      ZeroLanes(errors, width);
      for (at += SHORT_LIST; at < last; at += SHORT_LIST) {
        SumPiece(&lists, at, PetscMin(last, at + SHORT_LIST), values, part, width);
        AddLanesExactly(totals, errors, part, width);
      }
      FOR_LANES(lane, width) totals[lane] += errors[lane];
    }
    if (adds) FOR_LANES(lane, width) totals[lane] += sums[lane];
    FOR_LANES(lane, width) sums[lane] = totals[lane];
  }
}

FOR_EACH_ISA(sum_lists,
             (const Lists *lists, int32_t first, int32_t end, const double *values, bool adds,
              double *sums, int width),
             WITH_LANES(width, SumEachList, *lists, first, end, values, adds, sums));

void SumLanesOverLists(Isa isa, const Lists *lists, int32_t first, int32_t end,
                       const double *values, bool adds, double *sums, int width)
{
  sum_lists[isa](lists, first, end, values, adds, sums, width);
}
