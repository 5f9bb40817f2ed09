/* From a solver's settings, vectors and files to the internal numbering. */
#ifndef MLPR_SOLVER_INPUTS_H
#define MLPR_SOLVER_INPUTS_H

#include "solver/solver.h"

PetscErrorCode SolverCheckTensor(MLPR solver);
/* The caller destroys what these make, even if they fail. */
PetscErrorCode SolverCreateMap(MLPR solver, Map *map);
PetscErrorCode SolverCreateStart(MLPR solver, const Map *map, Vec *start);

#endif
