/* Numbers byte strings from 0, in the order in which they first come. */
#ifndef MLPR_BASE_NAME_SET_H
#define MLPR_BASE_NAME_SET_H

#include "base/array.h"

typedef struct {
  const char *text;
  size_t length;
} Name;

/* Each name is kept right after its heading, without padding. */
typedef struct {
  uint32_t number, length;
} NameHeading;

/* Starts zeroed. */
typedef struct {
  Buffer records;
  uint64_t *slots; /* may be freed once no more names will come */
  size_t capacity, count;
} NameSet;

/* numbers[i] gets the number of names[i]. The more come at once, the more of their cache misses
   overlap. */
PetscErrorCode NameSetAdd(NameSet *set, size_t count, const Name *names, uint64_t *numbers);
/* The name's number, or -1. */
int64_t NameSetFind(const NameSet *set, Name name);
PetscErrorCode NameSetFree(NameSet *set);

/* The order of named nodes, that of their bytes, as qsort wants it. */
int CompareNames(const void *first, const void *second);

/* The name whose heading is at `record`. The next record follows its text. */
static inline Name NameAt(const char *record, uint32_t *number)
{
  NameHeading heading;
  memcpy(&heading, record, sizeof heading);
  *number = heading.number;
  return (Name){record + sizeof heading, heading.length};
}

static inline void PrefetchRecord(const char *record, size_t length)
{
  __builtin_prefetch(record);
  __builtin_prefetch(record + sizeof(NameHeading) + length - 1);
}

static inline size_t NameSetBytes(const NameSet *set)
{
  return set->records.size + set->capacity * sizeof *set->slots;
}

#endif
