#include "base/id_set.h"

PetscErrorCode IdSetExpect(IdSet *set, uint64_t end, int64_t additions)
{
  if (end / 64 * sizeof(IdWord) >= sizeof(uint64_t) * (uint64_t)additions) return PETSC_SUCCESS;
  *set = (IdSet){.capacity = end / 64 + 1, .multiplier = 1};
  return NewZeroedArray(set->capacity, &set->slots);
}

PetscErrorCode IdSetGrow(IdSet *set)
{
  IdSet grown = *set;
  grown.multiplier = 0x9E3779B97F4A7C15U;
  grown.shift = set->capacity ? set->shift - 1 : 64 - 6;
  grown.capacity = (size_t)1 << (64 - grown.shift);
  PetscCall(NewZeroedArray(grown.capacity, &grown.slots));
  for (size_t slot = 0; slot < set->capacity; slot++)
    if (set->slots[slot].bits) *IdSetSlot(&grown, set->slots[slot].word) = set->slots[slot];
  PetscCall(PetscFree(set->slots));
  *set = grown;
  return PETSC_SUCCESS;
}

PetscErrorCode IdSetAddAll(IdSet *set, const uint64_t *ids, size_t count)
{
  if (set->multiplier != 1) {
    for (size_t i = 0; i < count; i++) {
      PetscCall(IdSetAdd(set, ids[i]));
      if (i + AHEAD < count) IdSetPrefetch(set, ids[i + AHEAD]);
    }
    return PETSC_SUCCESS;
  }
  IdWord *const slots = set->slots;
  size_t used = set->used;
  for (size_t i = 0; i < count; i++) {
    const uint64_t id = ids[i], bits = slots[id / 64].bits;
    if (i + AHEAD < count) __builtin_prefetch(&slots[ids[i + AHEAD] / 64].bits, 1);
    if (!bits) slots[id / 64].word = id / 64;
    used += !bits;
    slots[id / 64].bits = bits | UINT64_C(1) << id % 64;
  }
  set->used = used;
  return PETSC_SUCCESS;
}

ALWAYS_INLINE void FindAll(const IdSet set, uint64_t *ids, size_t count)
{
  for (size_t i = 0; i < PetscMin(count, AHEAD); i++) IdSetPrefetch(&set, ids[i]);
  for (size_t i = 0; i < count; i++) {
    if (i + AHEAD < count) IdSetPrefetch(&set, ids[i + AHEAD]);
    ids[i] = (uint64_t)IdSetFind(&set, ids[i]);
  }
}

void IdSetFindAll(const IdSet *set, uint64_t *ids, size_t count)
{
  if (set->multiplier == 1)
    FindAll((IdSet){.slots = set->slots, .capacity = set->capacity, .multiplier = 1}, ids, count);
  else
    FindAll(*set, ids, count);
}

PetscErrorCode IdSetListWords(const IdSet *set, uint64_t **words)
{
  size_t used = 0;
  PetscCall(NewArray(set->used, words));
  for (size_t slot = 0; slot < set->capacity; slot++)
    if (set->slots[slot].bits) (*words)[used++] = set->slots[slot].word;
  return SortKeys(*words, used);
}

PetscErrorCode IdSetFreeze(IdSet *set, uint64_t **members)
{
  uint64_t *words;
  if (!set->capacity) PetscCall(IdSetGrow(set));
  PetscCall(IdSetListWords(set, &words));
  set->count = 0;
  for (size_t slot = 0; slot < set->capacity; slot++)
    set->count += CountBits(set->slots[slot].bits);
  if (members) PetscCall(NewArray(set->count, members));
  int64_t numbered = 0;
  for (size_t i = 0; i < set->used; i++) {
    IdWord *slot = IdSetSlot(set, words[i]);
    slot->before = numbered;
    for (uint64_t bits = slot->bits; bits; bits &= bits - 1, numbered++)
      if (members) (*members)[numbered] = words[i] * 64 + (uint64_t)__builtin_ctzll(bits);
  }
  PetscCall(PetscFree(words));
  return PETSC_SUCCESS;
}

PetscErrorCode IdSetFree(IdSet *set)
{
  PetscCall(PetscFree(set->slots));
  *set = (IdSet){0};
  return PETSC_SUCCESS;
}
