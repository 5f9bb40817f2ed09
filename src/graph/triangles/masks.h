/* A tile's masks. The search finds them pivot by pivot, and they are used row by row.

   Each edge (u, p) of the block has a slot. The mask of one of a row's first places stands in the
   slot itself. A longer one goes on the pile, and the slot says where:

     row of u    h1  h2  p1  h3  ...  p2
     slots        0   0  11   0  ...  8714 --.         0: no triangles, or none in this tile
     pile        ...  00101000 ... 01  <-----'

   So nothing is sorted, and only the pile ends a tile. Where rows are short it stays small, and a
   row is taken up once in a whole sweep. */
#ifndef MLPR_GRAPH_TRIANGLES_MASKS_H
#define MLPR_GRAPH_TRIANGLES_MASKS_H

#include "graph/triangles/bit_tables.h"
#include "graph/triangles/rows.h"

#include <endian.h>

enum {
  SLOT_BITS = 32,
  MASK_PADDING = 8 /* the bytes that may be touched past a mask */
};

/* The masks that a tile has of one lower row. Places in that row count from 0. */
typedef struct {
  RowSpan lower; /* up to the last of these pivots */
  int32_t count;
  int32_t *prefixes;    /* the pivots' places, which rise */
  const uint8_t **bits; /* each has a bit for each place before its pivot's, and zeros to a byte */
} RowMasks;

/* Starts zeroed. */
typedef struct {
  const Rows *rows;
  int64_t most_edges; /* of a block */
  size_t usual_bytes; /* of the pile; made at once, since growing would touch twice the pages */
  uint32_t *slots;
  int64_t first_edge; /* of the block, and so of the slots */
  Buffer pile;
  int32_t first_row, end_row; /* all that have masks lie between */
  uint32_t *taken;            /* the slots of the row that was taken last */
} MaskTable;

PetscErrorCode RowMasksCreate(const Rows *rows, RowMasks *masks);
PetscErrorCode RowMasksDestroy(RowMasks *masks);

/* The table must be empty. Its arrays are made on first use, also after MaskTableShrink. */
PetscErrorCode MaskTableBeginBlock(MaskTable *table, int32_t first_row);
PetscErrorCode MaskTableShrink(MaskTable *table);
/* Takes out the masks of the next row that has any. Returns false once the table is empty. */
bool MaskTableTakeRow(MaskTable *table, RowMasks *masks);

/* The most that a row of this length puts on the pile. */
static inline double PiledBytes(int32_t length)
{
  return length > SLOT_BITS ? (length - SLOT_BITS) * (length + SLOT_BITS + 8.0) / 16 : 0;
}

/* Files the mask that stands at `*pile_end`, and moves that past it if it has to stay there.
   `first_bits` is the mask if that fits a slot, and is 0 only if it is empty. */
ALWAYS_INLINE void FileMask(uint32_t *slot, int32_t prefix, const uint8_t *pile,
                            uint32_t first_bits, uint8_t **pile_end)
{
  const uint32_t is_piled = -(uint32_t)((prefix > SLOT_BITS) & (first_bits != 0));
  *slot = (((uint32_t)(*pile_end - pile) + 1) & is_piled) | (htole32(first_bits) & ~is_piled);
  *pile_end += (uint32_t)MaskBytes(prefix) & is_piled;
}

/* The mask of the pivot at this place of the row. */
static inline const uint8_t *MaskTableFind(const MaskTable *table, const RowSpan *row,
                                           int32_t place)
{
  const uint32_t *slot = &table->slots[row->start + place - table->first_edge];
  return place > SLOT_BITS ? (const uint8_t *)table->pile.data + *slot - 1 : (const uint8_t *)slot;
}

#endif
