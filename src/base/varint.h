/* Whole numbers in as few bytes as they need: seven bits to a byte, the lowest first. */
#ifndef MLPR_BASE_VARINT_H
#define MLPR_BASE_VARINT_H

#include <stdint.h>

enum { LONGEST_VARINT = 10 };

static inline int VarintBytes(uint32_t value)
{
  return (31 - __builtin_clz(value | 1)) / 7 + 1;
}

/* Returns the end of what it wrote. It may write one byte more. */
static inline uint8_t *VarintPut(uint8_t *at, uint64_t value)
{
  for (; value >= 1 << 14; value >>= 7) *at++ = (uint8_t)(value | 128);
  /* One byte or two is a coin toss in our data, so this does not branch on it. */
  const int is_long = value >= 128;
  at[0] = (uint8_t)(value | (uint64_t)is_long << 7);
  at[1] = (uint8_t)(value >> 7);
  return at + 1 + is_long;
}

/* May read one byte past the number. */
static inline uint64_t VarintTake(const uint8_t **cursor)
{
  const uint8_t *at = *cursor;
  uint64_t value = 0;
  int shift = 0;
  for (; at[0] & at[1] & 128; shift += 7) value |= (uint64_t)(*at++ & 127) << shift;
  const unsigned is_long = at[0] >> 7;
  *cursor = at + 1 + is_long;
  return value | (uint64_t)((at[0] & 127U) | (at[1] * is_long) << 7) << shift;
}

#endif
