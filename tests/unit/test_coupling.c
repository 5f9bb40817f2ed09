/* Problems from memory, the public operators, and PETSc's own files. */
#include "solving.h"

#include <unistd.h>

/* Uneven on purpose: the first rank owns nothing, unless it is alone. */
static PetscInt OwnRows(MPI_Comm comm, int n)
{
  int rank, ranks;
  OK(MPI_Comm_rank(comm, &rank));
  OK(MPI_Comm_size(comm, &ranks));
  if (rank == ranks - 1) return n - PetscMax(0, ranks - 2);
  return rank > 0;
}

/* A graph's upper triangle, or a tensor's unfolding. The zeros are stored too. */
static Mat ToMat(MPI_Comm comm, const Dense *dense, MatType type)
{
  const PetscInt own = OwnRows(comm, dense->n),
                 columns = dense->adjacency ? dense->n : (PetscInt)dense->columns;
  const double *values = dense->adjacency ? dense->adjacency : dense->weights;
  PetscInt first, end;
  Mat matrix;
  OK(MatCreate(comm, &matrix));
  OK(MatSetSizes(matrix, own, dense->adjacency ? own : PETSC_DECIDE, dense->n, columns));
  OK(MatSetType(matrix, type));
  OK(MatSetUp(matrix));
  OK(MatGetOwnershipRange(matrix, &first, &end));
  for (PetscInt row = first; row < end; row++)
    for (PetscInt column = dense->adjacency ? row : 0; column < columns; column++)
      OK(MatSetValue(matrix, row, column, values[row + dense->n * column], INSERT_VALUES));
  OK(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  OK(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

static void CheckSolve(const Dense *dense, MLPRTensor *tensor)
{
  Random random = RandomFor(9, 0, 0);
  double v[MOST_NODES], start[MOST_NODES];
  RandomDistribution(&random, v, dense->n);
  RandomDistribution(&random, start, dense->n);
  assert_int_equal(SolveAndVerify(dense, *tensor, (DenseProblem){0.9, 0.6, v, false}, start).reason,
                   MLPR_CONVERGED);
  OK(MLPRTensorDestroy(tensor));
}

TEST(a_graph_from_any_mat_on_any_communicator)
{
  static const char *const types[] = {MATAIJ, MATSBAIJ, MATDENSE};
  Random random = RandomFor(1, 0, (uint64_t)world.rank % 2);
  Dense graph = DenseRandomGraph(&random, 14 + world.rank % 2, 0.5);
  MPI_Comm group;
  OK(MPI_Comm_split(PETSC_COMM_WORLD, world.rank % 2, -world.rank, &group));
  SetOptions(" ");
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(types); i++) {
    Mat matrix = ToMat(group, &graph, types[i]);
    MLPRTensor tensor;
    Vec x;
    PetscInt own;
    OK(MLPRTensorCreate(group, &tensor));
    OK(MLPRTensorSetGraph(tensor, matrix));
    OK(MatDestroy(&matrix));
    OK(MLPRTensorCreateVec(tensor, &x));
    OK(VecGetLocalSize(x, &own));
    assert_int_equal(own, OwnRows(group, graph.n));
    OK(VecDestroy(&x));
    CheckSolve(&graph, &tensor);
  }
  OK(MPI_Comm_free(&group));
  DenseFree(&graph);
}

static PetscErrorCode MultiplyInner(Mat shell, Vec x, Vec y)
{
  Mat inner;
  PetscCall(MatShellGetContext(shell, &inner));
  return MatMult(inner, x, y);
}

/* Only the upper triangle is given, so it is symmetric as SBAIJ, and has no cycle as AIJ. */
TEST(a_directed_weighted_graph_from_a_mat)
{
  Random random = RandomFor(8, 0, 0);
  Dense graph = DenseRandomGraph(&random, 12, 0.6);
  const int n = graph.n;
  for (int at = 0; at < n * n; at++) graph.adjacency[at] *= 1 + (at / n) * (at % n) % 5;
  Mat matrices[2] = {ToMat(world.comm, &graph, MATSBAIJ), ToMat(world.comm, &graph, MATAIJ)};
  SetOptions("-mlpr_directed -mlpr_weights use");
  for (int is_acyclic = 0; is_acyclic < 2; is_acyclic++) {
    MLPRTensor tensor;
    for (int at = 0; is_acyclic && at < n * n; at++) graph.adjacency[at] *= at / n < at % n;
    DenseFindTriangles(&graph);
    OK(MLPRTensorCreate(world.comm, &tensor));
    OK(MLPRTensorSetFromOptions(tensor));
    OK(MLPRTensorSetGraph(tensor, matrices[is_acyclic]));
    OK(MatDestroy(&matrices[is_acyclic]));
    CheckSolve(&graph, &tensor);
  }
  DenseFree(&graph);
}

TEST(a_graph_from_a_mat_that_has_no_rows)
{
  Random random = RandomFor(2, 0, 0);
  Dense graph = DenseRandomGraph(&random, 13, 0.5);
  const PetscInt own = OwnRows(PETSC_COMM_WORLD, graph.n);
  Mat plain = ToMat(PETSC_COMM_WORLD, &graph, MATAIJ), wrapped[5];
  OK(MatCreateTranspose(plain, &wrapped[0]));
  OK(MatCreateHermitianTranspose(plain, &wrapped[1]));
  OK(MatCreateNest(PETSC_COMM_WORLD, 1, NULL, 1, NULL, &plain, &wrapped[2]));
  OK(MatCreateNest(PETSC_COMM_WORLD, 1, NULL, 1, NULL, &wrapped[0], &wrapped[3]));
  OK(MatCreateShell(PETSC_COMM_WORLD, own, own, graph.n, graph.n, plain, &wrapped[4]));
  OK(MatShellSetOperation(wrapped[4], MATOP_MULT, SHELL_OPERATION(MultiplyInner)));
  /* An application may want this for its own SNES. */
  SetOptions("-snes_convergence_estimate");
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(wrapped); i++) {
    MLPRTensor tensor;
    OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
    OK(MLPRTensorSetGraph(tensor, wrapped[i]));
    CheckSolve(&graph, &tensor);
    OK(MatDestroy(&wrapped[i]));
  }
  OK(MatDestroy(&plain));
  DenseFree(&graph);
}

TEST(a_tensor_from_entries_on_any_rank)
{
  Random random = RandomFor(2, 0, 0);
  Dense dense = DenseRandomTensor(&random, 4, 4, 0.3);
  PetscInt indices[4 * 256];
  double weights[256];
  MLPRTensor tensor;
  /* Every rank lists every entry, and gives the weights of some. */
  for (int at = 0; at < 256; at++) {
    for (int mode = 0; mode < 4; mode++) indices[4 * at + mode] = at >> (2 * mode) & 3;
    weights[at] = at % world.ranks == world.rank ? dense.weights[at] : 0;
  }
  SetOptions(" ");
  OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  OK(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  assert_int_equal(MLPRTensorSetEntries(tensor, 4, PETSC_DECIDE, 3,
                                        world.rank == world.ranks - 1 ? 256 : 0, indices, weights),
                   PETSC_ERR_USER_INPUT);
  OK(PetscPopErrorHandler());
  OK(MLPRTensorSetEntries(tensor, 4, OwnRows(PETSC_COMM_WORLD, 4), PETSC_DETERMINE, 256, indices,
                          weights));
  CheckSolve(&dense, &tensor);
  DenseFree(&dense);
}

static PetscErrorCode Product(Vec x, Vec y, void *dense)
{
  double in[MOST_NODES], out[MOST_NODES];
  GatherVec(x, in);
  DenseProduct(dense, in, out);
  FillVec(y, out);
  return PETSC_SUCCESS;
}

static int derivative_calls;

/* For order 2, where the product is linear. */
static PetscErrorCode Derivative(Vec x, Vec direction, Vec y, void *dense)
{
  (void)x;
  derivative_calls++;
  return Product(direction, y, dense);
}

TEST(a_tensor_from_a_callback)
{
  Random random = RandomFor(3, 0, 0);
  for (int trial = 0; trial < 6; trial++) {
    Dense dense = DenseRandomTensor(&random, 4, 2 + trial / 2, 0.3);
    MLPRTensor tensor;
    SetOptions("-mlpr_method %s", trial % 2 ? "continuation" : "auto");
    OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
    OK(MLPRTensorSetProduct(tensor, dense.order, OwnRows(PETSC_COMM_WORLD, 4), 4, Product,
                            dense.order == 2 ? Derivative : NULL, &dense));
    CheckSolve(&dense, &tensor);
    DenseFree(&dense);
  }
  assert_true(derivative_calls > 0);
}

TEST(petscs_own_solvers_as_the_method)
{
  static const char *const types[] = {"anderson", "ngmres", "newtonls -ksp_type gmres",
                                      "newtonls -snes_mf", "stea2"};
  Random random = RandomFor(4, 0, 0);
  Dense graph = DenseRandomGraph(&random, 20, 0.3);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(types); i++) {
    SetOptions("-mlpr_method snes -snes_type %s", types[i]);
    MLPRTensor tensor = DenseLoad(&graph);
    CheckSolve(&graph, &tensor);
  }
  DenseFree(&graph);
}

TEST(the_operators_in_the_callers_own_snes)
{
  Random random = RandomFor(5, 0, 0);
  Dense graph = DenseRandomGraph(&random, 15, 0.5);
  SetOptions("-snes_rtol 1e-13 -ksp_rtol 1e-10 -snes_stol 0");
  MLPRTensor tensor = DenseLoad(&graph);
  double v[MOST_NODES], solution[MOST_NODES];
  MLPR solver;
  SNES snes;
  Mat jacobian;
  Vec x, teleport;
  OK(MLPRTensorCreateVec(tensor, &x));
  OK(MLPRTensorCreateVec(tensor, &teleport));
  OK(MLPRCreate(PETSC_COMM_WORLD, &solver));
  OK(MLPRSetTensor(solver, tensor));
  OK(MLPRSetTeleport(solver, teleport));
  OK(MLPRCreateJacobian(solver, &jacobian));
  OK(SNESCreate(PETSC_COMM_WORLD, &snes));
  OK(SNESSetFunction(snes, NULL, MLPRComputeFunction, solver));
  OK(SNESSetJacobian(snes, jacobian, jacobian, MLPRComputeJacobian, solver));
  OK(SNESSetFromOptions(snes));
  for (int round = 0; round < 3; round++) {
    const DenseProblem problem = {round == 2 ? 0.6 : 0.85, 0.5, v, false};
    PetscInt iterations;
    RandomDistribution(&random, v, graph.n);
    FillVec(teleport, v);
    if (round == 2) OK(MLPRSetAlpha(solver, problem.alpha));
    OK(VecCopy(teleport, x));
    OK(SNESSolve(snes, NULL, x));
    OK(SNESGetIterationNumber(snes, &iterations));
    ASSERT_IN_RANGE(iterations, 2, 5); /* only the true Jacobian is this fast */
    GatherVec(x, solution);
    ASSERT_AT_MOST(DenseResidual(&graph, problem, solution), 1e-12);
  }
  OK(MLPRDestroy(&solver));
  OK(MLPRTensorDestroy(&tensor));
  OK(SNESDestroy(&snes));
  OK(MatDestroy(&jacobian));
  OK(VecDestroy(&x));
  OK(VecDestroy(&teleport));
  DenseFree(&graph);
}

TEST(two_solvers_share_a_tensor_and_solve_again)
{
  static const char *const prefixes[] = {"low_", "high_"};
  Random random = RandomFor(6, 0, 0);
  Dense graph = DenseRandomGraph(&random, 30, 0.2);
  SetOptions("-low_mlpr_alpha 0.3 -high_mlpr_alpha 0.95 -high_mlpr_method iom -mlpr_alpha 0.1 "
             "-snes_max_it 0");
  MLPRTensor tensor = DenseLoad(&graph);
  double solution[MOST_NODES];
  MLPR solvers[2];
  Vec x;
  OK(MLPRTensorCreateVec(tensor, &x));
  for (int i = 0; i < 2; i++) {
    OK(MLPRCreate(PETSC_COMM_WORLD, &solvers[i]));
    OK(MLPRSetOptionsPrefix(solvers[i], prefixes[i]));
    OK(MLPRSetFromOptions(solvers[i]));
    OK(MLPRSetTensor(solvers[i], tensor));
    OK(MLPRSetTolerances(solvers[i], 1e-10, PETSC_DEFAULT));
  }
  OK(MLPRTensorDestroy(&tensor));
  for (int i = 0; i < 2; i++) {
    int64_t evaluations;
    OK(MLPRSolve(solvers[i], x));
    OK(MLPRSetInitial(solvers[i], x));
    OK(MLPRSetBeta(solvers[i], 0.9));
    OK(MLPRSolve(solvers[i], x));
    GatherVec(x, solution);
    ASSERT_AT_MOST(
        DenseResidual(&graph, (DenseProblem){i ? 0.95 : 0.3, 0.9, NULL, false}, solution), 1e-10);
    OK(MLPRSolve(solvers[i], x));
    OK(MLPRGetEvaluations(solvers[i], &evaluations));
    assert_int_equal(evaluations, 1);
    OK(MLPRDestroy(&solvers[i]));
  }
  OK(VecDestroy(&x));
  DenseFree(&graph);
}

static void ViewToFile(PetscObject object, const char *name, PetscViewerFormat format)
{
  PetscViewer viewer;
  OK(PetscViewerBinaryOpen(PETSC_COMM_WORLD, ScratchPath(name), FILE_MODE_WRITE, &viewer));
  OK(PetscViewerPushFormat(viewer, format));
  OK(PetscObjectView(object, viewer));
  OK(PetscViewerPopFormat(viewer));
  OK(PetscViewerDestroy(&viewer));
  OK(MPI_Barrier(PETSC_COMM_WORLD));
}

TEST(mat_files_that_petsc_wrote)
{
  Random random = RandomFor(7, 0, 0);
  SetOptions(" ");
  for (int trial = 0; trial < 4; trial++) {
    Dense dense =
        trial % 2 ? DenseRandomGraph(&random, 9, 0.6) : DenseRandomTensor(&random, 4, 3, 0.4);
    const MLPRSource source = trial % 2 ? MLPR_SOURCE_GRAPH : MLPR_SOURCE_TENSOR;
    Mat matrix = ToMat(PETSC_COMM_WORLD, &dense, trial < 2 ? MATAIJ : MATDENSE);
    MLPRTensor tensor;
    ViewToFile((PetscObject)matrix, "matrix",
               trial < 2 ? PETSC_VIEWER_DEFAULT : PETSC_VIEWER_NATIVE);
    OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
    OK(MLPRTensorLoad(tensor, source, ScratchPath("matrix")));
    CheckSolve(&dense, &tensor);

    if (world.rank == 0) OK(truncate(ScratchPath("matrix"), 90));
    OK(MPI_Barrier(PETSC_COMM_WORLD));
    OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
    OK(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    assert_int_equal(MLPRTensorLoad(tensor, source, ScratchPath("matrix")), PETSC_ERR_USER_INPUT);
    OK(PetscPopErrorHandler());
    OK(MLPRTensorDestroy(&tensor));
    OK(MatDestroy(&matrix));
    DenseFree(&dense);
  }
}

TEST(vec_files_both_ways)
{
  Random random = RandomFor(8, 0, 0);
  Dense graph = DenseRandomGraph(&random, 4, 0.6);
  MLPRTensor tensor = DenseLoad(&graph);
  double values[4], read[4];
  PetscViewer viewer;
  Vec x, y;
  RandomDistribution(&random, values, 4);
  OK(MLPRTensorCreateVec(tensor, &x));
  OK(MLPRTensorCreateVec(tensor, &y));
  FillVec(x, values);
  ViewToFile((PetscObject)x, "theirs", PETSC_VIEWER_DEFAULT);
  OK(MLPRTensorReadVec(tensor, ScratchPath("theirs"), y));
  OK(MLPRTensorWriteVec(tensor, ScratchPath("ours.petsc"), y));
  OK(VecZeroEntries(x));
  OK(PetscViewerBinaryOpen(PETSC_COMM_WORLD, ScratchPath("ours.petsc"), FILE_MODE_READ, &viewer));
  OK(VecLoad(x, viewer));
  GatherVec(x, read);
  assert_memory_equal(read, values, sizeof values);
  OK(PetscViewerDestroy(&viewer));
  OK(VecDestroy(&x));
  OK(VecDestroy(&y));
  OK(MLPRTensorDestroy(&tensor));
  DenseFree(&graph);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_graph_from_any_mat_on_any_communicator),
                                     cmocka_unit_test(a_directed_weighted_graph_from_a_mat),
                                     cmocka_unit_test(a_graph_from_a_mat_that_has_no_rows),
                                     cmocka_unit_test(a_tensor_from_entries_on_any_rank),
                                     cmocka_unit_test(a_tensor_from_a_callback),
                                     cmocka_unit_test(petscs_own_solvers_as_the_method),
                                     cmocka_unit_test(the_operators_in_the_callers_own_snes),
                                     cmocka_unit_test(two_solvers_share_a_tensor_and_solve_again),
                                     cmocka_unit_test(mat_files_that_petsc_wrote),
                                     cmocka_unit_test(vec_files_both_ways)};
  return RUN_TESTS(argc, argv, tests);
}
