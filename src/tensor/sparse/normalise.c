/* Makes entries stochastic: each fibre comes together on one rank, and is merged and scaled there.
 */
#include "tensor/sparse/entries.h"

#include "base/memory.h"
#include "base/sum.h"

/* Merges the sorted entries from `first` to just before `end`, which are one fibre, in place.
   Returns their new end. */
static uint64_t *NormaliseFibre(const KeyLayout *layout, uint64_t *first, const uint64_t *end)
{
  const int width = layout->words + 1;
  uint64_t *kept = first;
  /* Weights are divided by the largest before they are added, so no sum overflows. */
  double largest = 0;
  Sum total = {0};
  for (const uint64_t *entry = first; entry < end; entry += width)
    largest = PetscMax(largest, EntryWeight(layout, entry));
  for (const uint64_t *entry = first; entry < end; kept += width) {
    const uint64_t *same = entry;
    Sum weight = {0};
    for (; entry < end && IsSameKey(layout, entry, same); entry += width)
      SumAdd(&weight, EntryWeight(layout, entry) / largest);
    CopyEntry(layout, kept, same);
    kept[layout->words] = RealBits(SumTotal(weight));
    SumAdd(&total, SumTotal(weight));
  }
  for (uint64_t *entry = first; entry < kept; entry += width)
    entry[layout->words] = RealBits(EntryWeight(layout, entry) / SumTotal(total));
  return kept;
}

static PetscErrorCode NormaliseSorted(const Buffer *sorted, Entries *entries, int64_t *fibres)
{
  const KeyLayout layout = entries->layout;
  const int width = layout.words + 1;
  for (uint64_t *first = (uint64_t *)sorted->data, *last = first + sorted->size / sizeof *first,
                *end;
       first < last; first = end, ++*fibres) {
    for (end = first + width; end < last && IsSameFibre(&layout, first, end);) end += width;
    const uint64_t *kept = end;
    if (end > first + width)
      kept = NormaliseFibre(&layout, first, end);
    else /* the usual case in sparse data */
      first[layout.words] = RealBits(1);
    for (; first < kept; first += width) PetscCall(BinsAdd(&entries->bins, 0, first));
  }
  return PETSC_SUCCESS;
}

/* A bin is copied, and sorted in as much again. One long fibre can make it large. */
static PetscErrorCode RequireRoomToSort(const Context *context, const Entries *entries)
{
  size_t longest = 0;
  for (size_t first = 0, run = 0; run < BinsRunCount(&entries->bins); run++) {
    if (BinsRun(&entries->bins, run).bin != BinsRun(&entries->bins, first).bin) first = run;
    longest = PetscMax(longest, run + 1 - first);
  }
  return MemoryRequire(context,
                       2.0 * RECORDS_PER_BIN_RUN * (double)(longest * EntryBytes(&entries->layout)),
                       "the tensor's longest fibre");
}

PetscErrorCode NormaliseEntries(const Context *context, Entries *entries, EntryCounts *counts)
{
  Buffer sorted = {0};
  int64_t fibres = 0;
  PetscCall(RedistributeEntries(context, NULL, entries));
  PetscCall(RequireRoomToSort(context, entries));
  PetscCall(BinsOpen(&entries->bins, 1));
  for (size_t run = 0, runs = BinsRunCount(&entries->bins); run < runs;) {
    PetscCall(Progress(context, "sorting the entries: %.0f%%", 100.0 * (double)run / (double)runs));
    PetscCall(TakeSortedEntries(entries, &run, &sorted));
    PetscCall(NormaliseSorted(&sorted, entries, &fibres));
  }
  PetscCall(BufferFree(&sorted));
  PetscCall(BinsClose(&entries->bins));
  int64_t sums[4] = {(int64_t)entries->bins.count, fibres, entries->listed, entries->zeros};
  PetscCall(SumCounts(context, sums, 4));
  *counts = (EntryCounts){sums[0], sums[1], sums[2] - sums[3] - sums[0], sums[3]};
  return PETSC_SUCCESS;
}
