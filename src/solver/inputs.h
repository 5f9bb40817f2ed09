/* From a solver's settings, vectors and files to the internal numbering. */
#ifndef MLPR_SOLVER_INPUTS_H
#define MLPR_SOLVER_INPUTS_H

#include "solver/solver.h"

/* A distribution that the user gave, in a new internal vector; NULL if there is none. */
typedef struct {
  Vec vector;
  uint64_t fingerprint;
} Distribution;

PetscErrorCode SolverCheckTensor(MLPR solver);

/* The caller destroys what these make, even if they fail. */
PetscErrorCode SolverTakeTeleport(MLPR solver, Distribution *teleport);
PetscErrorCode SolverTakeInitial(MLPR solver, Distribution *initial);
/* From weights in the user numbering. `name` is for messages. */
PetscErrorCode DistributionFromWeights(MLPRTensor tensor, const char *name, Vec weights,
                                       Distribution *distribution);
PetscErrorCode DistributionAtNodes(MLPRTensor tensor, Sources sources, const double *shares,
                                   Distribution *distribution);

/* x as --keep and --top see it, for the caller to destroy. `teleport` is internal, and needed only
   with --exclude-sources. */
PetscErrorCode SolverChooseRanked(MLPR solver, Vec teleport, Vec x, Vec *ranked);

#endif
