#include "base/key_table.h"

/* A slot holds its key's number + 1 under the top bits of the hash, which save most comparisons. */
#define NUMBER_MASK ((UINT64_C(1) << 40) - 1)

uint64_t HashBytes(const void *bytes, size_t size)
{
  const unsigned char *at = bytes;
  uint64_t hash = MixBits(size + 1);
  for (size_t done = 0; done < size; done += 8) {
    uint64_t word = 0;
    for (size_t i = 0; i < 8 && done + i < size; i++) word |= (uint64_t)at[done + i] << (8 * i);
    hash = MixBits(hash ^ word);
  }
  return hash;
}

const char *KeyTableGet(const KeyTable *table, size_t number, size_t *size)
{
  const size_t *ends = (const size_t *)table->ends.data;
  const size_t start = number ? ends[number - 1] : 0;
  *size = ends[number] - start;
  return table->bytes.data + start;
}

static PetscErrorCode KeyTableGrow(KeyTable *table)
{
  table->capacity = PetscMax(64, 2 * table->capacity);
  PetscCall(PetscFree(table->slots));
  PetscCall(NewZeroedArray(table->capacity, &table->slots));
  for (size_t number = 0; number < table->count; number++) {
    size_t size;
    const char *key = KeyTableGet(table, number, &size);
    const uint64_t hash = HashBytes(key, size);
    size_t slot = hash & (table->capacity - 1);
    while (table->slots[slot]) slot = (slot + 1) & (table->capacity - 1);
    table->slots[slot] = (hash & ~NUMBER_MASK) | (number + 1);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode KeyTableAdd(KeyTable *table, const void *key, size_t size, size_t *number)
{
  if (2 * table->count >= table->capacity) PetscCall(KeyTableGrow(table));
  const uint64_t hash = HashBytes(key, size);
  size_t slot = hash & (table->capacity - 1);
  for (; table->slots[slot]; slot = (slot + 1) & (table->capacity - 1)) {
    if ((table->slots[slot] ^ hash) & ~NUMBER_MASK) continue;
    size_t known_size;
    *number = (table->slots[slot] & NUMBER_MASK) - 1;
    const char *known = KeyTableGet(table, *number, &known_size);
    if (known_size == size && memcmp(known, key, size) == 0) return PETSC_SUCCESS;
  }
  *number = table->count++;
  table->slots[slot] = (hash & ~NUMBER_MASK) | table->count;
  PetscCall(BufferAppend(&table->bytes, key, size));
  PetscCall(BufferAppend(&table->ends, &table->bytes.size, sizeof(size_t)));
  return PETSC_SUCCESS;
}

PetscErrorCode KeyTableFree(KeyTable *table)
{
  PetscCall(BufferFree(&table->bytes));
  PetscCall(BufferFree(&table->ends));
  PetscCall(PetscFree(table->slots));
  *table = (KeyTable){0};
  return PETSC_SUCCESS;
}
