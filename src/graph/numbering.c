/* Chooses the numbering and the partition. A graph with hubs has no locality to find: its nodes are
   dealt out by degree, which keeps the hubs in cache and balances every phase at once. Any other
   graph is numbered cell by cell and cut by work. Both are counting sorts, so no keys travel. */
#include "graph/steps.h"

enum { EXACT_DEGREES = 1024, DEGREE_CLASSES = EXACT_DEGREES + 21 * 64 };

/* Is the mean degree of a neighbour more than twice the mean degree of a node that has any? */
static PetscErrorCode HasHubs(const Graph *graph, bool *hubs)
{
  double moments[3] = {0};
  for (int32_t node = 0; node < graph->halo.owned; node++) {
    const double degree = RowLength(graph, node);
    moments[0] += degree > 0;
    moments[1] += degree;
    moments[2] += degree * degree;
  }
  PetscCall(SumReals(graph->context, moments, 3));
  int64_t verdict = moments[2] * moments[0] > 2 * moments[1] * moments[1];
  PetscCall(MaxCounts(graph->context, &verdict, 1));
  *hubs = verdict;
  return PETSC_SUCCESS;
}

/* Turns each bin's local amount into the amount that comes before this rank's part of the bin. */
static PetscErrorCode PlaceBins(const Context *context, int64_t *amounts, int bins, int64_t *total)
{
  int64_t *sums;
  PetscCall(NewArray(bins, &sums));
  PetscCall(PetscArraycpy(sums, amounts, bins));
  PetscCall(SumCounts(context, sums, bins));
  PetscCall(SumCountsBelow(context, amounts, bins));
  *total = 0;
  for (int bin = 0; bin < bins; bin++) {
    amounts[bin] += *total;
    *total += sums[bin];
  }
  PetscCall(PetscFree(sums));
  return PETSC_SUCCESS;
}

/* Falls as the degree rises: a class for each small degree, then 64 for each doubling. */
static int DegreeClass(int32_t degree)
{
  if (degree < EXACT_DEGREES) return DEGREE_CLASSES - 1 - degree;
  const int magnitude = 31 - __builtin_clz((unsigned)degree);
  return DEGREE_CLASSES - 1 - EXACT_DEGREES - 64 * (magnitude - 10) -
         ((degree >> (magnitude - 6)) - 64);
}

static PetscErrorCode PartitionCyclically(const Graph *graph, PetscInt *numbers,
                                          Partition *partition)
{
  const Context *context = graph->context;
  const int ranks = context->ranks, rank = context->rank;
  int64_t next[DEGREE_CLASSES] = {0}, nodes;
  for (int32_t node = 0; node < graph->halo.owned; node++)
    next[DegreeClass(RowLength(graph, node))]++;
  PetscCall(PlaceBins(context, next, DEGREE_CLASSES, &nodes));
  PetscCall(PartitionFromSizes(
      context, EvenStart(nodes, ranks, rank + 1) - EvenStart(nodes, ranks, rank), partition));
  for (int32_t node = 0; node < graph->halo.owned; node++) {
    const int64_t place = next[DegreeClass(RowLength(graph, node))]++;
    numbers[node] = (PetscInt)((int64_t)partition->start[place % ranks] + place / ranks);
  }
  return PETSC_SUCCESS;
}

/* A node's vector updates, its row, and the triangle search in its row. */
static int64_t EstimateWork(const Graph *graph, int32_t node)
{
  const int64_t degree = RowLength(graph, node);
  return 8 + degree + degree * degree / 32;
}

/* Sorts runs of the visited nodes by degree, so long that each cell has some hundred in a run. Rows
   of one length then follow one another, and the processor predicts where each loop over a row
   ends. */
static PetscErrorCode GroupByDegree(const Graph *graph, const uint16_t *cell, int cells,
                                    int32_t *visited)
{
  enum { DEGREES = 256 };
  int32_t reached = graph->halo.owned, *sorted;
  while (reached > 0 && cell[visited[reached - 1]] == cells - 1) reached--;
  const int32_t run = 256 * cells;
  uint8_t *degrees;
  PetscCall(PetscMalloc2(run, &sorted, run, &degrees));
  for (int32_t size; reached > 0; visited += size, reached -= size) {
    int32_t next[DEGREES + 1] = {0};
    size = PetscMin(run, reached);
    for (int32_t i = 0; i < size; i++)
      degrees[i] = (uint8_t)PetscMin(RowLength(graph, visited[i]), DEGREES - 1);
    for (int32_t i = 0; i < size; i++) next[degrees[i] + 1]++;
    for (int degree = 1; degree < DEGREES; degree++) next[degree] += next[degree - 1];
    for (int32_t i = 0; i < size; i++) sorted[next[degrees[i]]++] = visited[i];
    PetscCall(PetscArraycpy(visited, sorted, size));
  }
  PetscCall(PetscFree2(sorted, degrees));
  return PETSC_SUCCESS;
}

static PetscErrorCode CutByWork(const Graph *graph, const uint16_t *cell, const int32_t *visited,
                                int cells, PetscInt *numbers, Partition *partition)
{
  const Context *context = graph->context;
  int64_t *next, *work, *sizes, nodes, total_work;
  PetscCall(PetscCalloc3(cells, &next, cells, &work, context->ranks, &sizes));
  for (int32_t node = 0; node < graph->halo.owned; node++) {
    next[cell[node]]++;
    work[cell[node]] += EstimateWork(graph, node);
  }
  PetscCall(PlaceBins(context, next, cells, &nodes));
  PetscCall(PlaceBins(context, work, cells, &total_work));
  const int64_t share = total_work / context->ranks + 1;
  for (int32_t i = 0; i < graph->halo.owned; i++) {
    const int32_t node = visited[i];
    numbers[node] = (PetscInt)next[cell[node]]++;
    sizes[work[cell[node]] / share]++;
    work[cell[node]] += EstimateWork(graph, node);
  }
  PetscCall(SumCounts(context, sizes, context->ranks));
  PetscCall(PartitionFromSizes(context, sizes[context->rank], partition));
  PetscCall(PetscFree3(next, work, sizes));
  return PETSC_SUCCESS;
}

PetscErrorCode GraphChooseNumbers(Graph *graph, PetscInt *numbers, Partition *partition)
{
  PetscCall(HasHubs(graph, &graph->has_hubs));
  if (graph->has_hubs) return PartitionCyclically(graph, numbers, partition);
  uint16_t *cell;
  int32_t *visited;
  int cells;
  PetscCall(NewArray(graph->halo.owned, &cell));
  PetscCall(NewArray(graph->halo.owned, &visited));
  PetscCall(GraphGrowCells(graph, cell, visited, &cells));
  PetscCall(GroupByDegree(graph, cell, cells, visited));
  PetscCall(CutByWork(graph, cell, visited, cells, numbers, partition));
  PetscCall(PetscFree(cell));
  PetscCall(PetscFree(visited));
  return PETSC_SUCCESS;
}
