/* From listed hyperedges to sets on their ranks. Repeats meet there, and are merged. */
#include "tensor/hypergraph/hypergraph.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "io/stream/big_endian.h"

/* A hyperedge travels as these words, and then its members in rising order. */
enum { SIZE, HASH, WEIGHT, HEADING };

typedef struct {
  Hypergraph *graph;
  const Records *records;
  double scale; /* of the weights, so that no sum of them overflows */
  IdCursor ids;
  size_t record;
  const char *long_place;
  Buffer words;
  ListCounts counts;
  uint64_t fingerprint;
  Fault fault;

  Buffer members, headings; /* as received; a heading ends with where its members start */
} Dealer;

/* A heading as it is sorted. */
enum { KEY_WIDTH = 2, PLACE = HEADING, KEPT_WIDTH };

static PetscErrorCode ChooseScale(Dealer *dealer)
{
  const Context *context = dealer->graph->context;
  const double *weights = (const double *)dealer->records->weights.data;
  double extremes[2] = {0, -INFINITY};
  int exponent;
  dealer->scale = 1;
  if (!dealer->records->model.is_weighted) return PETSC_SUCCESS;
  for (size_t i = 0; i < dealer->records->weights.size / sizeof *weights; i++) {
    extremes[0] = fmax(extremes[0], weights[i]);
    if (weights[i] > 0) extremes[1] = fmax(extremes[1], -weights[i]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_DOUBLE, MPI_MAX, context->comm));
  Require(context, extremes[0] * 1e-250 <= -extremes[1],
          "the weights run from %g to %g, and may be at most 1e250 times one another", -extremes[1],
          extremes[0]);
  (void)frexp(extremes[0], &exponent);
  dealer->scale = ldexp(1, -PetscClipInterval(exponent, -1000, 1000));
  return PETSC_SUCCESS;
}

/* Returns how many differ, in `size`. */
static PetscErrorCode TakeMembers(Dealer *dealer, size_t listed, size_t *size)
{
  PetscCall(BufferReserve(&dealer->words, (HEADING + listed) * sizeof(uint64_t)));
  uint64_t *members = (uint64_t *)dealer->words.data + HEADING;
  for (size_t i = 0; i < listed; i++) members[i] = NextId(&dealer->ids);
  PetscCall(SortKeys(members, listed));
  *size = 0;
  for (size_t i = 0; i < listed; i++)
    if (i == 0 || members[i] != members[*size - 1]) members[(*size)++] = members[i];
  return PETSC_SUCCESS;
}

static PetscErrorCode PutNext(Dealer *dealer, Exchange *exchange)
{
  const Records *records = dealer->records;
  const int64_t listed = ((const int64_t *)records->lengths.data)[dealer->record];
  const double given = ((const double *)records->weights.data)[dealer->record++],
               weight = records->model.is_weighted ? given : 1;
  size_t size;
  PetscCall(TakeMembers(dealer, (size_t)listed, &size));
  if (size > LARGEST_HYPEREDGE && !dealer->graph->given_largest && weight > 0)
    FaultSet(&dealer->fault,
             "%s has %zu members, and the limit is %d, since a hyperedge costs the square of its "
             "size; with --largest-hyperedge N, those of over N members count in the walk alone",
             dealer->long_place, size, LARGEST_HYPEREDGE);
  if (listed > LARGEST_HYPEREDGE) dealer->long_place += strlen(dealer->long_place) + 1;
  dealer->counts.repeated_members += listed - (int64_t)size;
  dealer->counts.too_small += size < 2 || weight == 0;
  if (size < 2 || weight == 0) return PETSC_SUCCESS;

  uint64_t *words = (uint64_t *)dealer->words.data, hash = size;
  for (size_t i = 0; i < size; i++) hash = MixBits(hash + words[HEADING + i]);
  dealer->fingerprint += HashPair(hash, records->model.is_weighted ? RealBits(weight) : 0);
  words[SIZE] = size;
  /* Sorting by this keeps what locality the numbering has. */
  words[HASH] = words[HEADING] << 32 | (hash & UINT32_MAX);
  words[WEIGHT] = RealBits(weight * dealer->scale);
  return ExchangePut(exchange, (int)((hash >> 32) * (uint64_t)exchange->context->ranks >> 32),
                     words, (HEADING + size) * sizeof *words);
}

static PetscErrorCode TakeHyperedges(const Parcel *parcel, void *state)
{
  Dealer *dealer = state;
  Buffer *members = &dealer->members;
  PetscCall(BufferReserve(members, parcel->size));
  for (const uint64_t *words = parcel->data, *end = words + parcel->size / sizeof *words;
       words < end; words += HEADING + words[SIZE]) {
    const uint64_t heading[KEPT_WIDTH] = {words[SIZE], words[HASH], words[WEIGHT],
                                          members->size / sizeof(PetscInt)};
    PetscInt *kept = (PetscInt *)(members->data + members->size);
    for (size_t i = 0; i < words[SIZE]; i++) kept[i] = (PetscInt)words[HEADING + i];
    members->size += words[SIZE] * sizeof *kept;
    PetscCall(BufferAppend(&dealer->headings, heading, sizeof heading));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PutHyperedges(Exchange *exchange, void *state, bool *more)
{
  Dealer *dealer = state;
  const size_t count = dealer->records->lengths.size / sizeof(int64_t);
  while (dealer->record < count && !ExchangeIsFull(exchange)) PetscCall(PutNext(dealer, exchange));
  *more = dealer->record < count;
  return FaultAgree(exchange->context, &dealer->fault);
}

static PetscErrorCode Keep(Hypergraph *graph, const PetscInt *members, int64_t size, PetscInt *kept)
{
  if (LargestOwnSize(graph) != size)
    PetscCall(BufferAppend(&graph->runs, &(SizeRun){size, 0}, sizeof(SizeRun)));
  ((SizeRun *)(graph->runs.data + graph->runs.size))[-1].count++;
  memcpy(kept + graph->memberships, members, (size_t)size * sizeof *kept);
  graph->count++;
  graph->memberships += size;
  return PETSC_SUCCESS;
}

static PetscErrorCode Merge(Dealer *dealer)
{
  Hypergraph *graph = dealer->graph;
  uint64_t(*headings)[KEPT_WIDTH] = (uint64_t(*)[KEPT_WIDTH])dealer->headings.data;
  const size_t count = dealer->headings.size / sizeof *headings;
  const PetscInt *received = (const PetscInt *)dealer->members.data;
  PetscInt *kept;
  PetscCall(SortRecords((uint64_t *)headings, count, KEPT_WIDTH, KEY_WIDTH));
  PetscCall(NewArray(dealer->members.size / sizeof *kept + AHEAD, &kept));
  graph->members = (int32_t *)kept;
  if (dealer->records->model.is_weighted) PetscCall(NewZeroedArray(count, &graph->weights));
  for (size_t i = 0, alike = 0; i < count; i++) {
    const PetscInt *members = received + headings[i][PLACE];
    const int64_t size = (int64_t)headings[i][SIZE];
    if (i + AHEAD < count) __builtin_prefetch(received + headings[i + AHEAD][PLACE]);
    if (i && memcmp(headings[i], headings[i - 1], KEY_WIDTH * sizeof **headings) != 0) alike = 0;
    int64_t back = (int64_t)alike; /* among those that were kept with this key */
    while (back && memcmp(members, kept + graph->memberships - back * size,
                          (size_t)size * sizeof *kept) != 0)
      back--;
    dealer->counts.repeats += back > 0;
    if (!back) PetscCall(Keep(graph, members, size, kept));
    alike += !back;
    if (graph->weights)
      graph->weights[graph->count - PetscMax(back, 1)] += RealOfBits(headings[i][WEIGHT]);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Deal(Dealer *dealer, Records *records)
{
  const Context *context = dealer->graph->context;
  int64_t totals[2] = {records->ids.count, (int64_t)(records->lengths.size / sizeof(int64_t))};
  PetscCall(SumCounts(context, totals, 2));
  const double member_bytes = sizeof(PetscInt) * (double)totals[0] / context->ranks,
               heading_bytes = sizeof(uint64_t[KEPT_WIDTH]) * (double)totals[1] / context->ranks;
  PetscCall(MemoryRequire(context, member_bytes + 1.5 * heading_bytes, "the hyperedges"));
  PetscCall(ChooseScale(dealer));
  PetscCall(BufferReserve(&dealer->members, (size_t)(1.02 * member_bytes) + EXCHANGE_ROUND_BYTES));
  PetscCall(BufferReserve(&dealer->headings, (size_t)(1.02 * heading_bytes)));
  PetscCall(ExchangeAll(context, PutHyperedges, TakeHyperedges, dealer));
  PetscCall(RecordsFree(records));
  return Merge(dealer);
}

PetscErrorCode DealHyperedges(Hypergraph *graph, Records *records, ListCounts *counts,
                              uint64_t *fingerprint)
{
  const Context *context = graph->context;
  Dealer dealer = {graph, records, .ids.list = &records->ids,
                   .long_place = records->long_places.data};
  const PetscErrorCode status = Deal(&dealer, records);
  PetscCall(BufferFree(&dealer.words));
  PetscCall(BufferFree(&dealer.members));
  PetscCall(BufferFree(&dealer.headings));
  PetscCall(status);
  *counts = dealer.counts;
  *fingerprint = dealer.fingerprint;
  PetscCall(SumCounts(context, (int64_t *)counts, sizeof *counts / sizeof(int64_t)));
  PetscCall(SumHashes(context, fingerprint));
  PetscCall(HaloCreate(context, graph->layout, (PetscInt *)graph->members, graph->memberships,
                       &graph->halo));
  /* The loops look ahead. */
  return PetscArrayzero(graph->members + graph->memberships, AHEAD);
}
