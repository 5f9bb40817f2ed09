/* What the readers of PETSc's binary Mat and Vec files share. */
#ifndef MLPR_IO_FORMATS_PETSC_BINARY_H
#define MLPR_IO_FORMATS_PETSC_BINARY_H

#include "io/text/input.h"

/* Reads one array of a file in order, a chunk at a time. After a fault it gives zeros. */
typedef struct {
  const TextInput *input;
  Fault *fault;
  int64_t offset;
  size_t item_size, used;
  Buffer chunk;
} BinaryArray;

PetscErrorCode BinaryArrayNext(BinaryArray *array, const char **item);

/* The size of the file's integers, or 0 if it does not start with an object of this class. */
size_t BinaryIndexSize(const TextInput *input, uint64_t class_id);
/* Collective. Refuses a file that ends before byte `end`, or goes on with anything but an object.
 */
PetscErrorCode BinaryCheckEnd(const TextInput *input, size_t index_size, double end);

#endif
