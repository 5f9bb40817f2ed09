/* AVX2 has no mask registers: a table turns each byte of a mask into factors of 0 and 1. */
#include "tensor/graph/kernel_loops.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma,popcnt,bmi,bmi2")))

static bool SupportsAvx2(void)
{
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi2");
}

/* All ones in the first `count` lanes. */
TARGET ALWAYS_INLINE __m256i FirstLanes(int32_t count)
{
  return _mm256_cmpgt_epi32(_mm256_set1_epi32(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

TARGET ALWAYS_INLINE int32_t Match(const int32_t *row, int32_t length, const uint8_t *marks,
                                   uint8_t *mask)
{
  int32_t found = 0;
  for (int32_t start = 0; start < length; start += 8) {
    const __m256i lanes = FirstLanes(length - start);
    const __m256i marked =
        _mm256_mask_i32gather_epi32(_mm256_setzero_si256(), (const int *)marks,
                                    _mm256_maskload_epi32(row + start, lanes), lanes, 1);
    const int byte = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_slli_epi32(marked, 31)));
    mask[start / 8] = (uint8_t)byte;
    found += __builtin_popcount((unsigned)byte);
  }
  return found;
}

TARGET ALWAYS_INLINE int32_t Find(const int32_t *row, int32_t length, int32_t node)
{
  for (int32_t start = 0;; start += 8) {
    const __m256i equal = _mm256_cmpeq_epi32(
        _mm256_maskload_epi32(row + start, FirstLanes(length - start)), _mm256_set1_epi32(node));
    const int hits = _mm256_movemask_ps(_mm256_castsi256_ps(equal));
    if (hits) return start + __builtin_ctz((unsigned)hits);
  }
}

TARGET ALWAYS_INLINE void SumPanelByTable(const Panel *panel, double sums[PANEL])
{
  __m256d totals[PANEL / 4];
  for (size_t part = 0; part < PANEL / 4; part++) totals[part] = _mm256_setzero_pd();
  const uint8_t *masks = panel->masks;
  for (int32_t i = 0; i < panel->count; i++, masks += panel->stride) {
    const __m256d weight = _mm256_set1_pd(WeightOf(panel, i));
    for (size_t part = 0; part < PANEL / 4; part++)
      totals[part] = _mm256_fmadd_pd(
          weight, _mm256_loadu_pd(&bits_as_reals[masks[part / 2]][4 * (part % 2)]), totals[part]);
  }
  for (size_t part = 0; part < PANEL / 4; part++) _mm256_storeu_pd(sums + 4 * part, totals[part]);
}

TARGET static void SearchAvx2(const Pivot *pivot, void *state)
{
  SearchLoop(pivot, state, Match, Find);
}

TARGET static void ApplyMasksAvx2(const Graph *graph, const uint8_t *masks,
                                  const Operands *operands, double *weights)
{
  ApplyLoop(graph, masks, operands, weights, SumPanelByTable);
}

const Kernels avx2_kernels = {SupportsAvx2, SearchAvx2, ApplyMasksAvx2};
#else
const Kernels avx2_kernels = {0};
#endif
