#include "extrapolation/epsilon.h"

#include <math.h>

/* An ascending diagonal of the epsilon table: the entries that term n completes. The vector rule is
   linear, so it is run on the weights and the long vectors are combined once, at the end. */
typedef struct {
  double *scalar; /* scalar[c] is eps_c^(n-c) */
  double *vector; /* row j holds the weights of the vector eps_2j^(n-2j) */
} Diagonal;

/* A breakdown spreads as a quiet NaN to the entries that depend on it. */
static double Divide(double numerator, double denominator)
{
  return denominator != 0 ? numerator / denominator : NAN;
}

/* Wynn: eps_(c+1)^(l) = eps_(c-1)^(l+1) + 1 / (eps_c^(l+1) - eps_c^(l)) */
static void AscendScalars(int n, double term, const Diagonal *last, Diagonal *now)
{
  now->scalar[0] = term;
  for (int c = 0; c < n; c++)
    now->scalar[c + 1] =
        (c ? last->scalar[c - 1] : 0) + Divide(1, now->scalar[c] - last->scalar[c]);
}

/* With E the vectors, e the scalars, and D = E^(l+2) - E^(l+1) in STEA2 or E^(l+1) - E^(l) in STEA1
   (d likewise):  E_(2j+2)^(l) = E_2j^(l+1) + (e_(2j+2)^(l) - e_2j^(l+1)) / d_2j * D_2j */
static void AscendVectors(int n, size_t window, const Diagonal *last, const Diagonal *later,
                          const Diagonal *earlier, Diagonal *now)
{
  for (size_t i = 0; i < window; i++) now->vector[i] = i < (size_t)n ? 0 : -1;
  for (size_t j = 0; 2 * j + 2 <= (size_t)n; j++) {
    const double ratio = Divide(now->scalar[2 * j + 2] - last->scalar[2 * j],
                                later->scalar[2 * j] - earlier->scalar[2 * j]);
    for (size_t at = j * window; at < (j + 1) * window; at++)
      now->vector[at + window] =
          last->vector[at] + ratio * (later->vector[at] - earlier->vector[at]);
  }
}

static bool AllFinite(const double *values, int count)
{
  for (int i = 0; i < count; i++)
    if (!isfinite(values[i])) return false;
  return true;
}

PetscErrorCode EpsilonWeights(Extrapolation variant, int window, const double *moments,
                              double *weights, int *depth)
{
  const size_t width = (size_t)window, scalars = width + 1,
               size = scalars + (width / 2 + 1) * width;
  Diagonal diagonals[3];
  double *storage, term = 0;
  PetscCall(PetscCalloc1(3 * size, &storage));
  for (size_t i = 0; i < 3; i++)
    diagonals[i] = (Diagonal){storage + i * size, storage + i * size + scalars};
  for (int n = 0; n <= window; n++) {
    Diagonal *now = &diagonals[n % 3], *last = &diagonals[(n + 2) % 3];
    if (n > 0) term += moments[n - 1];
    AscendScalars(n, term, last, now);
    if (variant == EXTRAPOLATION_STEA2)
      AscendVectors(n, width, last, now, last, now);
    else
      AscendVectors(n, width, last, last, &diagonals[(n + 1) % 3], now);
  }
  const double *column = diagonals[window % 3].vector + width / 2 * width;
  for (*depth = window / 2; !AllFinite(column, window); --*depth) column -= width;
  PetscCall(PetscArraycpy(weights, column, window));
  PetscCall(PetscFree(storage));
  return PETSC_SUCCESS;
}

/* The paper prescribes the moments: b_(k-1) = 1, b_(2k-1) = 0, and the others negative and
   symmetric about b_(k-1). Those on one side must sum to under 1/2 in size (the paper says 1). The
   Shanks coefficients, reversed, are then a multiple of the solution z of T z = e_1, whatever the
   terms. */
void ConvexWeights(Extrapolation variant, int window, double *weights)
{
  enum { SWEEPS = 60 }; /* each at least halves the error */
  const int k = window / 2, first = variant == EXTRAPOLATION_STEA2 ? k : 0;
  const double off_diagonal = 0.25 / PetscMax(k - 1, 1);
  double z[LARGEST_WINDOW / 2 + 1] = {0}, sum = 0, so_far = 0;
  for (int sweep = 0; sweep < SWEEPS; sweep++) {
    for (int row = 0; row <= k; row++) {
      z[row] = row == 0;
      for (int column = 0; column <= k; column++)
        if (column != row && abs(column - row) < k) z[row] += off_diagonal * z[column];
    }
  }
  for (int i = 0; i <= k; i++) sum += z[i];
  for (int i = 0; i < window; i++) {
    if (i >= first && i - first <= k) so_far += z[k - (i - first)] / sum;
    weights[i] = -so_far;
  }
}
