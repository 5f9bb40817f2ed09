/* Plain C, for any processor, and the reference for the others. */
#include "tensor/graph/kernel_loops.h"

static bool SupportsPortable(void)
{
  return true;
}

ALWAYS_INLINE void SumPanelByTable(const Panel *panel, double sums[PANEL])
{
  /* Half a panel is what 128-bit registers can hold. */
  for (size_t half = 0; half < 2; half++) {
    double low[8] = {0}, high[8] = {0};
    for (int32_t i = 0; i < panel->count; i++) {
      const uint8_t *bytes = panel->masks + (size_t)i * panel->stride + 2 * half;
      const double weight = WeightOf(panel, i);
      for (int bit = 0; bit < 8; bit++) low[bit] += weight * bits_as_reals[bytes[0]][bit];
      for (int bit = 0; bit < 8; bit++) high[bit] += weight * bits_as_reals[bytes[1]][bit];
    }
    memcpy(sums + 16 * half, low, sizeof low);
    memcpy(sums + 16 * half + 8, high, sizeof high);
  }
}

static void SearchPortable(const Pivot *pivot, void *state)
{
  SearchLoop(pivot, state, MatchOneByOne, FindOneByOne);
}

static void ApplyMasksPortable(const Graph *graph, const uint8_t *masks, const Operands *operands,
                               double *weights)
{
  ApplyLoop(graph, masks, operands, weights, SumPanelByTable);
}

const Kernels portable_kernels = {SupportsPortable, SearchPortable, ApplyMasksPortable};
