/* Large arrays, growing buffers, and bits. */
#ifndef MLPR_BASE_ARRAY_H
#define MLPR_BASE_ARRAY_H

#include "base/context.h"

#include <string.h>

enum { HUGE_PAGE = 2 << 20 };

/* A loop of scattered accesses asks for memory so many steps before it needs it. Where most of
   them hit the cache the steps are quick, and the few misses must be asked for much sooner. */
enum { AHEAD = 56, FAR_AHEAD = 384 };

/* Bytes that grow at the end. Starts zeroed; growing moves `data`. */
typedef struct {
  char *data;
  size_t size, capacity;
} Buffer;

/* As PetscMalloc1 and PetscCalloc1, but never NULL, and on huge pages where those are to be had:
   our arrays are accessed at random. Free them with PetscFree. */
#define NewArray(count, array) NewBytes((size_t)(count) * sizeof **(array), false, (array))
#define NewZeroedArray(count, array) NewBytes((size_t)(count) * sizeof **(array), true, (array))
PetscErrorCode NewBytes(size_t size, bool zeroed, void *address_of_pointer);

/* Hands the whole pages of a range back to the system, which free() may not. They read as zeros. */
void ReleasePages(void *start, size_t size);

/* Makes room for `extra` more bytes. */
PetscErrorCode BufferReserve(Buffer *buffer, size_t extra);
PetscErrorCode BufferPrintf(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
PetscErrorCode BufferFree(Buffer *buffer);

static inline PetscErrorCode BufferAppend(Buffer *buffer, const void *bytes, size_t size)
{
  if (PetscUnlikely(!buffer->data || size >= buffer->capacity - buffer->size))
    PetscCall(BufferReserve(buffer, size));
  if (size) memcpy(buffer->data + buffer->size, bytes, size);
  buffer->size += size;
  return PETSC_SUCCESS;
}

/* A bijection that spreads every bit of its argument over the result. Checkpoints depend on
   this and on the hashes that are built on it, so it must not change. */
static inline uint64_t MixBits(uint64_t bits)
{
  bits = (bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93U;
  bits = (bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93U;
  return bits ^ (bits >> 32);
}

static inline uint64_t HashPair(uint64_t first, uint64_t second)
{
  return MixBits(MixBits(first + 1) + second);
}

static inline uint64_t HashText(const char *bytes, size_t size)
{
  uint64_t hash = 0;
  for (size_t i = 0; i < size; i++) hash = HashPair(hash, (unsigned char)bytes[i]);
  return hash;
}

/* Inline on every processor: without a popcnt target the builtin becomes a library call. */
static inline int CountBits(uint64_t bits)
{
  bits -= (bits >> 1) & 0x5555555555555555U;
  bits = (bits & 0x3333333333333333U) + ((bits >> 2) & 0x3333333333333333U);
  bits = (bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FU;
  return (int)((bits * 0x0101010101010101U) >> 56);
}

/* The same in a form that the compiler can vectorise. */
static inline uint32_t CountBits32(uint32_t bits)
{
  bits -= (bits >> 1) & 0x55555555U;
  bits = (bits & 0x33333333U) + ((bits >> 2) & 0x33333333U);
  bits = (bits + (bits >> 4)) & 0x0F0F0F0FU;
  bits += bits >> 8;
  return (bits + (bits >> 16)) & 63;
}

#endif
