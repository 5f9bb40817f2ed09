#include "base/bins.h"

#include "base/sort.h"

enum { MOST_DOUBLINGS = 11 };

/* Runs are cut from slabs, which can lie on huge pages. */
static size_t RunsInSlab(size_t slab)
{
  return (size_t)1 << PetscMin(slab, MOST_DOUBLINGS);
}

/* The extra cache line keeps the bins' fronts from competing for one set of the cache. */
static size_t WordsPerRun(const Bins *bins)
{
  return RECORDS_PER_BIN_RUN * bins->width + 8;
}

static PetscErrorCode AddSlab(Bins *bins)
{
  const size_t runs = RunsInSlab(bins->slabs.size / sizeof(uint64_t *));
  uint64_t *slab;
  PetscCall(NewArray(runs * WordsPerRun(bins), &slab));
  PetscCall(BufferAppend(&bins->slabs, &slab, sizeof slab));
  for (size_t run = runs; run-- > 0;)
    PetscCall(BinsRecycle(bins, (BinRun){.first = slab + run * WordsPerRun(bins)}));
  return PETSC_SUCCESS;
}

PetscErrorCode BinsOpen(Bins *bins, size_t count)
{
  return NewZeroedArray(count, &bins->fronts);
}

PetscErrorCode BinsExtend(Bins *bins, size_t bin)
{
  BinRun run = {.bin = bin};
  if (!bins->spare.size) PetscCall(AddSlab(bins));
  bins->spare.size -= sizeof run.first;
  memcpy(&run.first, bins->spare.data + bins->spare.size, sizeof run.first);
  bins->fronts[bin].next = run.first;
  bins->fronts[bin].end = run.end = run.first + RECORDS_PER_BIN_RUN * bins->width;
  return BufferAppend(&bins->filed, &run, sizeof run);
}

PetscErrorCode BinsRecycle(Bins *bins, BinRun run)
{
  return BufferAppend(&bins->spare, &run.first, sizeof run.first);
}

PetscErrorCode BinsClose(Bins *bins)
{
  const BinRun *filed = (const BinRun *)bins->filed.data;
  const size_t count = bins->filed.size / sizeof *filed;
  uint64_t *order;
  PetscCall(NewArray(count, &order));
  for (size_t i = 0; i < count; i++) order[i] = filed[i].bin << 40 | i;
  PetscCall(SortKeys(order, count));
  bins->runs.size = bins->count = 0;
  for (size_t i = 0; i < count; i++) {
    BinRun run = filed[order[i] & ((UINT64_C(1) << 40) - 1)];
    if (run.end == bins->fronts[run.bin].end) run.end = bins->fronts[run.bin].next;
    bins->count += (size_t)(run.end - run.first) / bins->width;
    PetscCall(BufferAppend(&bins->runs, &run, sizeof run));
  }
  PetscCall(PetscFree(order));
  PetscCall(PetscFree(bins->fronts));
  return BufferFree(&bins->filed);
}

PetscErrorCode BinsTake(Bins *bins, size_t *run, Buffer *records)
{
  size_t end = *run;
  while (end < BinsRunCount(bins) && BinsRun(bins, end).bin == BinsRun(bins, *run).bin) end++;
  records->size = 0;
  PetscCall(BufferReserve(records, (end - *run) * WordsPerRun(bins) * sizeof(uint64_t)));
  for (; *run < end; ++*run) {
    const BinRun taken = BinsRun(bins, *run);
    PetscCall(
        BufferAppend(records, taken.first, (size_t)(taken.end - taken.first) * sizeof(uint64_t)));
    PetscCall(BinsRecycle(bins, taken));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BinsFree(Bins *bins)
{
  uint64_t **slabs = (uint64_t **)bins->slabs.data;
  for (size_t slab = 0; slab < bins->slabs.size / sizeof *slabs; slab++) {
    if (slab >= MOST_DOUBLINGS)
      ReleasePages(slabs[slab], RunsInSlab(slab) * WordsPerRun(bins) * sizeof(uint64_t));
    PetscCall(PetscFree(slabs[slab]));
  }
  PetscCall(BufferFree(&bins->slabs));
  PetscCall(BufferFree(&bins->spare));
  PetscCall(BufferFree(&bins->filed));
  PetscCall(BufferFree(&bins->runs));
  PetscCall(PetscFree(bins->fronts));
  bins->count = 0;
  return PETSC_SUCCESS;
}
