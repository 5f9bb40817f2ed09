/* The header and the items of one NumPy array, as a .npy file has them. */
#ifndef MLPR_IO_FORMATS_NUMPY_H
#define MLPR_IO_FORMATS_NUMPY_H

#include "base/array.h"

#define NUMPY_MARK "\x93NUMPY"

typedef struct {
  char kind; /* NumPy's letter: b, i, u or f; or S or U for text */
  size_t item_bytes;
  bool is_big_endian, is_fortran;
  int dimensions;
  uint64_t shape[2]; /* 1 where it has fewer dimensions */
  size_t start;      /* of the items */
} NumpyArray;

/* `head` has the file's first bytes, and a NUL after them. Returns NULL, or what is wrong. */
const char *ParseNumpyHeader(const Buffer *head, NumpyArray *array);
double NumpyReal(const NumpyArray *array, const char *item);
/* False unless it is a whole number from 0 to 2^63 - 1 that has lost no digits. */
bool NumpyWhole(const NumpyArray *array, const char *item, uint64_t *whole);

#endif
