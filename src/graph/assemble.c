/* From a list of edges on any rank to rows on their owners. The edges are sent twice, to count and
   then to fill, so that the rows are the only copy that is ever made of them. */
#include "graph/steps.h"

#include "base/exchange.h"
#include "base/memory.h"

enum { LOOKAHEAD = 32, BATCH = 2048 };

typedef struct {
  PetscInt from, to;
} Arc;

static PetscErrorCode PutArcs(const Graph *graph, const IdList *edges, IdCursor *cursor,
                              Exchange *exchange)
{
  for (uint64_t ends[2]; !ExchangeIsFull(exchange) && IdListNext(edges, cursor, 2, ends);) {
    if (ends[0] == ends[1]) continue;
    const Arc out = {(PetscInt)ends[0], (PetscInt)ends[1]}, back = {out.to, out.from};
    PetscCall(ExchangePut(exchange, PartitionOwner(&graph->partition, ends[0]), &out, sizeof out));
    PetscCall(
        ExchangePut(exchange, PartitionOwner(&graph->partition, ends[1]), &back, sizeof back));
  }
  return PETSC_SUCCESS;
}

/* Advances each arc's row cursor; with `targets`, also files the arc where the cursor stood. That
   is two loops, so that the misses of the second need not wait for those of the first. */
static void FileArcs(const Parcel *parcel, PetscInt first, int64_t *cursors, PetscInt *targets)
{
  const Arc *arcs = parcel->data;
  int64_t places[BATCH];
  for (size_t left = parcel->size / sizeof *arcs, count; left > 0; left -= count, arcs += count) {
    count = PetscMin(left, BATCH);
    for (size_t i = 0; i < count; i++) {
      __builtin_prefetch(&cursors[arcs[PetscMin(i + LOOKAHEAD, left - 1)].from - first], 1);
      places[i] = cursors[arcs[i].from - first]++;
    }
    for (size_t i = 0; targets && i < count; i++) {
      __builtin_prefetch(&targets[places[PetscMin(i + LOOKAHEAD, count - 1)]], 1);
      targets[places[i]] = arcs[i].to;
    }
  }
}

static PetscErrorCode SendArcs(const Graph *graph, IdList *edges, int64_t *cursors,
                               PetscInt *targets)
{
  IdCursor cursor = {0};
  Exchange exchange;
  PetscCall(ExchangeCreate(graph->context, &exchange));
  do {
    PetscCall(
        Progress(graph->context, "%s the edges: %.0f%%", targets ? "filing" : "counting",
                 100.0 * (double)cursor.block / (double)PetscMax(1, IdListBlockCount(edges))));
    PetscCall(PutArcs(graph, edges, &cursor, &exchange));
    if (targets) PetscCall(IdListFreeRead(edges, &cursor));
    PetscCall(ExchangeStart(&exchange, IdListHasMore(edges, &cursor)));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);)
      FileArcs(&parcel, (PetscInt)graph->partition.first, cursors, targets);
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
}

static PetscErrorCode MergeRepeats(Graph *graph)
{
  int32_t *neighbours = graph->neighbours;
  const int64_t before = graph->row_start[graph->halo.owned];
  uint8_t *seen;
  PetscCall(NewZeroedArray(HaloSize(&graph->halo), &seen));
  int64_t next = 0, kept = 0;
  for (int32_t node = 0; node < graph->halo.owned; node++) {
    const int64_t start = kept;
    for (const int64_t end = graph->row_start[node + 1]; next < end; next++) {
      const int32_t neighbour = neighbours[next];
      if (seen[neighbour]) continue;
      seen[neighbour] = 1;
      neighbours[kept++] = neighbour;
    }
    for (int64_t i = start; i < kept; i++) seen[neighbours[i]] = 0;
    graph->row_start[node + 1] = kept;
  }
  ReleasePages(neighbours + kept, (size_t)(before - kept) * sizeof *neighbours);
  PetscCall(PetscFree(seen));
  return PETSC_SUCCESS;
}

PetscErrorCode GraphAssemble(IdList *edges, int64_t nodes, Graph *graph)
{
  const Context *context = graph->context;
  PetscCall(PartitionByOccurrences(context, edges, 1, nodes, &graph->partition));
  const int64_t owned = PartitionOwnSize(&graph->partition);

  /* Row r is counted at r + 2, so the running sums leave its start at r + 1. Filling the row
     advances that entry to the row's end, and then row_start[r] is the start of row r. */
  PetscCall(NewZeroedArray(owned + 2, &graph->row_start));
  PetscCall(SendArcs(graph, edges, graph->row_start + 2, NULL));
  for (int64_t node = 0; node < owned; node++)
    graph->row_start[node + 2] += graph->row_start[node + 1];
  const int64_t arcs = graph->row_start[owned + 1], listed = edges->count;

  PetscInt *targets;
  PetscCall(MemoryRequire(context, (double)arcs * sizeof *targets, "the graph"));
  PetscCall(NewArray(arcs, &targets));
  graph->neighbours = (int32_t *)targets;
  PetscCall(SendArcs(graph, edges, graph->row_start + 1, targets));
  PetscCall(IdListFree(edges));
  PetscCall(HaloCreate(context, &graph->partition, targets, arcs, &graph->halo));
  PetscCall(MergeRepeats(graph));

  int64_t ends[3] = {listed, arcs, graph->row_start[owned]};
  PetscCall(SumCounts(context, ends, 3));
  graph->edges = ends[2] / 2;
  graph->listed_edges = ends[0] / 2;
  return Notice(context,
                "%" PRId64 " nodes, %" PRId64 " undirected edges: dropped direction and %" PRId64
                " self loops, merged %" PRId64 " repeated or reversed edges",
                nodes, graph->edges, (ends[0] - ends[1]) / 2, (ends[1] - ends[2]) / 2);
}
