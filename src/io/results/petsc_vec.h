/* PETSc's binary Vec files. All collective; `values` has one for each of this rank's nodes. */
#ifndef MLPR_IO_RESULTS_PETSC_VEC_H
#define MLPR_IO_RESULTS_PETSC_VEC_H

#include "io/nodes/node_table.h"
#include "io/text/input.h"

bool IsPetscVec(const TextInput *input);
PetscErrorCode PetscVecRead(TextInput *input, const NodeTable *nodes, double *values);
PetscErrorCode PetscVecWrite(const Context *context, const NodeTable *nodes, const char *path,
                             const double *values);

#endif
