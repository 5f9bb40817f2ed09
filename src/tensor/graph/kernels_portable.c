/* Plain C, for any processor, and the reference for the others. */
#include "tensor/graph/kernel_loops.h"

static bool IsSupported(void)
{
  return true;
}

ALWAYS_INLINE void SumPanelByTable(const uint8_t *masks, size_t stride, const double *weights,
                                   int32_t count, double sums[PANEL])
{
  /* Half a panel is what 128-bit registers can hold. */
  for (size_t half = 0; half < 2; half++) {
    double low[8] = {0}, high[8] = {0};
    for (int32_t i = 0; i < count; i++) {
      const uint8_t *bytes = masks + (size_t)i * stride + 2 * half;
      for (int bit = 0; bit < 8; bit++) low[bit] += weights[i] * bits_as_reals[bytes[0]][bit];
      for (int bit = 0; bit < 8; bit++) high[bit] += weights[i] * bits_as_reals[bytes[1]][bit];
    }
    memcpy(sums + 16 * half, low, sizeof low);
    memcpy(sums + 16 * half + 8, high, sizeof high);
  }
}

static void Search(const Pivot *pivot, void *state)
{
  SearchLoop(pivot, state, MatchOneByOne, FindOneByOne);
}

static void ApplyMasks(const Graph *graph, const uint8_t *masks, const Operands *operands,
                       double *weights)
{
  ApplyLoop(graph, masks, operands, weights, SumPanelByTable);
}

static void SumRows(const Graph *graph, const double *values, double *y)
{
  SumRowsLoop(graph, values, y);
}

const Kernels portable_kernels = {IsSupported, Search, ApplyMasks, SumRows};
