/* The product, the map and its Jacobian against the paper's dense formula. The tensor mass of real
   graphs is too small for a solve to notice a wrong triangle kernel, so these graphs are small and
   dense. */
#include "dense.h"

#include "solver/jacobian.h"
#include "tensor/graph/graph_tensor.h"

static const double rounding = 1e-13;

/* Against a central difference, whose error is near 1e-10 at this step. */
static void CheckJacobian(Map *map, Vec x, Vec direction)
{
  const double step = 1e-6;
  Vec *work;
  double error;
  OK(VecDuplicateVecs(x, 3, &work));
  OK(MapJacobian(map, &(PointMass){0}, map->alpha, x, direction, work[0]));
  for (int side = -1; side <= 1; side += 2) {
    OK(VecWAXPY(work[1], side * step, direction, x));
    OK(MapPolynomial(map, map->alpha, work[1], work[2]));
    OK(VecAXPY(work[0], -side / (2 * step), work[2]));
  }
  OK(VecNorm(work[0], NORM_1, &error));
  ASSERT_AT_MOST(error, 1e-8);
  OK(VecDestroyVecs(3, &work));
}

static const double alpha = 0.9, beta = 0.7;

/* What the dense formulas give at a random x and v. They are slow, so all kernels share it. */
typedef struct {
  double x[MOST_NODES], v[MOST_NODES], product[MOST_NODES];
  double residuals[DANGLING_SELF + 1][MOST_NODES];
  int64_t nonzeros;
} Expected;

static Expected Expect(const Dense *dense)
{
  Random random = RandomFor(7, 0, (uint64_t)dense->n);
  Expected expected = {0};
  RandomDistribution(&random, expected.x, dense->n);
  RandomDistribution(&random, expected.v, dense->n);
  DenseProduct(dense, expected.x, expected.product);
  for (int dangling = DANGLING_TELEPORT; dangling <= DANGLING_SELF; dangling++) {
    double *residual = expected.residuals[dangling];
    DenseMap(dense, (DenseProblem){alpha, beta, expected.v, dangling}, expected.x, residual);
    for (int i = 0; i < dense->n; i++) residual[i] = expected.x[i] - residual[i];
  }
  for (size_t at = 0; at < dense->columns * (size_t)dense->n; at++)
    expected.nonzeros += dense->weights[at] > 0;
  return expected;
}

static void CheckMap(int n, MLPRTensor tensor, const Expected *expected, Vec user, int dangling)
{
  double residual[MOST_NODES];
  Vec internal_x, internal_residual;
  Map map;
  OK(MapCreate(tensor, alpha, beta, dangling, 1, &map));
  OK(TensorCreateInternalVec(tensor, &map.teleport));
  OK(TensorCreateInternalVec(tensor, &internal_x));
  OK(TensorCreateInternalVec(tensor, &internal_residual));
  FillVec(user, expected->v);
  OK(TensorToInternal(tensor, user, map.teleport));
  FillVec(user, expected->x);
  OK(TensorToInternal(tensor, user, internal_x));
  OK(MapResidual(&map, internal_x, internal_residual));
  OK(TensorToUser(tensor, internal_residual, user));
  GatherVec(user, residual);
  ASSERT_AT_MOST(Distance(residual, expected->residuals[dangling], n), rounding);
  CheckJacobian(&map, internal_x, map.teleport);
  OK(VecDestroy(&internal_x));
  OK(VecDestroy(&internal_residual));
  OK(MapDestroy(&map));
}

static void CheckOnce(const Dense *dense, const Expected *expected)
{
  MLPRTensor tensor = DenseLoad(dense);
  double y[MOST_NODES];
  int64_t nonzeros;
  Vec x_vec, y_vec;
  OK(MLPRTensorCreateVec(tensor, &x_vec));
  OK(MLPRTensorCreateVec(tensor, &y_vec));
  FillVec(x_vec, expected->x);
  OK(MLPRTensorMult(tensor, x_vec, y_vec));
  GatherVec(y_vec, y);
  for (int i = 0; i < dense->n; i++)
    ASSERT_AT_MOST(fabs(y[i] - expected->product[i]), rounding * expected->product[i]);
  OK(MLPRTensorGetSize(tensor, MLPR_SIZE_NONZEROS, &nonzeros));
  assert_int_equal(nonzeros, expected->nonzeros);
  for (int dangling = DANGLING_TELEPORT; dangling <= DANGLING_SELF; dangling++)
    if (dense->adjacency || dangling != DANGLING_WALK)
      CheckMap(dense->n, tensor, expected, y_vec, dangling);
  OK(VecDestroy(&x_vec));
  OK(VecDestroy(&y_vec));
  OK(MLPRTensorDestroy(&tensor));
}

/* With every kernel that this processor can run. */
static void CheckModel(Dense graph, const char *model)
{
  DenseFindTriangles(&graph);
  const Expected expected = Expect(&graph);
  for (Isa isa = ISA_PORTABLE; isa < ISA_COUNT && IsaIsSupported(isa); isa++) {
    for (int storage = STORAGE_STORED; storage <= STORAGE_RECOMPUTED; storage++) {
      SetOptions("%s -mlpr_kernels %s -mlpr_triangles %s -mlpr_group_size %d", model,
                 isa_names[isa], storage_names[storage], 1 + ((int)isa + storage) % 2);
      CheckOnce(&graph, &expected);
    }
  }
  DenseFree(&graph);
}

static void CheckGraph(Dense graph)
{
  CheckModel(graph, "");
}

/* Each arc is there with its chance, which is `back` if it leads to an earlier node. */
static Dense RandomDigraph(Random *random, int n, double forth, double back, bool is_weighted)
{
  Dense graph = DenseGraph(n);
  for (int at = 0; at < n * n; at++)
    if (at / n != at % n && RandomReal(random) < (at / n < at % n ? forth : back))
      graph.adjacency[at] = is_weighted ? exp(10 * RandomReal(random)) : 1;
  return graph;
}

TEST(directed_graphs)
{
  /* With few arcs back, with no cycle, with many reciprocal arcs, and with all of them. */
  static const double chances[][2] = {{0.5, 0.1}, {0.6, 0}, {0.6, 0.6}, {1, 1}};
  static const int sizes[] = {2, 3, 9, 35, 70};
  Random random = RandomFor(5, 0, 0);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sizes) * 4; i++)
    CheckModel(
        RandomDigraph(&random, sizes[i / 4], chances[i % 4][0], chances[i % 4][1], i % 3 == 0),
        i % 3 ? "-mlpr_directed" : "-mlpr_directed -mlpr_weights use");
}

TEST(a_directed_hub_and_nodes_with_no_way_out)
{
  Random random = RandomFor(6, 0, 0);
  for (int is_weighted = 0; is_weighted < 2; is_weighted++) {
    const int n = 140;
    Dense graph = RandomDigraph(&random, n, 0.03, 0.03, is_weighted);
    for (int i = 1; i < n; i++) {
      graph.adjacency[i] = i % 3 != 0;
      graph.adjacency[(size_t)i * n] = i % 3 != 1;
      if (i % 10 == 0) memset(graph.adjacency + (size_t)i * n, 0, n * sizeof(double));
    }
    CheckModel(graph, is_weighted ? "-mlpr_directed -mlpr_weights use" : "-mlpr_directed");
  }
}

TEST(weighted_undirected_graphs)
{
  Random random = RandomFor(8, 0, 0);
  for (int n = 4; n <= 100; n *= 5) {
    Dense graph = RandomDigraph(&random, n, 0.8, 0, true);
    for (int at = 0; at < n * n; at++)
      if (at / n > at % n) graph.adjacency[at] = graph.adjacency[at % n * n + at / n];
    CheckModel(graph, "-mlpr_weights use");
  }
}

TEST(random_graphs)
{
  /* Degrees on both sides of each mask's byte, vector and word boundaries. */
  static const int sizes[] = {4, 9, 10, 17, 18, 33, 34, 65, 66, 100};
  Random random = RandomFor(1, 0, 0);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sizes); i++) {
    CheckGraph(DenseRandomGraph(&random, sizes[i], 0.3));
    CheckGraph(DenseRandomGraph(&random, sizes[i], 0.95));
  }
}

TEST(complete_graphs_on_more_ranks_than_nodes)
{
  Random random = RandomFor(2, 0, 0);
  for (int n = 1; n <= 4; n++) CheckGraph(DenseRandomGraph(&random, n, 1));
}

TEST(no_triangles)
{
  Dense bipartite = DenseGraph(20);
  for (int i = 0; i < 8; i++)
    for (int j = 8; j < 20; j++) DenseAddEdge(&bipartite, i, j);
  CheckGraph(bipartite);
}

TEST(isolated_nodes)
{
  Dense no_edge = DenseGraph(6), one_edge = DenseGraph(6), one_triangle = DenseGraph(30);
  DenseAddEdge(&one_edge, 1, 4);
  DenseAddEdge(&one_triangle, 3, 17);
  DenseAddEdge(&one_triangle, 17, 28);
  DenseAddEdge(&one_triangle, 28, 3);
  CheckGraph(no_edge);
  CheckGraph(one_edge);
  CheckGraph(one_triangle);
}

TEST(hubs)
{
  Random random = RandomFor(3, 0, 0);
  Dense graph = DenseRandomGraph(&random, 140, 0.02);
  for (int i = 0; i < graph.n; i++) {
    DenseAddEdge(&graph, 77, i);
    if (i % 2) DenseAddEdge(&graph, 4, i);
  }
  CheckGraph(graph);
}

TEST(random_tensors_of_every_order)
{
  static const int sizes[] = {[2] = 40, 13, 7, 5, 4, 3, 3};
  Random random = RandomFor(4, 0, 0);
  SetOptions(" ");
  for (int order = 2; order <= 8; order++) {
    Dense tensors[] = {DenseRandomTensor(&random, sizes[order], order, 0.05),
                       DenseRandomTensor(&random, sizes[order], order, 0.8),
                       DenseRandomTensor(&random, 2, order, 0.5),
                       DenseRandomTensor(&random, 1, order, 1)};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(tensors); i++) {
      const Expected expected = Expect(&tensors[i]);
      CheckOnce(&tensors[i], &expected);
      DenseFree(&tensors[i]);
    }
  }
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(random_graphs),
                                     cmocka_unit_test(complete_graphs_on_more_ranks_than_nodes),
                                     cmocka_unit_test(no_triangles),
                                     cmocka_unit_test(isolated_nodes),
                                     cmocka_unit_test(hubs),
                                     cmocka_unit_test(directed_graphs),
                                     cmocka_unit_test(a_directed_hub_and_nodes_with_no_way_out),
                                     cmocka_unit_test(weighted_undirected_graphs),
                                     cmocka_unit_test(random_tensors_of_every_order)};
  return RUN_TESTS(argc, argv, tests);
}
