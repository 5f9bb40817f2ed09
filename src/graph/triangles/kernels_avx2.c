/* AVX2: it scans 8 nodes at a time. It has no mask registers, so tables stand in for them. */
#include "graph/triangles/kernel_loops.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma,popcnt,bmi,bmi2")))

static bool SupportsAvx2(void)
{
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi2");
}

TARGET ALWAYS_INLINE unsigned EqualLanes(__m256i a, __m256i b)
{
  return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(a, b)));
}

TARGET ALWAYS_INLINE int32_t ScanEights(const Scan *scan, const int32_t *row, int32_t *found)
{
  for (int32_t start = 0, count = *found;; start += 8) {
    const __m256i nodes = _mm256_loadu_si256((const __m256i *)(row + start));
    const unsigned at_pivot = EqualLanes(nodes, _mm256_set1_epi32(scan->pivot));
    /* The lanes past the pivot hold other nodes or padding, which are safe to look up. */
    const __m256i in_pivot = _mm256_i32gather_epi32(scan->places, nodes, 4);
    const unsigned hits =
        ~at_pivot & (at_pivot - 1) & 255 & ~EqualLanes(in_pivot, _mm256_setzero_si256());
    const __m256i lanes = _mm256_load_si256((const __m256i *)set_bits[hits]);
    if (scan->writes_mask)
      scan->mask[start / 8] = (uint8_t)hits;
    else
      _mm256_storeu_si256((__m256i *)(scan->in_lower + count),
                          _mm256_add_epi32(lanes, _mm256_set1_epi32(start)));
    _mm256_storeu_si256((__m256i *)(scan->in_pivot + count),
                        _mm256_permutevar8x32_epi32(in_pivot, lanes));
    count += __builtin_popcount(hits);
    if (at_pivot) {
      *found = count;
      return start + __builtin_ctz(at_pivot);
    }
  }
}

TARGET static void FindAvx2(Search *search)
{
  FindFans(search, ScanEights);
}

/* Of the 8 bits of a mask, the first or the second half. */
TARGET ALWAYS_INLINE __m256d BitsAsReals(uint8_t mask, size_t half)
{
  return _mm256_load_pd(&bits_as_reals[mask][4 * half]);
}

TARGET static void SumRowMasksAvx2(const uint8_t *masks, int32_t length, const double *w,
                                   double *sums)
{
  for (int32_t place = 0; place < length; place++) {
    const __m256d own = _mm256_set1_pd(w[place]);
    __m256d earlier[2] = {_mm256_setzero_pd(), _mm256_setzero_pd()};
    if (place % 8 == 0) memset(sums + place, 0, 8 * sizeof *sums);
    for (size_t start = 0; start <= (size_t)place; start += 8, masks++) {
      for (size_t half = 0, at = start; half < 2; half++, at += 4) {
        earlier[half] =
            _mm256_fmadd_pd(BitsAsReals(*masks, half), _mm256_loadu_pd(w + at), earlier[half]);
        _mm256_storeu_pd(
            sums + at, _mm256_fmadd_pd(BitsAsReals(*masks, half), own, _mm256_loadu_pd(sums + at)));
      }
    }
    /* The total goes to its lane as a vector: the next vector load could not take a scalar store.
     */
    __m256d total = _mm256_add_pd(earlier[0], earlier[1]);
    total = _mm256_add_pd(total, _mm256_permute2f128_pd(total, total, 1));
    total = _mm256_add_pd(total, _mm256_permute_pd(total, 5));
    double *group = sums + place - place % 4;
    _mm256_storeu_pd(group, _mm256_fmadd_pd(BitsAsReals((uint8_t)(1 << place % 4), 0), total,
                                            _mm256_loadu_pd(group)));
  }
}

TARGET static void SumPanelAvx2(const uint8_t *masks, size_t stride, int32_t length,
                                const double *w, double sums[PANEL])
{
  __m256d totals[PANEL / 4];
  for (size_t part = 0; part < PANEL / 4; part++) totals[part] = _mm256_setzero_pd();
  for (int32_t place = 0; place < length; place++, masks += stride)
    for (size_t part = 0; part < PANEL / 4; part++)
      totals[part] = _mm256_fmadd_pd(BitsAsReals(masks[part / 2], part % 2),
                                     _mm256_set1_pd(w[place]), totals[part]);
  for (size_t part = 0; part < PANEL / 4; part++) _mm256_storeu_pd(sums + 4 * part, totals[part]);
}

const Kernels avx2_kernels = {SupportsAvx2, FindAvx2, SumRowMasksAvx2, SumPanelAvx2};
#else
const Kernels avx2_kernels = {0};
#endif
