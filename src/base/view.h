/* Text to a PETSc viewer. */
#ifndef MLPR_BASE_VIEW_H
#define MLPR_BASE_VIEW_H

#include "base/array.h"

/* Prints the lines of `text` if the viewer takes text. NULL is the object's standard output. */
PetscErrorCode ViewText(PetscObject object, PetscViewer viewer, const Buffer *text);

#endif
