/* Sorting by unsigned 64-bit keys, which PETSc 3.18 cannot do. */
#ifndef MLPR_BASE_SORT_H
#define MLPR_BASE_SORT_H

#include "base/array.h"

enum { WIDEST_RECORD = 34 };

/* A record is `width` words, of which the first `key_width` are its key, the most significant
   first. Records with equal keys keep their order. Takes as much memory again. */
PetscErrorCode SortRecords(uint64_t *records, size_t count, int width, int key_width);

static inline PetscErrorCode SortKeys(uint64_t *keys, size_t count)
{
  return SortRecords(keys, count, 1, 1);
}

/* How many of the sorted keys are less than `key`. */
size_t CountBelow(const uint64_t *keys, size_t count, uint64_t key);

#endif
