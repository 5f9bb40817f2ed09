/* The product of an unfolding for a block. The fibre products of all lanes would take many times
   the memory of the Mat, so each entry forms its own. */
#include "base/node_sums.h"
#include "tensor/sparse/unfolding.h"

enum { ROW_PIECE = 32 }; /* the terms of a plain sum */

ALWAYS_INLINE void FormProduct(const Unfolding *self, PetscInt column, double factor,
                               double *restrict product, size_t width)
{
  const int32_t *nodes = self->factors + (size_t)column * (size_t)(self->order - 1);
  const double *x = self->block.values;
  FOR_LANES(lane, width) product[lane] = factor * x[(size_t)nodes[0] * width + lane];
  for (int mode = 1; mode < self->order - 1; mode++)
    FOR_LANES(lane, width) product[lane] *= x[(size_t)nodes[mode] * width + lane];
}

ALWAYS_INLINE void MultiplyRows(const Unfolding *self, double *restrict y, size_t width)
{
  for (int32_t row = 0; row < self->halo.owned; row++, y += width) {
    double sums[MOST_LANES], errors[MOST_LANES], product[MOST_LANES], part[MOST_LANES];
    ZeroLanes(sums, width);
    ZeroLanes(errors, width);
    for (PetscInt at = self->row_start[row], end = self->row_start[row + 1]; at < end;) {
      ZeroLanes(part, width);
      for (const PetscInt stop = at + PetscMin(end - at, ROW_PIECE); at < stop; at++) {
        FormProduct(self, self->columns[at], self->values[at], product, width);
        FOR_LANES(lane, width) part[lane] += product[lane];
      }
      AddLanesExactly(sums, errors, part, width);
    }
    FOR_LANES(lane, width) y[lane] = sums[lane] + errors[lane];
  }
}

ALWAYS_INLINE void AddUpMasses(const Unfolding *self, const double *shares, const NodeSums *sums,
                               size_t width)
{
  for (PetscInt column = 0; column < self->column_count; column++) {
    double product[MOST_LANES];
    FormProduct(self, column, shares[column], product, width);
    NodeSumsAddExactly(sums, self->factors[(size_t)column * (size_t)(self->order - 1)], product,
                       width);
  }
}

FOR_EACH_ISA(multiply_block, (const Unfolding *self, double *y, int width),
             WITH_LANES(width, MultiplyRows, self, y));

static PetscErrorCode AddUpBlockMasses(Unfolding *self, Vec fibre_mass)
{
  const double *shares;
  NodeSums sums;
  PetscCall(UnfoldingSumColumns(self));
  PetscCall(NodeSumsCreate(&self->halo, WidthOf(fibre_mass), &sums));
  PetscCall(VecGetArrayRead(self->column_sums, &shares));
  WITH_LANES(WidthOf(fibre_mass), AddUpMasses, self, shares, &sums);
  PetscCall(VecRestoreArrayRead(self->column_sums, &shares));
  PetscCall(NodeSumsReturn(&sums, &self->halo, fibre_mass));
  return NodeSumsFree(&sums);
}

PetscErrorCode UnfoldingApplyToBlock(Unfolding *unfolding, Isa isa, Vec x, Vec y, Vec fibre_mass)
{
  double *result;
  PetscCall(LaneArrayResize(&unfolding->block, HaloSize(&unfolding->halo) * (size_t)WidthOf(x)));
  PetscCall(HaloFetchVec(&unfolding->halo, x, unfolding->block.values));
  PetscCall(VecGetArrayWrite(y, &result));
  multiply_block[isa](unfolding, result, WidthOf(x));
  PetscCall(VecRestoreArrayWrite(y, &result));
  return fibre_mass ? AddUpBlockMasses(unfolding, fibre_mass) : PETSC_SUCCESS;
}

/* A fibre's entries on all ranks sum to 1, so weighting by them counts it once. In place; meanwhile
   a node's sums lie beside its values, which saves a cache miss. */
ALWAYS_INLINE void AddAlongFibres(const Unfolding *self, double *values, size_t width)
{
  const size_t local = HaloSize(&self->halo), slot = 2 * width;
  for (size_t node = local; node-- > 0;) {
    memmove(values + node * slot, values + node * width, width * sizeof *values);
    ZeroLanes(values + node * slot + width, width);
  }
  for (PetscInt at = 0, end = self->row_start[self->halo.owned]; at < end; at++) {
    const int32_t *nodes = self->factors + 2 * (size_t)self->columns[at],
                  *later =
                      self->factors + 2 * (size_t)self->columns[at < end - AHEAD ? at + AHEAD : at];
    double *j = values + (size_t)nodes[0] * slot, *k = values + (size_t)nodes[1] * slot;
    const double half = self->values[at] / 2;
    PrefetchLanes(values, later[0], slot);
    PrefetchLanes(values, later[1], slot);
    FOR_LANES(lane, width) j[width + lane] += half * k[lane];
    FOR_LANES(lane, width) k[width + lane] += half * j[lane];
  }
  for (size_t node = 0; node < local; node++)
    memcpy(values + node * width, values + node * slot + width, width * sizeof *values);
}

PetscErrorCode UnfoldingSumFibres(const Unfolding *unfolding, Vec x, Vec y)
{
  double *values;
  PetscCall(NewArray(2 * HaloSize(&unfolding->halo) * (size_t)WidthOf(x), &values));
  PetscCall(HaloFetchVec(&unfolding->halo, x, values));
  if (WidthOf(x) > 1)
    WITH_LANES(WidthOf(x), AddAlongFibres, unfolding, values);
  else
    AddAlongFibres(unfolding, values, 1);
  PetscCall(HaloReturnToVec(&unfolding->halo, values, y));
  PetscCall(PetscFree(values));
  return PETSC_SUCCESS;
}
