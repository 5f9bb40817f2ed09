#include "dense.h"

#include <stdlib.h>

Dense DenseTensor(int n, int order)
{
  Dense dense = {.n = n, .order = order, .columns = (size_t)llround(pow(n, order - 1))};
  ASSERT_IN_RANGE(n, 1, MOST_NODES);
  OK(PetscCalloc1(dense.columns * (size_t)n, &dense.weights));
  return dense;
}

Dense DenseRandomTensor(Random *random, int n, int order, double density)
{
  Dense dense = DenseTensor(n, order);
  const size_t size = dense.columns * (size_t)n;
  for (size_t i = 0; i < size; i++)
    if (i == size - 1 || RandomReal(random) < density) dense.weights[i] = 10 * RandomReal(random);
  return dense;
}

Dense DenseGraph(int n)
{
  Dense graph = DenseTensor(n, 3);
  OK(PetscCalloc1(n * n, &graph.adjacency));
  return graph;
}

void DenseAddEdge(Dense *graph, int i, int j)
{
  if (i != j) graph->adjacency[i * graph->n + j] = graph->adjacency[j * graph->n + i] = 1;
}

void DenseFindTriangles(Dense *graph)
{
  const int n = graph->n;
  const double *a = graph->adjacency;
  for (int k = 0; k < n; k++)
    for (int j = 0; j < n; j++)
      for (int i = 0; i < n; i++)
        graph->weights[i + n * (j + n * k)] =
            a[k * n + j] > 0 && a[j * n + i] > 0 && a[i * n + k] > 0;
}

Dense DenseRandomGraph(Random *random, int n, double density)
{
  Dense graph = DenseGraph(n);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++)
      if (RandomReal(random) < density) DenseAddEdge(&graph, i, j);
  DenseFindTriangles(&graph);
  return graph;
}

void DenseFree(Dense *dense)
{
  OK(PetscFree(dense->weights));
  OK(PetscFree(dense->adjacency));
}

static double Kronecker(const Dense *dense, const double *x, size_t column)
{
  double product = 1;
  for (int mode = 1; mode < dense->order; mode++, column /= (size_t)dense->n)
    product *= x[column % (size_t)dense->n];
  return product;
}

/* y += share times the column scaled to sum 1. Returns false if the column is empty. */
static bool AddColumn(int n, const double *column, double share, double *y)
{
  double sum = 0;
  for (int i = 0; i < n; i++) sum += column[i];
  for (int i = 0; i < n && sum > 0; i++) y[i] += share * column[i] / sum;
  return sum > 0;
}

void DenseProduct(const Dense *dense, const double *x, double *y)
{
  for (int i = 0; i < dense->n; i++) y[i] = 0;
  for (size_t column = 0; column < dense->columns; column++)
    AddColumn(dense->n, dense->weights + column * (size_t)dense->n, Kronecker(dense, x, column), y);
}

void DenseMap(const Dense *dense, DenseProblem problem, const double *x, double *f)
{
  const size_t n = (size_t)dense->n;
  const double beta = dense->adjacency ? problem.beta : 1;
  double v[MOST_NODES];
  for (size_t i = 0; i < n; i++) v[i] = problem.teleport ? problem.teleport[i] : 1.0 / dense->n;
  for (size_t i = 0; i < n; i++) f[i] = (1 - problem.alpha) * v[i];
  for (size_t column = 0; column < dense->columns; column++) {
    const double share = problem.alpha * Kronecker(dense, x, column);
    const double *step = dense->adjacency ? dense->adjacency + column % n * n : v;
    if (!AddColumn(dense->n, dense->weights + column * n, beta * share, f) &&
        !(problem.dangling &&
          AddColumn(dense->n, problem.dangling == 1 ? step : x, beta * share, f)))
      AddColumn(dense->n, v, beta * share, f);
    if (!AddColumn(dense->n, step, (1 - beta) * share, f))
      AddColumn(dense->n, v, (1 - beta) * share, f);
  }
}

double DenseResidual(const Dense *dense, DenseProblem problem, const double *x)
{
  double f[MOST_NODES];
  DenseMap(dense, problem, x, f);
  return Distance(f, x, dense->n);
}

void DenseSolve(int n, double *matrix, double *vector)
{
  Mat factors;
  Vec right, solution;
  OK(MatCreateSeqDense(PETSC_COMM_SELF, n, n, matrix, &factors));
  OK(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, vector, &solution));
  OK(VecDuplicate(solution, &right));
  OK(VecCopy(solution, right));
  OK(MatLUFactor(factors, NULL, NULL, NULL));
  OK(MatSolve(factors, right, solution));
  OK(VecDestroy(&right));
  OK(VecDestroy(&solution));
  OK(MatDestroy(&factors));
}

static void WriteGraph(const Dense *graph, FILE *file)
{
  int entries = 0;
  for (int at = 0; at < graph->n * graph->n; at++) entries += graph->adjacency[at] > 0;
  (void)fprintf(file, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", graph->n,
                graph->n, entries);
  for (int at = 0; at < graph->n * graph->n; at++)
    if (graph->adjacency[at] > 0)
      (void)fprintf(file, "%d %d %.17g\n", at / graph->n + 1, at % graph->n + 1,
                    graph->adjacency[at]);
}

static void WriteTensor(const Dense *dense, FILE *file)
{
  const size_t n = (size_t)dense->n, size = dense->columns * n;
  for (size_t at = 0; at < size; at++) {
    if (dense->weights[at] == 0 && at < size - 1) continue;
    size_t rest = at;
    for (int mode = 0; mode < dense->order; mode++, rest /= n)
      (void)fprintf(file, "%zu ", rest % n + 1);
    (void)fprintf(file, "%.16e\n", dense->weights[at]);
  }
}

MLPRTensor DenseLoad(const Dense *dense)
{
  const char *path = ScratchPath(dense->adjacency ? "graph.mtx" : "tensor.tns");
  MLPRTensor tensor;
  if (world.rank == 0) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    (dense->adjacency ? WriteGraph : WriteTensor)(dense, file);
    OK(fclose(file));
  }
  OK(MPI_Barrier(world.comm));
  OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  OK(MLPRTensorSetFromOptions(tensor));
  OK(MLPRTensorLoad(tensor, dense->adjacency ? MLPR_SOURCE_GRAPH : MLPR_SOURCE_TENSOR, path));
  return tensor;
}

static void AddHyperedge(Dense *graph, const bool *has, double weight, int largest)
{
  const int n = graph->n;
  int size = 0;
  for (int i = 0; i < n; i++) size += has[i];
  for (int j = 0; j < n; j++) {
    for (int k = 0; k < n && has[j]; k++) {
      if (k == j || !has[k]) continue;
      graph->adjacency[j * n + k] += weight / (size - 1);
      for (int i = 0; i < n && (!largest || size <= largest); i++)
        if (has[i] && i != j && i != k) graph->weights[(k * n + j) * n + i] += weight / (size - 2);
    }
  }
}

MLPRTensor DenseRandomHypergraph(Random *random, int n, int count, bool is_weighted, int largest,
                                 Dense *dense)
{
  enum { MOST = 900, LONGEST = 7 };
  static bool has[MOST][MOST_NODES];
  PetscInt members[MOST * LONGEST], *next = members;
  int64_t sizes[MOST];
  double weights[MOST];
  MLPRTensor tensor;
  assert_true(count <= MOST);
  memset(has, 0, sizeof has);
  *dense = DenseGraph(n);
  for (int edge = 0; edge < count; edge++) {
    bool is_repeat = false;
    sizes[edge] = 1 + edge * LONGEST / count;
    weights[edge] = !is_weighted ? 1 : edge % 2 ? RandomReal(random) : edge % 3;
    for (int i = 0; i < sizes[edge]; i++, next++) {
      *next =
          i < 2 && edge % 4 && n > 2 ? n - 1 - i : 1 + (int)RandomBelow(random, (uint64_t)n - 1);
      has[edge][*next] = true;
    }
    for (int other = 0; other < edge; other++)
      is_repeat |= memcmp(has[other], has[edge], sizeof *has) == 0;
    if (is_weighted || !is_repeat) AddHyperedge(dense, has[edge], weights[edge], largest);
  }
  OK(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  if (largest) SetOptions("-mlpr_largest_hyperedge %d", largest);
  OK(MLPRTensorSetFromOptions(tensor));
  const bool gives = world.rank == world.ranks - 1;
  OK(MLPRTensorSetHyperedges(tensor, PETSC_DECIDE, n, gives ? count : 0, sizes, members,
                             gives && is_weighted ? weights : NULL));
  return tensor;
}
