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

/* Of a power of two of terms, which it spoils. Adding halves loses fewer digits than a running sum,
   whose errors all lean one way where the terms are alike, as a hub's leaves are. */
static inline double SumByHalves(double *terms, size_t count)
{
  for (size_t half = count / 2; half > 0; half /= 2)
    for (size_t i = 0; i < half; i++) terms[i] += terms[half + i];
  return terms[0];
}

/* This rank's part of a vector's sum, and unless that is NULL, of its negative entries' sizes. */
PetscErrorCode SumOwnEntries(Vec vector, double *sum, double *negative);
/* Collective. In place of VecSum. */
PetscErrorCode SumEntries(const Context *context, Vec vector, double *sum);

#endif
