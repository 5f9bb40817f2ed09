/* Moves the assembled rows to their new numbers, and orients the edges. */
#include "graph/steps.h"

#include "base/events.h"
#include "base/exchange.h"
#include "base/memory.h"

typedef struct {
  PetscInt number, origin, degree;
} RowHeading;

/* Gives the new graph its row starts. */
static PetscErrorCode SendHeadings(const Graph *old, const PetscInt *numbers, Graph *graph,
                                   uint64_t *origin)
{
  int32_t node = 0;
  Exchange exchange;
  PetscCall(ExchangeCreate(graph->context, &exchange));
  do {
    for (; node < old->halo.owned && !ExchangeIsFull(&exchange); node++) {
      const RowHeading heading = {numbers[node], (PetscInt)old->partition.first + node,
                                  RowLength(old, node)};
      PetscCall(ExchangePut(&exchange, PartitionOwner(&graph->partition, (uint64_t)heading.number),
                            &heading, sizeof heading));
    }
    PetscCall(ExchangeStart(&exchange, node < old->halo.owned));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) {
      const RowHeading *headings = parcel.data;
      for (size_t i = 0; i < parcel.size / sizeof *headings; i++) {
        const uint64_t row = (uint64_t)headings[i].number - graph->partition.first;
        origin[row] = (uint64_t)headings[i].origin;
        graph->row_start[row + 1] = headings[i].degree;
      }
    }
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  for (int64_t row = 0; row < PartitionOwnSize(&graph->partition); row++)
    graph->row_start[row + 1] += graph->row_start[row];
  return ExchangeDestroy(&exchange);
}

/* A row travels as its number, its length and its neighbours' numbers. */
static PetscErrorCode PutRenumberedRow(const Graph *old, int32_t node, const PetscInt *numbers,
                                       const Partition *partition, Exchange *exchange)
{
  const int32_t length = RowLength(old, node), *row = old->neighbours + old->row_start[node];
  PetscInt *record;
  PetscCall(ExchangeReserve(exchange, PartitionOwner(partition, (uint64_t)numbers[node]),
                            (2 + (size_t)length) * sizeof *record, &record));
  record[0] = numbers[node];
  record[1] = length;
  for (int32_t i = 0; i < length; i++) record[2 + i] = numbers[row[i]];
  return PETSC_SUCCESS;
}

static PetscErrorCode SendRows(const Graph *old, const PetscInt *numbers, const Graph *graph,
                               PetscInt *targets)
{
  int32_t node = 0;
  Exchange exchange;
  PetscCall(ExchangeCreate(graph->context, &exchange));
  do {
    PetscCall(Progress(graph->context, "moving the rows: %.0f%%",
                       100.0 * node / PetscMax(1, old->halo.owned)));
    for (; node < old->halo.owned && !ExchangeIsFull(&exchange); node++)
      PetscCall(PutRenumberedRow(old, node, numbers, &graph->partition, &exchange));
    ReleasePages(old->neighbours, (size_t)old->row_start[node] * sizeof(int32_t));
    PetscCall(ExchangeStart(&exchange, node < old->halo.owned));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) {
      const PetscInt *record = parcel.data, *end = record + parcel.size / sizeof *record;
      for (; record < end; record += 2 + record[1])
        memcpy(targets + graph->row_start[(uint64_t)record[0] - graph->partition.first], record + 2,
               (size_t)record[1] * sizeof *record);
    }
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
}

static PetscErrorCode Renumber(Graph *old, Graph *graph, uint64_t **origin)
{
  PetscInt *numbers, *targets;
  PetscCall(NewArray(HaloSize(&old->halo), &numbers));
  PetscCall(GraphChooseNumbers(old, numbers, &graph->partition));
  PetscCall(HaloFetch(&old->halo, MPIU_INT, numbers));
  PetscCall(HaloDestroy(&old->halo));

  const int64_t owned = PartitionOwnSize(&graph->partition);
  PetscCall(NewZeroedArray(owned + 1, &graph->row_start));
  PetscCall(NewArray(owned, origin));
  PetscCall(SendHeadings(old, numbers, graph, *origin));
  const int64_t arcs = graph->row_start[owned];
  PetscCall(NewArray(arcs, &targets));
  graph->neighbours = (int32_t *)targets;
  PetscCall(SendRows(old, numbers, graph, targets));
  PetscCall(PetscFree(numbers));
  graph->edges = old->edges;
  graph->listed_edges = old->listed_edges;
  graph->has_hubs = old->has_hubs;
  PetscCall(GraphDestroy(old));
  return HaloCreate(graph->context, &graph->partition, targets, arcs, &graph->halo);
}

static PetscErrorCode Orient(Graph *graph)
{
  int32_t *lower;
  PetscCall(NewArray(HaloSize(&graph->halo), &graph->degree));
  PetscCall(NewArray(graph->halo.owned, &graph->upper_count));
  for (int32_t node = 0; node < graph->halo.owned; node++)
    graph->degree[node] = RowLength(graph, node);
  PetscCall(HaloFetch(&graph->halo, MPI_INT, graph->degree));
  for (size_t node = 0; node < HaloSize(&graph->halo); node++)
    graph->longest_row = PetscMax(graph->longest_row, graph->degree[node]);
  PetscCall(NewArray(graph->longest_row, &lower));
  const Graph view = *graph; /* lets the compiler keep the fields in registers */
  for (int32_t node = 0; node < view.halo.owned; node++) {
    int32_t *row = view.neighbours + view.row_start[node], uppers = 0;
    const int32_t length = view.degree[node];
    for (int32_t i = 0; i < length; i++) {
      const int32_t neighbour = row[i];
      row[uppers] = lower[i - uppers] = neighbour;
      uppers += GraphIsUpper(&view, neighbour, node);
    }
    memcpy(row + uppers, lower, (size_t)(length - uppers) * sizeof *row);
    view.upper_count[node] = uppers;
  }
  PetscCall(PetscFree(lower));
  return PETSC_SUCCESS;
}

static PetscErrorCode BuildGraph(IdList *edges, int64_t nodes, Graph *given, Graph *graph,
                                 uint64_t **origin)
{
  LOGGED(EVENT_ASSEMBLE, GraphAssemble(edges, nodes, given));
  const double arcs = (double)given->row_start[given->halo.owned];
  PetscCall(MemoryRequire(graph->context, arcs * sizeof(PetscInt) + 20.0 * given->halo.owned,
                          "renumbering the graph"));
  LOGGED(EVENT_REORDER, Renumber(given, graph, origin));
  LOGGED(EVENT_REORDER, Orient(graph));
  return PETSC_SUCCESS;
}

PetscErrorCode GraphCreate(const Context *context, IdList *edges, int64_t nodes, Graph *graph,
                           uint64_t **origin)
{
  Graph given = {.context = context};
  graph->context = context;
  const PetscErrorCode status = BuildGraph(edges, nodes, &given, graph, origin);
  PetscCall(GraphDestroy(&given));
  return status;
}

PetscErrorCode GraphDestroy(Graph *graph)
{
  PetscCall(PartitionFree(&graph->partition));
  PetscCall(HaloDestroy(&graph->halo));
  PetscCall(PetscFree(graph->row_start));
  PetscCall(PetscFree(graph->neighbours));
  PetscCall(PetscFree(graph->degree));
  PetscCall(PetscFree(graph->upper_count));
  return PETSC_SUCCESS;
}
