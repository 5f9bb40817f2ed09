/* What travels between a row and its copies, in bounded rounds. */
#include "graph/triangles/rows.h"

#include "base/exchange.h"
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
} Heading;

typedef struct Cargo Cargo;

/* Both functions advance the cursor. */
struct Cargo {
  void (*put)(const Cargo *cargo, const NodeRow *row, uint8_t **cursor);
  PetscErrorCode (*take)(const Cargo *cargo, const NodeRow *row, const uint8_t **cursor);
  size_t most_bytes; /* for an edge */
  int width;
  double *values;
};

/* Nearly all gaps and counts fit two bytes. Fewer would save traffic, but cost more in time. */
enum { ESCAPE = UINT16_MAX, LONGEST_NUMBER = sizeof(uint16_t) + sizeof(uint64_t) };

static inline uint8_t *PutNumber(uint8_t *at, uint64_t number)
{
  const uint16_t narrow = (uint16_t)PetscMin(number, ESCAPE);
  memcpy(at, &narrow, sizeof narrow);
  if (PetscLikely(number < ESCAPE)) return at + sizeof narrow;
  memcpy(at + sizeof narrow, &number, sizeof number);
  return at + LONGEST_NUMBER;
}

static inline uint64_t TakeNumber(const uint8_t **at)
{
  uint16_t narrow;
  uint64_t number;
  memcpy(&narrow, *at, sizeof narrow);
  *at += sizeof narrow;
  if (PetscLikely(narrow < ESCAPE)) return narrow;
  memcpy(&number, *at, sizeof number);
  *at += sizeof number;
  return number;
}

/* Ports travel as the gaps between their positions: doubled, and odd for a head port. */
static void PutPorts(const Cargo *cargo, const NodeRow *row, uint8_t **cursor)
{
  const Context context = *row->rows->graph->context;
  Graph graph = *row->rows->graph;
  const int32_t *ports = RowPorts(row), count = GraphLocalCount(&graph);
  uint8_t *at = *cursor;
  Position last = 0;
  (void)cargo;
  graph.context = &context; /* bytes may alias anything but these local copies */
  for (const int32_t *end = ports + row->length; ports < end; ports++) {
    const Position position = GraphPosition(&graph, PortNode(*ports, count));
    at = PutNumber(at, 2 * (uint64_t)(position - last) + PortIsHead(*ports, count));
    last = position;
  }
  *cursor = at;
}

static PetscErrorCode TakePorts(const Cargo *cargo, const NodeRow *row, const uint8_t **cursor)
{
  const Context context = *row->rows->graph->context;
  Graph graph = *row->rows->graph;
  const int32_t count = GraphLocalCount(&graph), unknown = GraphPortCount(&graph);
  int32_t *ports = row->rows->lists.nodes + row->start;
  const uint8_t *at = *cursor;
  Position position = 0;
  (void)cargo;
  graph.context = &context;
  for (const int32_t *end = ports + row->length; ports < end; ports++) {
    const uint64_t gap = TakeNumber(&at);
    const int32_t node = GraphLocal(&graph, position += (Position)(gap / 2));
    *ports = node == count ? unknown : node + (gap % 2 ? count : 0);
  }
  *cursor = at;
  return PETSC_SUCCESS;
}

static void PutCounts(const Cargo *cargo, const NodeRow *row, uint8_t **cursor)
{
  const EdgeCounts counts = row->rows->counts;
  const uint16_t *narrow = counts.narrow + row->start;
  const int32_t length = row->length;
  uint16_t has_wide = 0;
  (void)cargo;
  for (int32_t i = 0; i < length; i++) has_wide |= narrow[i] == WIDE_COUNT;
  for (int32_t i = 0; has_wide && i < length; i++)
    *cursor = PutNumber(*cursor, EdgeCount(&counts, row->start + i));
  if (has_wide) return;
  memcpy(*cursor, narrow, (size_t)length * sizeof *narrow);
  *cursor += (size_t)length * sizeof *narrow;
}

static PetscErrorCode AddCounts(const Cargo *cargo, const NodeRow *row, const uint8_t **cursor)
{
  enum { PIECE = 512 };
  uint32_t counts[PIECE];
  const uint8_t *at = *cursor;
  (void)cargo;
  for (int32_t done = 0; done < row->length; done += PIECE) {
    const int32_t size = PetscMin(PIECE, row->length - done);
    for (int32_t i = 0; i < size; i++) counts[i] = (uint32_t)TakeNumber(&at);
    PetscCall(EdgeCountsAdd(&row->rows->counts, row->start + done, size, counts));
  }
  *cursor = at;
  return PETSC_SUCCESS;
}

static double *ValuesOf(const Cargo *cargo, const NodeRow *row)
{
  return cargo->values + (row->rows->first_edge + row->start) * cargo->width;
}

static void PutValues(const Cargo *cargo, const NodeRow *row, uint8_t **cursor)
{
  memcpy(*cursor, ValuesOf(cargo, row), (size_t)row->length * cargo->most_bytes);
  *cursor += (size_t)row->length * cargo->most_bytes;
}

static PetscErrorCode AddValues(const Cargo *cargo, const NodeRow *row, const uint8_t **cursor)
{
  double *values = ValuesOf(cargo, row), value;
  for (int32_t i = 0; i < row->length * cargo->width; i++, *cursor += sizeof value) {
    memcpy(&value, *cursor, sizeof value);
    values[i] += value;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PutRow(const Cargo *cargo, const NodeRow *row, Heading heading, int peer,
                             Exchange *exchange)
{
  uint8_t *at;
  PetscCall(ExchangeReserve(exchange, peer,
                            sizeof heading + (size_t)row->length * cargo->most_bytes, &at));
  memcpy(at, &heading, sizeof heading);
  at += sizeof heading;
  if (cargo->put) cargo->put(cargo, row, &at);
  ExchangeTrim(exchange, peer, at);
  return PETSC_SUCCESS;
}

static PetscErrorCode PutOrdered(const Cargo *cargo, const Rows *own, Order order,
                                 Exchange *exchange)
{
  NodeRow row = RowOf(own, (int32_t)(order.row_and_peer >> 32));
  row.length = (int32_t)order.length;
  return PutRow(cargo, &row, (Heading){row.node, row.length}, (int)(uint32_t)order.row_and_peer,
                exchange);
}

static PetscErrorCode PutCopy(const Cargo *cargo, const Rows *copies, int32_t list,
                              Exchange *exchange)
{
  const NodeRow row = RowOf(copies, copies->first + list);
  if (!row.length) return PETSC_SUCCESS;
  const Position position = GraphPosition(copies->graph, row.node),
                 ranks = (Position)copies->graph->context->ranks;
  return PutRow(cargo, &row, (Heading){(int32_t)(position / ranks), row.length},
                (int)(position % ranks), exchange);
}

/* Without `target`, the headings are orders. */
static PetscErrorCode TakeRows(const Cargo *cargo, const Parcel *parcel, const Rows *target,
                               bool to_owners, Buffer *orders)
{
  for (const uint8_t *at = parcel->data, *end = at + parcel->size; at < end;) {
    Heading heading;
    memcpy(&heading, at, sizeof heading);
    at += sizeof heading;
    if (!target) {
      const Order order = {(uint64_t)heading.row << 32 | (uint64_t)parcel->source,
                           (uint64_t)heading.length};
      PetscCall(BufferAppend(orders, &order, sizeof order));
      continue;
    }
    const Position position =
        (Position)heading.row * (Position)target->graph->context->ranks + (Position)parcel->source;
    NodeRow row = RowOf(target, to_owners ? heading.row : GraphLocal(target->graph, position));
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
  PetscCall(Carry(&(Cargo){0}, copies, NULL, true, &copies->orders));
  return SortRecords((uint64_t *)copies->orders.data, copies->orders.size / sizeof(Order), 2, 1);
}

PetscErrorCode CopiesFetchPorts(Rows *copies, const Rows *own)
{
  PetscCall(NewArray(RowsEdges(copies) + LIST_PADDING, &copies->lists.nodes));
  PetscCall(PetscArrayzero(copies->lists.nodes + RowsEdges(copies), LIST_PADDING));
  PetscCall(EdgeCountsCreate(RowsEdges(copies), &copies->counts));
  return Carry(&(Cargo){PutPorts, TakePorts, LONGEST_NUMBER, 0, NULL}, copies, own, false, NULL);
}

static const Cargo count_cargo = {PutCounts, AddCounts, LONGEST_NUMBER, 0, NULL};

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
  const Cargo cargo = {PutValues, AddValues, (size_t)width * sizeof *values, width, values};
  PetscCall(PetscArrayzero(values + copies->first_edge * width, RowsEdges(copies) * width));
  return Carry(&cargo, copies, own, false, NULL);
}

PetscErrorCode CopiesReturnValues(const Rows *copies, const Rows *own, int width, double *values)
{
  const Cargo cargo = {PutValues, AddValues, (size_t)width * sizeof *values, width, values};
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
