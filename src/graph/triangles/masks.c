#include "graph/triangles/masks.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { STEP = 16 }; /* slots that are looked at together */

PetscErrorCode RowMasksCreate(const Rows *rows, RowMasks *masks)
{
  *masks = (RowMasks){.lower.rows = rows};
  PetscCall(NewArray(rows->graph->longest_row, &masks->prefixes));
  return NewArray(rows->graph->longest_row, &masks->bits);
}

PetscErrorCode RowMasksDestroy(RowMasks *masks)
{
  PetscCall(PetscFree(masks->prefixes));
  PetscCall(PetscFree(masks->bits));
  return PETSC_SUCCESS;
}

static void MarkEmpty(MaskTable *table)
{
  table->pile.size = 0;
  table->first_row = INT32_MAX;
  table->end_row = 0;
}

PetscErrorCode MaskTableBeginBlock(MaskTable *table, int32_t first_row)
{
  table->first_edge = table->rows->lists.start[first_row];
  MarkEmpty(table);
  if (table->slots) return PETSC_SUCCESS;
  PetscCall(NewZeroedArray(table->most_edges + STEP, &table->slots));
  PetscCall(NewZeroedArray(table->rows->graph->longest_row + MASK_PADDING, &table->taken));
  return BufferReserve(&table->pile, table->usual_bytes);
}

PetscErrorCode MaskTableShrink(MaskTable *table)
{
  PetscCall(PetscFree(table->slots));
  PetscCall(PetscFree(table->taken));
  return BufferFree(&table->pile);
}

/* A bit for each of STEP slots that is in use. */
static inline unsigned FindUsed(const uint32_t *slots)
{
#ifdef __SSE2__
  const __m128i *at = (const __m128i *)slots,
                low = _mm_packs_epi32(_mm_loadu_si128(at), _mm_loadu_si128(at + 1)),
                high = _mm_packs_epi32(_mm_loadu_si128(at + 2), _mm_loadu_si128(at + 3));
  /* Packing saturates, so only 0 becomes 0. */
  return 0xFFFF ^ (unsigned)_mm_movemask_epi8(
                      _mm_cmpeq_epi8(_mm_packs_epi16(low, high), _mm_setzero_si128()));
#else
  unsigned used = 0;
  for (int i = 0; i < STEP; i++) used |= (unsigned)(slots[i] != 0) << i;
  return used;
#endif
}

/* Returns how many masks it has. */
static inline int32_t TakeSlots(const MaskTable *table, uint32_t *restrict slots, int32_t length,
                                const RowMasks *masks)
{
  const uint8_t *pile = (const uint8_t *)table->pile.data, **restrict bits = masks->bits;
  int32_t *restrict prefixes = masks->prefixes, count = 0;
  uint32_t *restrict taken = table->taken;
  for (int32_t first = 0; first < length; first += STEP) {
    __builtin_prefetch(slots + first + FAR_AHEAD, 1);
    const unsigned within = (1U << PetscMin(length - first, STEP)) - 1;
    for (unsigned used = FindUsed(slots + first) & within; used; used &= used - 1, count++) {
      const int32_t place = prefixes[count] = first + __builtin_ctz(used);
      taken[count] = slots[place];
      slots[place] = 0;
      bits[count] = place > SLOT_BITS ? pile + taken[count] - 1 : (const uint8_t *)&taken[count];
      __builtin_prefetch(bits[count]);
      __builtin_prefetch(bits[count] + place / 8);
    }
  }
  return count;
}

bool MaskTableTakeRow(MaskTable *table, RowMasks *masks)
{
  while (table->first_row < table->end_row) {
    const RowSpan row = RowOf(table->rows, table->first_row++);
    const int32_t count =
        TakeSlots(table, table->slots + (row.start - table->first_edge), row.length, masks);
    if (!count) continue;
    masks->count = count;
    masks->lower = row;
    masks->lower.length = masks->prefixes[count - 1] + 1;
    return true;
  }
  MarkEmpty(table);
  return false;
}
