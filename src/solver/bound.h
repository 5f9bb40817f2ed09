/* A proved bound on the residual, which can take the place of the last pass. docs/design/proofs.md
   has the proof. */
#ifndef MLPR_SOLVER_BOUND_H
#define MLPR_SOLVER_BOUND_H

#include "solver/run.h"

/* May this run end by the bound? */
bool MayEndByBound(const Run *run);

/* Collective. The map's term must be that of a pass at run->best, and its last evaluation a frozen
   one of run->x, whose residual had this norm. If the bound is within the tolerance for every lane,
   run->x becomes the solution. `excess` gets the most by which a lane's bound exceeds its frozen
   residual. */
PetscErrorCode TryToEndByBound(Run *run, double norm, double *excess);

#endif
