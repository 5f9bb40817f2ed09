#include "extrapolation/anderson.h"

#include "base/array.h"

/* Row i has the inner products of difference i with each difference, and then with the change. */
typedef double NormalEquations[ANDERSON_DEPTH][ANDERSON_DEPTH + 1];

static void AddUpProducts(const Anderson *anderson, int depth, PetscInt size, const double *x,
                          const double *image, NormalEquations products)
{
  for (PetscInt at = 0; at < size; at++) {
    double terms[ANDERSON_DEPTH + 1];
    terms[ANDERSON_DEPTH] = image[at] - x[at];
    for (int i = 0; i < ANDERSON_DEPTH; i++)
      terms[i] = i < depth ? terms[ANDERSON_DEPTH] - anderson->changes[i][at] : 0;
    for (int i = 0; i < ANDERSON_DEPTH; i++)
      for (int j = 0; j <= ANDERSON_DEPTH; j++) products[i][j] += terms[i] * terms[j];
  }
}

/* Gauss-Jordan elimination. A difference that nearly depends on those before gets weight 0. */
static void SolveForWeights(NormalEquations equations, double weights[ANDERSON_DEPTH])
{
  double smallest_pivot[ANDERSON_DEPTH];
  bool used[ANDERSON_DEPTH];
  for (int i = 0; i < ANDERSON_DEPTH; i++) smallest_pivot[i] = 1e-10 * equations[i][i];
  for (int i = 0; i < ANDERSON_DEPTH; i++) {
    used[i] = equations[i][i] > smallest_pivot[i];
    for (int row = 0; used[i] && row < ANDERSON_DEPTH; row++) {
      const double factor = row == i ? 0 : equations[row][i] / equations[i][i];
      for (int j = 0; j <= ANDERSON_DEPTH; j++) equations[row][j] -= factor * equations[i][j];
    }
  }
  for (int i = 0; i < ANDERSON_DEPTH; i++)
    weights[i] = used[i] ? equations[i][ANDERSON_DEPTH] / equations[i][i] : 0;
}

PetscErrorCode AndersonMix(Anderson *anderson, const Context *context, Vec x, Vec next)
{
  const int depth = PetscMin(anderson->steps, ANDERSON_DEPTH),
            newest = anderson->steps++ % ANDERSON_DEPTH;
  NormalEquations equations = {{0}};
  double weights[ANDERSON_DEPTH], *image;
  const double *values;
  PetscInt size;
  PetscCall(VecGetLocalSize(x, &size));
  if (!anderson->changes[newest]) {
    PetscCall(NewArray(size, &anderson->changes[newest]));
    PetscCall(NewArray(size, &anderson->images[newest]));
  }
  PetscCall(VecGetArrayRead(x, &values));
  PetscCall(VecGetArray(next, &image));
  if (depth) AddUpProducts(anderson, depth, size, values, image, equations);
  PetscCall(SumReals(context, *equations, sizeof equations / sizeof(double)));
  SolveForWeights(equations, weights);
  for (PetscInt at = 0; at < size; at++) {
    const double change = image[at] - values[at];
    double step = change;
    for (int i = 0; i < depth; i++) step -= weights[i] * (change - anderson->images[i][at]);
    for (int i = 0; i < depth; i++) anderson->images[i][at] -= (float)step;
    anderson->changes[newest][at] = (float)change;
    anderson->images[newest][at] = (float)(change - step);
    image[at] = values[at] + step;
  }
  PetscCall(VecRestoreArrayRead(x, &values));
  return VecRestoreArray(next, &image);
}

PetscErrorCode AndersonFree(Anderson *anderson)
{
  for (int i = 0; i < ANDERSON_DEPTH; i++) {
    PetscCall(PetscFree(anderson->changes[i]));
    PetscCall(PetscFree(anderson->images[i]));
  }
  return PETSC_SUCCESS;
}
