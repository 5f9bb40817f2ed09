/* A loop over each list would end where the processor cannot predict, and would wait for each value
   that is not in the cache. So one loop gathers the values of many lists, and asks for them far
   ahead. A second one then adds up each list's run of them, nearly always without a branch. */
#include "graph/list_sums.h"

#include "base/lanes.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum {
  GATHERED = 256, /* at a time; this also bounds the terms of a plain sum */
  STEP = 16       /* values that the second loop takes at once */
};

/* Four neighbouring doubles, at any address of a double. */
typedef double Four
    __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

typedef double (*RunSummer)(const double *run, int64_t length);

/* It looks at whole steps, so the values that follow the run must be finite. */
ALWAYS_INLINE double SumRun(const double *run, int64_t length)
{
  static const double ones_then_zeros[2 * STEP] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
  const Four *terms = (const Four *)run;
  Four sums = {0};
  for (; length > STEP; length -= STEP, terms += 4) {
    sums += (terms[0] + terms[1]) + (terms[2] + terms[3]);
    __asm__ volatile(""); /* unrolled, the loop has more branches to mispredict */
  }
  const Four *is_in = (const Four *)(ones_then_zeros + STEP - length);
  sums += (is_in[0] * terms[0] + is_in[1] * terms[1]) + (is_in[2] * terms[2] + is_in[3] * terms[3]);
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

#ifdef __x86_64__
TARGET_AVX512 ALWAYS_INLINE double SumRunAvx512(const double *run, int64_t length)
{
  __m512d sums = _mm512_setzero_pd();
  for (; length > STEP; length -= STEP, run += STEP) {
    sums = _mm512_add_pd(sums, _mm512_add_pd(_mm512_loadu_pd(run), _mm512_loadu_pd(run + 8)));
    __asm__ volatile("");
  }
  const unsigned is_in = _bzhi_u32(0xFFFF, (unsigned)length);
  sums = _mm512_mask_add_pd(sums, (__mmask8)is_in, sums, _mm512_loadu_pd(run));
  sums = _mm512_mask_add_pd(sums, (__mmask8)(is_in >> 8), sums, _mm512_loadu_pd(run + 8));
  return _mm512_reduce_add_pd(sums);
}
#else
#define SumRunAvx512 SumRun
#endif

/* Of the entries from `first` to `end`. Vector gathers are slower than this. */
ALWAYS_INLINE void Gather(const Lists *lists, int64_t first, int64_t end,
                          const double *restrict values, double *restrict gathered)
{
  const int32_t *nodes = lists->nodes + first,
                *ahead = nodes + PetscMin(FAR_AHEAD, lists->start[lists->count] - end);
  const int64_t count = end - first;
  /* The lists' padding lets the last four pass the end. */
  for (int64_t at = 0; at < count; at += 4) {
    __builtin_prefetch(ahead + at + FAR_AHEAD);
    for (int i = 0; i < 4; i++) __builtin_prefetch(&values[ahead[at + i]]);
    for (int i = 0; i < 4; i++) gathered[at + i] = values[nodes[at + i]];
  }
  if (lists->weights) FOR_LANES(at, count) gathered[at] *= lists->weights[first + (int64_t)at];
  FOR_LANES(i, STEP) gathered[(size_t)count + i] = 0;
}

ALWAYS_INLINE void SumEachList(const Lists *lists, int32_t list, int32_t end, const double *values,
                               RunSummer sum_run, double *restrict sums)
{
  const int64_t *start = lists->start;
  _Alignas(64) double gathered[GATHERED + STEP] = {0};
  Sum begun = {0}; /* of the list that the last gathering ended in */
  for (int64_t at = start[list]; list < end;) {
    const int64_t first = at, last = PetscMin(first + GATHERED, start[end]);
    double *first_sum = sums;
    Gather(lists, first, last, values, gathered);
    for (; list < end && start[list + 1] <= last; at = start[++list])
      *sums++ = sum_run(gathered + (at - first), start[list + 1] - at);
    if (sums > first_sum) {
      *first_sum += SumTotal(begun);
      begun = (Sum){0};
    }
    SumAdd(&begun, last - at == GATHERED ? SumByHalves(gathered, GATHERED)
                                         : sum_run(gathered + (at - first), last - at));
    at = last;
  }
}

FOR_EACH_ISA_WITH(sum_lists,
                  (const Lists *lists, int32_t first, int32_t end, const double *values,
                   double *sums),
                  SumEachList(lists, first, end, values, SumRun, sums),
                  SumEachList(lists, first, end, values, SumRunAvx512, sums));

void SumOverLists(Isa isa, const Lists *lists, int32_t first, int32_t end, const double *values,
                  double *sums)
{
  sum_lists[isa](lists, first, end, values, sums);
}
