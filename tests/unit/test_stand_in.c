/* The stand-in for a graph's tensor is its formula and has the tensor's mass, and a solve that
   follows it ends where one that never does ends. */
#include "solving.h"

#include "solver/solver.h"
#include "tensor/kind.h"

enum { COLUMNS = 11 };

/* Directed, it has arcs that go one way only. */
static Dense RandomGraph(int n, bool is_directed)
{
  Random random = RandomFor(1, is_directed, (uint64_t)n);
  Dense graph = DenseRandomGraph(&random, n, n < 5 ? 1 : 0.6);
  for (int at = 0; is_directed && n >= 5 && at < n * n; at++)
    graph.adjacency[at] *= RandomReal(&random) < 0.6;
  DenseFindTriangles(&graph);
  return graph;
}

/* C (x .* (H x) ./ (C 1)), with t[k][j] the cycles through the arc k -> j. */
static void DenseStandIn(const Dense *graph, const double *x, double *y)
{
  static double t[MOST_NODES][MOST_NODES];
  const int n = graph->n;
  const double *arc = graph->adjacency;
  for (int i = 0; i < n; i++) y[i] = 0;
  for (int at = 0; at < n * n; at++) {
    const int k = at / n, j = at % n;
    t[k][j] = 0;
    for (int i = 0; i < n; i++) t[k][j] += arc[at] * arc[j * n + i] * arc[i * n + k] > 0;
  }
  for (int j = 0; j < n; j++) {
    double mass = 0, cycles = 0;
    for (int k = 0; k < n; k++) mass += t[k][j] > 0 ? x[j] * x[k] : 0;
    for (int i = 0; i < n; i++) cycles += t[j][i];
    for (int i = 0; i < n && cycles > 0; i++) y[i] += mass * t[j][i] / cycles;
  }
}

static void CheckStandIn(const Dense *graph, MLPRTensor tensor)
{
  double x[MOST_NODES], found[MOST_NODES], expected[MOST_NODES], product[MOST_NODES], excess = 0;
  Random random = RandomFor(2, 0, 0);
  Vec user, in, out, slope;
  RandomDistribution(&random, x, graph->n);
  OK(MLPRTensorCreateVec(tensor, &user));
  OK(TensorCreateInternalVec(tensor, &in));
  OK(VecDuplicate(in, &out));
  OK(VecDuplicate(in, &slope));
  FillVec(user, x);
  OK(TensorToInternal(tensor, user, in));
  OK(TensorStandIn(tensor, in, out, slope));
  OK(TensorToUser(tensor, out, user));
  GatherVec(user, found);
  DenseStandIn(graph, x, expected);
  DenseProduct(graph, x, product);
  for (int i = 0; i < graph->n; i++) excess += found[i] - product[i];
  ASSERT_AT_MOST(Distance(found, expected, graph->n), 1e-14);
  ASSERT_AT_MOST(fabs(excess), 1e-14);
  OK(VecDestroy(&user));
  OK(VecDestroy(&in));
  OK(VecDestroy(&out));
  OK(VecDestroy(&slope));
}

TEST(it_is_its_formula_and_has_the_mass_of_the_tensor)
{
  static const int sizes[] = {3, 9, 40};
  for (int turn = 0; turn < 6; turn++) {
    Dense graph = RandomGraph(sizes[turn / 2], turn % 2);
    SetOptions("-mlpr_directed %d", turn % 2);
    MLPRTensor tensor = DenseLoad(&graph);
    CheckStandIn(&graph, tensor);
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&graph);
  }
}

static int uses;
static const TensorKind *true_kind;

static PetscErrorCode CountUse(MLPRTensor tensor, Vec x, Vec y, Vec slope)
{
  uses++;
  return true_kind->stand_in(tensor, x, y, slope);
}

/* On a graph this small the stand-in would never pay. */
static MLPRTensor LoadAsCostly(const Dense *graph, bool is_directed)
{
  static TensorKind counting;
  SetOptions("-mlpr_directed %d", is_directed);
  MLPRTensor tensor = DenseLoad(graph);
  counting = *(true_kind = tensor->kind);
  counting.stand_in = CountUse;
  tensor->kind = &counting;
  tensor->traits.walks_per_pass = 1000;
  return tensor;
}

static Solution SolvePlainly(const Dense *graph, MLPRTensor tensor, DenseProblem problem)
{
  SetOptions("-mlpr_tol 1e-13 -mlpr_method sfpm -mlpr_dangling %s",
             dangling_names[problem.dangling]);
  return SolveAndVerify(graph, tensor, problem, NULL);
}

TEST(following_it_agrees_with_the_shifted_method)
{
  const double on_one_node[MOST_NODES] = {[4] = 1};
  for (int turn = 0; turn < 12; turn++) {
    const DenseProblem problem = {0.9, 0.25, turn / 2 % 2 ? on_one_node : NULL, turn / 4};
    Dense graph = RandomGraph(24, turn % 2);
    MLPRTensor tensor = LoadAsCostly(&graph, turn % 2);
    const Solution plain = SolvePlainly(&graph, tensor, problem);
    SetOptions("-mlpr_tol 1e-13 -mlpr_dangling %s", dangling_names[problem.dangling]);
    uses = 0;
    const Solution followed = SolveAndVerify(&graph, tensor, problem, NULL);
    assert_true(uses >= 3 && followed.mass > 0.2);
    assert_true(plain.reason == MLPR_CONVERGED && followed.reason == MLPR_CONVERGED);
    ASSERT_AT_MOST(Distance(followed.x, plain.x, graph.n), 1e-11);
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&graph);
  }
}

static void CheckBlock(const Dense *graph, MLPRTensor tensor, int dangling)
{
  static double v[COLUMNS][MOST_NODES], x[MOST_NODES];
  MLPR solver;
  Mat columns;
  Vec column;
  OK(MatCreateDense(world.comm, (PetscInt)PartitionOwnSize(TensorGetUserLayout(tensor)),
                    PETSC_DECIDE, graph->n, COLUMNS, NULL, &columns));
  /* Those that are spread out finish first, and the block then narrows. */
  for (int i = 0; i < COLUMNS; i++) {
    for (int node = 0; node < graph->n; node++) v[i][node] = i % 4 ? 1.0 / graph->n : node == i;
    OK(MatDenseGetColumnVecWrite(columns, i, &column));
    FillVec(column, v[i]);
    OK(MatDenseRestoreColumnVecWrite(columns, i, &column));
  }
  SetOptions("-mlpr_tol 1e-13 -mlpr_alpha 0.9 -mlpr_beta 0.25 -mlpr_dangling %s",
             dangling_names[dangling]);
  OK(MLPRCreate(world.comm, &solver));
  OK(MLPRSetTensor(solver, tensor));
  OK(MLPRSetFromOptions(solver));
  uses = 0;
  OK(MLPRMatSolve(solver, columns, columns));
  assert_true(uses >= 3);
  const SolveResult *results = solver->solves.results;
  for (int i = 0; i < COLUMNS; i++) {
    const DenseProblem problem = {0.9, 0.25, v[i], dangling};
    OK(MatDenseGetColumnVecRead(columns, i, &column));
    GatherVec(column, x);
    OK(MatDenseRestoreColumnVecRead(columns, i, &column));
    assert_true(results[i].reason == MLPR_CONVERGED && !results[i].went_alone);
    ASSERT_AT_MOST(fabs(DenseResidual(graph, problem, x) - results[i].residual), 1e-14);
    ASSERT_AT_MOST(Distance(x, SolvePlainly(graph, tensor, problem).x, graph->n), 1e-11);
  }
  OK(MatDestroy(&columns));
  OK(MLPRDestroy(&solver));
}

TEST(so_does_each_solve_of_a_block)
{
  for (int turn = 0; turn < 4; turn++) {
    Dense graph = RandomGraph(24, turn % 2);
    MLPRTensor tensor = LoadAsCostly(&graph, turn % 2);
    CheckBlock(&graph, tensor, turn % 3);
    OK(MLPRTensorDestroy(&tensor));
    DenseFree(&graph);
  }
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(it_is_its_formula_and_has_the_mass_of_the_tensor),
      cmocka_unit_test(following_it_agrees_with_the_shifted_method),
      cmocka_unit_test(so_does_each_solve_of_a_block)};
  return RUN_TESTS(argc, argv, tests);
}
