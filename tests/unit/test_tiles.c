/* Every way to cut a pass into tiles gives the same product: for each size of group, with one tile
   or many, stored, recomputed or some of each. */
#include "dense.h"

#include "tensor/graph/graph_tensor.h"
#include "tensor/graph/plain.h"

enum { LANES = 4, TINY_TILE = 48 };

typedef struct {
  int64_t tile_bytes;
  const char *storage;
  bool drops_half;
} Tiling;

static const Tiling tilings[] = {
    {INT64_MAX, "stored", false}, {TINY_TILE, "recomputed", false}, {TINY_TILE, "auto", true}};

/* With i -> j at adjacency[i n + j]. Each rank gives some of the arcs. */
static MLPRTensor Build(int n, const double *adjacency, bool is_directed, int group_size,
                        Tiling tiling, Isa isa)
{
  PetscInt *tails, *heads, count = 0;
  MLPRTensor tensor;
  OK(PetscMalloc2(n * n, &tails, n * n, &heads));
  for (int at = world.rank; at < n * n; at += world.ranks) {
    tails[count] = at / n;
    heads[count] = at % n;
    count += adjacency[at] > 0;
  }
  SetOptions("-mlpr_directed %d -mlpr_group_size %d -mlpr_triangles %s -mlpr_kernels %s",
             is_directed, group_size, tiling.storage, isa_names[isa]);
  OK(MLPRTensorCreate(world.comm, &tensor));
  OK(MLPRTensorSetFromOptions(tensor));
  void *options = &tensor->settings.of_builders[MLPR_SOURCE_GRAPH];
  ((GraphOptions *)options)->most_tile_bytes = tiling.tile_bytes;
  OK(MLPRTensorSetEdges(tensor, PETSC_DECIDE, n, count, tails, heads, NULL));
  OK(PetscFree2(tails, heads));
  if (tiling.drops_half) OK(tensor->kind->drop(tensor, tensor->droppable_bytes / 2));
  assert_int_equal(TensorGetSummary(tensor).group_size, PetscMin(group_size, world.ranks));
  return tensor;
}

static Vec Internal(MLPRTensor tensor, const double *values)
{
  Vec user, internal;
  OK(MLPRTensorCreateVec(tensor, &user));
  OK(TensorCreateInternalVec(tensor, &internal));
  FillVec(user, values);
  OK(TensorToInternal(tensor, user, internal));
  OK(VecDestroy(&user));
  return internal;
}

/* An entry that should be 0 must be just that. */
static void CheckEntries(MLPRTensor tensor, Vec internal, const double *expected)
{
  double *found;
  Vec user;
  OK(PetscMalloc1(TensorNodes(tensor), &found));
  OK(MLPRTensorCreateVec(tensor, &user));
  OK(TensorToUser(tensor, internal, user));
  GatherVec(user, found);
  for (int i = 0; i < TensorNodes(tensor); i++)
    ASSERT_AT_MOST(fabs(found[i] - expected[i]), 1e-13 * expected[i]);
  OK(VecDestroy(&user));
  OK(PetscFree(found));
}

/* The product of `x` alone, and in the last lane of a block whose other lanes are `other`. */
static void CheckProduct(MLPRTensor tensor, Vec x, Vec other, int width, const double *expected)
{
  Vec y, block, products;
  OK(VecDuplicate(x, &y));
  OK(TensorProduct(tensor, x, NULL, y, NULL));
  CheckEntries(tensor, y, expected);
  OK(TensorCreateBlock(tensor, width, &block));
  OK(VecDuplicate(block, &products));
  for (int lane = 0; lane < width; lane++)
    OK(VecStrideScatter(lane == width - 1 ? x : other, lane, block, INSERT_VALUES));
  OK(TensorProduct(tensor, block, NULL, products, NULL));
  OK(VecStrideGather(products, width - 1, y, INSERT_VALUES));
  CheckEntries(tensor, y, expected);
  OK(VecDestroy(&y));
  OK(VecDestroy(&block));
  OK(VecDestroy(&products));
}

/* A third of its entries are 0. */
static void RandomWithZeros(Random *random, double *x, int n)
{
  RandomDistribution(random, x, n);
  for (int i = 1; i < n; i += 3) x[i] = 0;
}

typedef struct {
  double x[MOST_NODES], z[MOST_NODES], product[MOST_NODES];
  double derivative[MOST_NODES]; /* along z */
  double gradient[MOST_NODES];   /* of z . S x^2 */
} Expected;

static Expected Expect(const Dense *graph)
{
  const int n = graph->n;
  Random random = RandomFor(1, 0, (uint64_t)n);
  Expected to = {0};
  RandomWithZeros(&random, to.x, n);
  RandomDistribution(&random, to.z, n);
  DenseProduct(graph, to.x, to.product);
  for (int column = 0; column < n * n; column++) {
    const double *fibre = graph->weights + (size_t)column * n;
    const int j = column % n, k = column / n;
    double total = 0;
    for (int i = 0; i < n; i++) total += fibre[i];
    for (int i = 0; i < n && total > 0; i++) {
      to.derivative[i] += fibre[i] / total * (to.x[j] * to.z[k] + to.z[j] * to.x[k]);
      to.gradient[j] += fibre[i] / total * to.z[i] * to.x[k];
      to.gradient[k] += fibre[i] / total * to.z[i] * to.x[j];
    }
  }
  return to;
}

static void CheckGraph(Dense graph, bool is_directed)
{
  DenseFindTriangles(&graph);
  const Expected expected = Expect(&graph);
  for (int size = 1; size <= world.ranks;
       size = size < 3 ? size + 1 : PetscMax(size + 1, world.ranks)) {
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(tilings); i++) {
      MLPRTensor tensor = Build(graph.n, graph.adjacency, is_directed, size, tilings[i], ISA_AUTO);
      Vec x = Internal(tensor, expected.x), z = Internal(tensor, expected.z), y;
      OK(VecDuplicate(x, &y));
      CheckProduct(tensor, x, z, LANES, expected.product);
      OK(TensorProduct(tensor, x, z, y, NULL));
      CheckEntries(tensor, y, expected.derivative);
      OK(TensorGradient(tensor, x, z, NULL, y));
      CheckEntries(tensor, y, expected.gradient);
      OK(VecDestroy(&x));
      OK(VecDestroy(&z));
      OK(VecDestroy(&y));
      OK(MLPRTensorDestroy(&tensor));
    }
  }
  DenseFree(&graph);
}

TEST(a_star_has_only_empty_tiles)
{
  Dense star = DenseGraph(30);
  for (int leaf = 0; leaf < star.n; leaf++) DenseAddEdge(&star, 7, leaf);
  CheckGraph(star, false);
}

TEST(one_triangle_leaves_most_ranks_idle)
{
  Random random = RandomFor(2, 0, 0);
  CheckGraph(DenseRandomGraph(&random, 3, 1), false);
}

TEST(a_clique)
{
  Random random = RandomFor(2, 0, 0);
  CheckGraph(DenseRandomGraph(&random, 41, 1), false);
}

/* The chance of an arc falls with the numbers of its ends, so the first nodes are hubs. */
static void DrawSkewed(int n, double scale, bool is_directed, double *adjacency)
{
  Random random = RandomFor(3, is_directed, (uint64_t)n);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      adjacency[i * n + j] = !is_directed && j < i
                                 ? adjacency[j * n + i]
                                 : i != j && RandomReal(&random) < scale / (i + 5) / (j + 5);
}

TEST(graphs_with_hubs)
{
  for (int is_directed = 0; is_directed < 2; is_directed++) {
    Dense graph = DenseGraph(60);
    DrawSkewed(graph.n, 300, is_directed, graph.adjacency);
    CheckGraph(graph, is_directed);
  }
}

/* Of the arcs at adjacency[node own + other step]. */
static Neighbours ListNeighbours(int n, const double *adjacency, int own, int step)
{
  int64_t *start;
  int32_t *nodes;
  OK(PetscCalloc1(n + 1, &start));
  OK(PetscMalloc1(n * n, &nodes));
  for (int node = 0; node < n; node++) {
    start[node + 1] = start[node];
    for (int other = 0; other < n; other++)
      if (adjacency[node * own + other * step] > 0) nodes[start[node + 1]++] = other;
  }
  return (Neighbours){start, nodes};
}

/* It is slow, so the ranks share the nodes. */
static void MultiplyPlainly(int n, const double *adjacency, const double *x, double *y)
{
  Neighbours out = ListNeighbours(n, adjacency, n, 1), in = ListNeighbours(n, adjacency, 1, n);
  int32_t *thirds;
  OK(PetscMalloc1(n, &thirds));
  for (int i = 0; i < n; i++)
    y[i] = i % world.ranks == world.rank ? PlainProduct(out, in, x, i, thirds) : 0;
  OK(SumReals(&world, y, n));
  OK(PetscFree(thirds));
  OK(PetscFree(out.start));
  OK(PetscFree(out.nodes));
  OK(PetscFree(in.start));
  OK(PetscFree(in.nodes));
}

TEST(the_plain_product_is_the_dense_one)
{
  Dense graph = DenseGraph(40);
  double plain[MOST_NODES];
  DrawSkewed(graph.n, 200, true, graph.adjacency);
  DenseFindTriangles(&graph);
  const Expected expected = Expect(&graph);
  MultiplyPlainly(graph.n, graph.adjacency, expected.x, plain);
  ASSERT_AT_MOST(Distance(plain, expected.product, graph.n), 1e-15);
  DenseFree(&graph);
}

/* Its rows are long enough for several blocks, several batches at a pivot, and both ways to store a
   fan. */
static void CheckKernels(Isa isa)
{
  enum { N = 500 };
  static double adjacency[N * N], x[N], other[N], plain[2][N];
  static bool is_known[2];
  Random random = RandomFor(4, 0, 0);
  if (!IsaIsSupported(isa)) skip();
  RandomWithZeros(&random, x, N);
  RandomDistribution(&random, other, N);
  for (int is_directed = 0; is_directed < 2; is_directed++) {
    DrawSkewed(N, 3000, is_directed, adjacency);
    if (!is_known[is_directed]) MultiplyPlainly(N, adjacency, x, plain[is_directed]);
    is_known[is_directed] = true;
    const Tiling tiling = {2048 / world.ranks, "auto", true};
    MLPRTensor tensor = Build(N, adjacency, is_directed, 1 + is_directed, tiling, isa);
    const GraphTensor *self = tensor->data;
    assert_true(self->triangles.block_count > 1);
    ASSERT_IN_RANGE(self->stored_bytes, self->storable_bytes / 4, self->storable_bytes / 2);
    Vec of_x = Internal(tensor, x), of_other = Internal(tensor, other);
    for (int width = 2; width <= MOST_LANES; width *= 2)
      CheckProduct(tensor, of_x, of_other, width, plain[is_directed]);
    OK(VecDestroy(&of_x));
    OK(VecDestroy(&of_other));
    OK(MLPRTensorDestroy(&tensor));
  }
}

TEST(the_portable_kernels_give_the_plain_product)
{
  CheckKernels(ISA_PORTABLE);
}

TEST(so_do_those_for_avx2)
{
  CheckKernels(ISA_AVX2);
}

TEST(so_do_those_for_avx512)
{
  CheckKernels(ISA_AVX512);
}

/* The graph is so dense that masks span several words. */
TEST(long_rows_give_the_plain_product)
{
  enum { N = 160 };
  static double adjacency[N * N], x[N], plain[N];
  Random random = RandomFor(5, 0, 0);
  RandomWithZeros(&random, x, N);
  DrawSkewed(N, 20000, false, adjacency);
  MultiplyPlainly(N, adjacency, x, plain);
  for (Isa isa = ISA_PORTABLE; isa < ISA_COUNT && IsaIsSupported(isa); isa++) {
    MLPRTensor tensor = Build(N, adjacency, false, 1, (Tiling){4096, "auto", true}, isa);
    Vec of_x = Internal(tensor, x);
    assert_true(((const GraphTensor *)tensor->data)->graph.longest_row > 2 * SLOT_BITS + 64);
    CheckProduct(tensor, of_x, of_x, 2, plain);
    OK(VecDestroy(&of_x));
    OK(MLPRTensorDestroy(&tensor));
  }
}

/* The graph is just large enough for that. */
TEST(tiles_that_one_pass_would_not_repay_are_stored_by_the_third)
{
  MLPRTensor tensor;
  Vec x, first, y;
  if (world.ranks > 3) skip(); /* more would only take longer */
  SetOptions(" ");
  OK(MLPRTensorCreate(world.comm, &tensor));
  TensorExpectSolves(tensor, (SolvePlan){.one_pass_mass = 1e-3});
  OK(MLPRTensorLoad(tensor, MLPR_SOURCE_GENERATED, "geo:n=130000,degree=16"));
  OK(TensorCreateInternalVec(tensor, &x));
  OK(VecDuplicate(x, &first));
  OK(VecDuplicate(x, &y));
  OK(VecSetRandom(x, NULL));
  for (int pass = 1; pass <= 4; pass++) {
    double difference;
    assert_string_equal(TensorGetSummary(tensor).storage, pass <= 3 ? "recomputed" : "stored");
    OK(TensorProduct(tensor, x, NULL, y, NULL));
    if (pass == 1) OK(VecCopy(y, first));
    OK(VecAXPY(y, -1, first));
    OK(VecNorm(y, NORM_INFINITY, &difference));
    ASSERT_AT_MOST(difference, 1e-12);
  }
  OK(VecDestroy(&x));
  OK(VecDestroy(&first));
  OK(VecDestroy(&y));
  OK(MLPRTensorDestroy(&tensor));
}

static int64_t ChosenGroupSize(const char *spec)
{
  MLPRTensor tensor;
  OK(MLPRTensorCreate(world.comm, &tensor));
  OK(MLPRTensorLoad(tensor, MLPR_SOURCE_GENERATED, spec));
  const int64_t size = TensorGetSummary(tensor).group_size;
  OK(MLPRTensorDestroy(&tensor));
  return size;
}

TEST(ranks_form_groups_for_hubs_and_not_for_locality)
{
  assert_int_equal(ChosenGroupSize("geo:n=20000,degree=16,shuffle=1"), 1);
  if (world.ranks == 9) ASSERT_IN_RANGE(ChosenGroupSize("rmat:scale=15"), 2, 4);
  if (world.ranks <= 2) assert_int_equal(ChosenGroupSize("rmat:scale=13"), 1);
}

TEST(a_prime_number_of_ranks_forms_groups_if_there_is_room)
{
  MLPRTensor tensor;
  Census census;
  SetOptions(" ");
  OK(MLPRTensorCreate(world.comm, &tensor));
  OK(MLPRTensorLoad(tensor, MLPR_SOURCE_GENERATED, "rmat:scale=12"));
  OK(TakeCensus(&((const GraphTensor *)tensor->data)->graph, &census));
  RankLoad load = {.ranks = 61, .edges = census.edges / 61};
  ChooseTiles(tensor, &census, census.edges / 2, STORAGE_AUTO, INFINITY, &load);
  ASSERT_IN_RANGE(load.tiles.group_size, 5, 13);
  ChooseTiles(tensor, &census, census.edges / 2, STORAGE_AUTO, 0, &load);
  assert_true(load.tiles.group_size == 1 && !load.tiles.keeps_copies);
  OK(MLPRTensorDestroy(&tensor));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_star_has_only_empty_tiles),
      cmocka_unit_test(one_triangle_leaves_most_ranks_idle),
      cmocka_unit_test(a_clique),
      cmocka_unit_test(graphs_with_hubs),
      cmocka_unit_test(the_plain_product_is_the_dense_one),
      cmocka_unit_test(the_portable_kernels_give_the_plain_product),
      cmocka_unit_test(so_do_those_for_avx2),
      cmocka_unit_test(so_do_those_for_avx512),
      cmocka_unit_test(long_rows_give_the_plain_product),
      cmocka_unit_test(tiles_that_one_pass_would_not_repay_are_stored_by_the_third),
      cmocka_unit_test(ranks_form_groups_for_hubs_and_not_for_locality),
      cmocka_unit_test(a_prime_number_of_ranks_forms_groups_if_there_is_room)};
  return RUN_TESTS(argc, argv, tests);
}
