/* A set of 64-bit ids that numbers its members in ascending order. It is a hash table of 64-bit
   words of a bitmap: small enough for the cache when ids are dense, and in proportion to the
   members when they are not. Starts zeroed. */
#ifndef MLPR_BASE_ID_SET_H
#define MLPR_BASE_ID_SET_H

#include "base/sort.h"

typedef struct {
  uint64_t word;  /* id / 64 */
  uint64_t bits;  /* 0 in an empty slot */
  int64_t before; /* members in lower words, once frozen */
} IdWord;

typedef struct {
  IdWord *slots;
  size_t capacity, used;
  uint64_t multiplier; /* a word's first slot is word * multiplier >> shift */
  int shift;
  int64_t count; /* members, once frozen */
} IdSet;

/* Tells an empty set that about `additions` ids will come, all below `end`. If a slot for every
   possible word takes less room than a list of those would, the set takes that, and needs no
   hashing. */
PetscErrorCode IdSetExpect(IdSet *set, uint64_t end, int64_t additions);
PetscErrorCode IdSetGrow(IdSet *set);
/* A new array of the `used` words, in ascending order. */
PetscErrorCode IdSetListWords(const IdSet *set, uint64_t **words);
/* Numbers the members. If `members` is not NULL it gets them in a new array. */
PetscErrorCode IdSetFreeze(IdSet *set, uint64_t **members);
PetscErrorCode IdSetFree(IdSet *set);

/* As IdSetAdd and IdSetFind on each, but their cache misses overlap. The second works in place. */
PetscErrorCode IdSetAddAll(IdSet *set, const uint64_t *ids, size_t count);
void IdSetFindAll(const IdSet *set, uint64_t *ids, size_t count);

static inline void IdSetPrefetch(const IdSet *set, uint64_t id)
{
  __builtin_prefetch(&set->slots[(id / 64 * set->multiplier) >> set->shift].bits);
}

static inline IdWord *IdSetSlot(const IdSet *set, uint64_t word)
{
  size_t slot = (size_t)((word * set->multiplier) >> set->shift);
  while (set->slots[slot].word != word && set->slots[slot].bits)
    slot = (slot + 1) & (set->capacity - 1);
  return &set->slots[slot];
}

/* Adds 64 word + i for each bit i that is set. */
static inline PetscErrorCode IdSetAddWord(IdSet *set, uint64_t word, uint64_t bits)
{
  if (set->multiplier != 1 && PetscUnlikely(2 * set->used >= set->capacity))
    PetscCall(IdSetGrow(set));
  IdWord *slot = IdSetSlot(set, word);
  if (!slot->bits) {
    slot->word = word;
    set->used++;
  }
  slot->bits |= bits;
  return PETSC_SUCCESS;
}

static inline PetscErrorCode IdSetAdd(IdSet *set, uint64_t id)
{
  return IdSetAddWord(set, id / 64, UINT64_C(1) << (id % 64));
}

/* The number of `id` in a frozen set, or -1. It must be below any `end` that the set was given. */
static inline int64_t IdSetFind(const IdSet *set, uint64_t id)
{
  const IdWord *slot = IdSetSlot(set, id / 64);
  const uint64_t bit = UINT64_C(1) << (id % 64);
  return slot->bits & bit ? slot->before + CountBits(slot->bits & (bit - 1)) : -1;
}

#endif
