/* The loops that all instruction sets share. Each passes its own primitives, which get inlined. */
#ifndef MLPR_TENSOR_GRAPH_KERNEL_LOOPS_H
#define MLPR_TENSOR_GRAPH_KERNEL_LOOPS_H

#include "tensor/graph/kernels.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* The neighbours whose sums are held in registers at a time. */
enum { PANEL = 32 };

/* Row i holds the bits of i as 0.0 and 1.0. */
extern double bits_as_reals[256][8];
/* 1 / i, and 0 for 0. */
extern double reciprocals[PANEL + 1];

/* Writes the mask of the marked entries of a row, and returns their number. */
typedef int32_t (*MatchRow)(const int32_t *row, int32_t length, const uint8_t *marks,
                            uint8_t *mask);
/* The place of a node that is among the first `length` of a row. */
typedef int32_t (*FindInRow)(const int32_t *row, int32_t length, int32_t node);

/* The masks of one node, and their weights. */
typedef struct {
  const uint8_t *masks;
  size_t stride;
  int32_t count;
  const double
      *listed; /* the weights; or NULL to work them out on the way, for a row of one panel */
  const int32_t *row;
  const double *a, *b;
  double own_a, own_b;
  uint32_t in_row; /* a bit for each of the row's entries */
} Panel;

/* sums[i] is the total weight of those masks that have bit i. */
typedef void (*SumPanel)(const Panel *panel, double sums[PANEL]);

/* The first `size` bytes of a mask, at most 8, as one word with bit i for entry i. */
ALWAYS_INLINE uint64_t LoadMaskWord(const uint8_t *mask, size_t size)
{
  uint64_t word;
  memcpy(&word, mask, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
  word = __builtin_bswap64(word);
#endif
  return word & (UINT64_MAX >> (64 - 8 * PetscMin(size, 8)));
}

ALWAYS_INLINE double PairWeight(const Operands *operands, int32_t j, int32_t k)
{
  return operands->a[j] * operands->b[k] + operands->b[j] * operands->a[k];
}

ALWAYS_INLINE double WeightOf(const Panel *panel, int32_t i)
{
  if (panel->listed) return panel->listed[i];
  const uint32_t mask =
      (uint32_t)LoadMaskWord(panel->masks + (size_t)i * panel->stride, 4) & panel->in_row;
  const int32_t k = panel->row[i];
  return (panel->own_a * panel->b[k] + panel->own_b * panel->a[k]) *
         reciprocals[__builtin_popcount(mask)];
}

ALWAYS_INLINE void AddFibreMass(const Operands *operands, int32_t j, int32_t k)
{
  const double half = PairWeight(operands, j, k) / 2;
  operands->fibre_mass[j] += half;
  operands->fibre_mass[k] += half;
}

ALWAYS_INLINE int32_t MatchOneByOne(const int32_t *row, int32_t length, const uint8_t *marks,
                                    uint8_t *mask)
{
  int32_t found = 0;
  for (; length >= 8; length -= 8, row += 8) {
    unsigned byte = 0;
    for (int i = 7; i >= 0; i--) byte = 2 * byte + marks[row[i]];
    *mask++ = (uint8_t)byte;
    found += CountBits(byte);
  }
  if (length > 0) {
    unsigned byte = 0;
    while (length-- > 0) byte = 2 * byte + marks[row[length]];
    *mask = (uint8_t)byte;
    found += CountBits(byte);
  }
  return found;
}

ALWAYS_INLINE int32_t FindOneByOne(const int32_t *row, int32_t length, int32_t node)
{
  int32_t place = 0;
  while (place < length - 1 && row[place] != node) place++;
  return place;
}

ALWAYS_INLINE void AddUnderMask(const int32_t *row, const uint8_t *mask, size_t size, double weight,
                                double *y)
{
  for (size_t byte = 0; byte < size; byte += 8)
    for (uint64_t bits = LoadMaskWord(mask + byte, size - byte); bits; bits &= bits - 1)
      y[row[8 * byte + (size_t)__builtin_ctzll(bits)]] += weight;
}

/* A hub's lowers lie anywhere, so their rows are asked for well ahead. */
ALWAYS_INLINE void PrefetchRows(const Graph *graph, const Pivot *pivot, int32_t now)
{
  if (now + 8 >= pivot->lower_count) return;
  __builtin_prefetch(&graph->row_start[pivot->lowers[now + 8]]);
  __builtin_prefetch(&graph->degree[pivot->lowers[now + 8]]);
  const int32_t soon = pivot->lowers[now + 3];
  for (int32_t at = 0; at < PetscMin(graph->degree[soon], 256); at += 16)
    __builtin_prefetch(graph->neighbours + graph->row_start[soon] + at);
}

ALWAYS_INLINE void SearchLoop(const Pivot *pivot, MaskSearch *search, MatchRow match,
                              FindInRow find)
{
  const Graph *graph = search->graph;
  int64_t bits = 0;
  for (int32_t i = 0; i < pivot->lower_count; i++) {
    const int32_t lower = pivot->lowers[i], length = graph->degree[lower];
    const int32_t *row = graph->neighbours + graph->row_start[lower];
    uint8_t *mask = search->masks;
    if (graph->has_hubs) PrefetchRows(graph, pivot, i);
    if (search->mask_start)
      mask += (size_t)search->mask_start[lower] +
              MaskBytes(length) * (size_t)find(row, graph->upper_count[lower], pivot->node);
    const int32_t triangles = match(row, length, pivot->marks, mask);
    bits += triangles;
    if (!search->operands || triangles == 0) continue;
    if (search->operands->fibre_mass) AddFibreMass(search->operands, lower, pivot->node);
    AddUnderMask(row, mask, MaskBytes(length),
                 PairWeight(search->operands, lower, pivot->node) / triangles, search->operands->y);
  }
  search->bits += bits;
}

ALWAYS_INLINE int CountMask(const uint8_t *mask, size_t size)
{
  int count = 0;
  for (; size > 8; mask += 8, size -= 8) count += __builtin_popcountll(LoadMaskWord(mask, 8));
  return count + __builtin_popcountll(LoadMaskWord(mask, size));
}

/* A row's last panel runs on into the next mask; those sums are not used. */
ALWAYS_INLINE void AddPanel(const Panel *panel, const int32_t *row, int32_t length,
                            double *restrict y, SumPanel sum_panel)
{
  double sums[PANEL];
  sum_panel(panel, sums);
  for (int32_t i = 0; i < length; i++) y[row[i]] += sums[i];
}

ALWAYS_INLINE void ApplyLoop(const Graph *graph, const uint8_t *masks, const Operands *given,
                             double *restrict weights, SumPanel sum_panel)
{
  const Operands operands = *given;
  for (int32_t node = 0; node < graph->halo.owned; node++) {
    const int32_t uppers = graph->upper_count[node], length = graph->degree[node];
    const int32_t *row = graph->neighbours + graph->row_start[node];
    const size_t stride = MaskBytes(length);
    if (uppers == 0) continue;
    if (length <= PANEL) {
      const Panel panel = {masks,
                           stride,
                           uppers,
                           NULL,
                           row,
                           operands.a,
                           operands.b,
                           operands.a[node],
                           operands.b[node],
                           UINT32_MAX >> (PANEL - length)};
      AddPanel(&panel, row, length, operands.y, sum_panel);
    } else {
      for (int32_t i = 0; i < uppers; i++) {
        const int triangles = CountMask(masks + (size_t)i * stride, stride);
        weights[i] = PairWeight(&operands, node, row[i]) / PetscMax(triangles, 1);
      }
      for (int32_t start = 0; start < length; start += PANEL) {
        const Panel panel = {
            .masks = masks + start / 8, .stride = stride, .count = uppers, .listed = weights};
        AddPanel(&panel, row + start, PetscMin(PANEL, length - start), operands.y, sum_panel);
      }
    }
    for (int32_t i = 0; operands.fibre_mass && i < uppers; i++)
      if (CountMask(masks + (size_t)i * stride, stride)) AddFibreMass(&operands, node, row[i]);
    masks += (size_t)uppers * stride;
  }
}

#endif
