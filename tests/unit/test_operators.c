/* The tensor's Mats and the Jacobian, entry by entry and both ways round, against dense ones. */
#include "dense.h"

#include "tensor/graph/graph_tensor.h"

#include <complex.h>

enum { N = 48 };

typedef struct {
  Dense dense;
  double steps[N * N]; /* weights of the first-order steps, j -> i at j n + i */
  bool has_steps;
  MLPRTensor tensor;
} Case;

static double ColumnSum(const double *column, int n)
{
  double sum = 0;
  for (int i = 0; i < n; i++) sum += column[i];
  return sum;
}

/* The entries of any Mat from its products, and then from those of its transpose. */
static void AssertEntries(Mat matrix, const double *expected)
{
  PetscInt rows, columns;
  Vec right, left;
  double *values;
  OK(MatGetSize(matrix, &rows, &columns));
  OK(MatCreateVecs(matrix, &right, &left));
  OK(PetscMalloc1(rows + columns, &values));
  for (int transposed = 0; transposed < 2; transposed++) {
    const PetscInt ins = transposed ? rows : columns, outs = transposed ? columns : rows;
    for (PetscInt in = 0; in < ins; in++) {
      for (PetscInt i = 0; i < ins; i++) values[i] = i == in;
      FillVec(transposed ? left : right, values);
      OK(transposed ? MatMultTranspose(matrix, left, right) : MatMult(matrix, right, left));
      GatherVec(transposed ? right : left, values);
      for (PetscInt out = 0; out < outs; out++)
        ASSERT_AT_MOST(fabs(values[out] - expected[transposed ? out * rows + in : in * rows + out]),
                       1e-14);
    }
  }
  OK(PetscFree(values));
  OK(VecDestroy(&right));
  OK(VecDestroy(&left));
}

static void AssertProduct(const Case *self, Mat matrix, Vec in, const double *x)
{
  double expected[N], got[N];
  Vec y;
  OK(MLPRTensorCreateVec(self->tensor, &y));
  OK(MatMult(matrix, in, y));
  GatherVec(y, got);
  DenseProduct(&self->dense, x, expected);
  ASSERT_AT_MOST(Distance(got, expected, self->dense.n), 1e-14);
  OK(VecDestroy(&y));
}

static void CheckUnfolding(const Case *self, Vec point, const double *x)
{
  const Dense *dense = &self->dense;
  const size_t n = (size_t)dense->n;
  const PetscInt *index;
  PetscInt columns, stored = 0;
  double *expected;
  bool *is_listed;
  Mat unfolding;
  IS own, fibres;
  Vec products;
  OK(MLPRTensorCreateUnfolding(self->tensor, &unfolding, &own));
  OK(MatGetSize(unfolding, NULL, &columns));
  for (size_t at = 0; at < dense->columns; at++)
    stored += ColumnSum(dense->weights + at * n, dense->n) > 0;
  assert_int_equal(columns, stored);
  OK(PetscMalloc1((size_t)columns * n + 1, &expected));
  OK(PetscCalloc1(dense->columns, &is_listed));
  OK(ISAllGather(own, &fibres));
  OK(ISGetIndices(fibres, &index));
  for (size_t column = 0; column < (size_t)columns; column++) {
    size_t at = 0;
    for (size_t mode = (size_t)dense->order - 1; mode-- > 0;)
      at = at * n + (size_t)index[column * (size_t)(dense->order - 1) + mode];
    assert_false(is_listed[at]);
    is_listed[at] = true;
    for (size_t i = 0; i < n; i++)
      expected[column * n + i] =
          dense->weights[at * n + i] / ColumnSum(dense->weights + at * n, dense->n);
  }
  OK(ISRestoreIndices(fibres, &index));
  AssertEntries(unfolding, expected);
  OK(MatCreateVecs(unfolding, &products, NULL));
  OK(MLPRUnfoldingFormProducts(unfolding, point, products));
  AssertProduct(self, unfolding, products, x);
  OK(PetscFree(expected));
  OK(PetscFree(is_listed));
  OK(VecDestroy(&products));
  OK(ISDestroy(&own));
  OK(ISDestroy(&fibres));
  OK(MatDestroy(&unfolding));
}

static void CheckContraction(const Case *self, Vec point, const double *x)
{
  const Dense *dense = &self->dense;
  const size_t n = (size_t)dense->n;
  double expected[N * N] = {0};
  Mat contraction;
  for (size_t at = 0; at < dense->columns; at++) {
    const double *fibre = dense->weights + at * n, sum = ColumnSum(fibre, dense->n);
    double rest = 1;
    for (size_t mode = 2, left = at / n; mode < (size_t)dense->order; mode++, left /= n)
      rest *= x[left % n];
    for (size_t i = 0; i < n && sum > 0; i++) expected[at % n * n + i] += rest * fibre[i] / sum;
  }
  OK(MLPRTensorCreateContraction(self->tensor, point, &contraction));
  AssertEntries(contraction, expected);
  AssertProduct(self, contraction, point, x);
  OK(MatDestroy(&contraction));
}

/* x - f(x), as docs/design/methods.md writes it. */
static void ComplexResidual(const Case *self, DenseProblem problem, const double complex *x,
                            double complex *residual)
{
  const Dense *dense = &self->dense;
  const size_t n = (size_t)dense->n;
  const double beta = dense->adjacency ? problem.beta : 1;
  double complex y[N] = {0}, walking[N], mass = 0, total = 0;
  for (size_t j = 0; j < n; j++) walking[j] = (problem.dangling == 1 ? 1 : 1 - beta) * x[j];
  for (size_t at = 0; at < dense->columns; at++) {
    const double *fibre = dense->weights + at * n, sum = ColumnSum(fibre, dense->n);
    double complex product = 1;
    if (sum == 0) continue;
    for (size_t mode = 1, left = at; mode < (size_t)dense->order; mode++, left /= n)
      product *= x[left % n];
    for (size_t i = 0; i < n; i++) y[i] += beta * product * fibre[i] / sum;
    if (problem.dangling == 1) walking[at % n] -= beta * product;
    mass += product;
  }
  for (size_t j = 0; j < n; j++) {
    const double *step = self->steps + j * n, sum = ColumnSum(step, dense->n);
    for (size_t i = 0; i < n && sum > 0; i++) y[i] += walking[j] * step[i] / sum;
    if (problem.dangling == 2) y[j] += beta * (1 - mass) * x[j];
  }
  for (size_t i = 0; i < n; i++) total += problem.alpha * y[i];
  for (size_t i = 0; i < n; i++)
    residual[i] = x[i] - problem.alpha * y[i] - (1 - total) * problem.teleport[i];
}

/* A step along the imaginary axis gives the derivative to rounding. */
static void CheckJacobian(const Case *self, Vec point, const double *x, DenseProblem problem)
{
  static const char *const names[] = {"teleport", "walk", "self"};
  const int n = self->dense.n;
  double expected[N * N];
  MLPR solver;
  Mat jacobian, copy;
  Vec teleport;
  for (int j = 0; j < n; j++) {
    double complex moved[N], residual[N];
    for (int i = 0; i < n; i++) moved[i] = x[i] + (i == j) * 1e-30 * I;
    ComplexResidual(self, problem, moved, residual);
    for (int i = 0; i < n; i++) expected[j * n + i] = cimag(residual[i]) * 1e30;
  }
  SetOptions("-mlpr_alpha %g -mlpr_beta %g -mlpr_dangling %s", problem.alpha, problem.beta,
             names[problem.dangling]);
  OK(MLPRTensorCreateVec(self->tensor, &teleport));
  FillVec(teleport, problem.teleport);
  OK(MLPRCreate(PETSC_COMM_WORLD, &solver));
  OK(MLPRSetFromOptions(solver));
  OK(MLPRSetTensor(solver, self->tensor));
  OK(MLPRSetTeleport(solver, teleport));
  OK(MLPRCreateJacobian(solver, &jacobian));
  OK(MLPRComputeJacobian(NULL, point, jacobian, jacobian, solver));
  /* A copy keeps its point, and a new point undoes a shift. */
  OK(MatDuplicate(jacobian, MAT_COPY_VALUES, &copy));
  OK(MatShift(jacobian, 2));
  OK(MLPRComputeJacobian(NULL, problem.dangling ? point : teleport, jacobian, jacobian, solver));
  OK(MLPRDestroy(&solver));
  OK(MatDestroy(problem.dangling ? &copy : &jacobian));
  AssertEntries(copy ? copy : jacobian, expected);
  OK(MatDestroy(copy ? &copy : &jacobian));
  OK(VecDestroy(&teleport));
}

static void CheckAndFree(Case *self)
{
  Random random = RandomFor(3, 0, (uint64_t)self->dense.n);
  double x[N], v[N];
  Vec point;
  RandomDistribution(&random, x, self->dense.n);
  RandomDistribution(&random, v, self->dense.n);
  x[0] -= 0.1; /* the operators hold for any vector */
  OK(MLPRTensorCreateVec(self->tensor, &point));
  FillVec(point, x);
  CheckUnfolding(self, point, x);
  CheckContraction(self, point, x);
  for (int dangling = 0; dangling < 3; dangling++)
    if (self->has_steps || dangling != 1)
      CheckJacobian(self, point, x, (DenseProblem){0.9, 0.7, v, dangling});
  if (self->dense.adjacency) CheckJacobian(self, point, x, (DenseProblem){0.9, 0, v, 0});
  OK(VecDestroy(&point));
  OK(MLPRTensorDestroy(&self->tensor));
  DenseFree(&self->dense);
}

static MLPRTensor CreateTensor(void)
{
  MLPRTensor tensor;
  OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  OK(MLPRTensorSetFromOptions(tensor));
  return tensor;
}

/* The last node is a hub, and node 0 has no edge. The last rank gives all edges, in order, and the
   first owns all nodes. */
static void CheckGraph(int n, double density, bool is_directed, bool is_weighted,
                       const char *storage)
{
  Random random = RandomFor(5, is_directed, (uint64_t)n);
  Case self = {.dense = DenseGraph(n), .has_steps = true};
  PetscInt sources[N * N], targets[N * N], count = 0;
  double weights[N * N];
  for (int j = 1; j < n; j++) {
    for (int i = is_directed ? 1 : j; i < n; i++) {
      if (i == j || RandomReal(&random) > (i == n - 1 || j == n - 1 ? 2 * density + 0.5 : density))
        continue;
      sources[count] = j;
      targets[count] = i;
      self.steps[j * n + i] = weights[count++] = is_weighted ? 0.1 + RandomReal(&random) : 1;
      if (!is_directed) self.steps[i * n + j] = self.steps[j * n + i];
    }
  }
  OK(PetscArraycpy(self.dense.adjacency, self.steps, n * n));
  DenseFindTriangles(&self.dense);
  SetOptions("-mlpr_directed %d -mlpr_triangles %s -mlpr_group_size %d", is_directed, storage,
             1 + is_weighted);
  self.tensor = CreateTensor();
  void *options = &self.tensor->settings.of_builders[MLPR_SOURCE_GRAPH];
  ((GraphOptions *)options)->most_tile_bytes = n == N ? 4096 : 32;
  const bool gives = world.rank == world.ranks - 1;
  OK(MLPRTensorSetEdges(self.tensor, world.rank ? 0 : n, n, gives ? count : 0, sources, targets,
                        gives && is_weighted ? weights : NULL));
  CheckAndFree(&self);
}

TEST(graphs)
{
  for (int model = 0; model < 4; model++) {
    CheckGraph(14, 0.4, model & 1, model & 2, model < 2 ? "stored" : "recomputed");
    CheckGraph(4, 1, model & 1, model & 2, model < 2 ? "recomputed" : "stored");
  }
}

TEST(a_hub)
{
  CheckGraph(N, 0.04, false, false, "stored");
  CheckGraph(N, 0.08, true, false, "recomputed");
}

TEST(a_graph_without_a_triangle)
{
  CheckGraph(3, 1, false, false, "stored");
}

TEST(tensors_of_each_order)
{
  static const int sizes[][2] = {{9, 2}, {8, 3}, {4, 4}, {2, 6}, {1, 3}};
  Random random = RandomFor(11, 0, 0);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sizes); i++) {
    Case self = {.dense = DenseRandomTensor(&random, sizes[i][0], sizes[i][1], 0.25)};
    SetOptions("%s", "");
    self.tensor = DenseLoad(&self.dense);
    CheckAndFree(&self);
  }
}

/* The ranks give the sequences in turn. Some are shorter than a window, or empty. */
TEST(sequences)
{
  enum { STATES = 6, PATHS = 14, LONGEST = 7 };
  for (int order = 2; order <= 4; order++) {
    Random random = RandomFor(13, 0, (uint64_t)order);
    Case self = {.dense = DenseTensor(STATES, order), .has_steps = true};
    PetscInt states[PATHS * LONGEST], *next = states;
    int64_t lengths[PATHS], own = 0;
    double counts[PATHS];
    for (int path = 0; path < PATHS; path++) {
      lengths[own] = path % (LONGEST + 1);
      counts[own] = 1 + path % 3;
      for (int at = 0; at < lengths[own]; at++) {
        size_t place = 0;
        next[at] = (PetscInt)(STATES * RandomReal(&random));
        if (at > 0) self.steps[next[at - 1] * STATES + next[at]] += counts[own];
        if (at + 1 < order) continue;
        for (int from = at + 1 - order; from <= at; from++)
          place = place * STATES + (size_t)next[from];
        self.dense.weights[place] += counts[own];
      }
      if (path % world.ranks == world.rank) next += lengths[own++];
    }
    SetOptions("-mlpr_order %d", order);
    self.tensor = CreateTensor();
    OK(MLPRTensorSetSequences(self.tensor, PETSC_DECIDE, STATES, own, lengths, states, counts));
    CheckAndFree(&self);
  }
}

/* In the fourth, the hub's pair is in more hyperedges than a share's code can count. */
TEST(hypergraphs)
{
  static const int cases[][4] = {{12, 30, false, 0},  {12, 30, true, 0}, {9, 25, true, 4},
                                 {24, 900, false, 0}, {4, 12, false, 0}, {3, 9, true, 0}};
  Random random = RandomFor(17, 0, 0);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Case self = {.has_steps = true};
    SetOptions("%s", "");
    self.tensor = DenseRandomHypergraph(&random, cases[i][0], cases[i][1], cases[i][2], cases[i][3],
                                        &self.dense);
    OK(PetscArraycpy(self.steps, self.dense.adjacency, self.dense.n * self.dense.n));
    CheckAndFree(&self);
  }
}

TEST(triangles_as_hyperedges_give_the_product_of_their_graph)
{
  enum { NODES = 16 };
  Random random = RandomFor(19, 0, 0);
  Dense graph = DenseRandomGraph(&random, NODES, 0.5);
  MLPRTensor tensors[2] = {DenseLoad(&graph), CreateTensor()};
  PetscInt members[NODES * NODES * NODES][3];
  int64_t sizes[NODES * NODES * NODES], count = 0;
  double x[NODES], products[2][NODES];
  for (int at = world.rank; at < NODES * NODES * NODES; at += world.ranks) {
    if (graph.weights[at] == 0) continue;
    memcpy(members[count], (PetscInt[3]){at % NODES, at / NODES % NODES, at / NODES / NODES},
           sizeof *members);
    sizes[count++] = 3;
  }
  OK(MLPRTensorSetHyperedges(tensors[1], PETSC_DECIDE, NODES, count, sizes, *members, NULL));
  RandomDistribution(&random, x, NODES);
  for (int i = 0; i < 2; i++) {
    Vec point, y;
    OK(MLPRTensorCreateVec(tensors[i], &point));
    OK(VecDuplicate(point, &y));
    FillVec(point, x);
    OK(MLPRTensorMult(tensors[i], point, y));
    GatherVec(y, products[i]);
    OK(VecDestroy(&point));
    OK(VecDestroy(&y));
    OK(MLPRTensorDestroy(&tensors[i]));
  }
  assert_true(ColumnSum(products[0], NODES) > 0.2);
  ASSERT_AT_MOST(Distance(products[0], products[1], NODES), 1e-15);
  DenseFree(&graph);
}

static PetscErrorCode Identity(Vec x, Vec y, void *data)
{
  (void)data;
  return VecCopy(x, y);
}

TEST(misuse_is_an_error)
{
  const PetscInt ends[] = {0, 1, 2, 0, 3};
  const bool is_last = world.rank == world.ranks - 1;
  MLPRTensor tensor = CreateTensor();
  Mat matrix;
  Vec x;
  OK(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  assert_int_equal(MLPRTensorCreateUnfolding(tensor, &matrix, NULL), PETSC_ERR_ARG_WRONGSTATE);
  assert_int_equal(
      MLPRTensorSetEdges(tensor, PETSC_DECIDE, 3, is_last ? 4 : 0, ends, ends + 1, NULL),
      PETSC_ERR_USER_INPUT);
  assert_int_equal(
      MLPRTensorSetEdges(tensor, PETSC_DECIDE, 3, is_last, ends, ends + 1, &(double){-1}),
      PETSC_ERR_USER_INPUT);
  assert_int_equal(
      MLPRTensorSetSequences(tensor, PETSC_DECIDE, 3, is_last, &(int64_t){-1}, ends, NULL),
      PETSC_ERR_USER_INPUT);
  OK(MLPRTensorSetEdges(tensor, PETSC_DECIDE, 3, 3, ends, ends + 1, NULL));
  OK(MLPRTensorCreateVec(tensor, &x));
  OK(MLPRTensorCreateUnfolding(tensor, &matrix, NULL));
  assert_int_equal(MLPRUnfoldingFormProducts(matrix, x, x), PETSC_ERR_ARG_SIZ);
  OK(MLPRTensorDestroy(&tensor));
  OK(MatDestroy(&matrix));

  tensor = CreateTensor();
  OK(MLPRTensorSetProduct(tensor, 2, PETSC_DECIDE, 3, Identity, NULL, NULL));
  assert_int_equal(MLPRTensorCreateUnfolding(tensor, &matrix, NULL), PETSC_ERR_ARG_WRONG);
  assert_int_equal(MLPRTensorCreateContraction(tensor, x, &matrix), PETSC_ERR_ARG_WRONG);
  OK(PetscPopErrorHandler());
  OK(MLPRTensorDestroy(&tensor));
  OK(VecDestroy(&x));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(graphs),
      cmocka_unit_test(a_hub),
      cmocka_unit_test(a_graph_without_a_triangle),
      cmocka_unit_test(tensors_of_each_order),
      cmocka_unit_test(sequences),
      cmocka_unit_test(hypergraphs),
      cmocka_unit_test(triangles_as_hyperedges_give_the_product_of_their_graph),
      cmocka_unit_test(misuse_is_an_error)};
  return RUN_TESTS(argc, argv, tests);
}
