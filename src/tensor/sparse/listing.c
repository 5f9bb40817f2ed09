/* An unfolding's entries by their indices, for the public matrices. A sparse tensor's internal
   numbers are the user's. */
#include "tensor/sparse/unfolding.h"

#include "base/memory.h"

static inline const int32_t *FactorsAt(const Unfolding *unfolding, PetscInt place)
{
  return unfolding->factors + (size_t)unfolding->columns[place] * (size_t)(unfolding->order - 1);
}

static PetscErrorCode RepackEntries(const Context *context, const Unfolding *unfolding,
                                    Entries *entries)
{
  const Halo *halo = &unfolding->halo;
  const KeyLayout *layout = &entries->layout;
  const size_t bytes = (size_t)unfolding->row_start[halo->owned] * EntryBytes(layout);
  PetscCall(MemoryRequire(context, 2 * (double)bytes, "the unfolding"));
  PetscCall(BinsOpen(&entries->bins, 1));
  for (int32_t row = 0; row < halo->owned; row++) {
    for (PetscInt at = unfolding->row_start[row]; at < unfolding->row_start[row + 1]; at++) {
      uint64_t entry[LARGEST_ORDER + 1] = {0};
      for (int mode = 0; mode < layout->order; mode++)
        entry[layout->modes[mode].word] |=
            HaloGlobal(halo, mode ? FactorsAt(unfolding, at)[mode - 1] : row)
            << layout->modes[mode].shift;
      entry[layout->words] = RealBits(unfolding->values[at]);
      PetscCall(BinsAdd(&entries->bins, 0, entry));
    }
  }
  return BinsClose(&entries->bins);
}

/* `columns` counts the fibres. */
static PetscErrorCode ListSorted(const KeyLayout *layout, const Buffer *sorted, int64_t *columns,
                                 Buffer *fibres, Triplets *triplets)
{
  for (const uint64_t *entry = (const uint64_t *)sorted->data, *last = entry,
                      *end = entry + sorted->size / sizeof *entry;
       entry < end; last = entry, entry += layout->words + 1) {
    const bool opens = OpensColumn(layout, entry, last);
    *columns += opens;
    for (int mode = 1; opens && mode < layout->order; mode++) {
      const PetscInt index = (PetscInt)EntryIndex(layout, entry, mode);
      PetscCall(BufferAppend(fibres, &index, sizeof index));
    }
    PetscCall(TripletsAdd(triplets, (PetscInt)EntryIndex(layout, entry, 0),
                          (PetscInt)(*columns - 1), EntryWeight(layout, entry)));
  }
  return PETSC_SUCCESS;
}

/* Here a fibre may have columns on many ranks, so each is first brought together. */
static PetscErrorCode ListByFibre(const Context *context, Entries *entries, Buffer *fibres,
                                  Triplets *triplets)
{
  Buffer sorted = {0};
  int64_t columns = 0;
  PetscCall(RedistributeEntries(context, NULL, entries));
  for (size_t run = 0; run < BinsRunCount(&entries->bins);) {
    PetscCall(TakeSortedEntries(entries, &run, &sorted));
    PetscCall(ListSorted(&entries->layout, &sorted, &columns, fibres, triplets));
  }
  PetscCall(SumCountsBelow(context, &columns, 1));
  for (size_t i = 0; i < triplets->columns.size / sizeof(PetscInt); i++)
    ((PetscInt *)triplets->columns.data)[i] += (PetscInt)columns;
  return BufferFree(&sorted);
}

PetscErrorCode UnfoldingListFibres(const Context *context, const Unfolding *unfolding,
                                   int64_t nodes, Buffer *fibres, Triplets *triplets)
{
  Entries entries = NoEntries(unfolding->order, nodes);
  PetscErrorCode status = RepackEntries(context, unfolding, &entries);
  if (!status) status = ListByFibre(context, &entries, fibres, triplets);
  PetscCall(BinsFree(&entries.bins));
  return status;
}

PetscErrorCode UnfoldingListContraction(Unfolding *unfolding, Vec x, Triplets *triplets)
{
  const Halo *halo = &unfolding->halo;
  PetscCall(HaloFetchVec(halo, x, unfolding->x));
  for (int32_t row = 0; row < halo->owned; row++) {
    for (PetscInt at = unfolding->row_start[row]; at < unfolding->row_start[row + 1]; at++) {
      const int32_t *factors = FactorsAt(unfolding, at);
      double value = unfolding->values[at];
      for (int mode = 1; mode < unfolding->order - 1; mode++) value *= unfolding->x[factors[mode]];
      PetscCall(TripletsAdd(triplets, (PetscInt)HaloGlobal(halo, row),
                            (PetscInt)HaloGlobal(halo, factors[0]), value));
    }
  }
  return PETSC_SUCCESS;
}
