/* Counts the windows of paths. Real paths repeat a few windows very often, so each rank adds up
   its own, a bounded batch at a time, before any travel. */
#include "tensor/sparse/entries.h"

#include "base/key_table.h"

enum { WINDOWS_PER_BATCH = 1 << 18 };

typedef struct {
  KeyTable windows;
  Buffer counts; /* a double for each */
} Batch;

static PetscErrorCode FlushWindows(Batch *batch, Records *entries)
{
  PetscCall(IdListTake(&entries->ids, &batch->windows.bytes));
  PetscCall(BufferAppend(&entries->weights, batch->counts.data, batch->counts.size));
  PetscCall(BufferFree(&batch->counts));
  return KeyTableFree(&batch->windows);
}

static PetscErrorCode AddWindow(Batch *batch, const uint64_t *window, double count,
                                Records *entries)
{
  size_t number;
  PetscCall(KeyTableAdd(&batch->windows, window, (size_t)entries->width * sizeof *window, &number));
  if (number * sizeof count == batch->counts.size)
    PetscCall(BufferAppend(&batch->counts, &(double){0}, sizeof count));
  /* Only ratios matter, and scaled so, no sum of finite counts overflows. */
  ((double *)batch->counts.data)[number] += count * 0x1p-64;
  return batch->windows.count < WINDOWS_PER_BATCH ? PETSC_SUCCESS : FlushWindows(batch, entries);
}

PetscErrorCode CountWindows(const Records *paths, int order, Records *entries)
{
  const int64_t *lengths = (const int64_t *)paths->path_lengths.data;
  const double *counts = (const double *)paths->weights.data;
  uint64_t window[LARGEST_ORDER] = {0}; /* the newest state first, as a tensor's indices go */
  IdCursor cursor = {0};
  Batch batch = {0};
  entries->width = order;
  for (size_t path = 0; path < paths->path_lengths.size / sizeof *lengths; path++) {
    for (int64_t seen = 1; seen <= lengths[path]; seen++) {
      memmove(window + 1, window, (size_t)(order - 1) * sizeof *window);
      IdListNext(&paths->ids, &cursor, 1, window);
      if (seen >= order) PetscCall(AddWindow(&batch, window, counts[path], entries));
    }
  }
  return FlushWindows(&batch, entries);
}
