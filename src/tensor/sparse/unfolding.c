#include "tensor/sparse/unfolding.h"

#include "base/key_table.h"
#include "tensor/sparse/entries.h"

/* This rank's rows, in compressed form. */
typedef struct {
  PetscInt *start, *columns;
  double *values;
  KeyTable fibres; /* numbers the columns */
} Rows;

static PetscErrorCode CompressRows(const Records *entries, const Partition *partition, Rows *rows)
{
  const int64_t count = entries->ids.count / entries->width, owned = PartitionOwnSize(partition);
  const double *weight = (const double *)entries->weights.data;
  uint64_t indices[LARGEST_ORDER] = {0};
  PetscCall(NewZeroedArray(owned + 2, &rows->start));
  PetscCall(NewArray(count, &rows->columns));
  PetscCall(NewArray(count, &rows->values));
  for (IdCursor cursor = {0}; IdListNext(&entries->ids, &cursor, entries->width, indices);)
    rows->start[indices[0] - partition->first + 2]++;
  for (int64_t row = 0; row < owned; row++) rows->start[row + 2] += rows->start[row + 1];
  for (IdCursor cursor = {0}; IdListNext(&entries->ids, &cursor, entries->width, indices);) {
    PetscInt fibre[LARGEST_ORDER];
    size_t column;
    for (int mode = 1; mode < entries->width; mode++) fibre[mode - 1] = (PetscInt)indices[mode];
    PetscCall(
        KeyTableAdd(&rows->fibres, fibre, (size_t)(entries->width - 1) * sizeof *fibre, &column));
    const PetscInt place = rows->start[indices[0] - partition->first + 1]++;
    rows->columns[place] = (PetscInt)column;
    rows->values[place] = *weight++;
  }
  for (int64_t row = 0; row < owned; row++)
    PetscCall(PetscSortIntWithScalarArray(rows->start[row + 1] - rows->start[row],
                                          rows->columns + rows->start[row],
                                          rows->values + rows->start[row]));
  return PETSC_SUCCESS;
}

PetscErrorCode UnfoldingCreate(const Context *context, const Partition *rows, Records *entries,
                               Unfolding *unfolding)
{
  const PetscInt owned = (PetscInt)PartitionOwnSize(rows);
  Rows own = {0};
  unfolding->order = entries->width;
  PetscCall(SendEntriesToRows(context, rows, entries));
  PetscCall(CompressRows(entries, rows, &own));
  PetscCall(RecordsFree(entries));
  unfolding->columns = (PetscInt)own.fibres.count;
  int64_t first_column = unfolding->columns;
  PetscCall(SumCountsBelow(context, &first_column, 1));
  for (PetscInt i = 0; i < own.start[owned]; i++) own.columns[i] += (PetscInt)first_column;
  PetscCall(MatCreateMPIAIJWithArrays(context->comm, owned, unfolding->columns, PETSC_DETERMINE,
                                      PETSC_DETERMINE, own.start, own.columns, own.values,
                                      &unfolding->matrix));
  PetscCall(MatCreateVecs(unfolding->matrix, &unfolding->products, NULL));
  PetscCall(PetscFree(own.start));
  PetscCall(PetscFree(own.columns));
  PetscCall(PetscFree(own.values));

  unfolding->factors = (int32_t *)own.fibres.bytes.data;
  own.fibres.bytes = (Buffer){0};
  PetscCall(KeyTableFree(&own.fibres));
  PetscCall(HaloCreate(context, rows, (PetscInt *)unfolding->factors,
                       (int64_t)unfolding->columns * (unfolding->order - 1), &unfolding->halo));
  PetscCall(NewArray(HaloSize(&unfolding->halo), &unfolding->x));
  return NewArray(HaloSize(&unfolding->halo), &unfolding->direction);
}

/* A fibre's columns on all ranks sum to 1, so weighting by them counts each fibre once. */
static PetscErrorCode AddFibreMass(Unfolding *self, Vec fibre_mass)
{
  const double *products, *shares;
  if (!self->column_sums) {
    PetscCall(VecDuplicate(self->products, &self->column_sums));
    PetscCall(VecSet(fibre_mass, 1));
    PetscCall(MatMultTranspose(self->matrix, fibre_mass, self->column_sums));
  }
  double *sums = self->x;
  PetscCall(PetscArrayzero(sums, HaloSize(&self->halo)));
  PetscCall(VecGetArrayRead(self->products, &products));
  PetscCall(VecGetArrayRead(self->column_sums, &shares));
  for (PetscInt column = 0; column < self->columns; column++)
    sums[self->factors[(size_t)column * (size_t)(self->order - 1)]] +=
        shares[column] * products[column];
  PetscCall(VecRestoreArrayRead(self->products, &products));
  PetscCall(VecRestoreArrayRead(self->column_sums, &shares));
  return HaloReturnToVec(&self->halo, sums, fibre_mass);
}

PetscErrorCode UnfoldingApply(Unfolding *unfolding, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  const int32_t *factor = unfolding->factors;
  const double *values = unfolding->x, *steps = unfolding->direction;
  double *products;
  PetscCall(HaloFetchVec(&unfolding->halo, x, 1, unfolding->x));
  if (direction) PetscCall(HaloFetchVec(&unfolding->halo, direction, 1, unfolding->direction));
  PetscCall(VecGetArrayWrite(unfolding->products, &products));
  for (PetscInt column = 0; column < unfolding->columns; column++) {
    double product = 1, derivative = 0;
    for (int mode = 1; mode < unfolding->order; mode++, factor++) {
      if (direction) derivative = derivative * values[*factor] + product * steps[*factor];
      product *= values[*factor];
    }
    products[column] = direction ? derivative : product;
  }
  PetscCall(VecRestoreArrayWrite(unfolding->products, &products));
  PetscCall(MatMult(unfolding->matrix, unfolding->products, y));
  return fibre_mass ? AddFibreMass(unfolding, fibre_mass) : PETSC_SUCCESS;
}

PetscErrorCode UnfoldingDestroy(Unfolding *unfolding)
{
  PetscCall(MatDestroy(&unfolding->matrix));
  PetscCall(VecDestroy(&unfolding->products));
  PetscCall(VecDestroy(&unfolding->column_sums));
  PetscCall(HaloDestroy(&unfolding->halo));
  PetscCall(PetscFree(unfolding->factors));
  PetscCall(PetscFree(unfolding->x));
  PetscCall(PetscFree(unfolding->direction));
  return PETSC_SUCCESS;
}
