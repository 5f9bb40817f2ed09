/* Numbers byte strings from 0 in the order in which they first come. Starts zeroed. */
#ifndef MLPR_BASE_KEY_TABLE_H
#define MLPR_BASE_KEY_TABLE_H

#include "base/array.h"

typedef struct {
  Buffer bytes; /* the keys, end to end */
  Buffer ends;  /* of size_t: where each key ends */
  uint64_t *slots;
  size_t capacity, count;
} KeyTable;

uint64_t HashBytes(const void *bytes, size_t size);
PetscErrorCode KeyTableAdd(KeyTable *table, const void *key, size_t size, size_t *number);
const char *KeyTableGet(const KeyTable *table, size_t number, size_t *size);
PetscErrorCode KeyTableFree(KeyTable *table);

#endif
