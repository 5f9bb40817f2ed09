/* A Mat without entries that a caller may copy, scale, add to and keep. All collective.

   PETSc gives a copy of a shell the original's context, and each would free it. So the data here is
   counted, and never changed: copies share it, and a Mat that must change gets other data. */
#ifndef MLPR_BASE_SHELL_MAT_H
#define MLPR_BASE_SHELL_MAT_H

#include "base/compat.h"

#include <petscmat.h>

typedef PetscErrorCode (*ShellMultiply)(void *data, bool transpose, Vec in, Vec out);

/* A container of `size` zeroed bytes, which `destroy` must free. */
PetscErrorCode ContainerCreate(MPI_Comm comm, size_t size, PetscErrorCode (*destroy)(ContainerData),
                               void *data, PetscContainer *container);

/* The sizes are this rank's. The Mat takes a reference to the container. */
PetscErrorCode ShellMatCreate(PetscInt rows, PetscInt columns, ShellMultiply multiply,
                              bool has_transpose, PetscContainer data, Mat *matrix);
/* NULL unless it is such a Mat, or a copy of one, that multiplies so. Not collective. */
PetscErrorCode ShellMatGetData(Mat matrix, ShellMultiply multiply, void *data);
/* Also undoes the caller's scalings, shifts and sums. */
PetscErrorCode ShellMatSetData(Mat matrix, PetscContainer data);

#endif
