/* Runs a method on one problem, or on a block of them. */
#ifndef MLPR_SOLVER_PROBLEM_H
#define MLPR_SOLVER_PROBLEM_H

#include "solver/inputs.h"
#include "solver/run.h"

typedef struct {
  ModelSettings model;
  MethodSettings settings;
  RunLog log;
  Distribution teleport; /* as wide as the block; NULL for one uniform v */
  Vec start;             /* likewise; NULL to start from v */

  Vec best;
  SolveResult lanes[MOST_LANES]; /* a lane that is not converged has the reason of the whole */
  bool was_stopped;
  Course course;
  Buffer history;
} Problem;

/* With the solver's settings, but no checkpoint or history. */
static inline Problem ProblemOf(MLPR solver)
{
  return (Problem){.model = solver->model,
                   .settings = solver->settings,
                   .log = {.checkpoint_interval = solver->job.checkpoint_interval,
                           .monitor = solver->job.monitor}};
}

/* Uses up the teleport and start vectors. Call ProblemFree even if this fails. */
PetscErrorCode ProblemSolve(MLPR solver, Problem *problem);
PetscErrorCode ProblemFree(Problem *problem);

/* What a solve or a block takes on this rank. */
static inline double SolveBytes(MLPR solver, int width)
{
  return TensorSolveBytes(solver->tensor, Stea2KeptVectors(&solver->settings.extrapolation), width);
}

#endif
