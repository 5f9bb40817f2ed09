/* A short run of numbers, each in as many bits as the largest needs, after a byte with that width.
   Both directions may touch PACKED_SLACK bytes past the run. */
#ifndef MLPR_BASE_PACKED_BITS_H
#define MLPR_BASE_PACKED_BITS_H

#include <endian.h>
#include <stdint.h>
#include <string.h>

enum { PACKED_RUN = 32, PACKED_SLACK = 8 };

/* The numbers are below 2^56. Returns the end of the run. */
static inline uint8_t *PackBits(const uint64_t *restrict numbers, int count, uint8_t *restrict at)
{
  uint64_t any = 0, bits = 0;
  for (int i = 0; i < count; i++) any |= numbers[i];
  const unsigned width = any ? 64 - (unsigned)__builtin_clzll(any) : 0;
  unsigned filled = 0;
  *at++ = (uint8_t)width;
  for (int i = 0; i < count; i++) {
    bits |= numbers[i] << filled;
    filled += width;
    memcpy(at, &(uint64_t){htole64(bits)}, sizeof bits);
    at += filled / 8;
    bits >>= filled & ~7U;
    filled %= 8;
  }
  return at + (filled > 0);
}

static inline const uint8_t *UnpackBits(const uint8_t *restrict at, int count,
                                        uint64_t *restrict numbers)
{
  const size_t width = *at++;
  size_t bit = 0;
  for (int i = 0; i < count; i++, bit += width) {
    uint64_t bits;
    memcpy(&bits, at + bit / 8, sizeof bits);
    numbers[i] = le64toh(bits) >> bit % 8 & ((UINT64_C(1) << width) - 1);
  }
  return at + (bit + 7) / 8;
}

#endif
