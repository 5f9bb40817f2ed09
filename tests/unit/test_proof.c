/* The error bound, against solutions that dense iterations from several starts agree on. */
#include "solving.h"

enum { N = 12 };

/* Returns false if the damped iteration does not settle. */
static bool Iterate(const Dense *dense, DenseProblem problem, double *x)
{
  for (int step = 0; step < 3000; step++) {
    double f[N], sum = 0;
    DenseMap(dense, problem, x, f);
    const double residual = Distance(x, f, dense->n);
    for (int i = 0; i < dense->n; i++) sum += x[i] += f[i];
    for (int i = 0; i < dense->n; i++) x[i] /= sum;
    if (residual < 1e-14) return true;
  }
  return false;
}

/* kappa by its formula, from the dense pattern of fibres. */
static double DenseKappa(const Dense *dense, DenseProblem problem, const Solution *solution)
{
  const size_t n = (size_t)dense->n;
  double product[N] = {0}, peak = 0;
  for (size_t fibre = 0; fibre < n * n; fibre++) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += dense->weights[fibre * n + i];
    product[fibre % n] += sum > 0 ? solution->x[fibre / n] / 2 : 0;
    product[fibre / n] += sum > 0 ? solution->x[fibre % n] / 2 : 0;
  }
  for (size_t i = 0; i < n; i++) peak = fmax(peak, product[i]);
  const double beta = dense->adjacency ? problem.beta : 1, d = problem.alpha * (1 - beta);
  const double q = problem.alpha * beta / (1 - d), e = solution->residual / (1 - d),
               kept = 1 - q * solution->mass;
  const double h = fmin(1, (peak + e) / kept), m = fmin(1, (solution->mass + 2 * e) / kept / kept);
  const double a = q * (1 + m - 2 * h), b = 1 - 2 * q * (h - m), c = q * m;
  const double r = fmax(1 - kept, 2 * c / (b + sqrt(b * b - 4 * a * c)));
  return 2 * q * (r + (1 - r) * h);
}

static Dense Draw(Random *random, int kind)
{
  const int n = 2 + (int)RandomBelow(random, N - 1);
  if (kind == 0) return DenseRandomGraph(random, n, 0.2 + 0.4 * RandomReal(random));
  if (kind == 1) return DenseRandomTensor(random, n, 3, (0.05 + 0.5 * RandomReal(random)) / n);
  Dense graph = DenseGraph(n);
  for (int arc = 0; arc < n * n; arc++)
    if (arc / n != arc % n && (arc == 1 || RandomReal(random) < 0.3))
      graph.adjacency[arc] = 0.5 + RandomReal(random);
  DenseFindTriangles(&graph);
  return graph;
}

/* Returns whether kappa proved it, and L did not. */
static bool CheckClaim(Random *random, const Dense *dense, DenseProblem problem,
                       const Solution *solution)
{
  const double lipschitz = problem.alpha * (dense->adjacency ? 1 + problem.beta : 2),
               kappa = DenseKappa(dense, problem, solution);
  if (fabs(kappa - 1) > 1e-3)
    assert_int_equal(!isnan(solution->error_bound), kappa < 1 || lipschitz < 1);
  for (int start = 0; start < 4 && !isnan(solution->error_bound); start++) {
    double exact[N] = {0};
    exact[RandomBelow(random, (uint64_t)dense->n)] = 1;
    assert_true(Iterate(dense, problem, exact));
    ASSERT_AT_MOST(Distance(exact, solution->x, dense->n), solution->error_bound);
  }
  return lipschitz >= 1 && !isnan(solution->error_bound);
}

TEST(the_error_is_within_the_bound)
{
  static const char *const stops[] = {"-mlpr_tol 0.05", "-mlpr_tol 1e-4", "-mlpr_tol 1e-16",
                                      "-mlpr_max_evaluations 3"};
  int proved[3] = {0};
  for (int trial = 0; trial < (world.ranks == 1 ? 600 : 60); trial++) {
    Random random = RandomFor(7, 0, (uint64_t)trial);
    Dense dense = Draw(&random, trial % 3);
    double v[N] = {0};
    RandomDistribution(&random, v, trial % 5 ? dense.n : 1);
    const DenseProblem problem = {0.5 + 0.45 * RandomReal(&random), RandomReal(&random), v, 0};
    SetOptions("%s %s", stops[trial % 4], trial % 3 == 2 ? "-mlpr_directed -mlpr_weights use" : "");
    MLPRTensor tensor = DenseLoad(&dense);
    const Solution solution = SolveAndVerify(&dense, tensor, problem, NULL);
    proved[trial % 3] += CheckClaim(&random, &dense, problem, &solution);
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&dense);
  }
  for (int kind = 0; kind < 3; kind++) assert_true(proved[kind] > 1);
}

TEST(the_bound_of_a_hypergraph)
{
  int proved = 0;
  for (int trial = 0; trial < (world.ranks == 1 ? 150 : 30); trial++) {
    Random random = RandomFor(9, 0, (uint64_t)trial);
    Dense dense;
    double v[N] = {0};
    SetOptions("-mlpr_tol %g", trial % 3 ? 1e-3 : 1e-13);
    MLPRTensor tensor =
        DenseRandomHypergraph(&random, 2 + trial % (N - 1), 3 + trial % 7, trial % 2, 0, &dense);
    RandomDistribution(&random, v, dense.n);
    const DenseProblem problem = {0.85, 0.18 + 0.1 * RandomReal(&random), v, 0};
    const Solution solution = SolveAndVerify(&dense, tensor, problem, NULL);
    proved += CheckClaim(&random, &dense, problem, &solution);
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&dense);
  }
  assert_true(proved > 1);
}

/* Each state keeps to itself, so either corner attracts. */
TEST(nothing_is_claimed_for_two_solutions)
{
  Dense dense = DenseTensor(3, 3);
  const DenseProblem problem = {.alpha = 0.99, .teleport = (double[]){0.01, 0.01, 0.98}};
  double found[2];
  dense.weights[0] = dense.weights[4 * 3 + 1] = 1;
  for (int other = 0; other < 2; other++)
    dense.weights[(other * 3 + 2) * 3 + other] = dense.weights[(6 + other) * 3 + other] = 1;
  dense.weights[1 * 3 + 2] = dense.weights[3 * 3 + 2] = 1;
  SetOptions("-mlpr_method sfpm -mlpr_extrapolation none");
  MLPRTensor tensor = DenseLoad(&dense);
  for (int corner = 0; corner < 2; corner++) {
    const Solution solution =
        SolveAndVerify(&dense, tensor, problem, (double[]){!corner, corner, 0});
    assert_true(solution.reason > 0 && isnan(solution.error_bound));
    found[corner] = solution.x[0];
  }
  assert_true(found[0] - found[1] > 0.5);
  OK(MLPRTensorDestroy(&tensor));
  DenseFree(&dense);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_error_is_within_the_bound),
                                     cmocka_unit_test(the_bound_of_a_hypergraph),
                                     cmocka_unit_test(nothing_is_claimed_for_two_solutions)};
  return RUN_TESTS(argc, argv, tests);
}
