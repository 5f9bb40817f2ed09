#include "graph/pivots.h"

#include "base/exchange.h"

enum { ARCS_PER_ROUND = 1 << 21 };

typedef struct {
  const Graph *graph;
  PivotVisitor visit;
  void *state;
  uint8_t *marks;
  int32_t *row, *lowers; /* each with room for the longest row */
  int32_t *last_sent;    /* for each rank, 1 + the last node whose row it got */
} Sweep;

static void Visit(const Sweep *sweep, const Pivot *pivot, const int32_t *row, int32_t length)
{
  const Graph *graph = sweep->graph;
  uint8_t *marks = sweep->marks;
  if (pivot->lower_count == 0) return;
  for (int32_t i = 0; i < length; i++) marks[row[i]] = 1;
  for (int32_t i = 0; i < PetscMin(pivot->lower_count, 16); i++)
    __builtin_prefetch(graph->neighbours + graph->row_start[pivot->lowers[i]]);
  sweep->visit(pivot, sweep->state);
  for (int32_t i = 0; i < length; i++) marks[row[i]] = 0;
}

static void VisitOwned(const Sweep *sweep, int32_t node)
{
  const Graph *graph = sweep->graph;
  const int32_t *row = graph->neighbours + graph->row_start[node];
  const int32_t length = graph->degree[node], owned = graph->halo.owned;
  int32_t count = 0;
  for (int32_t i = graph->upper_count[node]; i < length; i++) {
    sweep->lowers[count] = row[i];
    count += row[i] < owned;
  }
  Visit(sweep, &(Pivot){node, sweep->marks, sweep->lowers, count}, row, length);
}

/* A record is a node's global number, its degree, and its neighbours' global numbers. Neighbours
   that this rank does not know cannot be in any of its rows. */
static void VisitGhost(const Sweep *sweep, const PetscInt *record)
{
  const Graph *graph = sweep->graph;
  const int32_t node = HaloLocal(&graph->halo, (uint64_t)record[0]);
  int32_t length = 0, count = 0;
  for (PetscInt i = 0; i < record[1]; i++) {
    const int32_t neighbour = HaloLocal(&graph->halo, (uint64_t)record[2 + i]);
    if (neighbour < 0) continue;
    sweep->row[length++] = sweep->lowers[count] = neighbour;
    count += neighbour < graph->halo.owned && GraphIsUpper(graph, node, neighbour);
  }
  Visit(sweep, &(Pivot){node, sweep->marks, sweep->lowers, count}, sweep->row, length);
}

/* Sends a row to each rank that owns one of its lower neighbours. */
static PetscErrorCode PutRow(const Sweep *sweep, int32_t node, Exchange *exchange)
{
  const Graph *graph = sweep->graph;
  const int32_t *row = graph->neighbours + graph->row_start[node], length = graph->degree[node];
  for (int32_t i = graph->upper_count[node]; i < length; i++) {
    if (row[i] < graph->halo.owned) continue;
    const int rank = PartitionOwner(&graph->partition, HaloGlobal(&graph->halo, row[i]));
    if (sweep->last_sent[rank] == node + 1) continue;
    sweep->last_sent[rank] = node + 1;
    PetscInt *record;
    PetscCall(ExchangeReserve(exchange, rank, (2 + (size_t)length) * sizeof *record, &record));
    record[0] = (PetscInt)HaloGlobal(&graph->halo, node);
    record[1] = length;
    for (int32_t j = 0; j < length; j++) record[2 + j] = (PetscInt)HaloGlobal(&graph->halo, row[j]);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode VisitGhosts(const Sweep *sweep, int64_t *bytes_received)
{
  const Graph *graph = sweep->graph;
  const int32_t senders = graph->halo.ghosts ? graph->halo.owned : 0;
  int32_t node = 0;
  Exchange exchange;
  *bytes_received = 0;
  PetscCall(ExchangeCreate(graph->context, &exchange));
  do {
    for (; node < senders && !ExchangeIsFull(&exchange); node++)
      PetscCall(PutRow(sweep, node, &exchange));
    PetscCall(ExchangeStart(&exchange, node < senders));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) {
      const PetscInt *record = parcel.data, *end = record + parcel.size / sizeof *record;
      for (; record < end; record += 2 + record[1]) VisitGhost(sweep, record);
      *bytes_received += (int64_t)parcel.size;
    }
    PetscCall(ExchangeFinish(&exchange));
    PetscCall(Progress(graph->context, "finding triangles between ranks: %.0f%%",
                       100.0 * node / PetscMax(1, senders)));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
}

static PetscErrorCode VisitAll(const Sweep *sweep, int64_t *bytes_received)
{
  const Graph *graph = sweep->graph;
  const int64_t rounds = 2 * graph->edges / graph->context->ranks / ARCS_PER_ROUND + 1;
  const int64_t share = graph->row_start[graph->halo.owned] / rounds + 1;
  int32_t node = 0;
  for (int64_t round = 1; round <= rounds; round++) {
    for (; node < graph->halo.owned && graph->row_start[node] < round * share; node++)
      VisitOwned(sweep, node);
    PetscCall(Progress(graph->context, "finding triangles: %.0f%%",
                       100.0 * (double)round / (double)rounds));
    if (graph->context->stop && round % 8 == 0) PetscCall(CheckStop(graph->context));
  }
  return VisitGhosts(sweep, bytes_received);
}

PetscErrorCode GraphVisitPivots(const Graph *graph, PivotVisitor visit, void *state,
                                int64_t *bytes_received)
{
  Sweep sweep = {.graph = graph, .visit = visit, .state = state};
  PetscCall(NewZeroedArray(HaloSize(&graph->halo) + 3, &sweep.marks));
  PetscCall(NewArray(graph->longest_row + 1, &sweep.row));
  PetscCall(NewArray(graph->longest_row + 1, &sweep.lowers));
  PetscCall(NewZeroedArray(graph->context->ranks, &sweep.last_sent));
  const PetscErrorCode status = VisitAll(&sweep, bytes_received);
  PetscCall(PetscFree(sweep.marks));
  PetscCall(PetscFree(sweep.row));
  PetscCall(PetscFree(sweep.lowers));
  PetscCall(PetscFree(sweep.last_sent));
  return status;
}
