/* Random numbers that are a function of where they are used, and so the same on any ranks. */
#ifndef MLPR_BASE_RANDOM_H
#define MLPR_BASE_RANDOM_H

#include <stdint.h>

#include <Random123/philox.h>

/* An endless sequence, one for each seed, stream and item. */
typedef struct {
  philox4x64_key_t key;
  philox4x64_ctr_t counter, drawn;
  int left;
} Random;

static inline Random RandomFor(uint64_t seed, uint64_t stream, uint64_t item)
{
  return (Random){.key = {{seed, stream}}, .counter = {{item, 0, 0, 0}}};
}

static inline uint64_t RandomBits(Random *random)
{
  if (random->left == 0) {
    random->drawn = philox4x64(random->counter, random->key);
    random->counter.v[1]++;
    random->left = 4;
  }
  return random->drawn.v[--random->left];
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
