#include "tensor/sparse/entries.h"

#include "base/exchange.h"
#include "base/key_table.h"

/* A fibre is known by its indices, never by its column in the unfolding: n^(m-1) can pass 2^64. */
static size_t FibreSize(const Records *entries)
{
  return (size_t)(entries->width - 1) * sizeof(uint64_t);
}

/* An entry travels as its indices and then the bits of its weight. Without `rows` it goes to a
   rank chosen by its fibre, so that each fibre is whole somewhere. */
static PetscErrorCode SendEntries(const Context *context, const Partition *rows, Records *entries)
{
  const size_t width = (size_t)entries->width, record_size = (width + 1) * sizeof(uint64_t);
  const double *weight = (const double *)entries->weights.data;
  IdList ids = {0};
  Buffer weights = {0}, staged = {0};
  IdCursor cursor = {0};
  Exchange exchange;
  PetscCall(ExchangeCreate(context, &exchange));
  do {
    uint64_t record[LARGEST_ORDER + 1];
    while (!ExchangeIsFull(&exchange) &&
           IdListNext(&entries->ids, &cursor, entries->width, record)) {
      memcpy(&record[width], weight++, sizeof *weight);
      const int rank = rows ? PartitionOwner(rows, record[0])
                            : (int)(MixBits(HashBytes(record + 1, FibreSize(entries))) %
                                    (uint64_t)context->ranks);
      PetscCall(ExchangePut(&exchange, rank, record, record_size));
    }
    PetscCall(IdListFreeRead(&entries->ids, &cursor));
    PetscCall(Progress(context, "sorting the entries by %s: %.0f%%", rows ? "row" : "fibre",
                       100.0 * (double)cursor.block /
                           (double)PetscMax(1, IdListBlockCount(&entries->ids))));
    PetscCall(ExchangeStart(&exchange, IdListHasMore(&entries->ids, &cursor)));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) {
      for (const char *at = parcel.data; at < (const char *)parcel.data + parcel.size;
           at += record_size) {
        PetscCall(BufferAppend(&staged, at, width * sizeof(uint64_t)));
        PetscCall(BufferAppend(&weights, at + width * sizeof(uint64_t), sizeof(double)));
      }
      PetscCall(IdListTake(&ids, &staged));
    }
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  PetscCall(IdListFree(&entries->ids));
  PetscCall(BufferFree(&entries->weights));
  entries->ids = ids;
  entries->weights = weights;
  PetscCall(BufferFree(&staged));
  return ExchangeDestroy(&exchange);
}

PetscErrorCode SendEntriesToRows(const Context *context, const Partition *rows, Records *entries)
{
  return SendEntries(context, rows, entries);
}

/* Weights are divided by their fibre's largest before they are added, so no sum overflows. */
typedef struct {
  double largest, sum;
} FibreTotal;

typedef struct {
  KeyTable fibres;
  KeyTable cells;  /* a cell is a row and a fibre's number */
  Buffer totals;   /* a FibreTotal for each fibre */
  size_t *cell_of; /* for each entry that is not zero */
} Merger;

static PetscErrorCode FindCells(const Records *entries, Merger *merger, int64_t *zeros)
{
  const double *weights = (const double *)entries->weights.data;
  uint64_t indices[LARGEST_ORDER];
  IdCursor cursor = {0};
  PetscCall(NewArray(entries->ids.count / entries->width, &merger->cell_of));
  for (size_t entry = 0; weights && IdListNext(&entries->ids, &cursor, entries->width, indices);
       entry++) {
    size_t fibre;
    *zeros += weights[entry] == 0;
    if (weights[entry] == 0) continue;
    PetscCall(KeyTableAdd(&merger->fibres, indices + 1, FibreSize(entries), &fibre));
    if (fibre == merger->totals.size / sizeof(FibreTotal))
      PetscCall(BufferAppend(&merger->totals, &(FibreTotal){0}, sizeof(FibreTotal)));
    FibreTotal *total = (FibreTotal *)merger->totals.data + fibre;
    total->largest = PetscMax(total->largest, weights[entry]);
    const uint64_t cell[2] = {indices[0], fibre};
    PetscCall(KeyTableAdd(&merger->cells, cell, sizeof cell, &merger->cell_of[entry]));
  }
  return PETSC_SUCCESS;
}

/* Replaces the entries by one for each cell. */
static PetscErrorCode KeepCells(const Merger *merger, Records *entries)
{
  const uint64_t(*cells)[2] = (const uint64_t(*)[2])merger->cells.bytes.data;
  const double *weights = (const double *)entries->weights.data;
  FibreTotal *totals = (FibreTotal *)merger->totals.data;
  Buffer merged = {0}, staged = {0};
  PetscCall(BufferReserve(&merged, merger->cells.count * sizeof(double)));
  merged.size = merger->cells.count * sizeof(double);
  double *shares = memset(merged.data, 0, merged.size);
  for (size_t entry = 0; entry < entries->weights.size / sizeof *weights; entry++) {
    if (weights[entry] == 0) continue;
    FibreTotal *total = &totals[cells[merger->cell_of[entry]][1]];
    shares[merger->cell_of[entry]] += weights[entry] / total->largest;
    total->sum += weights[entry] / total->largest;
  }
  PetscCall(IdListFree(&entries->ids));
  for (size_t cell = 0; cell < merger->cells.count; cell++) {
    size_t size;
    const char *fibre = KeyTableGet(&merger->fibres, cells[cell][1], &size);
    shares[cell] /= totals[cells[cell][1]].sum;
    PetscCall(BufferAppend(&staged, &cells[cell][0], sizeof(uint64_t)));
    PetscCall(BufferAppend(&staged, fibre, size));
    PetscCall(IdListTakeIfFull(&entries->ids, &staged));
  }
  PetscCall(IdListTake(&entries->ids, &staged));
  PetscCall(BufferFree(&entries->weights));
  entries->weights = merged;
  return BufferFree(&staged);
}

PetscErrorCode NormaliseEntries(const Context *context, Records *entries, EntryCounts *counts)
{
  Merger merger = {0};
  int64_t zeros = 0;
  PetscCall(SendEntries(context, NULL, entries));
  const int64_t listed = entries->ids.count / entries->width;
  PetscCall(FindCells(entries, &merger, &zeros));
  PetscCall(KeepCells(&merger, entries));
  int64_t sums[4] = {(int64_t)merger.cells.count, (int64_t)merger.fibres.count, listed, zeros};
  PetscCall(SumCounts(context, sums, 4));
  *counts = (EntryCounts){sums[0], sums[1], sums[2] - sums[3] - sums[0], sums[3]};
  PetscCall(KeyTableFree(&merger.fibres));
  PetscCall(KeyTableFree(&merger.cells));
  PetscCall(BufferFree(&merger.totals));
  PetscCall(PetscFree(merger.cell_of));
  return PETSC_SUCCESS;
}
