/* For Fortran, in PETSc's style: include this, and then `use mlpr`. docs/fortran.md lists
   the routines. */
#ifndef MLPR_FINCLUDE_H
#define MLPR_FINCLUDE_H

#include "petsc/finclude/petscsnes.h"

/* clang-format off */
#define MLPR type(tMLPR)
#define MLPRTensor type(tMLPRTensor)
#define MLPRSource integer
#define MLPRSize integer
#define MLPRConvergedReason integer
#define SNESSTEA2 'stea2'
/* clang-format on */

#endif
