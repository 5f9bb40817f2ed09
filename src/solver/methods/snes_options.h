/* Which of PETSc's SNES options suit a problem with no mesh and no assembled Jacobian. */
#ifndef MLPR_SOLVER_METHODS_SNES_OPTIONS_H
#define MLPR_SOLVER_METHODS_SNES_OPTIONS_H

#include "solver/solver.h"

/* As SNESSetFromOptions, for the SNES and all that are inside it. Refuses by name what would fail
   or crash inside PETSc, and only after the tensor has been built. */
PetscErrorCode SetSnesFromOptions(const Context *context, SNES snes);

#endif
