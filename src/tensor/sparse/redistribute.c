/* Moves entries between ranks. Each rank first learns how many it will get, so that a row or a
   fibre with a large share of them is announced, and refused if it does not fit. */
#include "tensor/sparse/entries.h"

#include "base/exchange.h"
#include "base/memory.h"

enum { ENTRIES_PER_RUN = 1024, SAMPLES_PER_RANK = 1 << 14, SMALLEST_CROWD = 1 << 16 };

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
  for (size_t i = 0, own = EntryCount(entries); i < own; i++)
    counts[EntryOwner(&layout, rows, context->ranks, EntryAt(entries, i))]++;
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
  /* They are held twice, for a sort or to become rows. Those that leave make room for the copy. */
  const double bytes = (double)(*count * EntryBytes(&layout));
  return MemoryRequire(context, fmax(bytes, 2 * bytes - (double)entries->records.size), purpose);
}

static PetscErrorCode SendEntries(const Context *context, const Partition *rows,
                                  const Entries *entries, Buffer *received)
{
  const KeyLayout layout = entries->layout;
  const size_t count = EntryCount(entries), size = EntryBytes(&layout);
  Stride runs = StrideOver((count + ENTRIES_PER_RUN - 1) / ENTRIES_PER_RUN, context->rank);
  Exchange exchange;
  PetscCall(ExchangeCreate(context, &exchange));
  do {
    PetscCall(Progress(context, "sending the entries by %s: %.0f%%", rows ? "row" : "fibre",
                       StridePercent(&runs)));
    for (size_t run; !ExchangeIsFull(&exchange) && StrideNext(&runs, &run);) {
      const uint64_t *entry = EntryAt(entries, run * ENTRIES_PER_RUN),
                     *end = EntryAt(entries, PetscMin(count, (run + 1) * ENTRIES_PER_RUN));
      for (uint64_t *copy; entry < end; entry += layout.words + 1) {
        PetscCall(ExchangeReserve(&exchange, EntryOwner(&layout, rows, context->ranks, entry), size,
                                  &copy));
        CopyEntry(&layout, copy, entry);
      }
    }
    PetscCall(ExchangeStart(&exchange, StrideHasMore(&runs)));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);)
      PetscCall(BufferAppend(received, parcel.data, parcel.size));
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
}

PetscErrorCode RedistributeEntries(const Context *context, const Partition *rows, Entries *entries)
{
  Buffer received = {0};
  size_t count;
  PetscCall(RequireRoomForEntries(context, rows, entries, &count));
  if (context->ranks == 1) return PETSC_SUCCESS;
  PetscCall(BufferReserve(&received, count * EntryBytes(&entries->layout)));
  const PetscErrorCode status = SendEntries(context, rows, entries, &received);
  PetscCall(BufferFree(&entries->records));
  entries->records = received;
  return status;
}

PetscErrorCode PartitionRows(const Context *context, const Entries *entries, int64_t nodes,
                             Partition *rows)
{
  const size_t count = EntryCount(entries);
  int64_t total = (int64_t)count;
  Buffer samples = {0};
  PetscCall(SumCounts(context, &total, 1));
  const size_t step = (size_t)(total + nodes) / SAMPLES_PER_RANK / (size_t)context->ranks + 1;
  /* At random within each step, since the rows of a dense tensor repeat with a period. */
  for (size_t at = 0; at + step <= count; at += step) {
    const uint64_t row = EntryIndex(&entries->layout, EntryAt(entries, at + MixBits(at) % step), 0);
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
