/* Graphs too large for the dense formula: hubs, whose products are known in closed form, and the
   traffic that building and solving cause. */
#include "harness.h"
#include "traffic.h"

#include "base/exchange.h"
#include "tensor/graph/graph_tensor.h"

/* Rank 0 writes the edges between these two calls. */
static FILE *BeginEdges(void)
{
  FILE *file = fopen(world.rank == 0 ? ScratchPath("edges.txt") : "/dev/null", "w");
  assert_non_null(file);
  return file;
}

static void AddEdge(FILE *file, int from, int to)
{
  if (world.rank == 0) (void)fprintf(file, "%d %d\n", from, to);
}

static MLPRTensor LoadEdges(FILE *file)
{
  MLPRTensor tensor;
  if (file) OK(fclose(file));
  OK(MPI_Barrier(world.comm));
  OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  OK(MLPRTensorSetFromOptions(tensor));
  OK(MLPRTensorLoad(tensor, MLPR_SOURCE_GRAPH, ScratchPath("edges.txt")));
  return tensor;
}

/* Each entry must be `of_hubs` or `of_leaves` to a few roundings. The hubs come first. */
static void CheckEntries(Vec vector, int hubs, double of_hubs, double of_leaves)
{
  PetscInt first, end;
  const double *values;
  OK(VecGetOwnershipRange(vector, &first, &end));
  OK(VecGetArrayRead(vector, &values));
  for (PetscInt node = first; node < end; node++)
    ASSERT_AT_MOST(fabs(values[node - first] / (node < hubs ? of_hubs : of_leaves) - 1), 1e-14);
  OK(VecRestoreArrayRead(vector, &values));
}

/* Three hubs in a triangle, and leaves linked to all three. An edge between hubs is in more
   triangles than two bytes can count, and a hub's sums have 10^5 equal terms. */
TEST(hubs_keep_their_counts_and_their_digits)
{
  enum { HUBS = 3, LEAVES = 70001 };
  const double x = 0.1, square = 2 * x * x;
  SetOptions("-mlpr_triangles stored");
  FILE *file = BeginEdges();
  for (int node = 1; node < HUBS + LEAVES; node++)
    for (int hub = 0; hub < PetscMin(node, HUBS); hub++) AddEdge(file, hub, node);
  for (int turn = 0; turn < 3; turn++, file = NULL) {
    MLPRTensor tensor = LoadEdges(file);
    Vec user, in, out, fibre_mass;
    assert_int_equal(tensor->summary.triangles, 3 * LEAVES + 1);
    OK(MLPRTensorCreateVec(tensor, &user));
    OK(TensorCreateInternalVec(tensor, &in));
    OK(VecDuplicate(in, &out));
    OK(VecDuplicate(in, &fibre_mass));
    OK(VecSet(in, x));
    OK(TensorProduct(tensor, in, NULL, out, fibre_mass));
    OK(TensorToUser(tensor, out, user));
    CheckEntries(user, HUBS, square * (LEAVES + 1.0 / (LEAVES + 1)), 3 * square / (LEAVES + 1));
    OK(TensorToUser(tensor, fibre_mass, user));
    CheckEntries(user, HUBS, x * x * (LEAVES + 2), x * x * HUBS);
    OK(TensorWalk(tensor, in, out));
    OK(TensorToUser(tensor, out, user));
    CheckEntries(user, HUBS, x * (LEAVES / 3.0 + 2.0 / (LEAVES + 2)), 3 * x / (LEAVES + 2));
    OK(VecDestroy(&user));
    OK(VecDestroy(&in));
    OK(VecDestroy(&out));
    OK(VecDestroy(&fibre_mass));
    OK(MLPRTensorDestroy(&tensor));
    SetOptions("-mlpr_triangles recomputed -mlpr_group_size %d", 1 + turn);
  }
}

TEST(a_star_is_spread_out_and_keeps_every_round_small)
{
  enum { LEAVES = 400000 };
  FILE *file = BeginEdges();
  SetOptions(" ");
  for (int leaf = 1; leaf <= LEAVES; leaf++) AddEdge(file, 0, leaf);
  WatchRounds();
  MLPRTensor tensor = LoadEdges(file);
  const Graph *graph = &((const GraphTensor *)tensor->data)->graph;
  ASSERT_AT_MOST(WatchRounds().largest_sent, 1.05 * EXCHANGE_ROUND_BYTES);
  ASSERT_AT_MOST((double)graph->upper.start[graph->owned], 1.0 + (double)LEAVES / world.ranks);
  ASSERT_AT_MOST(graph->ghosts, 1);
  OK(MLPRTensorDestroy(&tensor));
}

/* A square grid with both diagonals, row after row. Node i gets the id i multiplier mod nodes. */
static FILE *WriteGrid(int side, int64_t multiplier)
{
  static const int steps[4][2] = {{0, 1}, {1, -1}, {1, 0}, {1, 1}};
  const int64_t nodes = (int64_t)side * side;
  FILE *file = BeginEdges();
  for (int node = 0; node < nodes; node++) {
    for (int i = 0; i < 4; i++) {
      const int row = node / side + steps[i][0], column = node % side + steps[i][1];
      if (row < side && column >= 0 && column < side)
        AddEdge(file, (int)(node * multiplier % nodes),
                (int)((row * side + column) * multiplier % nodes));
    }
  }
  return file;
}

TEST(a_sorted_file_loads_all_receivers_alike)
{
  enum { SIDE = 600 };
  SetOptions("-mlpr_block_size 65536");
  FILE *file = WriteGrid(SIDE, 1);
  WatchRounds();
  MLPRTensor tensor = LoadEdges(file);
  const Rounds rounds = WatchRounds();
  assert_int_equal(tensor->summary.triangles, 4 * (SIDE - 1) * (SIDE - 1));
  ASSERT_AT_MOST(rounds.busiest / rounds.mean, 1.5);
  OK(MLPRTensorDestroy(&tensor));
}

/* The ids are scrambled, so any locality has to be found. Squares would have a rim of
   2 SIDE sqrt(ranks) nodes; scattered nodes would nearly all be ghosts, on several ranks. */
TEST(locality_is_found_with_or_without_a_hub)
{
  enum { SIDE = 256, NODES = SIDE * SIDE };
  SetOptions(" ");
  for (int hub_degree = 0; hub_degree <= 5000; hub_degree += 5000) {
    FILE *file = WriteGrid(SIDE, 40503);
    for (int i = 0; i < hub_degree; i++) AddEdge(file, NODES, 13 * i);
    MLPRTensor tensor = LoadEdges(file);
    int64_t ghosts = ((const GraphTensor *)tensor->data)->graph.ghosts;
    OK(SumCounts(&world, &ghosts, 1));
    ASSERT_AT_MOST((double)ghosts, 3 * 2 * SIDE * sqrt(world.ranks));
    OK(MLPRTensorDestroy(&tensor));
  }
}

/* One edge in twenty leads anywhere, and each community has a hub. A search alone would leak from
   one to the next. */
TEST(communities_stay_together_in_a_small_world)
{
  enum { SIZE = 1024, NODES = 64 * SIZE, DEGREE = 8 };
  static PetscInt sources[NODES * DEGREE], targets[NODES * DEGREE];
  int64_t count = 0, cut = 0;
  MLPRTensor tensor;
  for (uint64_t edge = (uint64_t)world.rank; edge < (uint64_t)NODES * DEGREE;
       edge += (uint64_t)world.ranks) {
    const uint64_t from = edge % NODES, draw = MixBits(edge), first = from / SIZE * SIZE,
                   near = edge < NODES && from % 4 == 0 ? first : first + draw % SIZE;
    sources[count] = (PetscInt)(from * 40503 % NODES);
    targets[count++] = (PetscInt)((draw / NODES % 20 ? near : draw % NODES) * 40503 % NODES);
  }
  SetOptions(" ");
  OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  OK(MLPRTensorSetEdges(tensor, PETSC_DECIDE, NODES, count, sources, targets, NULL));
  const Graph *graph = &((const GraphTensor *)tensor->data)->graph;
  for (int64_t edge = 0; edge < graph->upper.start[graph->owned]; edge++)
    cut += graph->upper.nodes[edge] >= graph->owned;
  OK(SumCounts(&world, &cut, 1));
  /* Placed at random, a share 1 - 1 / ranks of the edges would be cut. */
  ASSERT_AT_MOST((double)cut / (double)graph->edges, 0.3 * (1 - 1.0 / world.ranks));
  OK(MLPRTensorDestroy(&tensor));
}

/* Each node has 9 edges into its own community, which the ids hide. With one community the graph is
   random, and so it is if every edge joins an odd node to an even one. */
TEST(a_sample_tells_whether_reordering_can_pay)
{
  enum { NODES = 1 << 16, DEGREE = 9 };
  static const struct {
    uint64_t communities, parts;
    bool has_locality;
  } cases[] = {{1, 1, false}, {1, 2, false}, {16, 1, true}};
  static PetscInt sources[NODES * DEGREE], targets[NODES * DEGREE];
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    const uint64_t size = NODES / cases[i].communities;
    int64_t count = 0;
    for (uint64_t edge = (uint64_t)world.rank; edge < (uint64_t)NODES * DEGREE;
         edge += (uint64_t)world.ranks) {
      const uint64_t from = edge % NODES, to = from / size * size + MixBits(edge) % size;
      sources[count] = (PetscInt)(from * 40503 % NODES);
      targets[count++] =
          (PetscInt)((cases[i].parts == 2 ? to / 2 * 2 + 1 - from % 2 : to) * 40503 % NODES);
    }
    MLPRTensor tensor;
    OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
    OK(MLPRTensorSetEdges(tensor, PETSC_DECIDE, NODES, count, sources, targets, NULL));
    assert_int_equal(((const GraphTensor *)tensor->data)->graph.has_locality,
                     cases[i].has_locality);
    OK(MLPRTensorDestroy(&tensor));
  }
}

TEST(sparse_ids_raise_the_estimate_of_memory)
{
  enum { NODES = 3000, DEGREE = 30 };
  double estimates[2], recomputed;
  SetOptions(" ");
  for (int is_sparse = 0; is_sparse < 2; is_sparse++) {
    FILE *file = BeginEdges();
    for (int64_t edge = 0; edge < NODES * DEGREE / 2; edge++)
      (void)fprintf(file, "%" PRId64 " %" PRId64 "\n", edge % NODES << 50 * is_sparse,
                    (edge + 1 + edge / NODES) % NODES << 50 * is_sparse);
    MLPRTensor tensor = LoadEdges(file);
    OK(EstimateGraphMemory(tensor, 64, &estimates[is_sparse], &recomputed));
    OK(MLPRTensorDestroy(&tensor));
  }
  /* Each of the 64 ranks would meet over a third of the ids. */
  assert_true(estimates[1] - estimates[0] > 8.0 * NODES / 3);
}

static PetscErrorCode KeepProgress(MLPRMessageKind kind, const char *text, void *lines)
{
  return kind == MLPR_MESSAGE_PROGRESS ? BufferPrintf(lines, "%s\n", text) : PETSC_SUCCESS;
}

static int CountLinesWith(const Buffer *lines, const char *words)
{
  int count = 0;
  for (const char *at = lines->data; (at = strstr(at, words)); at++) count++;
  return count;
}

TEST(progress_names_the_pass_and_moves_within_it)
{
  MLPRTensor tensor;
  MLPR solver;
  Vec x;
  Buffer lines = {0};
  if (world.ranks > 3) skip(); /* a rank would have too few fans for three lines */
  SetOptions("-mlpr_triangles recomputed");
  OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  OK(MLPRTensorSetFromOptions(tensor));
  OK(MLPRTensorSetListener(tensor, KeepProgress, &lines));
  OK(MLPRTensorLoad(tensor, MLPR_SOURCE_GENERATED, "geo:n=100000,degree=16"));
  OK(MLPRTensorCreateVec(tensor, &x));
  OK(MLPRCreate(PETSC_COMM_WORLD, &solver));
  OK(MLPRSetTensor(solver, tensor));
  OK(MLPRSolve(solver, x));
  if (world.rank == 0) {
    ASSERT_IN_RANGE(CountLinesWith(&lines, "counting triangles: "), 3, 100);
    ASSERT_IN_RANGE(CountLinesWith(&lines, "tensor pass 1: "), 3, 100);
  }
  OK(BufferFree(&lines));
  OK(MLPRDestroy(&solver));
  OK(VecDestroy(&x));
  OK(MLPRTensorDestroy(&tensor));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(hubs_keep_their_counts_and_their_digits),
      cmocka_unit_test(a_star_is_spread_out_and_keeps_every_round_small),
      cmocka_unit_test(a_sorted_file_loads_all_receivers_alike),
      cmocka_unit_test(locality_is_found_with_or_without_a_hub),
      cmocka_unit_test(communities_stay_together_in_a_small_world),
      cmocka_unit_test(a_sample_tells_whether_reordering_can_pay),
      cmocka_unit_test(sparse_ids_raise_the_estimate_of_memory),
      cmocka_unit_test(progress_names_the_pass_and_moves_within_it)};
  return RUN_TESTS(argc, argv, tests);
}
