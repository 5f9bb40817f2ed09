/* Solves, each verified with the dense formula. */
#include "solving.h"

#undef MPI_Allreduce /* PETSc wraps it for its log */

static int64_t reductions;

/* MPI's profiling interface lets us count the reductions of PETSc and the library alike. */
__attribute__((visibility("default"))) int MPI_Allreduce(const void *sendbuf, void *recvbuf,
                                                         int count, MPI_Datatype datatype,
                                                         MPI_Op op, MPI_Comm comm)
{
  reductions++;
  return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

__attribute__((visibility("default"))) int MPI_Iallreduce(const void *sendbuf, void *recvbuf,
                                                          int count, MPI_Datatype datatype,
                                                          MPI_Op op, MPI_Comm comm,
                                                          MPI_Request *request)
{
  reductions++;
  return PMPI_Iallreduce(sendbuf, recvbuf, count, datatype, op, comm, request);
}

/* Slow to mix, so that extrapolation has something to do. */
static Dense Necklace(int n)
{
  Dense graph = DenseGraph(n);
  for (int i = 0; i + 2 < n; i++) {
    DenseAddEdge(&graph, i, i + 1);
    if (i % 7 < 2) DenseAddEdge(&graph, i, i + 2);
  }
  DenseFindTriangles(&graph);
  return graph;
}

TEST(beta_0_is_ordinary_pagerank)
{
  enum { N = 40 };
  Dense graph = Necklace(N);
  MLPRTensor tensor = DenseLoad(&graph);
  const double alpha = 0.95;
  double matrix[N * N], expected[N];
  for (int j = 0; j < N; j++) {
    double degree = 0;
    for (int i = 0; i < N; i++) degree += graph.adjacency[i + N * j];
    for (int i = 0; i < N; i++)
      matrix[i + N * j] =
          (i == j) - alpha * (degree > 0 ? graph.adjacency[i + N * j] / degree : 1.0 / N);
    expected[j] = (1 - alpha) / N;
  }
  DenseSolve(N, matrix, expected);
  SetOptions("-mlpr_tol 1e-13");
  const Solution solution = SolveAndVerify(&graph, tensor, (DenseProblem){.alpha = alpha}, NULL);
  assert_int_equal(solution.reason, MLPR_CONVERGED);
  ASSERT_AT_MOST(Distance(solution.x, expected, N), 1e-13 / (1 - alpha));
  OK(MLPRTensorDestroy(&tensor));
  DenseFree(&graph);
}

TEST(random_problems_converge)
{
  Random random = RandomFor(1, 0, 0);
  SetOptions(" ");
  for (int trial = 0; trial < 24; trial++) {
    const int n = 1 + trial % 12;
    Dense dense = trial % 2 ? DenseRandomGraph(&random, 2 * n, 0.5)
                            : DenseRandomTensor(&random, n, 2 + trial % 3, 0.3);
    MLPRTensor tensor = DenseLoad(&dense);
    double v[MOST_NODES] = {0}, start[MOST_NODES];
    RandomDistribution(&random, v, (dense.n + 1) / 2);
    RandomDistribution(&random, start, dense.n);
    const Solution solution =
        SolveAndVerify(&dense, tensor, (DenseProblem){0.9, RandomReal(&random), v, false}, start);
    assert_int_equal(solution.reason, MLPR_CONVERGED);
    ASSERT_AT_MOST(solution.residual, 1e-8);
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&dense);
  }
}

TEST(extrapolation_saves_evaluations)
{
  Dense graph = Necklace(80);
  MLPRTensor tensor = DenseLoad(&graph);
  const DenseProblem problem = {.alpha = 0.99, .beta = 0.02};
  SetOptions("-mlpr_method sfpm -mlpr_extrapolation none");
  const Solution plain = SolveAndVerify(&graph, tensor, problem, NULL);
  SetOptions("-mlpr_method sfpm");
  const Solution extrapolated = SolveAndVerify(&graph, tensor, problem, NULL);
  assert_true(plain.reason > 0 && extrapolated.reason > 0);
  assert_true(2 * extrapolated.evaluations < plain.evaluations);
  OK(MLPRTensorDestroy(&tensor));
  DenseFree(&graph);
}

TEST(freezing_finds_the_same_solution)
{
  Random random = RandomFor(2, 0, 0);
  Dense graphs[] = {Necklace(120), DenseRandomGraph(&random, 100, 0.08),
                    DenseRandomGraph(&random, 12, 0.9)};
  for (int trial = 0; trial < 6; trial++) {
    const Dense *graph = &graphs[trial / 2];
    const double v[MOST_NODES] = {0.25, 0.5, 0.25};
    const DenseProblem problem = {0.6, 0.4, trial == 3 ? v : NULL, trial % 2};
    const char *dangling = trial % 2 ? "walk" : "teleport";
    SetOptions("-mlpr_method sfpm -mlpr_tol 1e-13 -mlpr_dangling %s -mlpr_triangles recomputed",
               dangling);
    MLPRTensor tensor = DenseLoad(graph);
    const Solution whole = SolveAndVerify(graph, tensor, problem, NULL);
    SetOptions("-mlpr_tol 1e-13 -mlpr_dangling %s", dangling);
    const Solution frozen = SolveAndVerify(graph, tensor, problem, NULL);
    assert_int_equal(frozen.reason, MLPR_CONVERGED);
    ASSERT_AT_MOST(Distance(frozen.x, whole.x, graph->n), 2e-12);
    /* Even when cut short, the residual that is claimed is that of the whole map. */
    SetOptions("-mlpr_max_evaluations 6 -mlpr_dangling %s", dangling);
    assert_int_equal(SolveAndVerify(graph, tensor, problem, NULL).evaluations, 6);
    OK(MLPRTensorDestroy(&tensor));
  }
  for (int i = 0; i < 3; i++) DenseFree(&graphs[i]);
}

TEST(an_evaluation_takes_two_reductions_and_the_budget_holds)
{
  Dense graph = Necklace(80);
  MLPRTensor tensor = DenseLoad(&graph);
  const double v[MOST_NODES] = {1}; /* makes extrapolated vectors negative, so they are clipped */
  static const int budgets[] = {1, 5, 45};
  int64_t counts[3];
  for (int i = 0; i < 3; i++) {
    SetOptions("-mlpr_method sfpm -mlpr_max_evaluations %d", budgets[i]);
    reductions = 0;
    const Solution solution =
        SolveAndVerify(&graph, tensor, (DenseProblem){0.999, 0.01, v, false}, NULL);
    counts[i] = reductions;
    assert_int_equal(solution.reason, MLPR_DIVERGED_BUDGET);
    assert_int_equal(solution.evaluations, budgets[i]);
  }
  /* A debugging PETSc adds reductions to check its arguments. */
  if (!PetscDefined(USE_DEBUG)) ASSERT_IN_RANGE(counts[2] - counts[1], 40, 80);
  OK(MLPRTensorDestroy(&tensor));
  DenseFree(&graph);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(beta_0_is_ordinary_pagerank), cmocka_unit_test(random_problems_converge),
      cmocka_unit_test(extrapolation_saves_evaluations),
      cmocka_unit_test(freezing_finds_the_same_solution),
      cmocka_unit_test(an_evaluation_takes_two_reductions_and_the_budget_holds)};
  return RUN_TESTS(argc, argv, tests);
}
