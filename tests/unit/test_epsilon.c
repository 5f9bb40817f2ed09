/* The epsilon algorithms against the definition of the Shanks transformations, and Anderson mixing.
 */
#include "dense.h"

#include "extrapolation/anderson.h"
#include "extrapolation/epsilon.h"

enum { SIZE = 12, MOST_K = 5, TERMS = 2 * MOST_K + 1 };

typedef struct {
  double terms[TERMS][SIZE], limit[SIZE], moments[TERMS];
} Sequence;

/* limit + the sum of `modes` geometric sequences, which lies in the Shanks kernel of that order. */
static Sequence KernelSequence(uint64_t seed, int modes)
{
  static const double ratios[] = {0.9, -0.7, 0.5, 1.2, -0.3, 0.75, -0.95, 0.2};
  Random random = RandomFor(seed, 0, 0);
  Sequence sequence = {0};
  for (int i = 0; i < SIZE; i++) {
    const double functional = RandomReal(&random);
    sequence.limit[i] = RandomReal(&random);
    for (int n = 0; n < TERMS; n++) sequence.terms[n][i] = sequence.limit[i];
    for (int mode = 0; mode < modes; mode++) {
      const double size = RandomReal(&random);
      for (int n = 0; n < TERMS; n++) sequence.terms[n][i] += size * pow(ratios[mode], n);
    }
    for (int n = 0; n + 1 < TERMS; n++)
      sequence.moments[n] += functional * (sequence.terms[n + 1][i] - sequence.terms[n][i]);
  }
  return sequence;
}

static int Extrapolate(Extrapolation variant, int k, const Sequence *sequence, double result[SIZE])
{
  const int window = 2 * k;
  double weights[TERMS];
  int depth;
  OK(EpsilonWeights(variant, window, sequence->moments, weights, &depth));
  for (int i = 0; i < SIZE; i++) {
    result[i] = sequence->terms[window][i];
    for (int n = variant == EXTRAPOLATION_STEA2 ? k : 0; n < window; n++)
      result[i] += weights[n] * (sequence->terms[n + 1][i] - sequence->terms[n][i]);
  }
  return depth;
}

/* sum a_j = 1, and sum a_j b_(i+j) = 0 for i = 0 .. k-1. */
static void SolveShanks(int k, const double *moments, double a[MOST_K + 1])
{
  const int size = k + 1;
  double matrix[(MOST_K + 1) * (MOST_K + 1)];
  for (int j = 0; j <= k; j++) {
    a[j] = j == 0;
    for (int row = 0; row <= k; row++) matrix[row + size * j] = row ? moments[row - 1 + j] : 1;
  }
  DenseSolve(size, matrix, a);
}

TEST(exact_on_the_kernel)
{
  for (Extrapolation variant = 0; variant < EXTRAPOLATION_NONE; variant++) {
    for (int k = 1; k <= MOST_K; k++) {
      const Sequence sequence = KernelSequence((uint64_t)k, k);
      double result[SIZE];
      assert_int_equal(Extrapolate(variant, k, &sequence, result), k);
      /* The Hankel system loses over a digit with each k. */
      ASSERT_AT_MOST(Distance(result, sequence.limit, SIZE), 1e-14 * pow(30, k));
    }
  }
}

TEST(equal_to_the_shanks_system_off_the_kernel)
{
  for (Extrapolation variant = 0; variant < EXTRAPOLATION_NONE; variant++) {
    for (int k = 1; k <= MOST_K; k++) {
      const Sequence sequence = KernelSequence(10 + (uint64_t)k, 8);
      double a[MOST_K + 1], result[SIZE], direct[SIZE] = {0};
      SolveShanks(k, sequence.moments, a);
      for (int j = 0; j <= k; j++)
        for (int i = 0; i < SIZE; i++)
          direct[i] += a[j] * sequence.terms[j + (variant == EXTRAPOLATION_STEA2 ? k : 0)][i];
      Extrapolate(variant, k, &sequence, result);
      ASSERT_AT_MOST(Distance(result, direct, SIZE), 1e-8);
      assert_true(Distance(result, sequence.limit, SIZE) > 1e-4);
    }
  }
}

TEST(a_constant_sequence_stays_constant)
{
  const Sequence sequence = KernelSequence(3, 0);
  double result[SIZE];
  assert_int_equal(Extrapolate(EXTRAPOLATION_STEA2, MOST_K, &sequence, result), 0);
  ASSERT_AT_MOST(Distance(result, sequence.limit, SIZE), 0);
}

TEST(a_sequence_that_has_converged_gives_its_limit)
{
  Sequence sequence = KernelSequence(4, 3);
  double result[SIZE];
  for (int n = 3; n < TERMS; n++) {
    memcpy(sequence.terms[n], sequence.terms[2], sizeof *sequence.terms);
    sequence.moments[n - 1] = 0;
  }
  Extrapolate(EXTRAPOLATION_STEA2, MOST_K, &sequence, result);
  ASSERT_AT_MOST(Distance(result, sequence.terms[2], SIZE), 0);
}

TEST(a_window_wider_than_the_kernel_still_finds_the_limit)
{
  for (int modes = 1; modes < MOST_K; modes++) {
    const Sequence sequence = KernelSequence(5, modes);
    double result[SIZE];
    assert_true(Extrapolate(EXTRAPOLATION_STEA2, MOST_K, &sequence, result) >= modes);
    ASSERT_AT_MOST(Distance(result, sequence.limit, SIZE), 1e-8);
  }
}

TEST(convex_weights_solve_the_shanks_system_of_the_papers_moments)
{
  for (int k = 2; k <= MOST_K; k++) {
    double moments[TERMS], a[MOST_K + 1], weights[TERMS], so_far = 0;
    for (int i = 0; i < 2 * k - 1; i++) moments[i] = i == k - 1 ? 1 : -0.25 / (k - 1);
    moments[2 * k - 1] = 0;
    SolveShanks(k, moments, a);
    ConvexWeights(EXTRAPOLATION_STEA2, 2 * k, weights);
    for (int j = 0; j <= k; j++) assert_true(a[j] > 0);
    for (int j = 0; j < k; j++) {
      so_far += a[j];
      ASSERT_AT_MOST(fabs(weights[j]) + fabs(weights[k + j] + so_far), 1e-14);
    }
  }
}

/* On a linear map with as many rates as its depth, it is exact after one step more. */
TEST(anderson_mixing_finds_the_fixed_point_of_a_linear_map)
{
  static const double rates[ANDERSON_DEPTH] = {0.3, -0.2, 0.05};
  double x[SIZE] = {0}, image[SIZE], limit[SIZE];
  Anderson anderson = {0};
  Vec x_vec, next;
  OK(VecCreateMPI(world.comm, PETSC_DECIDE, SIZE, &x_vec));
  OK(VecDuplicate(x_vec, &next));
  for (int i = 0; i < SIZE; i++) limit[i] = (1.0 + i) / (1 - rates[i % ANDERSON_DEPTH]);
  for (int step = 1; step <= ANDERSON_DEPTH + 4; step++) {
    for (int i = 0; i < SIZE; i++) image[i] = rates[i % ANDERSON_DEPTH] * x[i] + 1 + i;
    FillVec(x_vec, x);
    FillVec(next, image);
    OK(AndersonMix(&anderson, &world, x_vec, next));
    GatherVec(next, x);
    if (step > ANDERSON_DEPTH) ASSERT_AT_MOST(Distance(x, limit, SIZE), 1e-6);
  }
  ASSERT_AT_MOST(Distance(x, limit, SIZE), 1e-10);
  OK(AndersonFree(&anderson));
  OK(VecDestroy(&x_vec));
  OK(VecDestroy(&next));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(exact_on_the_kernel),
      cmocka_unit_test(anderson_mixing_finds_the_fixed_point_of_a_linear_map),
      cmocka_unit_test(equal_to_the_shanks_system_off_the_kernel),
      cmocka_unit_test(a_constant_sequence_stays_constant),
      cmocka_unit_test(a_sequence_that_has_converged_gives_its_limit),
      cmocka_unit_test(a_window_wider_than_the_kernel_still_finds_the_limit),
      cmocka_unit_test(convex_weights_solve_the_shanks_system_of_the_papers_moments)};
  return RUN_TESTS(argc, argv, tests);
}
