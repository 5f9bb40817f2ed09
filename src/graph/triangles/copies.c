/* Carries cargo between rows and their copies, in bounded rounds. */
#include "graph/triangles/cargo.h"

#include "base/exchange.h"
#include "base/packed_bits.h"
#include "graph/lists.h"

/* Sorted, orders go row by row, so that every round serves all peers alike. */
typedef struct {
  uint64_t row_and_peer;
  uint64_t length;
} Order;

/* Stands before what travels of a row. */
typedef struct {
  int32_t row; /* its owner's number for it */
  int32_t length;
} RowHeading;

_Static_assert(sizeof(RowHeading) >= PACKED_SLACK,
               "an empty heading ends each parcel, as its slack");

static PetscErrorCode PutRow(const Cargo *cargo, const RowSpan *row, RowHeading heading, int peer,
                             Exchange *exchange)
{
  uint8_t *at;
  PetscCall(ExchangeReserve(exchange, peer,
                            sizeof heading + PACKED_SLACK + (size_t)row->length * cargo->most_bytes,
                            &at));
  memcpy(at, &heading, sizeof heading);
  at += sizeof heading;
  if (cargo->put) cargo->put(cargo, row, &at);
  ExchangeTrim(exchange, peer, at);
  return PETSC_SUCCESS;
}

static PetscErrorCode PutOrdered(const Cargo *cargo, const Rows *own, Order order,
                                 Exchange *exchange)
{
  RowSpan row = RowOf(own, (int32_t)(order.row_and_peer >> 32));
  row.length = (int32_t)order.length;
  return PutRow(cargo, &row, (RowHeading){row.node, row.length}, (int)(uint32_t)order.row_and_peer,
                exchange);
}

static PetscErrorCode PutCopy(const Cargo *cargo, const Rows *copies, int32_t list,
                              Exchange *exchange)
{
  const RowSpan row = RowOf(copies, copies->first + list);
  if (!row.length) return PETSC_SUCCESS;
  const Position position = GraphPosition(copies->graph, row.node);
  const Dealing dealing = copies->graph->dealing;
  return PutRow(cargo, &row, (RowHeading){(int32_t)PositionIndex(dealing, position), row.length},
                PositionRank(dealing, position), exchange);
}

/* One journey of some cargo, between this rank's own rows and copies. */
typedef struct {
  const Cargo *cargo;
  const Rows *copies, *own;
  int64_t next;   /* copy or order */
  Buffer *orders; /* for TakeOrders */
} Journey;

static PetscErrorCode EndParcels(Exchange *exchange)
{
  for (int peer = 0; peer < exchange->context->ranks; peer++)
    if (exchange->outboxes[peer].size)
      PetscCall(ExchangePut(exchange, peer, &(RowHeading){0}, sizeof(RowHeading)));
  return PETSC_SUCCESS;
}

static PetscErrorCode PutCopies(Exchange *exchange, void *state, bool *more)
{
  Journey *journey = state;
  const int32_t count = journey->copies->lists.count;
  while (journey->next < count && !ExchangeIsFull(exchange))
    PetscCall(PutCopy(journey->cargo, journey->copies, (int32_t)journey->next++, exchange));
  *more = journey->next < count;
  return EndParcels(exchange);
}

static PetscErrorCode PutOrderedRows(Exchange *exchange, void *state, bool *more)
{
  Journey *journey = state;
  const Order *orders = (const Order *)journey->copies->orders.data;
  const int64_t count = (int64_t)(journey->copies->orders.size / sizeof *orders);
  while (journey->next < count && !ExchangeIsFull(exchange))
    PetscCall(PutOrdered(journey->cargo, journey->own, orders[journey->next++], exchange));
  *more = journey->next < count;
  return EndParcels(exchange);
}

/* Returns false at the end of the parcel. */
static bool TakeHeading(const uint8_t **at, RowHeading *heading)
{
  memcpy(heading, *at, sizeof *heading);
  *at += sizeof *heading;
  return heading->length > 0;
}

/* A heading without cargo orders that row. */
static PetscErrorCode TakeOrders(const Parcel *parcel, void *state)
{
  const uint8_t *at = parcel->data;
  for (RowHeading heading; TakeHeading(&at, &heading);) {
    const Order order = {(uint64_t)heading.row << 32 | (uint64_t)parcel->source,
                         (uint64_t)heading.length};
    PetscCall(BufferAppend(((Journey *)state)->orders, &order, sizeof order));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeIntoOwnRows(const Parcel *parcel, void *state)
{
  const Journey *journey = state;
  const uint8_t *at = parcel->data;
  for (RowHeading heading; TakeHeading(&at, &heading);) {
    RowSpan row = RowOf(journey->own, heading.row);
    row.length = heading.length;
    PetscCall(journey->cargo->take(journey->cargo, &row, &at));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeIntoCopies(const Parcel *parcel, void *state)
{
  const Journey *journey = state;
  const Graph *graph = journey->copies->graph;
  const uint8_t *at = parcel->data;
  for (RowHeading heading; TakeHeading(&at, &heading);) {
    const Position position =
        (Position)heading.row * graph->dealing.ranks + (Position)parcel->source;
    RowSpan row = RowOf(journey->copies, GraphLocal(graph, position));
    row.length = heading.length;
    PetscCall(journey->cargo->take(journey->cargo, &row, &at));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CarryToCopies(const Cargo *cargo, const Rows *copies, const Rows *own)
{
  Journey journey = {.cargo = cargo, .copies = copies, .own = own};
  return ExchangeAll(copies->graph->context, PutOrderedRows, TakeIntoCopies, &journey);
}

static PetscErrorCode CarryToOwners(const Cargo *cargo, const Rows *copies, const Rows *own)
{
  Journey journey = {.cargo = cargo, .copies = copies, .own = own};
  return ExchangeAll(copies->graph->context, PutCopies, TakeIntoOwnRows, &journey);
}

PetscErrorCode CopiesCreate(const Rows *own, const Graph *graph, int32_t first, int32_t count,
                            const int32_t *lengths, Rows *copies)
{
  *copies = (Rows){.graph = graph, .first = first, .longest_stretch = own->longest_stretch};
  PetscCall(ListsCreate(count, &copies->lists));
  for (int32_t i = 0; i < count; i++)
    copies->lists.start[i + 1] = copies->lists.start[i] + lengths[i];
  Journey journey = {.cargo = &(Cargo){0}, .copies = copies, .orders = &copies->orders};
  PetscCall(ExchangeAll(graph->context, PutCopies, TakeOrders, &journey));
  return SortRecords((uint64_t *)copies->orders.data, copies->orders.size / sizeof(Order), 2, 1);
}

PetscErrorCode CopiesFetchPorts(Rows *copies, const Rows *own)
{
  PetscCall(NewArray(RowsEdges(copies) + LIST_PADDING, &copies->lists.nodes));
  PetscCall(PetscArrayzero(copies->lists.nodes + RowsEdges(copies), LIST_PADDING));
  PetscCall(EdgeCountsCreate(RowsEdges(copies), &copies->counts));
  return CarryToCopies(&port_cargo, copies, own);
}

PetscErrorCode CopiesFetchCounts(Rows *copies, const Rows *own)
{
  PetscCall(PetscArrayzero(copies->counts.narrow, RowsEdges(copies)));
  return CarryToCopies(&count_cargo, copies, own);
}

PetscErrorCode CopiesReturnCounts(const Rows *copies, const Rows *own)
{
  return CarryToOwners(&count_cargo, copies, own);
}

PetscErrorCode CopiesFetchValues(const Rows *copies, const Rows *own, int width, double *values)
{
  const Cargo cargo = ValueCargo(width, values);
  PetscCall(PetscArrayzero(values + copies->first_edge * width, RowsEdges(copies) * width));
  return CarryToCopies(&cargo, copies, own);
}

PetscErrorCode CopiesReturnValues(const Rows *copies, const Rows *own, int width, double *values)
{
  const Cargo cargo = ValueCargo(width, values);
  return CarryToOwners(&cargo, copies, own);
}

PetscErrorCode CopiesDrop(Rows *copies)
{
  PetscCall(PetscFree(copies->lists.nodes));
  return EdgeCountsFree(&copies->counts);
}

PetscErrorCode CopiesDestroy(Rows *copies)
{
  PetscCall(CopiesDrop(copies));
  PetscCall(ListsFree(&copies->lists));
  return BufferFree(&copies->orders);
}
