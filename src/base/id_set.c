#include "base/id_set.h"

PetscErrorCode IdSetExpect(IdSet *set, uint64_t end, int64_t additions)
{
  if (end / 64 * sizeof(IdWord) >= (uint64_t)additions) return PETSC_SUCCESS;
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
