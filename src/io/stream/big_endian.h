/* Binary files are big-endian, as PETSc's are. */
#ifndef MLPR_IO_STREAM_BIG_ENDIAN_H
#define MLPR_IO_STREAM_BIG_ENDIAN_H

#include "base/array.h"

static inline uint64_t LoadBigEndian(const char *bytes, size_t size)
{
  uint64_t value = 0;
  for (size_t i = 0; i < size; i++) value = value << 8 | (unsigned char)bytes[i];
  return value;
}

static inline double RealOfBits(uint64_t bits)
{
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static inline double LoadReal(const char *bytes)
{
  return RealOfBits(LoadBigEndian(bytes, sizeof(double)));
}

static inline void StoreBigEndian(char *bytes, uint64_t value, size_t size)
{
  for (size_t i = 0; i < size; i++) bytes[i] = (char)(value >> (8 * (size - 1 - i)));
}

static inline PetscErrorCode AppendBigEndian(Buffer *buffer, uint64_t value, size_t size)
{
  char bytes[sizeof value];
  StoreBigEndian(bytes, value, size);
  return BufferAppend(buffer, bytes, size);
}

static inline uint64_t RealBits(double value)
{
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static inline PetscErrorCode AppendReals(Buffer *buffer, const double *values, size_t count)
{
  PetscCall(BufferReserve(buffer, count * sizeof *values));
  for (size_t i = 0; i < count; i++)
    PetscCall(AppendBigEndian(buffer, RealBits(values[i]), sizeof *values));
  return PETSC_SUCCESS;
}

#endif
