/* AVX-512: it scans 16 nodes at a time, and our masks are what its mask registers hold. */
#include "graph/triangles/kernel_loops.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512dq,popcnt,bmi,bmi2")))

static bool SupportsAvx512(void)
{
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("bmi2");
}

TARGET ALWAYS_INLINE int32_t ScanSixteens(const Scan *scan, const int32_t *row, int32_t *found)
{
  __m512i places = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (int32_t start = 0, count = *found;; start += 16) {
    const __m512i nodes = _mm512_loadu_si512(row + start);
    const unsigned at_pivot = _mm512_cmpeq_epi32_mask(nodes, _mm512_set1_epi32(scan->pivot));
    /* The lanes past the pivot hold other nodes or padding, which are safe to look up. */
    const __m512i in_pivot = _mm512_i32gather_epi32(nodes, scan->places, 4);
    const __mmask16 hits =
        _mm512_mask_test_epi32_mask((__mmask16)(~at_pivot & (at_pivot - 1)), in_pivot, in_pivot);
    if (scan->writes_mask)
      memcpy(scan->mask + start / 8, &hits, sizeof hits);
    else
      _mm512_storeu_si512(scan->in_lower + count, _mm512_maskz_compress_epi32(hits, places));
    _mm512_storeu_si512(scan->in_pivot + count, _mm512_maskz_compress_epi32(hits, in_pivot));
    count += __builtin_popcount(hits);
    if (at_pivot) {
      *found = count;
      return start + __builtin_ctz(at_pivot);
    }
    places = _mm512_add_epi32(places, _mm512_set1_epi32(16));
  }
}

TARGET static void FindAvx512(Search *search)
{
  FindFans(search, ScanSixteens);
}

TARGET ALWAYS_INLINE __m512d AddUnder(__m512d sum, const uint8_t *mask, __m512d terms)
{
  return _mm512_mask_add_pd(sum, _load_mask8((__mmask8 *)mask), sum, terms);
}

/* Lane i gets the sum of the lanes of vectors[i]. */
TARGET ALWAYS_INLINE __m512d SumEachVector(const __m512d vectors[8])
{
  __m512d pairs[4], quads[2];
  for (size_t i = 0; i < 4; i++)
    pairs[i] = _mm512_add_pd(_mm512_unpacklo_pd(vectors[2 * i], vectors[2 * i + 1]),
                             _mm512_unpackhi_pd(vectors[2 * i], vectors[2 * i + 1]));
  for (size_t i = 0; i < 2; i++)
    quads[i] = _mm512_add_pd(_mm512_shuffle_f64x2(pairs[2 * i], pairs[2 * i + 1], 0x88),
                             _mm512_shuffle_f64x2(pairs[2 * i], pairs[2 * i + 1], 0xDD));
  return _mm512_add_pd(_mm512_shuffle_f64x2(quads[0], quads[1], 0x88),
                       _mm512_shuffle_f64x2(quads[0], quads[1], 0xDD));
}

/* Eight places at a time, whose masks have the same size. */
TARGET static void SumRowMasksAvx512(const uint8_t *masks, int32_t length, const double *w,
                                     double *sums)
{
  static const uint8_t no_mask;
  for (int32_t first = 0, bytes = 1; first < length; first += 8, masks += 8 * (size_t)bytes++) {
    __m512d earlier[8];
    for (int i = 0; i < 8; i++) earlier[i] = _mm512_setzero_pd();
    _mm512_storeu_pd(sums + first, _mm512_setzero_pd());
    for (int32_t byte = 0; byte < bytes; byte++) {
      const __m512d values = _mm512_loadu_pd(w + 8 * (size_t)byte);
      __m512d totals = _mm512_loadu_pd(sums + 8 * (size_t)byte);
      for (int i = 0; i < 8; i++) {
        const uint8_t *mask = first + i < length ? &masks[i * bytes + byte] : &no_mask;
        earlier[i] = AddUnder(earlier[i], mask, values);
        totals = AddUnder(totals, mask, _mm512_set1_pd(w[first + i]));
      }
      _mm512_storeu_pd(sums + 8 * (size_t)byte, totals);
    }
    _mm512_storeu_pd(sums + first,
                     _mm512_add_pd(_mm512_loadu_pd(sums + first), SumEachVector(earlier)));
  }
}

TARGET static void SumPanelAvx512(const uint8_t *masks, size_t stride, int32_t length,
                                  const double *w, double sums[PANEL])
{
  __m512d totals[PANEL / 8];
  for (size_t part = 0; part < PANEL / 8; part++) totals[part] = _mm512_setzero_pd();
  for (int32_t place = 0; place < length; place++, masks += stride)
    for (size_t part = 0; part < PANEL / 8; part++)
      totals[part] = AddUnder(totals[part], masks + part, _mm512_set1_pd(w[place]));
  for (size_t part = 0; part < PANEL / 8; part++) _mm512_storeu_pd(sums + 8 * part, totals[part]);
}

const Kernels avx512_kernels = {SupportsAvx512, FindAvx512, SumRowMasksAvx512, SumPanelAvx512};
#else
const Kernels avx512_kernels = {0};
#endif
