/* Finds each hyperedge's share of its pairs. A row is a member with those after it in a hyperedge.
   All of a node's rows go to its owner, which adds up the weight of each pair, and answers for
   those that are in several hyperedges. Members rise by degree, so a hub's rows are short or none.
   The nodes take turns in batches, which bounds the memory. */
#include "tensor/hypergraph/hypergraph.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "io/stream/big_endian.h"

enum { SMALLEST_BATCH_BYTES = 16 << 20, BATCH_BYTES_PER_MEMBERSHIP = 4 };

/* Followed by the later members' numbers, and padded to a word. */
typedef struct {
  int64_t first_pair;
  double weight;
  PetscInt node;
  int32_t length, source;
} RowHeading;

typedef struct {
  PetscInt node; /* -1 in an empty slot */
  int32_t is_shared;
  Sum weight;
} PairSum;

typedef struct {
  Hypergraph *graph;
  PetscInt *numbers; /* of each local node: its global one */
  uint16_t *turns;   /* and its batch, or NO_TURN if it has no pair to share */
  int batches;
  Exchange exchange;
  Buffer rows, order, table;
  Buffer odd; /* of two words: a pair's place, and its share */
} Sharing;

enum { NO_TURN = UINT16_MAX };

static size_t RowBytes(size_t length)
{
  return sizeof(RowHeading) + (length * sizeof(PetscInt) + 7) / 8 * 8;
}

/* The number of each local node's hyperedges in the tensor, on all ranks. */
static PetscErrorCode CountDegrees(const Hypergraph *graph, double *degrees)
{
  const Halo *halo = &graph->halo;
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);)
    for (size_t a = 0; a < edge.size; a++) degrees[edge.members[a]]++;
  PetscCall(PetscSFReduceBegin(halo->forest, MPI_DOUBLE, degrees + halo->owned, degrees, MPI_SUM));
  PetscCall(PetscSFReduceEnd(halo->forest, MPI_DOUBLE, degrees + halo->owned, degrees, MPI_SUM));
  PetscCall(
      PetscSFBcastBegin(halo->forest, MPI_DOUBLE, degrees, degrees + halo->owned, MPI_REPLACE));
  return PetscSFBcastEnd(halo->forest, MPI_DOUBLE, degrees, degrees + halo->owned, MPI_REPLACE);
}

/* The sort is stable, so all ranks put members of equal degree in the order of their numbers.
   Returns the bytes of this rank's rows. */
static PetscErrorCode OrderMembers(Hypergraph *graph, const double *degrees, double *bytes)
{
  uint64_t(*keyed)[2];
  PetscCall(NewArray(PetscMin(LargestOwnSize(graph), graph->largest), &keyed));
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);) {
    for (size_t a = 0; a < edge.size; a++) {
      __builtin_prefetch(degrees + edge.members[a + AHEAD]);
      keyed[a][0] = (uint64_t)(int64_t)degrees[edge.members[a]];
      keyed[a][1] = (uint64_t)edge.members[a];
    }
    PetscCall(SortRecords((uint64_t *)keyed, edge.size, 2, 1));
    for (size_t a = 0; a < edge.size; a++) {
      edge.members[a] = (int32_t)keyed[a][1];
      if (keyed[a][0] > 1 && a + 1 < edge.size) *bytes += (double)RowBytes(edge.size - 1 - a);
    }
    graph->pairs += (int64_t)(edge.size * (edge.size - 1) / 2);
  }
  PetscCall(PetscFree(keyed));
  return PETSC_SUCCESS;
}

static PetscErrorCode PlanBatches(Sharing *sharing)
{
  Hypergraph *graph = sharing->graph;
  const size_t local = HaloSize(&graph->halo);
  double *degrees, totals[2] = {0, BATCH_BYTES_PER_MEMBERSHIP * (double)graph->memberships};
  PetscCall(NewZeroedArray(local + 1, &degrees));
  PetscCall(CountDegrees(graph, degrees));
  PetscCall(OrderMembers(graph, degrees, &totals[0]));
  PetscCall(SumReals(graph->context, totals, 2));
  const double batch_bytes = fmax(totals[1], (double)SMALLEST_BATCH_BYTES * graph->context->ranks);
  sharing->batches = (int)fmin(ceil(totals[0] / batch_bytes), NO_TURN);
  PetscCall(NewArray(local, &sharing->numbers));
  PetscCall(NewArray(local, &sharing->turns));
  for (size_t node = 0; node < local; node++) {
    const uint64_t number = HaloGlobal(&graph->halo, (int32_t)node);
    sharing->numbers[node] = (PetscInt)number;
    sharing->turns[node] =
        degrees[node] > 1 ? (uint16_t)((MixBits(number) >> 32) * (uint64_t)sharing->batches >> 32)
                          : NO_TURN;
  }
  PetscCall(PetscFree(degrees));
  return MemoryRequire(graph->context,
                       (double)graph->pairs +
                           2 * fmin(totals[0], batch_bytes) / graph->context->ranks,
                       "the hyperedges' pairs, of which --largest-hyperedge N keeps fewer");
}

static PetscErrorCode PutRow(Sharing *sharing, const Hyperedge *edge, size_t a, int64_t first_pair)
{
  const PetscInt node = sharing->numbers[edge->members[a]];
  const size_t length = edge->size - 1 - a;
  RowHeading *row;
  PetscCall(ExchangeReserve(&sharing->exchange,
                            PartitionOwner(sharing->graph->layout, (uint64_t)node),
                            RowBytes(length), &row));
  *row = (RowHeading){first_pair, WeightOf(edge), node, (int32_t)length,
                      sharing->graph->context->rank};
  PetscInt *later = (PetscInt *)(row + 1);
  for (size_t b = 0; b < length; b++) later[b] = sharing->numbers[edge->members[a + 1 + b]];
  return PETSC_SUCCESS;
}

static PetscErrorCode SendRows(Sharing *sharing, int batch)
{
  Exchange *exchange = &sharing->exchange;
  Hyperedge edge = {.graph = sharing->graph};
  bool more = NextInTensor(&edge);
  size_t a = 0;
  int64_t pair = 0;
  sharing->rows.size = 0;
  do {
    while (more && !ExchangeIsFull(exchange)) {
      __builtin_prefetch(sharing->turns + edge.members[a + AHEAD]);
      __builtin_prefetch(sharing->numbers + edge.members[a + AHEAD]);
      if (sharing->turns[edge.members[a]] == batch) PetscCall(PutRow(sharing, &edge, a, pair));
      pair += (int64_t)(edge.size - ++a);
      if (a + 1 == edge.size) a = 0, more = NextInTensor(&edge);
    }
    PetscCall(ExchangeStart(exchange, more));
    for (Parcel parcel; ExchangeNext(exchange, &parcel);)
      PetscCall(BufferAppend(&sharing->rows, parcel.data, parcel.size));
    PetscCall(ExchangeFinish(exchange));
  } while (exchange->more);
  return PETSC_SUCCESS;
}

/* Each entry of `order` is a row's node, and where the row starts. */
static PetscErrorCode SortRows(Sharing *sharing)
{
  sharing->order.size = 0;
  for (size_t at = 0; at < sharing->rows.size;) {
    const RowHeading *row = (const RowHeading *)(sharing->rows.data + at);
    PetscCall(
        BufferAppend(&sharing->order, (uint64_t[2]){(uint64_t)row->node, at}, sizeof(uint64_t[2])));
    at += RowBytes((size_t)row->length);
  }
  return SortRecords((uint64_t *)sharing->order.data, sharing->order.size / sizeof(uint64_t[2]), 2,
                     1);
}

static const RowHeading *RowAt(const Sharing *sharing, size_t place)
{
  return (const RowHeading *)(sharing->rows.data +
                              ((const uint64_t *)sharing->order.data)[2 * place + 1]);
}

ALWAYS_INLINE void PrefetchRow(const RowHeading *row)
{
  __builtin_prefetch(row);
  __builtin_prefetch((const char *)row + 64);
}

static PairSum *FindPair(PairSum *table, int bits, PetscInt node)
{
  size_t slot = (size_t)((uint64_t)node * 0x9E3779B97F4A7C15U >> (64 - bits));
  while (table[slot].node != node && table[slot].node >= 0)
    slot = (slot + 1) & (((size_t)1 << bits) - 1);
  return &table[slot];
}

/* For the rows from `first` to just before `end`, which are all of one node's. */
static PetscErrorCode AnswerNode(Sharing *sharing, size_t first, size_t end)
{
  int64_t entries = 0;
  bool has_shared = false;
  for (size_t place = first; place < end; place++) entries += RowAt(sharing, place)->length;
  entries = PetscMin(entries, PartitionSize(sharing->graph->layout));
  const int bits = 65 - __builtin_clzll((uint64_t)entries);
  PetscCall(BufferReserve(&sharing->table, sizeof(PairSum) << bits));
  PairSum *table = (PairSum *)sharing->table.data;
  for (size_t slot = 0; slot < (size_t)1 << bits; slot++) table[slot].node = -1;
  for (size_t place = first; place < end; place++) {
    const RowHeading *row = RowAt(sharing, place);
    for (const PetscInt *later = (const PetscInt *)(row + 1), *last = later + row->length;
         later < last; later++) {
      PairSum *pair = FindPair(table, bits, *later);
      if (pair->node < 0) {
        *pair = (PairSum){*later, false, {row->weight, 0}};
      } else {
        pair->is_shared = has_shared = true;
        SumAdd(&pair->weight, row->weight);
      }
    }
  }
  for (size_t place = first; place < end && has_shared; place++) {
    const RowHeading *row = RowAt(sharing, place);
    for (int32_t b = 0; b < row->length; b++) {
      const PairSum *pair = FindPair(table, bits, ((const PetscInt *)(row + 1))[b]);
      if (!pair->is_shared) continue;
      const uint64_t answer[2] = {(uint64_t)(row->first_pair + b),
                                  RealBits(SumTotal(pair->weight) / row->weight)};
      PetscCall(ExchangePut(&sharing->exchange, row->source, answer, sizeof answer));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeAnswers(Sharing *sharing, const Parcel *parcel)
{
  for (const uint64_t *answer = parcel->data, *end = answer + parcel->size / sizeof *answer;
       answer < end; answer += 2) {
    const double divisor = RealOfBits(answer[1]);
    const bool has_code = divisor <= LARGEST_CODE && divisor == (int)divisor;
    sharing->graph->codes[answer[0]] = has_code ? (uint8_t)divisor : ODD_SHARE;
    if (!has_code)
      PetscCall(BufferAppend(&sharing->odd, (uint64_t[2]){answer[0], RealBits(1 / divisor)},
                             sizeof(uint64_t[2])));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AnswerRows(Sharing *sharing)
{
  Exchange *exchange = &sharing->exchange;
  const uint64_t(*order)[2] = (const uint64_t(*)[2])(const void *)sharing->order.data;
  const size_t count = sharing->order.size / sizeof *order;
  size_t end = 0;
  do {
    for (size_t first = end; first < count && !ExchangeIsFull(exchange); first = end) {
      for (; end < count && order[end][0] == order[first][0]; end++)
        if (end + AHEAD < count) PrefetchRow(RowAt(sharing, end + AHEAD));
      if (end - first > 1) PetscCall(AnswerNode(sharing, first, end));
    }
    PetscCall(ExchangeStart(exchange, end < count));
    for (Parcel parcel; ExchangeNext(exchange, &parcel);) PetscCall(TakeAnswers(sharing, &parcel));
    PetscCall(ExchangeFinish(exchange));
  } while (exchange->more);
  return PETSC_SUCCESS;
}

static PetscErrorCode Share(Sharing *sharing)
{
  Hypergraph *graph = sharing->graph;
  PetscCall(PlanBatches(sharing));
  PetscCall(NewArray(graph->pairs, &graph->codes));
  memset(graph->codes, 1, (size_t)graph->pairs);
  for (int code = 1; code <= LARGEST_CODE; code++) graph->shares[code] = 1.0 / code;
  for (int batch = 0; batch < sharing->batches; batch++) {
    PetscCall(Progress(graph->context, "weighing pairs: %.0f%%", 100.0 * batch / sharing->batches));
    PetscCall(SendRows(sharing, batch));
    PetscCall(SortRows(sharing));
    PetscCall(AnswerRows(sharing));
    PetscCall(
        MemoryRequire(graph->context, (double)sharing->odd.size,
                      "the hyperedges' shared pairs, of which --largest-hyperedge N keeps fewer"));
  }
  PetscCall(BufferFree(&sharing->rows));
  uint64_t(*odd)[2] = (uint64_t(*)[2])sharing->odd.data;
  graph->odd_count = (int64_t)(sharing->odd.size / sizeof *odd);
  PetscCall(SortRecords((uint64_t *)odd, (size_t)graph->odd_count, 2, 1));
  PetscCall(NewArray(graph->odd_count, &graph->odd_shares));
  for (int64_t i = 0; i < graph->odd_count; i++) graph->odd_shares[i] = RealOfBits(odd[i][1]);
  return PETSC_SUCCESS;
}

PetscErrorCode FindShares(Hypergraph *graph)
{
  Sharing sharing = {.graph = graph};
  PetscCall(ExchangeCreate(graph->context, &sharing.exchange));
  const PetscErrorCode status = Share(&sharing);
  PetscCall(ExchangeDestroy(&sharing.exchange));
  PetscCall(PetscFree(sharing.numbers));
  PetscCall(PetscFree(sharing.turns));
  PetscCall(BufferFree(&sharing.rows));
  PetscCall(BufferFree(&sharing.order));
  PetscCall(BufferFree(&sharing.table));
  PetscCall(BufferFree(&sharing.odd));
  return status;
}
