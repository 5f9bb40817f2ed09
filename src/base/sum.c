#include "base/sum.h"

#include <math.h>

enum { SUM_BLOCK = 256 };

PetscErrorCode SumOwnEntries(Vec vector, double *sum, double *negative)
{
  PetscInt size;
  const double *values;
  Sum total = {0};
  double excess = 0;
  PetscCall(VecGetLocalSize(vector, &size));
  PetscCall(VecGetArrayRead(vector, &values));
  for (int64_t start = 0; start < size; start += SUM_BLOCK) {
    const int64_t end = PetscMin(size, start + SUM_BLOCK);
    double block_total = 0, block_excess = 0;
#pragma omp simd reduction(+ : block_total, block_excess) simdlen(8)
    for (int64_t i = start; i < end; i++) {
      block_total += values[i];
      block_excess += fabs(values[i]) - values[i];
    }
    SumAdd(&total, block_total);
    excess += block_excess;
  }
  *sum = SumTotal(total);
  if (negative) *negative = excess / 2;
  return VecRestoreArrayRead(vector, &values);
}

PetscErrorCode SumEntries(const Context *context, Vec vector, double *sum)
{
  PetscCall(SumOwnEntries(vector, sum, NULL));
  return SumReals(context, sum, 1);
}
