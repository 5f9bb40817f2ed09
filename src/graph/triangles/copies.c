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

/* With `orders`, the headings are those. */
static PetscErrorCode TakeRows(const Cargo *cargo, const Parcel *parcel, const Rows *target,
                               bool to_owners, Buffer *orders)
{
  for (const uint8_t *at = parcel->data, *end = at + parcel->size; at < end;) {
    RowHeading heading;
    memcpy(&heading, at, sizeof heading);
    at += sizeof heading;
    if (!heading.length) break;
    if (orders) {
      const Order order = {(uint64_t)heading.row << 32 | (uint64_t)parcel->source,
                           (uint64_t)heading.length};
      PetscCall(BufferAppend(orders, &order, sizeof order));
      continue;
    }
    const Position position =
        (Position)heading.row * (Position)target->graph->context->ranks + (Position)parcel->source;
    RowSpan row = RowOf(target, to_owners ? heading.row : GraphLocal(target->graph, position));
    row.length = heading.length;
    PetscCall(cargo->take(cargo, &row, &at));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode RunRounds(const Cargo *cargo, const Rows *copies, const Rows *own,
                                bool to_owners, Buffer *orders, Exchange *exchange)
{
  const Order *ordered = (const Order *)copies->orders.data;
  const int64_t count =
      to_owners ? copies->lists.count : (int64_t)(copies->orders.size / sizeof *ordered);
  int64_t next = 0;
  do {
    for (; next < count && !ExchangeIsFull(exchange); next++)
      PetscCall(to_owners ? PutCopy(cargo, copies, (int32_t)next, exchange)
                          : PutOrdered(cargo, own, ordered[next], exchange));
    for (int peer = 0; peer < exchange->context->ranks; peer++)
      if (exchange->outboxes[peer].size)
        PetscCall(ExchangePut(exchange, peer, &(RowHeading){0}, sizeof(RowHeading)));
    PetscCall(ExchangeStart(exchange, next < count));
    for (Parcel parcel; ExchangeNext(exchange, &parcel);)
      PetscCall(TakeRows(cargo, &parcel, to_owners ? own : copies, to_owners, orders));
    PetscCall(ExchangeFinish(exchange));
  } while (exchange->more);
  return PETSC_SUCCESS;
}

static PetscErrorCode Carry(const Cargo *cargo, const Rows *copies, const Rows *own, bool to_owners,
                            Buffer *orders)
{
  Exchange exchange;
  PetscCall(ExchangeCreate(copies->graph->context, &exchange));
  const PetscErrorCode status = RunRounds(cargo, copies, own, to_owners, orders, &exchange);
  PetscCall(ExchangeDestroy(&exchange));
  return status;
}

PetscErrorCode CopiesCreate(const Rows *own, const Graph *graph, int32_t first, int32_t count,
                            const int32_t *lengths, Rows *copies)
{
  *copies = (Rows){.graph = graph, .first = first, .longest_stretch = own->longest_stretch};
  PetscCall(ListsCreate(count, &copies->lists));
  for (int32_t i = 0; i < count; i++)
    copies->lists.start[i + 1] = copies->lists.start[i] + lengths[i];
  PetscCall(Carry(&(Cargo){0}, copies, own, true, &copies->orders));
  return SortRecords((uint64_t *)copies->orders.data, copies->orders.size / sizeof(Order), 2, 1);
}

PetscErrorCode CopiesFetchPorts(Rows *copies, const Rows *own)
{
  PetscCall(NewArray(RowsEdges(copies) + LIST_PADDING, &copies->lists.nodes));
  PetscCall(PetscArrayzero(copies->lists.nodes + RowsEdges(copies), LIST_PADDING));
  PetscCall(EdgeCountsCreate(RowsEdges(copies), &copies->counts));
  return Carry(&port_cargo, copies, own, false, NULL);
}

PetscErrorCode CopiesFetchCounts(Rows *copies, const Rows *own)
{
  PetscCall(PetscArrayzero(copies->counts.narrow, RowsEdges(copies)));
  return Carry(&count_cargo, copies, own, false, NULL);
}

PetscErrorCode CopiesReturnCounts(const Rows *copies, const Rows *own)
{
  return Carry(&count_cargo, copies, own, true, NULL);
}

PetscErrorCode CopiesFetchValues(const Rows *copies, const Rows *own, int width, double *values)
{
  const Cargo cargo = ValueCargo(width, values);
  PetscCall(PetscArrayzero(values + copies->first_edge * width, RowsEdges(copies) * width));
  return Carry(&cargo, copies, own, false, NULL);
}

PetscErrorCode CopiesReturnValues(const Rows *copies, const Rows *own, int width, double *values)
{
  const Cargo cargo = ValueCargo(width, values);
  return Carry(&cargo, copies, own, true, NULL);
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
