/* Moves entries between ranks. Each rank first learns how many it will get, so that a row or a
   fibre with a large share of them is announced, and refused if it does not fit. */
#include "tensor/sparse/entries.h"

#include "base/exchange.h"
#include "base/memory.h"

enum { SAMPLES_PER_RANK = 1 << 14, SMALLEST_CROWD = 1 << 16 };

/* Beyond so many bins, filing loses more to the cache than the work on each bin gains. */
enum { ENTRIES_PER_BIN = 1 << 14, MOST_BINS = 1 << 9 };

static inline int EntryOwner(const KeyLayout *layout, const Partition *rows, int ranks,
                             const uint64_t *entry)
{
  if (rows) return PartitionOwner(rows, EntryIndex(layout, entry, 0));
  return (int)((HashKey(layout, entry, layout->bits) >> 32) * (uint64_t)ranks >> 32);
}

static PetscErrorCode RequireRoomForEntries(const Context *context, const Partition *rows,
                                            const Entries *entries, size_t *count)
{
  const KeyLayout layout = entries->layout;
  const char *part = rows ? "row" : "fibre";
  int64_t *counts, total = 0, largest = 0;
  char purpose[256] = "the tensor";
  PetscCall(NewZeroedArray(context->ranks, &counts));
  for (size_t i = 0; i < BinsRunCount(&entries->bins); i++)
    for (BinRun run = BinsRun(&entries->bins, i); run.first < run.end;
         run.first += layout.words + 1)
      counts[EntryOwner(&layout, rows, context->ranks, run.first)]++;
  PetscCall(SumCounts(context, counts, context->ranks));
  for (int rank = 0; rank < context->ranks; rank++) {
    total += counts[rank];
    largest = PetscMax(largest, counts[rank]);
  }
  *count = (size_t)counts[context->rank];
  PetscCall(PetscFree(counts));
  if (largest > SMALLEST_CROWD && (double)largest > 1.75 * (double)total / context->ranks) {
    (void)snprintf(purpose, sizeof purpose,
                   "a few large %ss, which put %" PRId64 " of the %" PRId64 " entries on one rank",
                   part, largest, total);
    PetscCall(
        Notice(context, "warning: the tensor has %s; more ranks will not share them", purpose));
  }
  /* In the end they are held twice, as they become rows. Those that leave make room. */
  const double more = 2 * (double)*count - (double)entries->bins.count;
  return MemoryRequire(context, fmax(more, 0) * (double)EntryBytes(&layout), purpose);
}

typedef struct {
  Entries *entries;
  const Partition *rows; /* NULL if they go by fibre */
  size_t bins;
  Stride runs;
} EntryTraffic;

static PetscErrorCode PutEntries(const KeyLayout layout, const Partition *rows, BinRun run,
                                 Exchange *exchange)
{
  const int ranks = exchange->context->ranks;
  for (uint64_t *copy; run.first < run.end; run.first += layout.words + 1) {
    PetscCall(ExchangeReserve(exchange, EntryOwner(&layout, rows, ranks, run.first),
                              EntryBytes(&layout), &copy));
    CopyEntry(&layout, copy, run.first);
  }
  return PETSC_SUCCESS;
}

/* The number of bins is a power of two. */
static PetscErrorCode FileByFibre(const Parcel *parcel, void *state)
{
  const EntryTraffic *traffic = state;
  Entries *entries = traffic->entries;
  const size_t bins = traffic->bins;
  const KeyLayout layout = entries->layout;
  for (const uint64_t *entry = parcel->data, *end = entry + parcel->size / sizeof *entry;
       entry < end; entry += layout.words + 1)
    PetscCall(BinsAdd(&entries->bins, HashKey(&layout, entry, layout.bits) & (bins - 1), entry));
  return PETSC_SUCCESS;
}

static PetscErrorCode FileByRow(const Parcel *parcel, void *state)
{
  const EntryTraffic *traffic = state;
  Entries *entries = traffic->entries;
  const Partition rows = *traffic->rows;
  const KeyLayout layout = entries->layout;
  int shift = 0;
  while ((uint64_t)(PartitionOwnSize(&rows) - 1) >> shift >= traffic->bins) shift++;
  size_t bin = 0;
  for (const uint64_t *entry = parcel->data, *last = entry,
                      *end = entry + parcel->size / sizeof *entry;
       entry < end; last = entry, entry += layout.words + 1) {
    bin = OpensColumn(&layout, entry, last) ? (EntryIndex(&layout, entry, 0) - rows.first) >> shift
                                            : bin;
    PetscCall(BinsAdd(&entries->bins, bin, entry));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PutRuns(Exchange *exchange, void *state, bool *more)
{
  EntryTraffic *traffic = state;
  Bins *bins = &traffic->entries->bins;
  PetscCall(Progress(exchange->context, "sending the entries by %s: %.0f%%",
                     traffic->rows ? "row" : "fibre", StridePercent(&traffic->runs)));
  for (size_t run; !ExchangeIsFull(exchange) && StrideNext(&traffic->runs, &run);) {
    PetscCall(PutEntries(traffic->entries->layout, traffic->rows, BinsRun(bins, run), exchange));
    PetscCall(BinsRecycle(bins, BinsRun(bins, run)));
  }
  *more = StrideHasMore(&traffic->runs);
  return PETSC_SUCCESS;
}

PetscErrorCode RedistributeEntries(const Context *context, const Partition *rows, Entries *entries)
{
  size_t count, bins = 1;
  PetscCall(RequireRoomForEntries(context, rows, entries, &count));
  while (bins < MOST_BINS && bins * ENTRIES_PER_BIN < count) bins *= 2;
  PetscCall(BinsOpen(&entries->bins, bins));
  EntryTraffic traffic = {entries, rows, bins,
                          StrideOver(BinsRunCount(&entries->bins), context->rank)};
  PetscCall(ExchangeAll(context, PutRuns, rows ? FileByRow : FileByFibre, &traffic));
  return BinsClose(&entries->bins);
}

PetscErrorCode TakeSortedEntries(Entries *entries, size_t *run, Buffer *sorted)
{
  const KeyLayout *layout = &entries->layout;
  PetscCall(BinsTake(&entries->bins, run, sorted));
  return SortRecords((uint64_t *)sorted->data, sorted->size / EntryBytes(layout), layout->words + 1,
                     layout->words);
}

PetscErrorCode PartitionRows(const Context *context, const Entries *entries, int64_t nodes,
                             Partition *rows)
{
  const Bins *bins = &entries->bins;
  const size_t count = bins->count;
  int64_t total = (int64_t)count;
  Buffer samples = {0};
  PetscCall(SumCounts(context, &total, 1));
  const size_t step = (size_t)(total + nodes) / SAMPLES_PER_RANK / (size_t)context->ranks + 1;
  /* At random within each step, since the rows of a dense tensor repeat with a period. */
  for (size_t at = 0; at + step <= count; at += step) {
    const size_t place = at + MixBits(at) % step;
    const uint64_t row = EntryIndex(&entries->layout,
                                    BinsRun(bins, place / RECORDS_PER_BIN_RUN).first +
                                        place % RECORDS_PER_BIN_RUN * bins->width,
                                    0);
    PetscCall(BufferAppend(&samples, &row, sizeof row));
  }
  for (uint64_t row = (size_t)context->rank * step; row < (uint64_t)nodes;
       row += (size_t)context->ranks * step)
    PetscCall(BufferAppend(&samples, &row, sizeof row));
  uint64_t *keys = (uint64_t *)samples.data;
  PetscCall(SortKeys(keys, samples.size / sizeof *keys));
  PetscCall(
      PartitionFromSamples(context, keys, samples.size / sizeof *keys, (uint64_t)nodes, rows));
  return BufferFree(&samples);
}
