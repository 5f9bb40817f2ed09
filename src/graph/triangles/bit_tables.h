/* Tables by a byte of a mask, which spare a branch for each of its bits. */
#ifndef MLPR_GRAPH_TRIANGLES_BIT_TABLES_H
#define MLPR_GRAPH_TRIANGLES_BIT_TABLES_H

#include "base/lanes.h"

typedef struct {
  _Alignas(64) double reals[256][8]; /* the bits as 0.0 and 1.0 */
  uint16_t places[256][8];           /* of the bits that are set, at the front */
  uint8_t shuffles[256][16];         /* likewise, the bytes of such 16-bit lanes */
  uint8_t counts[256];
} BitTables;

extern BitTables bit_tables;

void FillBitTables(void);

static inline int32_t MaskBytes(int32_t bits)
{
  return (int32_t)(((uint32_t)bits + 7) / 8);
}

/* Lists `base` plus the place of each set bit. It writes eight, and returns the end of the true
   ones. */
ALWAYS_INLINE uint16_t *ListBits(uint8_t byte, int32_t base, uint16_t *restrict list)
{
  FOR_LANES(i, 8) list[i] = (uint16_t)(base + bit_tables.places[byte][i]);
  return list + bit_tables.counts[byte];
}

#endif
