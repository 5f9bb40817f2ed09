/* Every method, the ends of the range of alpha, and the paper's theorems as properties. */
#include "solving.h"

static const char *const methods[] = {"auto", "sfpm", "iom", "continuation", "snes"};

static void Free(Dense *dense, MLPRTensor *tensor)
{
  OK(MLPRTensorDestroy(tensor));
  DenseFree(dense);
}

static Dense RandomProblem(Random *random, int trial)
{
  return trial % 4 == 3 ? DenseRandomGraph(random, 3 + trial, 0.5)
                        : DenseRandomTensor(random, 2 + trial % 5, 2 + trial % 4, 0.4);
}

TEST(all_methods_find_the_unique_solution)
{
  static const char *const variants[] = {"-mlpr_extrapolation none", "-mlpr_extrapolation stea1",
                                         "-mlpr_functional random -mlpr_window 2",
                                         "-mlpr_functional last -mlpr_safeguard no",
                                         "-mlpr_functional stochastic -mlpr_safeguard no"};
  Random random = RandomFor(1, 0, 0);
  for (int trial = 0; trial < 4; trial++) {
    Dense dense = RandomProblem(&random, trial);
    MLPRTensor tensor = DenseLoad(&dense);
    const DenseProblem problem = {.alpha = 0.9 / (dense.order - 1), .beta = 0.8};
    SetOptions("-mlpr_method continuation -mlpr_tol 1e-13");
    const Solution expected = SolveAndVerify(&dense, tensor, problem, NULL);
    for (size_t i = 0; i < 2 * PETSC_STATIC_ARRAY_LENGTH(variants); i++) {
      SetOptions("-mlpr_tol 1e-11 -mlpr_method %s %s", i % 2 ? "iom" : "sfpm", variants[i / 2]);
      const Solution solution = SolveAndVerify(&dense, tensor, problem, NULL);
      assert_int_equal(solution.reason, MLPR_CONVERGED);
      ASSERT_AT_MOST(Distance(solution.x, expected.x, dense.n), 1.1e-10);
    }
    Free(&dense, &tensor);
  }
}

TEST(the_ends_of_alpha_the_budget_and_an_impossible_tolerance)
{
  Random random = RandomFor(2, 0, 0);
  for (int trial = 0; trial < 10; trial++) {
    const char *method = methods[trial / 2];
    Dense dense =
        trial % 2 ? DenseRandomGraph(&random, 12, 0.5) : DenseRandomTensor(&random, 4, 3, 0.6);
    MLPRTensor tensor = DenseLoad(&dense);
    double v[MOST_NODES], start[MOST_NODES];
    RandomDistribution(&random, v, dense.n);
    RandomDistribution(&random, start, dense.n);
    SetOptions("-mlpr_method %s", method);
    Solution solution = SolveAndVerify(&dense, tensor, (DenseProblem){1, 0.5, v, false}, NULL);
    assert_int_equal(solution.reason, MLPR_CONVERGED);
    solution = SolveAndVerify(&dense, tensor, (DenseProblem){0, 0.5, v, false}, start);
    assert_int_equal(solution.reason, MLPR_CONVERGED);
    ASSERT_AT_MOST(Distance(solution.x, v, dense.n), 1e-8);

    SetOptions("-mlpr_method %s -mlpr_tol 1e-30", method);
    solution = SolveAndVerify(&dense, tensor, (DenseProblem){0.9, 0.5, v, false}, NULL);
    assert_int_equal(solution.reason, MLPR_DIVERGED_ROUNDING);
    ASSERT_IN_RANGE(solution.evaluations, 1, 2000);
    ASSERT_AT_MOST(solution.residual, 1e-14);

    for (int budget = 1; budget < 8; budget += 3) {
      SetOptions("-mlpr_method %s -mlpr_max_evaluations %d -mlpr_tol 1e-14", method, budget);
      solution = SolveAndVerify(&dense, tensor, (DenseProblem){0.9, 0.5, v, false}, NULL);
      assert_int_equal(solution.reason, MLPR_DIVERGED_BUDGET);
      assert_int_equal(solution.evaluations, budget);
    }
    Free(&dense, &tensor);
  }
}

/* The paper's example with three solutions at alpha = 1. It is symmetric in j and k. */
static Dense ThreeSolutions(void)
{
  const double fibres[6][3] = {
      {232873 / 319300.0, 0.27, 54 / 79825.0},     {4717 / 10300.0, 0.5, 433 / 10300.0},
      {207 / 63860.0, 0.15, 27037 / 31930.0},      {0.7, 470171 / 1628600.0, 18409 / 1628600.0},
      {0.3, 378421 / 814300.0, 191589 / 814300.0}, {0.01, 158157 / 1628600.0, 1454157 / 1628600.0}};
  Dense dense = DenseTensor(3, 3);
  for (size_t j = 0; j < 3; j++)
    for (size_t k = 0; k < 3; k++)
      memcpy(dense.weights + 3 * (j + 3 * k), fibres[j == k ? j : j + k + 2], sizeof *fibres);
  return dense;
}

TEST(each_of_three_solutions_is_found_from_itself)
{
  static const double solutions[3][3] = {{0.1, 0.2, 0.7}, {0.4, 0.3, 0.3}, {0.59, 0.31, 0.1}};
  Dense dense = ThreeSolutions();
  MLPRTensor tensor = DenseLoad(&dense);
  for (size_t method = 0; method < PETSC_STATIC_ARRAY_LENGTH(methods); method++) {
    double nearest = INFINITY;
    SetOptions("-mlpr_method %s -mlpr_tol 1e-12", methods[method]);
    const Solution from_uniform = SolveAndVerify(&dense, tensor, (DenseProblem){.alpha = 1}, NULL);
    for (int i = 0; i < 3; i++) {
      const Solution solution =
          SolveAndVerify(&dense, tensor, (DenseProblem){.alpha = 1}, solutions[i]);
      assert_int_equal(solution.reason, MLPR_CONVERGED);
      ASSERT_AT_MOST(Distance(solution.x, solutions[i], 3), 1e-12);
      nearest = fmin(nearest, Distance(from_uniform.x, solutions[i], 3));
    }
    ASSERT_AT_MOST(nearest, 1e-8);
  }
  Free(&dense, &tensor);
}

/* ||s_l - s|| <= 2 ((alpha (m-1) + gamma) / (1 + gamma))^l, and
   ||s_a - s_b|| <= 2 |b - a| / (1 - a (m-1)), for alpha and a below 1 / (m-1). */
TEST(the_papers_bounds_hold)
{
  Random random = RandomFor(3, 0, 0);
  for (int trial = 0; trial < 12; trial++) {
    Dense dense = DenseRandomTensor(&random, 2 + trial % 4, 2 + trial % 3, 0.3);
    MLPRTensor tensor = DenseLoad(&dense);
    const double lipschitz = RandomReal(&random), gamma = trial % 2 * RandomReal(&random);
    const DenseProblem problem = {.alpha = lipschitz / (dense.order - 1)};
    const DenseProblem other = {.alpha = trial % 2 ? RandomReal(&random) : problem.alpha * 0.99};
    SetOptions("-mlpr_tol 1e-14");
    const Solution limit = SolveAndVerify(&dense, tensor, problem, NULL);
    const Solution moved = SolveAndVerify(&dense, tensor, other, NULL);
    ASSERT_AT_MOST(Distance(limit.x, moved.x, dense.n),
                   2 * fabs(other.alpha - problem.alpha) / (1 - lipschitz));

    const double corner[MOST_NODES] = {1};
    for (int steps = 1; steps <= 16; steps *= 2) {
      SetOptions("-mlpr_method sfpm -mlpr_extrapolation none -mlpr_gamma %.17g -mlpr_tol 1e-14 "
                 "-mlpr_max_evaluations %d",
                 gamma, steps + 1);
      const Solution iterate = SolveAndVerify(&dense, tensor, problem, corner);
      ASSERT_AT_MOST(Distance(iterate.x, limit.x, dense.n),
                     2 * pow((lipschitz + gamma) / (1 + gamma), steps) + 1e-12);
    }
    Free(&dense, &tensor);
  }
}

/* x_1 = alpha x_1^2 + (1 - alpha) / 2 has a second root above 1, where x_2 is negative. */
TEST(a_fixed_point_with_a_negative_entry_is_not_a_solution)
{
  Dense dense = DenseTensor(2, 3);
  dense.weights[0] = dense.weights[3] = dense.weights[5] = dense.weights[7] = 1;
  MLPRTensor tensor = DenseLoad(&dense);
  const double start[2] = {1, 0};
  SetOptions(
      "-mlpr_method sfpm -mlpr_gamma 0 -mlpr_window 2 -mlpr_functional last -mlpr_safeguard no");
  Solution solution = SolveAndVerify(&dense, tensor, (DenseProblem){.alpha = 0.9}, start);
  assert_int_equal(solution.reason, MLPR_DIVERGED_NOT_DISTRIBUTION);
  SetOptions("-mlpr_method sfpm -mlpr_gamma 0 -mlpr_window 2 -mlpr_functional last");
  solution = SolveAndVerify(&dense, tensor, (DenseProblem){.alpha = 0.9}, start);
  ASSERT_AT_MOST(fabs(solution.x[0] - (1 - sqrt(1 - 2 * 0.9 * 0.1)) / 1.8), 1e-7);
  Free(&dense, &tensor);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(all_methods_find_the_unique_solution),
      cmocka_unit_test(the_ends_of_alpha_the_budget_and_an_impossible_tolerance),
      cmocka_unit_test(each_of_three_solutions_is_found_from_itself),
      cmocka_unit_test(the_papers_bounds_hold),
      cmocka_unit_test(a_fixed_point_with_a_negative_entry_is_not_a_solution)};
  return RUN_TESTS(argc, argv, tests);
}
