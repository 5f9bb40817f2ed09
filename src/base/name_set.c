#include "base/name_set.h"

/* A slot holds 1 + the offset of its record, under the top bits of the hash. Those save most
   comparisons. */
#define OFFSET_MASK ((UINT64_C(1) << 44) - 1)

enum { GROUP = 512, LAG = 16 };

static inline uint64_t LoadBytes(const char *at, size_t size)
{
  uint64_t word = 0;
  memcpy(&word, at, size);
  return word;
}

/* The last word overlaps those before it, so that no loop runs over single bytes. */
static inline uint64_t HashName(Name name)
{
  const char *at = name.text, *end = at + name.length;
  uint64_t hash = name.length;
  if (name.length >= 8) {
    for (; end - at > 8; at += 8) hash = MixBits(hash ^ LoadBytes(at, 8));
    return MixBits(MixBits(hash) ^ LoadBytes(end - 8, 8));
  }
  if (name.length >= 4) return MixBits((LoadBytes(at, 4) << 32 ^ LoadBytes(end - 4, 4)) + hash);
  for (; at < end; at++) hash = hash << 8 | (unsigned char)*at;
  return MixBits(hash);
}

/* Unlike memcmp, it touches no cache line beyond the names. */
static inline bool IsSameName(Name a, Name b)
{
  if (a.length != b.length) return false;
  if (a.length < 4 || a.length > 16) return memcmp(a.text, b.text, a.length) == 0;
  const size_t last = a.length - 4, second = PetscMin(4, last), third = PetscMin(8, last);
  return !((LoadBytes(a.text, 4) ^ LoadBytes(b.text, 4)) |
           (LoadBytes(a.text + second, 4) ^ LoadBytes(b.text + second, 4)) |
           (LoadBytes(a.text + third, 4) ^ LoadBytes(b.text + third, 4)) |
           (LoadBytes(a.text + last, 4) ^ LoadBytes(b.text + last, 4)));
}

static PetscErrorCode GrowNameSet(NameSet *set)
{
  ReleasePages(set->slots, set->capacity * sizeof *set->slots);
  set->capacity = PetscMax(4 * (size_t)GROUP, 2 * set->capacity);
  PetscCall(PetscFree(set->slots));
  PetscCall(NewZeroedArray(set->capacity, &set->slots));
  const size_t last = set->capacity - 1;
  for (size_t offset = 0; offset < set->records.size;) {
    uint64_t hashes[4 * LAG], offsets[4 * LAG];
    int count = 0;
    for (uint32_t number; count < 4 * LAG && offset < set->records.size; count++) {
      const Name name = NameAt(set->records.data + offset, &number);
      hashes[count] = HashName(name);
      offsets[count] = offset;
      offset += sizeof(NameHeading) + name.length;
      __builtin_prefetch(&set->slots[hashes[count] & last], 1);
    }
    for (int i = 0; i < count; i++) {
      size_t slot = hashes[i] & last;
      while (set->slots[slot]) slot = (slot + 1) & last;
      set->slots[slot] = (hashes[i] & ~OFFSET_MASK) | (offsets[i] + 1);
    }
  }
  return PETSC_SUCCESS;
}

/* The first slot from this one on that is empty or has the hash's top bits. */
static inline size_t NextLikelySlot(const NameSet *set, size_t slot, uint64_t hash)
{
  slot &= set->capacity - 1;
  while (set->slots[slot] && (set->slots[slot] ^ hash) & ~OFFSET_MASK)
    slot = (slot + 1) & (set->capacity - 1);
  return slot;
}

static inline PetscErrorCode FindOrAdd(NameSet *set, Name name, uint64_t hash, size_t slot,
                                       uint64_t *number)
{
  for (; set->slots[slot = NextLikelySlot(set, slot, hash)]; slot++) {
    uint32_t known_number;
    const Name known =
        NameAt(set->records.data + (set->slots[slot] & OFFSET_MASK) - 1, &known_number);
    *number = known_number;
    if (IsSameName(known, name)) return PETSC_SUCCESS;
  }
  PetscCheck(set->count < UINT32_MAX, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "one rank has met 2^32 different nodes: use more ranks");
  const NameHeading heading = {(uint32_t)set->count, (uint32_t)name.length};
  *number = set->count++;
  set->slots[slot] = (hash & ~OFFSET_MASK) | (set->records.size + 1);
  PetscCall(BufferAppend(&set->records, &heading, sizeof heading));
  return BufferAppend(&set->records, name.text, name.length);
}

/* A name asks for its slot, some steps later for its record, and only then compares. */
PetscErrorCode NameSetAdd(NameSet *set, size_t count, const Name *names, uint64_t *numbers)
{
  for (size_t size; count > 0; count -= size, names += size, numbers += size) {
    uint64_t hashes[GROUP];
    size_t slots[GROUP];
    size = PetscMin(count, GROUP);
    if (3 * set->count >= 2 * set->capacity) PetscCall(GrowNameSet(set));
    for (size_t step = 0; step < size + 2 * (size_t)LAG; step++) {
      const size_t second = step - LAG, third = second - LAG;
      if (step < size) {
        hashes[step] = HashName(names[step]);
        __builtin_prefetch(&set->slots[hashes[step] & (set->capacity - 1)]);
      }
      if (second < size) {
        const uint64_t slot =
            set->slots[slots[second] = NextLikelySlot(set, hashes[second], hashes[second])];
        if (slot)
          PrefetchRecord(set->records.data + (slot & OFFSET_MASK) - 1, names[second].length);
      }
      if (third < size)
        PetscCall(FindOrAdd(set, names[third], hashes[third], slots[third], &numbers[third]));
    }
  }
  return PETSC_SUCCESS;
}

int64_t NameSetFind(const NameSet *set, Name name)
{
  const uint64_t hash = HashName(name);
  for (size_t slot = hash; set->count && set->slots[slot = NextLikelySlot(set, slot, hash)];
       slot++) {
    uint32_t number;
    const Name known = NameAt(set->records.data + (set->slots[slot] & OFFSET_MASK) - 1, &number);
    if (IsSameName(known, name)) return number;
  }
  return -1;
}

PetscErrorCode NameSetFree(NameSet *set)
{
  PetscCall(BufferFree(&set->records));
  PetscCall(PetscFree(set->slots));
  *set = (NameSet){0};
  return PETSC_SUCCESS;
}

int CompareNames(const void *first, const void *second)
{
  const Name *a = first, *b = second;
  const int order = memcmp(a->text, b->text, PetscMin(a->length, b->length));
  return order ? order : (a->length > b->length) - (a->length < b->length);
}
