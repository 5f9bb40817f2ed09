#include "base/sum.h"

#include <math.h>

enum { SUM_BLOCK = 256, COLUMNS = SUM_BLOCK / 8 };

/* Of 8 values, COLUMNS apart, in pairs. */
static inline double SumColumn(const double *top)
{
  const double(*rows)[COLUMNS] = (const double(*)[COLUMNS])top;
  return ((*rows[0] + *rows[1]) + (*rows[2] + *rows[3])) +
         ((*rows[4] + *rows[5]) + (*rows[6] + *rows[7]));
}

static double SumBlock(const double *values)
{
  double sums[COLUMNS];
  for (int column = 0; column < COLUMNS; column++) sums[column] = SumColumn(values + column);
  return SumByHalves(sums, COLUMNS);
}

static double SumNegativeParts(const double *values, int64_t count)
{
  double twice = 0;
#pragma omp simd reduction(+ : twice) simdlen(8)
  for (int64_t i = 0; i < count; i++) twice += fabs(values[i]) - values[i];
  return twice / 2;
}

PetscErrorCode SumOwnEntries(Vec vector, double *sum, double *negative)
{
  PetscInt size;
  const double *values;
  Sum total = {0};
  double negatives = 0;
  PetscCall(VecGetLocalSize(vector, &size));
  PetscCall(VecGetArrayRead(vector, &values));
  const int64_t whole = size - size % SUM_BLOCK;
  for (int64_t start = 0; start < whole; start += SUM_BLOCK) {
    SumAdd(&total, SumBlock(values + start));
    if (negative) negatives += SumNegativeParts(values + start, SUM_BLOCK);
  }
  for (int64_t i = whole; i < size; i++) SumAdd(&total, values[i]);
  *sum = SumTotal(total);
  if (negative) *negative = negatives + SumNegativeParts(values + whole, size - whole);
  return VecRestoreArrayRead(vector, &values);
}

PetscErrorCode SumEntries(const Context *context, Vec vector, double *sum)
{
  PetscCall(SumOwnEntries(vector, sum, NULL));
  return SumReals(context, sum, 1);
}
