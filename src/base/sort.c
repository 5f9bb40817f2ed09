/* A radix sort from the most significant bits in which the keys differ. After one or two passes
   each bucket fits in the cache, so the time for a record hardly grows with their number. */
#include "base/sort.h"

enum { SMALL_BUCKET = 32, MOST_DIGIT_BITS = 11 };

/* Records that agree in the key's words before `word`. They lie in one of the two arrays. */
typedef struct {
  size_t first, count;
  int word;
  bool in_spare;
} Bucket;

typedef struct {
  uint64_t *records, *spare;
  size_t key_width;
  Buffer waiting; /* of Bucket */
} Sorting;

ALWAYS_INLINE bool IsBefore(const uint64_t *a, const uint64_t *b, size_t key_width)
{
  size_t word = 0;
  while (word + 1 < key_width && a[word] == b[word]) word++;
  return a[word] < b[word];
}

/* `from` may be `to`. */
ALWAYS_INLINE void SortByInsertion(const uint64_t *from, uint64_t *to, size_t count, size_t width,
                                   size_t key_width)
{
  uint64_t record[WIDEST_RECORD] = {0};
  for (size_t i = 0; i < count; i++) {
    uint64_t *hole = to + i * width;
    for (size_t word = 0; word < width; word++) record[word] = from[i * width + word];
    for (; hole > to && IsBefore(record, hole - width, key_width); hole -= width)
      for (size_t word = 0; word < width; word++) hole[word] = (hole - width)[word];
    for (size_t word = 0; word < width; word++) hole[word] = record[word];
  }
}

ALWAYS_INLINE PetscErrorCode SplitBucket(Sorting *sorting, Bucket bucket, size_t width,
                                         size_t key_width)
{
  uint64_t *const home = sorting->records + bucket.first * width, *const away =
                                                                      sorting->spare +
                                                                      bucket.first * width;
  const uint64_t *from = bucket.in_spare ? away : home;
  uint64_t *to = bucket.in_spare ? home : away, varying = 0;
  size_t word = (size_t)bucket.word;
  for (; word < key_width; word++) {
    for (size_t i = 1; i < bucket.count; i++) varying |= from[i * width + word] ^ from[word];
    if (varying) break;
  }
  if (!varying) {
    if (bucket.in_spare) memcpy(home, away, bucket.count * width * sizeof *home);
    return PETSC_SUCCESS;
  }
  const int top = 64 - __builtin_clzll(varying);
  const int bits = PetscMin(PetscMin(MOST_DIGIT_BITS, top), 64 - __builtin_clzll(bucket.count));
  const size_t digits = (size_t)1 << bits;
  size_t next[(1 << MOST_DIGIT_BITS) + 1];
  memset(next, 0, (digits + 1) * sizeof *next);
  for (size_t i = 0; i < bucket.count; i++)
    next[(from[i * width + word] >> (top - bits) & (digits - 1)) + 1]++;
  for (size_t digit = 1; digit < digits; digit++) next[digit] += next[digit - 1];
  for (size_t i = 0; i < bucket.count; i++) {
    uint64_t *record = to + width * next[from[i * width + word] >> (top - bits) & (digits - 1)]++;
    for (size_t part = 0; part < width; part++) record[part] = from[i * width + part];
  }
  /* A run of small buckets is nearly sorted, and is finished by one insertion sort. */
  size_t run = 0;
  for (size_t digit = 0, start = 0; digit < digits; start = next[digit++]) {
    if (next[digit] - start <= SMALL_BUCKET) continue;
    const Bucket part = {bucket.first + start, next[digit] - start, (int)word, !bucket.in_spare};
    PetscCall(BufferAppend(&sorting->waiting, &part, sizeof part));
    SortByInsertion(to + run * width, home + run * width, start - run, width, key_width);
    run = next[digit];
  }
  SortByInsertion(to + run * width, home + run * width, bucket.count - run, width, key_width);
  return PETSC_SUCCESS;
}

/* The usual widths become constants, so that the compiler makes loops for each. */
static PetscErrorCode SplitAnyBucket(Sorting *sorting, Bucket bucket, size_t width)
{
  if (width == 1) return SplitBucket(sorting, bucket, 1, 1);
  if (width == 2 && sorting->key_width == 1) return SplitBucket(sorting, bucket, 2, 1);
  return width == 3 ? SplitBucket(sorting, bucket, 3, sorting->key_width)
                    : SplitBucket(sorting, bucket, width, sorting->key_width);
}

PetscErrorCode SortRecords(uint64_t *records, size_t count, int width, int key_width)
{
  Sorting sorting = {.records = records, .key_width = (size_t)key_width};
  if (count <= SMALL_BUCKET) {
    SortByInsertion(records, records, count, (size_t)width, (size_t)key_width);
    return PETSC_SUCCESS;
  }
  PetscCall(NewArray(count * (size_t)width, &sorting.spare));
  PetscCall(BufferAppend(&sorting.waiting, &(Bucket){.count = count}, sizeof(Bucket)));
  while (sorting.waiting.size) {
    sorting.waiting.size -= sizeof(Bucket);
    PetscCall(SplitAnyBucket(&sorting, *(Bucket *)(sorting.waiting.data + sorting.waiting.size),
                             (size_t)width));
  }
  PetscCall(PetscFree(sorting.spare));
  return BufferFree(&sorting.waiting);
}

size_t CountBelow(const uint64_t *keys, size_t count, uint64_t key)
{
  size_t low = 0;
  while (count > 1) {
    const size_t half = count / 2;
    low += keys[low + half - 1] < key ? half : 0;
    count -= half;
  }
  return low + (count == 1 && keys[low] < key);
}
