/* An order of 0 .. count - 1 in which any stretch is spread evenly over the whole range: steps of
   about count divided by the golden ratio. */
#ifndef MLPR_BASE_STRIDE_H
#define MLPR_BASE_STRIDE_H

#include "base/array.h"

typedef struct {
  size_t count, step, next, done;
} Stride;

static inline bool AreCoprime(size_t a, size_t b)
{
  while (b) {
    const size_t rest = a % b;
    a = b;
    b = rest;
  }
  return a == 1;
}

/* Each rank starts at a place of its own. */
static inline Stride StrideOver(size_t count, int rank)
{
  if (count == 0) return (Stride){0};
  size_t step = (size_t)(0.6180339887 * (double)count);
  while (!AreCoprime(count, step)) step++;
  return (Stride){count, step, MixBits((uint64_t)rank) % count, 0};
}

static inline bool StrideHasMore(const Stride *stride)
{
  return stride->done < stride->count;
}

static inline bool StrideNext(Stride *stride, size_t *number)
{
  if (!StrideHasMore(stride)) return false;
  *number = stride->next;
  stride->next += stride->step - (stride->next + stride->step < stride->count ? 0 : stride->count);
  stride->done++;
  return true;
}

static inline double StridePercent(const Stride *stride)
{
  return 100 * (double)stride->done / (double)PetscMax(1, stride->count);
}

#endif
