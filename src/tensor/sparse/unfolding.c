/* From entries to the Mat. They arrive column after column, and are filed in two passes, to count
   and to fill. Their bins keep what one stretch of a pass touches close together. */
#include "tensor/sparse/unfolding.h"

#include "base/memory.h"

enum { FAR = 32, NEAR = 12 }; /* entries ahead, for prefetching */

/* A row begins with the entries whose columns earlier rows have opened, and goes on with those that
   open one. These are their counts, and then the next places to fill. */
typedef struct {
  PetscInt sharing, opening, column;
} RowCursors;

typedef struct {
  const Entries *entries;
  uint64_t first_row;
  PetscInt row_count;
  RowCursors *cursors;
} Filing;

static inline RowCursors *CursorsOf(const Filing *filing, const KeyLayout *layout,
                                    const uint64_t *entry)
{
  return &filing->cursors[EntryIndex(layout, entry, 0) - filing->first_row];
}

static void CountRows(const Filing *filing, Unfolding *unfolding)
{
  const KeyLayout layout = filing->entries->layout;
  const Bins *bins = &filing->entries->bins;
  const ptrdiff_t width = layout.words + 1;
  const uint64_t *last = NULL;
  for (size_t run = 0; run < BinsRunCount(bins); run++) {
    for (const uint64_t *entry = BinsRun(bins, run).first, *end = BinsRun(bins, run).end;
         entry < end; last = entry, entry += width) {
      if (end - entry > FAR * width)
        __builtin_prefetch(CursorsOf(filing, &layout, entry + FAR * width), 1);
      RowCursors *cursors = CursorsOf(filing, &layout, entry);
      cursors->opening++;
      cursors->column += !last || OpensColumn(&layout, entry, last);
    }
  }
  unfolding->row_start[0] = unfolding->column_count = 0;
  for (PetscInt row = 0; row < filing->row_count; row++) {
    const PetscInt length = filing->cursors[row].opening, opened = filing->cursors[row].column;
    const PetscInt start = unfolding->row_start[row];
    filing->cursors[row] = (RowCursors){start, start + length - opened, unfolding->column_count};
    unfolding->row_start[row + 1] = start + length;
    unfolding->column_count += opened;
  }
}

static void FillRows(const Filing *filing, PetscInt *restrict columns, double *restrict values,
                     PetscInt *restrict factors)
{
  const KeyLayout layout = filing->entries->layout;
  const Bins *bins = &filing->entries->bins;
  const ptrdiff_t width = layout.words + 1, per_column = layout.order - 1;
  const uint64_t *last = NULL;
  PetscInt column = 0;
  for (size_t run = 0; run < BinsRunCount(bins); run++) {
    for (const uint64_t *entry = BinsRun(bins, run).first, *end = BinsRun(bins, run).end;
         entry < end; last = entry, entry += width) {
      if (end - entry > FAR * width) {
        const RowCursors *soon = CursorsOf(filing, &layout, entry + NEAR * width);
        __builtin_prefetch(CursorsOf(filing, &layout, entry + FAR * width), 1);
        __builtin_prefetch(&columns[soon->opening], 1);
        __builtin_prefetch(&values[soon->opening], 1);
        __builtin_prefetch(&factors[soon->column * per_column], 1);
      }
      RowCursors *cursors = CursorsOf(filing, &layout, entry);
      const bool opens = !last || OpensColumn(&layout, entry, last);
      const PetscInt place = opens ? cursors->opening++ : cursors->sharing++;
      if (opens) column = cursors->column++;
      for (int mode = 1; opens && mode < layout.order; mode++)
        factors[column * per_column + mode - 1] = (PetscInt)EntryIndex(&layout, entry, mode);
      columns[place] = column;
      values[place] = EntryWeight(&layout, entry);
    }
  }
}

/* A Mat wants rising columns in each row. Those that a row opens are so already. */
static PetscErrorCode SortSharedColumns(const Filing *filing, const Unfolding *unfolding)
{
  Buffer work = {0};
  for (PetscInt row = 0; row < filing->row_count; row++) {
    PetscInt *columns = unfolding->columns + unfolding->row_start[row];
    double *values = unfolding->values + unfolding->row_start[row];
    const size_t count = (size_t)(filing->cursors[row].sharing - unfolding->row_start[row]);
    if (count < 2) continue;
    PetscCall(BufferReserve(&work, 2 * count * sizeof(uint64_t)));
    uint64_t *pairs = (uint64_t *)work.data;
    for (size_t i = 0; i < count; i++) {
      pairs[2 * i] = (uint64_t)columns[i];
      pairs[2 * i + 1] = RealBits(values[i]);
    }
    PetscCall(SortRecords(pairs, count, 2, 1));
    for (size_t i = 0; i < count; i++) {
      columns[i] = (PetscInt)pairs[2 * i];
      memcpy(&values[i], &pairs[2 * i + 1], sizeof *values);
    }
  }
  return BufferFree(&work);
}

static PetscErrorCode FileEntries(const Context *context, const Filing *filing, Entries *entries,
                                  Unfolding *unfolding)
{
  const size_t count = entries->bins.count;
  PetscInt *factors;
  PetscCall(Progress(context, "filing the entries"));
  PetscCall(NewArray(filing->row_count + 1, &unfolding->row_start));
  CountRows(filing, unfolding);
  const size_t factor_count = (size_t)unfolding->column_count * ((size_t)unfolding->order - 1);
  PetscCall(MemoryRequire(
      context,
      (double)(count * (sizeof(double) + sizeof(PetscInt)) + factor_count * sizeof(PetscInt)),
      "the tensor's rows"));
  PetscCall(NewArray(count, &unfolding->values));
  PetscCall(NewArray(count, &unfolding->columns));
  PetscCall(NewArray(factor_count, &factors));
  unfolding->factors = (int32_t *)factors;
  FillRows(filing, unfolding->columns, unfolding->values, factors);
  PetscCall(BinsFree(&entries->bins));
  return SortSharedColumns(filing, unfolding);
}

/* No row has a column of another rank, so the Mat's off-diagonal part is empty. */
static PetscErrorCode CreateMatrix(const Context *context, PetscInt row_count, Unfolding *unfolding)
{
  PetscCall(NewZeroedArray(row_count + 1, &unfolding->no_rows));
  PetscCall(MatCreateMPIAIJWithSplitArrays(
      context->comm, row_count, unfolding->column_count, PETSC_DETERMINE, PETSC_DETERMINE,
      unfolding->row_start, unfolding->columns, unfolding->values, unfolding->no_rows,
      unfolding->columns, unfolding->values, &unfolding->matrix));
  PetscCall(MatSetOperation(unfolding->matrix, MATOP_MULT, SHELL_OPERATION(MultiplyUnfolding)));
  return MatCreateVecs(unfolding->matrix, &unfolding->products, NULL);
}

PetscErrorCode UnfoldingCreate(const Context *context, const Partition *rows, Entries *entries,
                               Unfolding *unfolding)
{
  Filing filing = {entries, rows->first, (PetscInt)PartitionOwnSize(rows), NULL};
  unfolding->order = entries->layout.order;
  PetscCall(RedistributeEntries(context, rows, entries));
  PetscCall(NewZeroedArray(filing.row_count, &filing.cursors));
  const PetscErrorCode status = FileEntries(context, &filing, entries, unfolding);
  PetscCall(PetscFree(filing.cursors));
  PetscCall(status);
  PetscCall(HaloCreate(context, rows, (PetscInt *)unfolding->factors,
                       (int64_t)unfolding->column_count * (unfolding->order - 1),
                       &unfolding->halo));
  PetscCall(NewArray(HaloSize(&unfolding->halo), &unfolding->x));
  return CreateMatrix(context, filing.row_count, unfolding);
}

PetscErrorCode UnfoldingDestroy(Unfolding *unfolding)
{
  PetscCall(LaneArrayFree(&unfolding->block));
  PetscCall(MatDestroy(&unfolding->matrix));
  PetscCall(PetscFree(unfolding->row_start));
  PetscCall(PetscFree(unfolding->columns));
  PetscCall(PetscFree(unfolding->no_rows));
  PetscCall(PetscFree(unfolding->values));
  PetscCall(VecDestroy(&unfolding->products));
  PetscCall(VecDestroy(&unfolding->column_sums));
  PetscCall(HaloDestroy(&unfolding->halo));
  PetscCall(PetscFree(unfolding->factors));
  PetscCall(PetscFree(unfolding->x));
  PetscCall(PetscFree(unfolding->direction));
  return PETSC_SUCCESS;
}
