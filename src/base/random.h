/* Random numbers that are a function of where they are used, and so the same on any ranks. */
#ifndef MLPR_BASE_RANDOM_H
#define MLPR_BASE_RANDOM_H

#include <stdint.h>

/* Philox4x64-10, of Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3"
   (SC11). Turns the counter in `words` into four random words. */
static inline void Philox(uint64_t words[4], uint64_t first_key, uint64_t second_key)
{
  __extension__ typedef unsigned __int128 Product;
  for (int round = 0; round < 10; round++) {
    const Product first = (Product)words[0] * 0xD2E7470EE14C6C93U,
                  second = (Product)words[2] * 0xCA5A826395121157U;
    words[0] = (uint64_t)(second >> 64) ^ words[1] ^ first_key;
    words[1] = (uint64_t)second;
    words[2] = (uint64_t)(first >> 64) ^ words[3] ^ second_key;
    words[3] = (uint64_t)first;
    first_key += 0x9E3779B97F4A7C15U;
    second_key += 0xBB67AE8584CAA73BU;
  }
}

/* An endless sequence, one for each seed, stream and item. */
typedef struct {
  uint64_t seed, stream, item, draws;
  uint64_t drawn[4];
  int left;
} Random;

static inline Random RandomFor(uint64_t seed, uint64_t stream, uint64_t item)
{
  return (Random){.seed = seed, .stream = stream, .item = item};
}

static inline uint64_t RandomBits(Random *random)
{
  if (random->left == 0) {
    random->drawn[0] = random->item;
    random->drawn[1] = random->draws++;
    random->drawn[2] = random->drawn[3] = 0;
    Philox(random->drawn, random->seed, random->stream);
    random->left = 4;
  }
  return random->drawn[--random->left];
}

/* From 0 to just below 1. */
static inline double RandomReal(Random *random)
{
  return (double)(RandomBits(random) >> 11) * 0x1p-53;
}

static inline uint64_t RandomBelow(Random *random, uint64_t bound)
{
  return RandomBits(random) % bound;
}

#endif
