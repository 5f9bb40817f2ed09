/* Finds each hyperedge's share of its pairs: its weight over that of all hyperedges with the pair.

   A tail is a member together with those after it in a hyperedge, so it holds each pair that the
   member leads. All of a node's tails go to its owner, which adds up the weight of each pair, and
   answers for those that are in several hyperedges:

     hyperedges   a b c     a b d
     a's tails    a: b c    a: b d      so both are told that they have half of the pair a b

   Members rise by degree, so a hub's tails are short or none. The nodes take turns in batches,
   which bounds the memory. */
#include "tensor/hypergraph/hypergraph.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "io/stream/big_endian.h"
#include "tensor/hypergraph/odd_shares.h"

enum { SMALLEST_BATCH_BYTES = 16 << 20, BATCH_BYTES_PER_MEMBERSHIP = 4 };

/* Followed by the later members' numbers, and padded to a word. */
typedef struct {
  int64_t first_pair; /* its place among the pairs of its source */
  double weight;
  PetscInt node;
  int32_t length, source;
} Tail;

/* These two are sorted as records of two words, by the first. */
typedef struct {
  uint64_t degree, node;
} Member;

typedef struct {
  uint64_t node, offset;
} TailPlace;

/* A slot in the hash table of one node's pairs. */
typedef struct {
  PetscInt node; /* the other one; -1 in an empty slot */
  int32_t is_shared;
  Sum weight;
} PairSum;

/* Goes through this rank's tails. */
typedef struct {
  Hyperedge edge;
  bool has_edge;
  size_t member;
  int64_t first_pair;
} TailCursor;

typedef struct {
  Hypergraph *graph;
  PetscInt *numbers; /* of each local node: its global one */
  uint16_t *turns;   /* and its batch, or NO_TURN if it has no pair to share */
  int batch, batches;
  TailCursor next;
  Buffer tails, places; /* that have come in this batch; and their TailPlaces, by node */
  size_t answered;      /* of those places */
  Buffer table;         /* of PairSum */
  OddShares odd;
} Sharing;

enum { NO_TURN = UINT16_MAX };

static size_t TailBytes(size_t length)
{
  const size_t word = sizeof(uint64_t);
  return sizeof(Tail) + (length * sizeof(PetscInt) + word - 1) / word * word;
}

static const PetscInt *LaterMembers(const Tail *tail)
{
  return (const PetscInt *)(tail + 1);
}

/* The number of each local node's hyperedges in the tensor, on all ranks. */
static PetscErrorCode CountDegrees(const Hypergraph *graph, double *degrees)
{
  const Halo *halo = &graph->halo;
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);)
    for (size_t a = 0; a < edge.size; a++) degrees[edge.members[a]]++;
  PetscCall(HaloReturn(halo, MPI_DOUBLE, 1, degrees + halo->owned, degrees));
  return HaloFetch(halo, MPI_DOUBLE, 1, degrees, degrees + halo->owned);
}

/* The sort is stable, so all ranks put members of equal degree in the order of their numbers.
   `bytes` gains those of the tails that this rank will send. */
static PetscErrorCode OrderMembers(Hypergraph *graph, const double *degrees, double *bytes)
{
  Member *sorted;
  PetscCall(NewArray(PetscMin(LargestOwnSize(graph), LargestInTensor(graph)), &sorted));
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);) {
    for (size_t a = 0; a < edge.size; a++) {
      __builtin_prefetch(degrees + edge.members[a + AHEAD]);
      sorted[a] = (Member){(uint64_t)(int64_t)degrees[edge.members[a]], (uint64_t)edge.members[a]};
    }
    PetscCall(SortRecords((uint64_t *)sorted, edge.size, 2, 1));
    for (size_t a = 0; a < edge.size; a++) {
      const size_t later = edge.size - 1 - a;
      edge.members[a] = (int32_t)sorted[a].node;
      if (sorted[a].degree > 1 && later > 0) *bytes += (double)TailBytes(later);
    }
    graph->pairs += (int64_t)(edge.size * (edge.size - 1) / 2);
  }
  PetscCall(PetscFree(sorted));
  return PETSC_SUCCESS;
}

static PetscErrorCode DealTurns(Sharing *sharing, const double *degrees)
{
  const Halo *halo = &sharing->graph->halo;
  PetscCall(NewArray(HaloSize(halo), &sharing->numbers));
  PetscCall(NewArray(HaloSize(halo), &sharing->turns));
  for (size_t node = 0; node < HaloSize(halo); node++) {
    const uint64_t number = HaloGlobal(halo, (int32_t)node),
                   at_random = (MixBits(number) >> 32) * (uint64_t)sharing->batches >> 32;
    sharing->numbers[node] = (PetscInt)number;
    sharing->turns[node] = degrees[node] > 1 ? (uint16_t)at_random : NO_TURN;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PlanBatches(Sharing *sharing)
{
  Hypergraph *graph = sharing->graph;
  const Context *context = graph->context;
  double *degrees;
  struct {
    double tails, batch;
  } bytes = {0, BATCH_BYTES_PER_MEMBERSHIP * (double)graph->memberships};
  PetscCall(NewZeroedArray(HaloSize(&graph->halo) + 1, &degrees));
  PetscCall(CountDegrees(graph, degrees));
  PetscCall(OrderMembers(graph, degrees, &bytes.tails));
  PetscCall(SumReals(context, (double *)&bytes, 2));
  bytes.batch = fmax(bytes.batch, (double)SMALLEST_BATCH_BYTES * context->ranks);
  sharing->batches = (int)fmin(ceil(bytes.tails / bytes.batch), NO_TURN);
  PetscCall(DealTurns(sharing, degrees));
  PetscCall(PetscFree(degrees));
  return MemoryRequire(context,
                       (double)graph->pairs + 2 * fmin(bytes.tails, bytes.batch) / context->ranks,
                       "the hyperedges' pairs, of which --largest-hyperedge N keeps fewer");
}

static PetscErrorCode PutTail(const Sharing *sharing, const TailCursor *at, Exchange *exchange)
{
  const int32_t *members = at->edge.members + at->member;
  const PetscInt node = sharing->numbers[members[0]];
  const size_t length = at->edge.size - 1 - at->member;
  Tail *tail;
  PetscCall(ExchangeReserve(exchange, PartitionOwner(sharing->graph->layout, (uint64_t)node),
                            TailBytes(length), &tail));
  *tail =
      (Tail){at->first_pair, WeightOf(&at->edge), node, (int32_t)length, exchange->context->rank};
  PetscInt *later = (PetscInt *)(tail + 1);
  for (size_t b = 0; b < length; b++) later[b] = sharing->numbers[members[1 + b]];
  return PETSC_SUCCESS;
}

/* A hyperedge's last member has no tail. */
ALWAYS_INLINE void GoToNextTail(TailCursor *at)
{
  at->member++;
  at->first_pair += (int64_t)(at->edge.size - at->member);
  if (at->member + 1 < at->edge.size) return;
  at->member = 0;
  at->has_edge = NextInTensor(&at->edge);
}

static PetscErrorCode PutTails(Exchange *exchange, void *state, bool *more)
{
  Sharing *sharing = state;
  TailCursor at = sharing->next;
  for (; at.has_edge && !ExchangeIsFull(exchange); GoToNextTail(&at)) {
    const int32_t *member = at.edge.members + at.member;
    __builtin_prefetch(sharing->turns + member[AHEAD]);
    __builtin_prefetch(sharing->numbers + member[AHEAD]);
    if (sharing->turns[*member] == sharing->batch) PetscCall(PutTail(sharing, &at, exchange));
  }
  sharing->next = at;
  *more = at.has_edge;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeTails(const Parcel *parcel, void *state)
{
  return BufferAppend(&((Sharing *)state)->tails, parcel->data, parcel->size);
}

static PetscErrorCode SortTails(Sharing *sharing)
{
  Buffer *places = &sharing->places;
  places->size = 0;
  for (size_t offset = 0; offset < sharing->tails.size;) {
    const Tail *tail = (const Tail *)(sharing->tails.data + offset);
    PetscCall(BufferAppend(places, &(TailPlace){(uint64_t)tail->node, offset}, sizeof(TailPlace)));
    offset += TailBytes((size_t)tail->length);
  }
  return SortRecords((uint64_t *)places->data, places->size / sizeof(TailPlace), 2, 1);
}

static const Tail *TailAt(const Sharing *sharing, const TailPlace *place)
{
  return (const Tail *)(sharing->tails.data + place->offset);
}

/* It has 2^bits slots. */
typedef struct {
  PairSum *slots;
  int bits;
} PairTable;

static PairSum *FindPair(PairTable table, PetscInt node)
{
  const uint64_t golden_ratio = 0x9E3779B97F4A7C15U;
  size_t slot = (size_t)((uint64_t)node * golden_ratio >> (64 - table.bits));
  while (table.slots[slot].node != node && table.slots[slot].node >= 0)
    slot = (slot + 1) & (((size_t)1 << table.bits) - 1);
  return &table.slots[slot];
}

/* Each of these is for the tails from `first` to just before `end`, which are all of one node's. */

/* The table will be at most half full. */
static PetscErrorCode ClearTable(Sharing *sharing, const TailPlace *first, const TailPlace *end,
                                 PairTable *table)
{
  int64_t pairs = 0;
  for (const TailPlace *place = first; place < end; place++)
    pairs += TailAt(sharing, place)->length;
  pairs = PetscMin(pairs, PartitionSize(sharing->graph->layout));
  table->bits = 65 - __builtin_clzll((uint64_t)pairs);
  PetscCall(BufferReserve(&sharing->table, sizeof(PairSum) << table->bits));
  table->slots = (PairSum *)sharing->table.data;
  for (size_t slot = 0; slot < (size_t)1 << table->bits; slot++) table->slots[slot].node = -1;
  return PETSC_SUCCESS;
}

/* Returns whether any pair is shared. */
static bool WeighPairs(const Sharing *sharing, const TailPlace *first, const TailPlace *end,
                       PairTable table)
{
  bool has_shared = false;
  for (const TailPlace *place = first; place < end; place++) {
    const Tail *tail = TailAt(sharing, place);
    for (int32_t b = 0; b < tail->length; b++) {
      PairSum *pair = FindPair(table, LaterMembers(tail)[b]);
      if (pair->node < 0) {
        *pair = (PairSum){LaterMembers(tail)[b], false, {tail->weight, 0}};
      } else {
        pair->is_shared = has_shared = true;
        SumAdd(&pair->weight, tail->weight);
      }
    }
  }
  return has_shared;
}

static PetscErrorCode AnswerNode(Sharing *sharing, const TailPlace *first, const TailPlace *end,
                                 Exchange *exchange)
{
  PairTable table;
  PetscCall(ClearTable(sharing, first, end, &table));
  if (!WeighPairs(sharing, first, end, table)) return PETSC_SUCCESS;
  for (const TailPlace *place = first; place < end; place++) {
    const Tail *tail = TailAt(sharing, place);
    for (int32_t b = 0; b < tail->length; b++) {
      const PairSum *pair = FindPair(table, LaterMembers(tail)[b]);
      if (!pair->is_shared) continue;
      const Answer answer = {(uint64_t)(tail->first_pair + b),
                             SumTotal(pair->weight) / tail->weight};
      PetscCall(ExchangePut(exchange, tail->source, &answer, sizeof answer));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PutAnswers(Exchange *exchange, void *state, bool *more)
{
  enum { CACHE_LINE = 64 };
  Sharing *sharing = state;
  const TailPlace *places = (const TailPlace *)sharing->places.data;
  const size_t count = sharing->places.size / sizeof *places;
  size_t end = sharing->answered;
  for (size_t first = end; first < count && !ExchangeIsFull(exchange); first = end) {
    for (; end < count && places[end].node == places[first].node; end++) {
      const char *ahead = (const char *)TailAt(sharing, &places[PetscMin(end + AHEAD, count - 1)]);
      __builtin_prefetch(ahead);
      __builtin_prefetch(ahead + CACHE_LINE);
    }
    if (end - first > 1) PetscCall(AnswerNode(sharing, places + first, places + end, exchange));
  }
  sharing->answered = end;
  *more = end < count;
  return OddSharesRequireRoom(exchange->context, &sharing->odd);
}

static PetscErrorCode TakeAnswers(const Parcel *parcel, void *state)
{
  Sharing *sharing = state;
  for (const Answer *answer = parcel->data, *end = answer + parcel->size / sizeof *answer;
       answer < end; answer++) {
    const bool has_code =
        answer->divisor <= LARGEST_CODE && answer->divisor == (int)answer->divisor;
    sharing->graph->codes[answer->pair] = has_code ? (uint8_t)answer->divisor : ODD_SHARE;
    if (!has_code) PetscCall(OddSharesAdd(&sharing->odd, answer));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ShareBatch(Sharing *sharing)
{
  const Context *context = sharing->graph->context;
  PetscCall(Progress(context, "weighing pairs: %.0f%%", 100.0 * sharing->batch / sharing->batches));
  sharing->tails.size = sharing->answered = 0;
  sharing->next = (TailCursor){.edge.graph = sharing->graph};
  sharing->next.has_edge = NextInTensor(&sharing->next.edge);
  PetscCall(ExchangeAll(context, PutTails, TakeTails, sharing));
  PetscCall(SortTails(sharing));
  return ExchangeAll(context, PutAnswers, TakeAnswers, sharing);
}

static PetscErrorCode Share(Sharing *sharing)
{
  Hypergraph *graph = sharing->graph;
  PetscCall(PlanBatches(sharing));
  /* A pair that gets no answer is its hyperedge's alone. */
  PetscCall(NewArray(graph->pairs, &graph->codes));
  memset(graph->codes, 1, (size_t)graph->pairs);
  for (int code = 1; code <= LARGEST_CODE; code++) graph->shares[code] = 1.0 / code;
  for (; sharing->batch < sharing->batches; sharing->batch++) PetscCall(ShareBatch(sharing));
  PetscCall(BufferFree(&sharing->tails));
  return OddSharesList(&sharing->odd, graph);
}

PetscErrorCode FindShares(Hypergraph *graph)
{
  Sharing sharing = {.graph = graph};
  const PetscErrorCode status = Share(&sharing);
  PetscCall(PetscFree(sharing.numbers));
  PetscCall(PetscFree(sharing.turns));
  PetscCall(BufferFree(&sharing.tails));
  PetscCall(BufferFree(&sharing.places));
  PetscCall(BufferFree(&sharing.table));
  PetscCall(OddSharesFree(&sharing.odd));
  return status;
}
