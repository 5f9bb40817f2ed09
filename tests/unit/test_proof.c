/* The error bound, against solutions that dense iterations from several starts agree on; and the
   bound on the residual, against the dense one. */
#include "solving.h"

#include "solver/solver.h"
#include "tensor/kind.h"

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

/* A graph, a digraph or a hypergraph, whose passes count as costly. */
static MLPRTensor DrawCostly(Random *random, int kind, const char *options, Dense *dense)
{
  MLPRTensor tensor;
  SetOptions("%s %s", options, kind == 1 ? "-mlpr_directed -mlpr_weights use" : "");
  if (kind == 2) {
    tensor = DenseRandomHypergraph(random, N, 3 + (int)RandomBelow(random, 5), true, 0, dense);
  } else {
    *dense = Draw(random, 2 * kind);
    tensor = DenseLoad(dense);
  }
  tensor->traits.has_costly_pass = tensor->traits.may_freeze = true;
  tensor->traits.walks_per_pass = RandomBelow(random, 2) ? 1000 : 1; /* with the stand-in, or not */
  return tensor;
}

/* SolveAndVerify holds the dense residual to the bound. */
TEST(the_residual_is_within_its_bound)
{
  static const char *const tolerances[] = {"-mlpr_tol 0.02", "-mlpr_tol 1e-3", "-mlpr_tol 1e-6",
                                           "-mlpr_tol 1e-10"};
  int bounded[3][4] = {{0}};
  for (int trial = 0; trial < (world.ranks == 1 ? 720 : 120); trial++) {
    Random random = RandomFor(11, 0, (uint64_t)trial);
    Dense dense;
    double v[N] = {0};
    MLPRTensor tensor = DrawCostly(&random, trial % 3, tolerances[trial % 4], &dense);
    RandomDistribution(&random, v, trial % 5 ? dense.n : 1);
    const DenseProblem problem = {0.5 + 0.49 * RandomReal(&random), 0.4 * RandomReal(&random), v,
                                  0};
    const Solution solution = SolveAndVerify(&dense, tensor, problem, NULL);
    assert_int_equal(solution.reason, MLPR_CONVERGED);
    bounded[trial % 3][trial % 4] += solution.residual_is_bound;
    CheckClaim(&random, &dense, problem, &solution);
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&dense);
  }
  for (int i = 0; i < 12; i++) assert_true(bounded[i % 3][i % 4] > 0);
}

TEST(so_is_that_of_each_solve_of_a_block)
{
  enum { COLUMNS = 7 };
  int bounded = 0;
  for (int trial = 0; trial < 30; trial++) {
    Random random = RandomFor(12, 0, (uint64_t)trial);
    double v[COLUMNS][N] = {{0}}, x[N];
    Dense dense;
    MLPR solver;
    Mat columns;
    Vec column;
    MLPRTensor tensor = DrawCostly(&random, trial % 3, "-mlpr_tol 1e-6 -mlpr_beta 0.2", &dense);
    OK(MatCreateDense(world.comm, (PetscInt)PartitionOwnSize(TensorGetUserLayout(tensor)),
                      PETSC_DECIDE, dense.n, COLUMNS, NULL, &columns));
    for (int i = 0; i < COLUMNS; i++) {
      RandomDistribution(&random, v[i], i % 3 ? dense.n : 2);
      OK(MatDenseGetColumnVecWrite(columns, i, &column));
      FillVec(column, v[i]);
      OK(MatDenseRestoreColumnVecWrite(columns, i, &column));
    }
    OK(MLPRCreate(world.comm, &solver));
    OK(MLPRSetTensor(solver, tensor));
    OK(MLPRSetFromOptions(solver));
    OK(MLPRMatSolve(solver, columns, columns));
    for (int i = 0; i < COLUMNS; i++) {
      const SolveResult *result = &solver->solves.results[i];
      const DenseProblem problem = {0.85, 0.2, v[i], 0};
      OK(MatDenseGetColumnVecRead(columns, i, &column));
      GatherVec(column, x);
      OK(MatDenseRestoreColumnVecRead(columns, i, &column));
      ASSERT_AT_MOST(DenseResidual(&dense, problem, x), result->residual + 1e-14);
      ASSERT_AT_MOST(result->residual, 1e-6);
      double exact[N];
      memcpy(exact, x, sizeof exact);
      assert_true(Iterate(&dense, problem, exact));
      assert_false(Distance(exact, x, dense.n) > result->error_bound);
      bounded += result->residual_is_bound && !result->went_alone;
    }
    OK(MatDestroy(&columns));
    OK(MLPRDestroy(&solver));
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&dense);
  }
  assert_true(bounded > COLUMNS);
}

TEST(no_bound_ends_a_solve_where_it_is_not_wanted_or_not_proved)
{
  static const char *const options[] = {"", "-mlpr_residual exact", "-mlpr_dangling walk",
                                        "-mlpr_dangling self"};
  int bounded[4] = {0};
  for (int trial = 0; trial < 40; trial++) {
    Random random = RandomFor(13, 0, (uint64_t)trial / 4);
    Dense dense;
    MLPRTensor tensor = DrawCostly(&random, 0, options[trial % 4], &dense);
    const DenseProblem problem = {0.85, 0.2, NULL, PetscMax(trial % 4 - 1, 0)};
    bounded[trial % 4] += SolveAndVerify(&dense, tensor, problem, NULL).residual_is_bound;
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&dense);
  }
  assert_true(bounded[0] > 0 && bounded[1] + bounded[2] + bounded[3] == 0);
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
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_error_is_within_the_bound),
      cmocka_unit_test(the_bound_of_a_hypergraph),
      cmocka_unit_test(the_residual_is_within_its_bound),
      cmocka_unit_test(so_is_that_of_each_solve_of_a_block),
      cmocka_unit_test(no_bound_ends_a_solve_where_it_is_not_wanted_or_not_proved),
      cmocka_unit_test(nothing_is_claimed_for_two_solutions)};
  return RUN_TESTS(argc, argv, tests);
}
