/* AVX-512: our masks are what its mask registers hold. */
#include "tensor/graph/kernel_loops.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,popcnt,bmi,bmi2")))

static bool SupportsAvx512(void)
{
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
         __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
         __builtin_cpu_supports("bmi2");
}

TARGET ALWAYS_INLINE __mmask16 FirstLanes(int32_t count)
{
  return (__mmask16)_bzhi_u32(0xFFFF, (unsigned)PetscMin(count, 16));
}

TARGET ALWAYS_INLINE int32_t Match(const int32_t *row, int32_t length, const uint8_t *marks,
                                   uint8_t *mask)
{
  int32_t found = 0;
  for (int32_t start = 0; start < length; start += 16) {
    const __mmask16 lanes = FirstLanes(length - start);
    const __m512i marked = _mm512_mask_i32gather_epi32(
        _mm512_setzero_si512(), lanes, _mm512_maskz_loadu_epi32(lanes, row + start), marks, 1);
    const unsigned bits = _mm512_test_epi32_mask(marked, _mm512_set1_epi32(1));
    /* Without a branch, and never past the mask's last byte. */
    mask[start / 8 + (length - start > 8)] = (uint8_t)(bits >> 8);
    mask[start / 8] = (uint8_t)bits;
    found += __builtin_popcount(bits);
  }
  return found;
}

TARGET ALWAYS_INLINE int32_t Find(const int32_t *row, int32_t length, int32_t node)
{
  for (int32_t start = 0;; start += 16) {
    const unsigned hits = _mm512_cmpeq_epi32_mask(
        _mm512_maskz_loadu_epi32(FirstLanes(length - start), row + start), _mm512_set1_epi32(node));
    if (hits) return start + __builtin_ctz(hits);
  }
}

TARGET ALWAYS_INLINE void SumPanelByMask(const Panel *panel, double sums[PANEL])
{
  __m512d totals[PANEL / 8];
  for (size_t part = 0; part < PANEL / 8; part++) totals[part] = _mm512_setzero_pd();
  const uint8_t *masks = panel->masks;
  for (int32_t i = 0; i < panel->count; i++, masks += panel->stride) {
    const __m512d weight = _mm512_set1_pd(WeightOf(panel, i));
    for (size_t part = 0; part < PANEL / 8; part++)
      totals[part] = _mm512_mask_add_pd(totals[part], _load_mask8((__mmask8 *)&masks[part]),
                                        totals[part], weight);
  }
  for (size_t part = 0; part < PANEL / 8; part++) _mm512_storeu_pd(sums + 8 * part, totals[part]);
}

TARGET static void SearchAvx512(const Pivot *pivot, void *state)
{
  SearchLoop(pivot, state, Match, Find);
}

TARGET static void ApplyMasksAvx512(const Graph *graph, const uint8_t *masks,
                                    const Operands *operands, double *weights)
{
  ApplyLoop(graph, masks, operands, weights, SumPanelByMask);
}

const Kernels avx512_kernels = {SupportsAvx512, SearchAvx512, ApplyMasksAvx512};
#else
const Kernels avx512_kernels = {0};
#endif
