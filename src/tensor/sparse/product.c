/* The product of an unfolding: form the fibre products, and multiply them by the Mat. */
#include "tensor/sparse/unfolding.h"

#include "base/node_sums.h"
#include "base/sum.h"

/* A plain sum gets at most a quarter of so many terms. */
enum { ROW_PIECE = 128 };

static inline double DotShortRow(const PetscInt *columns, const double *values, PetscInt length,
                                 const double *products)
{
  double sums[4] = {0};
  PetscInt at = 0;
  for (; at + 4 <= length; at += 4)
    for (int i = 0; i < 4; i++) sums[i] += values[at + i] * products[columns[at + i]];
  for (; at < length; at++) sums[0] += values[at] * products[columns[at]];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

PetscErrorCode MultiplyUnfolding(Mat matrix, Vec products, Vec y)
{
  const PetscInt *start, *columns;
  const double *values, *in;
  double *out;
  PetscInt rows;
  PetscBool done;
  Mat own;
  PetscCall(MatGetDiagonalBlock(matrix, &own));
  PetscCall(MatGetRowIJ(own, 0, PETSC_FALSE, PETSC_FALSE, &rows, &start, &columns, &done));
  PetscCall(MatSeqAIJGetArrayRead(own, &values));
  PetscCall(VecGetArrayRead(products, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  for (PetscInt row = 0; row < rows; row++) {
    Sum sum = {0};
    for (PetscInt at = start[row], length; at < start[row + 1]; at += length) {
      length = PetscMin(start[row + 1] - at, ROW_PIECE);
      SumAdd(&sum, DotShortRow(columns + at, values + at, length, in));
    }
    out[row] = SumTotal(sum);
  }
  PetscCall(PetscLogFlops(2.0 * (double)start[rows]));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(products, &in));
  PetscCall(MatSeqAIJRestoreArrayRead(own, &values));
  return MatRestoreRowIJ(own, 0, PETSC_FALSE, PETSC_FALSE, &rows, &start, &columns, &done);
}

/* The flag and the usual orders are constants, so that the compiler makes a loop for each case. */
ALWAYS_INLINE void FormProducts(const Unfolding *unfolding, int order, bool is_derivative,
                                double *restrict products)
{
  const int32_t *factor = unfolding->factors;
  const double *values = unfolding->x, *steps = unfolding->direction;
  for (PetscInt column = 0, count = unfolding->column_count; column < count; column++) {
    double product = 1, derivative = 0;
    for (int mode = 1; mode < order; mode++, factor++) {
      if (is_derivative) derivative = derivative * values[*factor] + product * steps[*factor];
      product *= values[*factor];
    }
    products[column] = is_derivative ? derivative : product;
  }
}

PetscErrorCode UnfoldingSumColumns(Unfolding *unfolding)
{
  Vec ones;
  if (unfolding->column_sums) return PETSC_SUCCESS;
  PetscCall(MatCreateVecs(unfolding->matrix, &unfolding->column_sums, &ones));
  PetscCall(VecSet(ones, 1));
  PetscCall(MatMultTranspose(unfolding->matrix, ones, unfolding->column_sums));
  return VecDestroy(&ones);
}

static PetscErrorCode AddUpFibreMasses(Unfolding *self, Vec fibre_mass)
{
  const double *products, *shares;
  NodeSums sums;
  PetscCall(UnfoldingSumColumns(self));
  PetscCall(NodeSumsCreate(&self->halo, 1, &sums));
  PetscCall(VecGetArrayRead(self->products, &products));
  PetscCall(VecGetArrayRead(self->column_sums, &shares));
  for (PetscInt column = 0; column < self->column_count; column++)
    NodeSumsAddOne(&sums, self->factors[(size_t)column * (size_t)(self->order - 1)],
                   shares[column] * products[column]);
  PetscCall(VecRestoreArrayRead(self->products, &products));
  PetscCall(VecRestoreArrayRead(self->column_sums, &shares));
  PetscCall(NodeSumsReturn(&sums, &self->halo, fibre_mass));
  return NodeSumsFree(&sums);
}

PetscErrorCode UnfoldingApply(Unfolding *unfolding, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  double *products;
  if (direction && !unfolding->direction)
    PetscCall(NewArray(HaloSize(&unfolding->halo), &unfolding->direction));
  PetscCall(HaloFetchVec(&unfolding->halo, x, unfolding->x));
  if (direction) PetscCall(HaloFetchVec(&unfolding->halo, direction, unfolding->direction));
  PetscCall(VecGetArrayWrite(unfolding->products, &products));
  if (direction)
    FormProducts(unfolding, unfolding->order, true, products);
  else if (unfolding->order == 3)
    FormProducts(unfolding, 3, false, products);
  else
    FormProducts(unfolding, unfolding->order, false, products);
  PetscCall(VecRestoreArrayWrite(unfolding->products, &products));
  PetscCall(MatMult(unfolding->matrix, unfolding->products, y));
  return fibre_mass ? AddUpFibreMasses(unfolding, fibre_mass) : PETSC_SUCCESS;
}

/* Adds to each column's weight its share of that of its fibre's mass. */
static PetscErrorCode AddMassWeights(Unfolding *self, Vec mass_weights, double *weights)
{
  const double *shares;
  PetscCall(UnfoldingSumColumns(self));
  PetscCall(HaloFetchVec(&self->halo, mass_weights, self->x));
  PetscCall(VecGetArrayRead(self->column_sums, &shares));
  for (PetscInt column = 0; column < self->column_count; column++)
    weights[column] +=
        shares[column] * self->x[self->factors[(size_t)column * (size_t)(self->order - 1)]];
  return VecRestoreArrayRead(self->column_sums, &shares);
}

PetscErrorCode UnfoldingGradient(Unfolding *unfolding, Vec x, Vec z, Vec mass_weights, Vec y)
{
  const int width = unfolding->order - 1;
  const int32_t *factors = unfolding->factors;
  double *weights;
  NodeSums sums;
  PetscCall(MatMultTranspose(unfolding->matrix, z, unfolding->products));
  PetscCall(VecGetArray(unfolding->products, &weights));
  if (mass_weights) PetscCall(AddMassWeights(unfolding, mass_weights, weights));
  PetscCall(HaloFetchVec(&unfolding->halo, x, unfolding->x));
  PetscCall(NodeSumsCreate(&unfolding->halo, 1, &sums));
  for (PetscInt column = 0; column < unfolding->column_count; column++, factors += width) {
    for (int mode = 0; mode < width; mode++) {
      double term = weights[column];
      for (int other = 0; other < width; other++)
        term *= other == mode ? 1 : unfolding->x[factors[other]];
      NodeSumsAddOne(&sums, factors[mode], term);
    }
  }
  PetscCall(VecRestoreArray(unfolding->products, &weights));
  PetscCall(NodeSumsReturn(&sums, &unfolding->halo, y));
  return NodeSumsFree(&sums);
}
