/* A block is `width` vectors in one Vec of that block size, with a node's values side by side: its
   lanes. One index then serves them all, and one vector instruction several. */
#ifndef MLPR_BASE_LANES_H
#define MLPR_BASE_LANES_H

#include "base/array.h"
#include "base/sum.h"

enum { MOST_LANES = 32 }; /* a width is a power of two */

/* Calls an inline function whose last argument is a width above 1, with that as a constant. */
#define WITH_LANES(width, function, ...)                                                           \
  ((width) == 32   ? function(__VA_ARGS__, 32)                                                     \
   : (width) == 16 ? function(__VA_ARGS__, 16)                                                     \
   : (width) == 8  ? function(__VA_ARGS__, 8)                                                      \
   : (width) == 4  ? function(__VA_ARGS__, 4)                                                      \
                   : function(__VA_ARGS__, 2))

/* NOLINTBEGIN(bugprone-macro-parentheses): `lane` is declared here */
#define FOR_LANES(lane, width)                                                                     \
  _Pragma("omp simd") for (size_t lane = 0; lane < (size_t)(width); lane++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* 1 for any Vec that is not from BlockCreate: a caller's may have a block size of its own. */
int WidthOf(Vec block);

/* Always 0. Given the constant, GCC zeroes a block's lanes with a string instruction, which takes
   longer than the sums that follow. */
extern double opaque_zero;

ALWAYS_INLINE void ZeroLanes(double *lanes, size_t width)
{
  const double zero = width > 8 ? opaque_zero : 0;
  FOR_LANES(lane, width) lanes[lane] = zero;
}

ALWAYS_INLINE void PrefetchLanes(const double *values, int32_t node, size_t width)
{
  for (size_t lane = 0; lane < width; lane += 8)
    __builtin_prefetch(values + (size_t)node * width + lane);
}

/* As SumAdd, for each lane. */
ALWAYS_INLINE void AddLanesExactly(double *restrict values, double *restrict errors,
                                   const double *restrict terms, size_t width)
{
  FOR_LANES(lane, width)
  {
    const double value = values[lane] + terms[lane], taken = value - values[lane];
    errors[lane] += (values[lane] - (value - taken)) + (terms[lane] - taken);
    values[lane] = value;
  }
}

/* Some of `width` lanes, in rising order. */
typedef struct {
  int width, count;
  int lanes[MOST_LANES];
} LaneChoice;

/* Copies those lanes of each node. A value has `size` bytes. `to` may be `from`. */
ALWAYS_INLINE void ChooseLanes(const LaneChoice *choice, const void *from, size_t nodes,
                               size_t size, void *to)
{
  const char *source = from;
  char *target = to;
  for (size_t node = 0; node < nodes; node++, source += (size_t)choice->width * size)
    for (int i = 0; i < choice->count; i++, target += size)
      memmove(target, source + (size_t)choice->lanes[i] * size, size);
}

/* Values that start on a cache line, so that no node's lanes lie on two. Starts zeroed. */
typedef struct {
  double *values, *allocated;
  size_t count;
} LaneArray;

/* Unless it has this count already, it is made anew, with no values. */
PetscErrorCode LaneArrayResize(LaneArray *array, size_t count);
PetscErrorCode LaneArrayFree(LaneArray *array);

/* A block of zeros. It and its duplicates lie on huge pages, since they are made anew for each
 block of solves, and small pages cost more to touch than to fill. */
PetscErrorCode BlockCreate(MPI_Comm comm, PetscInt own_nodes, PetscInt nodes, int width,
                           Vec *block);

/* As SumOwnEntries, for each lane. */
PetscErrorCode SumOwnLanes(const Context *context, Vec block, double *sums, double *negatives);
/* Not collective. Lane i of `to` gets factors[i] times that of `from`, or stays as it is if that
   factor is 0. With `clip`, negative entries become 0. They may be the same Vec. */
PetscErrorCode ScaleLanes(const Context *context, Vec from, const double *factors, bool clip,
                          Vec to);
/* Not collective. x = max(x, 0) / divisor. */
PetscErrorCode ClipAndDivide(const Context *context, Vec x, double divisor);

#endif
