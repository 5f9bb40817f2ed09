/* Makes entries stochastic: each fibre comes together on one rank, and is merged and scaled there.
 */
#include "tensor/sparse/entries.h"

#include "base/sum.h"

/* Merges the sorted entries from `first` to just before `end`, which are one fibre, into those from
   `kept` on. Returns the end of these. */
static uint64_t *NormaliseFibre(const KeyLayout *layout, const uint64_t *first, const uint64_t *end,
                                uint64_t *kept)
{
  const int width = layout->words + 1;
  uint64_t *const fibre = kept;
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
  for (uint64_t *entry = fibre; entry < kept; entry += width)
    entry[layout->words] = RealBits(EntryWeight(layout, entry) / SumTotal(total));
  return kept;
}

/* Returns the number of fibres. */
static int64_t NormaliseSorted(Entries *entries)
{
  const KeyLayout layout = entries->layout;
  const int width = layout.words + 1;
  const uint64_t *last = EntryAt(entries, EntryCount(entries));
  uint64_t *kept = EntryAt(entries, 0);
  int64_t fibres = 0;
  for (const uint64_t *first = kept, *end; first < last; first = end, fibres++) {
    for (end = first + width; end < last && IsSameFibre(&layout, first, end);) end += width;
    if (end > first + width) {
      kept = NormaliseFibre(&layout, first, end, kept);
    } else { /* the usual case in sparse data */
      CopyEntry(&layout, kept, first);
      kept[layout.words] = RealBits(1);
      kept += width;
    }
  }
  entries->records.size = (size_t)((char *)kept - entries->records.data);
  return fibres;
}

PetscErrorCode NormaliseEntries(const Context *context, Entries *entries, EntryCounts *counts)
{
  const int words = entries->layout.words;
  PetscCall(RedistributeEntries(context, NULL, entries));
  PetscCall(Progress(context, "sorting the entries"));
  PetscCall(SortRecords(EntryAt(entries, 0), EntryCount(entries), words + 1, words));
  const int64_t fibres = NormaliseSorted(entries);
  int64_t sums[4] = {(int64_t)EntryCount(entries), fibres, entries->listed, entries->zeros};
  PetscCall(SumCounts(context, sums, 4));
  *counts = (EntryCounts){sums[0], sums[1], sums[2] - sums[3] - sums[0], sums[3]};
  return PETSC_SUCCESS;
}
