/* The inner loops of a graph's tensor, once for each instruction set.

   An edge {j, k} in t triangles gives 2 x_j x_k / t to each common neighbour of j and k. With j the
   lower end, those are a subset of j's row, so an edge's triangles are a mask over that row: a bit
   a neighbour, t the number of bits set. A node's masks, one for each upper neighbour and padded to
   whole bytes, lie one after another. Adding a weight under a mask takes one vector instruction
   for 8 neighbours, and only a row's totals are scattered. */
#ifndef MLPR_TENSOR_GRAPH_KERNELS_H
#define MLPR_TENSOR_GRAPH_KERNELS_H

#include "graph/pivots.h"

/* Readable bytes that must follow masks. */
enum { MASK_PADDING = 8 };

/* y += B(a, b), where B is the symmetric bilinear form with B(x, x) = S x^2. */
typedef struct {
  const double *a, *b; /* owned + ghosts */
  double *y;           /* likewise */
  double *fibre_mass;  /* likewise, or NULL: gets half of what each edge gives, at both its ends */
} Operands;

typedef struct {
  const Graph *graph;
  uint8_t *masks;            /* all of them; or room for one, if there is no `mask_start` */
  const int64_t *mask_start; /* owned */
  const Operands *operands;  /* if not NULL, each mask is applied as soon as it is found */
  int64_t bits;              /* set so far: three for each triangle */
} MaskSearch;

typedef struct {
  bool (*is_supported)(void);
  PivotVisitor search; /* its state is a MaskSearch */
  /* `weights` is room for the longest row. */
  void (*apply_masks)(const Graph *graph, const uint8_t *masks, const Operands *operands,
                      double *weights);
} Kernels;

enum { KERNELS_AUTO, KERNELS_PORTABLE, KERNELS_AVX2, KERNELS_AVX512, KERNELS_COUNT };

extern const char *const kernel_names[KERNELS_COUNT + 1];
extern const Kernels portable_kernels, avx2_kernels, avx512_kernels;

/* Turns KERNELS_AUTO into the best that this processor has. NULL if it lacks the one asked for. */
const Kernels *ChooseKernels(int *choice);

static inline size_t MaskBytes(int32_t degree)
{
  return ((size_t)degree + 7) / 8;
}

#endif
