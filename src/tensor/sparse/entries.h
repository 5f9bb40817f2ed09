/* A tensor's entries on their way from records to rows. */
#ifndef MLPR_TENSOR_SPARSE_ENTRIES_H
#define MLPR_TENSOR_SPARSE_ENTRIES_H

#include "base/partition.h"
#include "io/formats/records.h"

typedef struct {
  int64_t nonzeros, fibres; /* after merging */
  int64_t merged, zeros;
} EntryCounts;

/* Not collective. Makes an entry of every `order` states in a row. */
PetscErrorCode CountWindows(const Records *paths, int order, Records *entries);

/* Both are collective, and replace the records' ids and weights. */

/* Drops zeros, adds up repeats, and scales each fibre to sum 1. */
PetscErrorCode NormaliseEntries(const Context *context, Records *entries, EntryCounts *counts);
/* Moves each entry to the owner of its first index. */
PetscErrorCode SendEntriesToRows(const Context *context, const Partition *rows, Records *entries);

#endif
