/* What a solver's settings will ask of its tensor, as far as that is known before the build. */
#ifndef MLPR_SOLVER_PLAN_H
#define MLPR_SOLVER_PLAN_H

#include "solver/solver.h"

/* The most of so many solves that may advance together, if they fit. */
int WidestBlock(MLPR solver, int64_t solves);
/* Tells the tensor what is to come, so that it can leave room and decide what to store. */
void SolverAnnounceSolves(MLPR solver);
/* Collective. Likewise, after a look at the list of --from-each. Call once the files are checked.
 */
PetscErrorCode SolverAnnounceList(MLPR solver);

#endif
