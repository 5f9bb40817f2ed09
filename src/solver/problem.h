/* Runs a method on one problem, or on a block of them. */
#ifndef MLPR_SOLVER_PROBLEM_H
#define MLPR_SOLVER_PROBLEM_H

#include "solver/inputs.h"
#include "solver/run.h"

/* Starts zeroed but for the settings. */
typedef struct {
  const Settings *settings;
  Distribution teleport; /* as wide as the block; NULL for one uniform v */
  Vec start;             /* likewise; NULL to start from v */

  Outcome outcome;
  Vec best;
  SolveResult lanes[MOST_LANES]; /* a lane that is not converged has the reason of the whole */
  Buffer history;
} Problem;

/* Uses up the teleport and start vectors. Call ProblemFree even if this fails. */
PetscErrorCode ProblemSolve(MLPR solver, Problem *problem);
PetscErrorCode ProblemFree(Problem *problem);

/* What a solve or a block takes on this rank. */
static inline double SolveBytes(MLPR solver, int width)
{
  return TensorSolveBytes(solver->tensor, Stea2KeptVectors(&solver->settings.extrapolation), width);
}

#endif
