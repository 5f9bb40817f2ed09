#include "base/lanes.h"

#include <petsc/private/vecimpl.h>

#include <math.h>

enum { CACHE_LINE = 64, NODES_PER_SUM = 32 };

double opaque_zero;

PetscErrorCode LaneArrayResize(LaneArray *array, size_t count)
{
  if (array->values && array->count == count) return PETSC_SUCCESS;
  PetscCall(LaneArrayFree(array));
  PetscCall(NewArray(count + CACHE_LINE / sizeof(double), &array->allocated));
  array->values = array->allocated + (-(uintptr_t)array->allocated % CACHE_LINE) / sizeof(double);
  array->count = count;
  return PETSC_SUCCESS;
}

PetscErrorCode LaneArrayFree(LaneArray *array)
{
  PetscCall(PetscFree(array->allocated));
  *array = (LaneArray){0};
  return PETSC_SUCCESS;
}

static PetscErrorCode DuplicateBlock(Vec block, Vec *duplicate)
{
  const int width = WidthOf(block);
  PetscInt own, size;
  PetscCall(VecGetLocalSize(block, &own));
  PetscCall(VecGetSize(block, &size));
  return BlockCreate(PetscObjectComm((PetscObject)block), own / width, size / width, width,
                     duplicate);
}

int WidthOf(Vec block)
{
  return block->ops->duplicate == DuplicateBlock ? (int)block->map->bs : 1;
}

PetscErrorCode BlockCreate(MPI_Comm comm, PetscInt own_nodes, PetscInt nodes, int width, Vec *block)
{
  double *values;
  PetscCall(VecCreateMPIWithArray(comm, width, width * own_nodes, width * nodes, NULL, block));
  PetscCall(NewZeroedArray(width * own_nodes, &values));
  PetscCall(VecReplaceArray(*block, values));
  return VecSetOperation(*block, VECOP_DUPLICATE, SHELL_OPERATION(DuplicateBlock));
}

ALWAYS_INLINE void SumNodes(const double *values, size_t size, double *sums, double *negatives,
                            size_t width)
{
  double totals[MOST_LANES] = {0}, errors[MOST_LANES] = {0}, excess[MOST_LANES] = {0};
  for (size_t at = 0; at < size;) {
    double part[MOST_LANES];
    ZeroLanes(part, width);
    for (const size_t end = PetscMin(size, at + NODES_PER_SUM * width); at < end; at += width)
      FOR_LANES(lane, width)
      {
        part[lane] += values[at + lane];
        excess[lane] += fabs(values[at + lane]) - values[at + lane];
      }
    AddLanesExactly(totals, errors, part, width);
  }
  for (size_t lane = 0; lane < width; lane++) {
    sums[lane] = totals[lane] + errors[lane];
    if (negatives) negatives[lane] = excess[lane] / 2;
  }
}

FOR_EACH_ISA(sum_lanes,
             (const double *values, size_t size, double *sums, double *negatives, int width),
             WITH_LANES(width, SumNodes, values, size, sums, negatives));

PetscErrorCode SumOwnLanes(const Context *context, Vec block, double *sums, double *negatives)
{
  const double *values;
  PetscInt size;
  if (WidthOf(block) == 1) return SumOwnEntries(block, sums, negatives);
  PetscCall(VecGetLocalSize(block, &size));
  PetscCall(VecGetArrayRead(block, &values));
  sum_lanes[context->isa](values, (size_t)size, sums, negatives, WidthOf(block));
  return VecRestoreArrayRead(block, &values);
}

/* The factors repeat to fill MOST_LANES, so that one loop serves every width. */
ALWAYS_INLINE void ScaleValues(const double *from, size_t size, const double factors[MOST_LANES],
                               double floor, double *to)
{
  for (size_t at = 0; at < size; at += MOST_LANES) {
    FOR_LANES(i, PetscMin(size - at, MOST_LANES))
    {
      const double scaled = factors[i] * (from[at + i] <= floor ? floor : from[at + i]),
                   old = to[at + i];
      to[at + i] = factors[i] == 0 ? old : scaled;
    }
  }
}

FOR_EACH_ISA(scale_values,
             (const double *from, size_t size, const double *factors, double floor, double *to),
             ScaleValues(from, size, factors, floor, to));

PetscErrorCode ScaleLanes(const Context *context, Vec from, const double *factors, bool clip,
                          Vec to)
{
  double repeated[MOST_LANES], *target;
  const double *source = NULL;
  PetscInt size;
  for (int i = 0, width = WidthOf(to); i < MOST_LANES; i++) repeated[i] = factors[i % width];
  PetscCall(VecGetLocalSize(to, &size));
  if (from != to) PetscCall(VecGetArrayRead(from, &source));
  PetscCall(VecGetArray(to, &target));
  scale_values[context->isa](from == to ? target : source, (size_t)size, repeated,
                             clip ? 0 : -INFINITY, target);
  if (from != to) PetscCall(VecRestoreArrayRead(from, &source));
  return VecRestoreArray(to, &target);
}

PetscErrorCode ClipAndDivide(const Context *context, Vec x, double divisor)
{
  double factors[MOST_LANES];
  for (int lane = 0; lane < MOST_LANES; lane++) factors[lane] = 1 / divisor;
  return ScaleLanes(context, x, factors, true, x);
}
