/* Times the product of a graph's tensor beside a plain loop over (i, j, k, weight) tuples, and the
   memory bandwidth, in turns. Prints one JSON object. The tuples get the library's own numbering
   and come sorted by i; they are compared on one rank only.

     bench_product -graph FILE [-mlpr_kernels NAME] [-tuples 0] */
#include "tensor/graph/graph_tensor.h"

enum { ROUNDS = 7, STREAM_WORDS = 1 << 26 };

typedef struct {
  int32_t i, j, k;
} Indices;

typedef struct {
  Indices *indices;
  double *weights;
  int64_t count;
} Tuples;

typedef struct {
  double product, walk, tuples, stream;
} Seconds;

static void SetMarks(const Graph *graph, int32_t node, uint8_t mark, uint8_t *marks)
{
  for (int64_t at = graph->row_start[node]; at < graph->row_start[node + 1]; at++)
    marks[graph->neighbours[at]] = mark;
}

/* The fibres (:, j, k) and (:, k, j). Without `next` it only counts. */
static void ListFibres(const Graph *graph, int32_t j, int32_t k, const uint8_t *marks,
                       int64_t *counts, int64_t *next, Tuples *tuples)
{
  int triangles = 0;
  for (int64_t at = graph->row_start[j]; at < graph->row_start[j + 1]; at++)
    triangles += marks[graph->neighbours[at]];
  for (int64_t at = graph->row_start[j]; at < graph->row_start[j + 1]; at++) {
    const int32_t i = graph->neighbours[at];
    if (!marks[i]) continue;
    if (!next) counts[i] += 2;
    for (int flip = 0; next && flip < 2; flip++) {
      tuples->indices[next[i]] = (Indices){i, flip ? k : j, flip ? j : k};
      tuples->weights[next[i]++] = 1.0 / triangles;
    }
  }
}

static PetscErrorCode ListTuples(const Graph *graph, Tuples *tuples)
{
  const int32_t n = graph->halo.owned;
  int64_t *places;
  uint8_t *marks;
  PetscCall(PetscCalloc2(n + 1, &places, n, &marks));
  for (int pass = 0; pass < 2; pass++) {
    for (int32_t k = 0; k < n; k++) {
      SetMarks(graph, k, 1, marks);
      for (int64_t at = graph->row_start[k] + graph->upper_count[k]; at < graph->row_start[k + 1];
           at++)
        ListFibres(graph, graph->neighbours[at], k, marks, places + 1, pass ? places : NULL,
                   tuples);
      SetMarks(graph, k, 0, marks);
    }
    if (pass == 1) break;
    for (int32_t i = 0; i < n; i++) places[i + 1] += places[i];
    tuples->count = places[n];
    PetscCall(NewArray(tuples->count, &tuples->indices));
    PetscCall(NewArray(tuples->count, &tuples->weights));
  }
  PetscCall(PetscFree2(places, marks));
  return PETSC_SUCCESS;
}

static PetscErrorCode LoopOverTuples(const Tuples *tuples, Vec x_vec, Vec y_vec)
{
  const double *x;
  double *y;
  PetscCall(VecZeroEntries(y_vec));
  PetscCall(VecGetArrayRead(x_vec, &x));
  PetscCall(VecGetArray(y_vec, &y));
  for (int64_t at = 0; at < tuples->count; at++) {
    const Indices t = tuples->indices[at];
    y[t.i] += tuples->weights[at] * x[t.j] * x[t.k];
  }
  PetscCall(VecRestoreArrayRead(x_vec, &x));
  return VecRestoreArray(y_vec, &y);
}

static PetscErrorCode Stream(const uint64_t *words)
{
  uint64_t sum = 0;
  for (size_t i = 0; i < STREAM_WORDS; i++) sum += words[i];
  PetscCheck(sum == 0, PETSC_COMM_SELF, PETSC_ERR_PLIB, "the words are not zero");
  return PETSC_SUCCESS;
}

#define KEEP_FASTEST(best, call)                                                                   \
  do {                                                                                             \
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));                                                   \
    const double start = MPI_Wtime();                                                              \
    PetscCall(call);                                                                               \
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));                                                   \
    (best) = fmin(best, MPI_Wtime() - start);                                                      \
  } while (0)

static PetscErrorCode Measure(MLPRTensor tensor, const Tuples *tuples, Seconds *best)
{
  Vec x, ours, theirs;
  uint64_t *words;
  double difference, size;
  PetscCall(TensorCreateInternalVec(tensor, &x));
  PetscCall(VecDuplicate(x, &ours));
  PetscCall(VecDuplicate(x, &theirs));
  PetscCall(VecSetRandom(x, NULL));
  PetscCall(NewZeroedArray(STREAM_WORDS, &words));
  for (int round = 0; round < ROUNDS; round++) {
    KEEP_FASTEST(best->stream, Stream(words));
    KEEP_FASTEST(best->product, TensorProduct(tensor, x, NULL, ours, NULL));
    KEEP_FASTEST(best->walk, TensorWalk(tensor, x, theirs));
    KEEP_FASTEST(best->tuples, LoopOverTuples(tuples, x, theirs));
  }
  PetscCall(VecNorm(ours, NORM_1, &size));
  PetscCall(VecAXPY(ours, -1, theirs));
  PetscCall(VecNorm(ours, NORM_1, &difference));
  PetscCheck(!tuples->count || difference <= 1e-11 * size, PETSC_COMM_WORLD, PETSC_ERR_PLIB,
             "the products differ by %g of %g", difference, size);
  PetscCall(PetscFree(words));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&ours));
  return VecDestroy(&theirs);
}

int main(int argc, char **argv)
{
  char path[PETSC_MAX_PATH_LEN] = "";
  MLPRTensor tensor;
  Tuples tuples = {0};
  Seconds best = {INFINITY, INFINITY, INFINITY, INFINITY};
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-graph", path, sizeof path, NULL));
  PetscCall(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  PetscCall(MLPRTensorSetFromOptions(tensor));
  PetscCall(MLPRTensorLoad(tensor, MLPR_SOURCE_GRAPH, path));
  const GraphTensor *self = tensor->data;
  PetscBool compare = tensor->context.ranks == 1 ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-tuples", &compare, NULL));
  if (compare) PetscCall(ListTuples(&self->graph, &tuples));
  PetscCall(Measure(tensor, &tuples, &best));
  /* The least that one product moves: masks, rows, 16 bytes of row data a node, x and y. */
  const double bytes = (double)(self->mask_bytes + 8 * tensor->edges + 32 * TensorNodes(tensor));
  PetscCall(PetscPrintf(
      PETSC_COMM_WORLD,
      "{\"product\": %e, \"walk\": %e, \"tuples\": %e, \"bytes\": %e, \"bandwidth\": %e}\n",
      best.product, best.walk, best.tuples, bytes,
      8.0 * STREAM_WORDS * tensor->context.ranks / best.stream));
  PetscCall(PetscFree(tuples.indices));
  PetscCall(PetscFree(tuples.weights));
  PetscCall(MLPRTensorDestroy(&tensor));
  PetscCall(PetscFinalize());
  return 0;
}
