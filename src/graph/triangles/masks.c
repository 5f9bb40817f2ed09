/* Sorted, a row is its node, then for each mask the pivot's place and the bits, and then a 0. */
#include "graph/triangles/masks.h"

#include "base/varint.h"

typedef struct {
  int32_t lower, prefix;
} PiledFan;

_Static_assert(sizeof(PiledFan) == PILED_FAN_BYTES, "tiles are planned by this size");

enum { ROW_OVERHEAD = sizeof(int32_t) + 1, LOOKAHEAD = 16 };

PetscErrorCode MaskPileCreate(const Rows *lower_rows, size_t usual_bytes, MaskPile *pile)
{
  /* A place comes once for each stretch of its pivot's row. */
  const int64_t longest = lower_rows->graph->longest_row,
                most = longest * (longest / lower_rows->longest_stretch + 1);
  *pile = (MaskPile){.usual_bytes = usual_bytes, .row.lower.rows = lower_rows};
  PetscCall(NewArray(most, &pile->row.prefixes));
  PetscCall(NewArray(most, &pile->row.bits));
  return PETSC_SUCCESS;
}

PetscErrorCode MaskPileShrink(MaskPile *pile)
{
  PetscCall(BufferFree(&pile->fans));
  PetscCall(BufferFree(&pile->bits));
  PetscCall(BufferFree(&pile->lowers));
  PetscCall(PetscFree(pile->sizes));
  return BufferFree(&pile->sorted);
}

PetscErrorCode MaskPileDestroy(MaskPile *pile)
{
  PetscCall(MaskPileShrink(pile));
  PetscCall(PetscFree(pile->row.prefixes));
  PetscCall(PetscFree(pile->row.bits));
  return PETSC_SUCCESS;
}

PetscErrorCode MaskPileAdd(MaskPile *pile, const Search *search)
{
  const size_t count = (size_t)search->fans.count;
  if (!pile->sizes) {
    PetscCall(NewZeroedArray(search->lower_rows->lists.count, &pile->sizes));
    PetscCall(BufferReserve(&pile->fans, pile->usual_bytes));
    PetscCall(BufferReserve(&pile->bits, pile->usual_bytes));
  }
  PetscCall(BufferReserve(&pile->fans, count * sizeof(PiledFan)));
  PetscCall(BufferReserve(&pile->lowers, count * sizeof(int32_t)));
  PiledFan *restrict fans = (PiledFan *)(pile->fans.data + pile->fans.size);
  int32_t *restrict lowers = (int32_t *)(pile->lowers.data + pile->lowers.size);
  uint32_t *restrict sizes = pile->sizes;
  size_t bits = 0, bytes = 0, added = 0;
  for (size_t i = 0; i < count; i++) {
    __builtin_prefetch(&sizes[search->fans.lowers[i + 8]], 1);
    const PiledFan fan = fans[i] = (PiledFan){search->fans.lowers[i], search->prefixes[i]};
    const int32_t size = VarintBytes((uint32_t)fan.prefix) + MaskBytes(fan.prefix);
    lowers[added] = fan.lower;
    added += sizes[fan.lower] == 0;
    sizes[fan.lower] += (uint32_t)size;
    bits += (size_t)MaskBytes(fan.prefix);
    bytes += (size_t)size;
  }
  pile->fans.size += count * sizeof *fans;
  pile->lowers.size += added * sizeof *lowers;
  pile->sorted_bytes += bytes + added * ROW_OVERHEAD;
  return BufferAppend(&pile->bits, search->masks, bits);
}

/* Rows are used faster in order. Where they lie far apart, that is not worth a sort. */
static void OrderLowers(const uint32_t *sizes, int32_t *lowers, size_t count)
{
  int32_t least = INT32_MAX, most = 0;
  for (size_t i = 0; i < count; i++) {
    least = PetscMin(least, lowers[i]);
    most = PetscMax(most, lowers[i]);
  }
  if ((size_t)(most - least) > 16 * count) return;
  for (int32_t lower = least; lower <= most; lower++) {
    *lowers = lower;
    lowers += sizes[lower] > 0;
  }
}

/* Most masks of a graph without hubs have one to three bytes, which this copies with no branch. */
static inline void CopyMask(uint8_t *to, const uint8_t *from, size_t size)
{
  to[0] = from[0];
  to[size / 2] = from[size / 2];
  to[size - 1] = from[size - 1];
  if (size > 3) memcpy(to, from, size);
}

void MaskPileSort(MaskPile *pile, uint8_t *sorted)
{
  const PiledFan *fans = (const PiledFan *)pile->fans.data;
  const uint8_t *bits = (const uint8_t *)pile->bits.data;
  const size_t fan_count = pile->fans.size / sizeof *fans,
               lower_count = pile->lowers.size / sizeof(int32_t);
  int32_t *lowers = (int32_t *)pile->lowers.data;
  uint32_t *cursors = pile->sizes, at = 0;
  OrderLowers(pile->sizes, lowers, lower_count);
  for (size_t i = 0; i < lower_count; i++) {
    const uint32_t size = cursors[lowers[i]];
    memcpy(sorted + at, &lowers[i], sizeof *lowers);
    cursors[lowers[i]] = at + sizeof *lowers;
    at += size + ROW_OVERHEAD;
    sorted[at - 1] = 0;
  }
  for (size_t i = 0; i < fan_count; i++) {
    const size_t size = (size_t)MaskBytes(fans[i].prefix);
    __builtin_prefetch(sorted + cursors[fans[PetscMin(i + LOOKAHEAD, fan_count - 1)].lower] + size,
                       1);
    uint8_t *to = VarintPut(sorted + cursors[fans[i].lower], (uint64_t)fans[i].prefix);
    CopyMask(to, bits, size);
    cursors[fans[i].lower] = (uint32_t)(to + size - sorted);
    bits += size;
  }
  for (size_t i = 0; i < lower_count; i++) cursors[lowers[i]] = 0;
  pile->fans.size = pile->bits.size = pile->lowers.size = pile->sorted_bytes = 0;
}

const uint8_t *TakeRowMasks(const uint8_t *sorted, RowMasks *row)
{
  int32_t node, count = 0, last = 0, *restrict prefixes = row->prefixes;
  const uint8_t **restrict bits = row->bits;
  memcpy(&node, sorted, sizeof node);
  for (sorted += sizeof node; *sorted; sorted += MaskBytes(prefixes[count++])) {
    /* The places mostly rise, so this branch is predicted, and the next address is known sooner. */
    prefixes[count] = *sorted < 128 ? *sorted++ : (int32_t)VarintTake(&sorted);
    last = PetscMax(last, prefixes[count]);
    bits[count] = sorted;
  }
  row->count = count;
  row->lower = RowOf(row->lower.rows, node);
  row->lower.length = last + 1;
  return sorted + 1;
}
