#include "graph/triangles/bit_tables.h"

BitTables bit_tables;

void FillBitTables(void)
{
  for (int byte = 0; byte < 256; byte++) {
    size_t count = 0;
    for (int bit = 0; bit < 8; bit++) {
      bit_tables.reals[byte][bit] = byte >> bit & 1;
      if (!(byte >> bit & 1)) continue;
      bit_tables.shuffles[byte][2 * count] = (uint8_t)(2 * bit);
      bit_tables.shuffles[byte][2 * count + 1] = (uint8_t)(2 * bit + 1);
      bit_tables.places[byte][count++] = (uint16_t)bit;
    }
    bit_tables.counts[byte] = (uint8_t)count;
  }
}
