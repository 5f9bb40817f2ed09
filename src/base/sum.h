/* Sums that keep their digits. A plain running sum of a million equal terms loses five, which would
   make a small residual a false one. */
#ifndef MLPR_BASE_SUM_H
#define MLPR_BASE_SUM_H

#include "base/context.h"

/* Starts zeroed. */
typedef struct {
  double value, error;
} Sum;

/* Knuth's two-sum: `error` collects exactly what each addition rounds away. */
static inline void SumAdd(Sum *sum, double term)
{
  const double value = sum->value + term, taken = value - sum->value;
  sum->error += (sum->value - (value - taken)) + (term - taken);
  sum->value = value;
}

static inline double SumTotal(Sum sum)
{
  return sum.value + sum.error;
}

/* This rank's part of a vector's sum, and unless that is NULL, of its negative entries' sizes. */
PetscErrorCode SumOwnEntries(Vec vector, double *sum, double *negative);
/* Collective. In place of VecSum. */
PetscErrorCode SumEntries(const Context *context, Vec vector, double *sum);

#endif
