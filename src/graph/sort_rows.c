/* Sorts the rows by transposing them twice, which also makes the lower lists. */
#include "graph/steps.h"

#include "graph/lists.h"

/* Pairs on their way into some lists. */
typedef struct {
  Lists *lists;
  int count;
  int32_t owners[PAIR_BATCH], nodes[PAIR_BATCH];
  double weights[PAIR_BATCH];
} Transposition;

static void FlushPairs(Transposition *pairs)
{
  ListsAdd(pairs->lists, pairs->count, pairs->owners, pairs->nodes, sizeof *pairs->nodes,
           pairs->weights);
  pairs->count = 0;
}

/* Adds `node` to the new list of each entry of its old one. */
static inline void TransposeList(const Lists *old, int32_t node, Transposition *pairs)
{
  for (int64_t at = old->start[node], end = old->start[node + 1]; at < end;) {
    const int count = (int)PetscMin(end - at, PAIR_BATCH - pairs->count);
    for (int i = 0; i < count; i++) {
      pairs->owners[pairs->count + i] = old->nodes[at + i];
      pairs->nodes[pairs->count + i] = node;
    }
    if (old->weights)
      memcpy(pairs->weights + pairs->count, old->weights + at, (size_t)count * sizeof(double));
    at += count;
    if ((pairs->count += count) == PAIR_BATCH) FlushPairs(pairs);
  }
}

/* The weights of repeats add up. */
static PetscErrorCode MergeWeightedRepeats(Graph *graph)
{
  Lists *rows = &graph->upper;
  int64_t next = 0, kept = 0, *after; /* for each port, the end of the entry that last had it */
  PetscCall(NewZeroedArray(GraphPortCount(graph), &after));
  for (int32_t row = 1; row <= rows->count; row++) {
    for (const int64_t end = rows->start[row]; next < end; next++) {
      const int32_t port = rows->nodes[next];
      const double weight = rows->weights[next];
      __builtin_prefetch(&after[rows->nodes[next + AHEAD]], 1);
      if (after[port] > rows->start[row - 1]) {
        rows->weights[after[port] - 1] += weight;
        continue;
      }
      rows->nodes[kept] = port;
      rows->weights[kept] = weight;
      after[port] = ++kept;
    }
    rows->start[row] = kept;
  }
  ReleasePages(rows->nodes + kept, (size_t)(next - kept) * sizeof *rows->nodes);
  ReleasePages(rows->weights + kept, (size_t)(next - kept) * sizeof *rows->weights);
  PetscCall(PetscFree(after));
  return PETSC_SUCCESS;
}

static PetscErrorCode MergeRepeats(Graph *graph)
{
  Lists *rows = &graph->upper;
  int32_t *nodes = rows->nodes, *last_row;
  int64_t next = 0, kept = 0;
  PetscCall(NewZeroedArray(GraphPortCount(graph), &last_row));
  for (int32_t row = 1; row <= rows->count; row++) {
    for (const int64_t end = rows->start[row]; next < end; next++) {
      const int32_t node = nodes[kept] = nodes[next];
      __builtin_prefetch(&last_row[nodes[next + AHEAD]], 1);
      kept += last_row[node] != row;
      last_row[node] = row;
    }
    rows->start[row] = kept;
  }
  ReleasePages(nodes + kept, (size_t)(next - kept) * sizeof *nodes);
  PetscCall(PetscFree(last_row));
  return PETSC_SUCCESS;
}

static PetscErrorCode MakeLowerLists(Graph *graph)
{
  const Lists *rows = &graph->upper;
  const int64_t edges = rows->start[rows->count];
  Transposition pairs = {.lists = &graph->lower};
  PetscCall(ListsCreate(GraphPortCount(graph), &graph->lower));
  for (int64_t at = 0; at < edges; at += PAIR_BATCH)
    ListsAdd(&graph->lower, (int)PetscMin(PAIR_BATCH, edges - at), rows->nodes + at, NULL, 0, NULL);
  PetscCall(ListsAllocate(graph->context, sizeof(int32_t), &graph->lower));
  if (rows->weights) PetscCall(ListsAllocateWeights(graph->context, &graph->lower));
  for (int32_t row = 0; row < rows->count; row++) TransposeList(rows, row, &pairs);
  FlushPairs(&pairs);
  return PETSC_SUCCESS;
}

/* Takes the owned nodes and the ghosts in one order, by position. */
static void RefillRows(Graph *graph)
{
  Transposition pairs = {.lists = &graph->upper};
  int32_t owned = 0, ghost = graph->owned;
  /* Each row's cursor goes back to its beginning. */
  memmove(graph->upper.start + 1, graph->upper.start, (size_t)graph->owned * sizeof(int64_t));
  while (owned < graph->owned || ghost < GraphLocalCount(graph)) {
    const bool is_owned =
        ghost == GraphLocalCount(graph) ||
        (owned < graph->owned && GraphPosition(graph, owned) < GraphPosition(graph, ghost));
    for (int64_t port = is_owned ? owned++ : ghost++; port < GraphPortCount(graph);
         port += GraphLocalCount(graph))
      TransposeList(&graph->lower, (int32_t)port, &pairs);
  }
  FlushPairs(&pairs);
}

static PetscErrorCode AddUpDegrees(Graph *graph)
{
  int32_t *of_ghosts;
  int64_t longest = 0;
  PetscCall(NewArray(graph->owned, &graph->degree));
  PetscCall(NewArray(graph->ghosts, &of_ghosts));
  for (int32_t node = 0; node < graph->owned; node++) {
    graph->degree[node] = ListLength(&graph->upper, node) + GraphLowerCount(graph, node);
    longest = PetscMax(longest, ListLength(&graph->upper, node));
  }
  for (int32_t ghost = 0; ghost < graph->ghosts; ghost++)
    of_ghosts[ghost] = GraphLowerCount(graph, graph->owned + ghost);
  PetscCall(HaloReturn(&graph->halo, MPI_INT, 1, of_ghosts, graph->degree));
  PetscCall(PetscFree(of_ghosts));
  PetscCall(MaxCounts(graph->context, &longest, 1));
  graph->longest_row = (int32_t)longest;
  return PETSC_SUCCESS;
}

PetscErrorCode GraphSortRows(Graph *graph)
{
  PetscCall(Progress(graph->context, "merging repeated edges"));
  PetscCall(graph->upper.weights ? MergeWeightedRepeats(graph) : MergeRepeats(graph));
  PetscCall(Progress(graph->context, "sorting the rows: 0%%"));
  PetscCall(MakeLowerLists(graph));
  PetscCall(Progress(graph->context, "sorting the rows: 50%%"));
  RefillRows(graph);
  return AddUpDegrees(graph);
}

PetscErrorCode GraphFinishRows(Graph *graph)
{
  PetscCall(MakeLowerLists(graph));
  return AddUpDegrees(graph);
}

PetscErrorCode GraphTransposeWeights(Graph *graph)
{
  PetscCall(ListsFree(&graph->lower));
  return MakeLowerLists(graph);
}
