/* A tensor's entries on their way from records to rows.

   An entry is a key and then the bits of its weight. The key packs the indices into as few 64-bit
   words as hold them, the fibre's first and the row's last, so sorting brings each fibre together.
   No column of the unfolding is ever worked out: n^(m-1) can pass 2^64. */
#ifndef MLPR_TENSOR_SPARSE_ENTRIES_H
#define MLPR_TENSOR_SPARSE_ENTRIES_H

#include "base/bins.h"
#include "base/partition.h"
#include "io/formats/records.h"
#include "io/stream/big_endian.h"

typedef struct {
  int order, words; /* of a key */
  int bits;         /* of an index */
  struct {
    uint8_t word, shift;
  } modes[LARGEST_ORDER]; /* where each index is */
} KeyLayout;

typedef struct {
  KeyLayout layout;
  Bins bins;
  int64_t listed, zeros; /* that this rank has packed, and of them, dropped */
} Entries;

typedef struct {
  int64_t nonzeros, fibres; /* after merging */
  int64_t merged, zeros;
} EntryCounts;

KeyLayout ChooseKeyLayout(int order, int64_t nodes);
Entries NoEntries(int order, int64_t nodes);

/* All collective. The first uses up the records. The second makes an entry of every `order` states
   in a row. Both drop zeros, and may add up repeats. */
PetscErrorCode PackEntries(const Context *context, Records *records, int64_t nodes,
                           Entries *entries);
PetscErrorCode PackWindows(const Context *context, const Records *paths, int order, int64_t nodes,
                           Entries *entries);

/* Moves each entry to the owner of its row, or without `rows`, to a rank that has all of its fibre.
   There they lie in bins that the cache can hold: of whole fibres, or by the row in which a column
   opens. Entries that follow one another in a column mostly still do. */
PetscErrorCode RedistributeEntries(const Context *context, const Partition *rows, Entries *entries);

/* Not collective. As BinsTake, and sorts them. */
PetscErrorCode TakeSortedEntries(Entries *entries, size_t *run, Buffer *sorted);

/* Adds up repeats, and scales each fibre to sum 1. Its entries end up together, by rising row. */
PetscErrorCode NormaliseEntries(const Context *context, Entries *entries, EntryCounts *counts);

/* After that. Cuts the rows so that each rank has about the same sum of rows and entries. */
PetscErrorCode PartitionRows(const Context *context, const Entries *entries, int64_t nodes,
                             Partition *rows);

static inline size_t EntryBytes(const KeyLayout *layout)
{
  return ((size_t)layout->words + 1) * sizeof(uint64_t);
}

static inline uint64_t EntryIndex(const KeyLayout *layout, const uint64_t *entry, int mode)
{
  return entry[layout->modes[mode].word] >> layout->modes[mode].shift &
         ((UINT64_C(1) << layout->bits) - 1);
}

static inline double EntryWeight(const KeyLayout *layout, const uint64_t *entry)
{
  double weight;
  memcpy(&weight, &entry[layout->words], sizeof weight);
  return weight;
}

static inline void CopyEntry(const KeyLayout *layout, uint64_t *to, const uint64_t *from)
{
  CopyRecord((size_t)layout->words + 1, to, from);
}

/* The bits in which two keys differ, but for the last word's lowest `ignored`. */
static inline uint64_t KeyDifference(const KeyLayout *layout, const uint64_t *a, const uint64_t *b,
                                     int ignored)
{
  uint64_t difference = (a[layout->words - 1] ^ b[layout->words - 1]) >> ignored;
  for (int word = 0; word < layout->words - 1; word++) difference |= a[word] ^ b[word];
  return difference;
}

static inline bool IsSameKey(const KeyLayout *layout, const uint64_t *a, const uint64_t *b)
{
  return KeyDifference(layout, a, b, 0) == 0;
}

static inline bool IsSameFibre(const KeyLayout *layout, const uint64_t *a, const uint64_t *b)
{
  return KeyDifference(layout, a, b, layout->bits) == 0;
}

/* A column of the unfolding is a piece of a fibre, with rising rows. `last` is the entry before. */
static inline bool OpensColumn(const KeyLayout *layout, const uint64_t *entry, const uint64_t *last)
{
  return !IsSameFibre(layout, entry, last) | (entry[layout->words - 1] <= last[layout->words - 1]);
}

/* Of the key, but for the last word's lowest `ignored` bits. */
static inline uint64_t HashKey(const KeyLayout *layout, const uint64_t *entry, int ignored)
{
  uint64_t hash = MixBits(entry[layout->words - 1] >> ignored);
  for (int word = 0; word < layout->words - 1; word++) hash = MixBits(hash + entry[word]);
  return hash;
}

#endif
