/* Whether the PETSc that runs is the one that we were compiled for. */
#ifndef MLPR_BASE_VERSION_H
#define MLPR_BASE_VERSION_H

#include "base/compat.h"

/* Raises an error if it is not. Its objects would have another layout, and we would crash on them.
 */
PetscErrorCode CheckPetscVersion(void);

#endif
