/* What can be proved of a solution: that it is the only one, and how far off it is. docs/methods.md
   has the proof. */
#ifndef MLPR_SOLVER_PROOF_H
#define MLPR_SOLVER_PROOF_H

#include "solver/solver.h"

/* Collective. Sets the contraction and the bounds of each lane of x, whose other figures are known.
   The map need not have its vectors any more. */
PetscErrorCode Prove(const Map *map, Vec x, SolveResult *results);

#endif
