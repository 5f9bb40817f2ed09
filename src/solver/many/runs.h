/* The separate solves of -mlpr_runs, each into its own files. */
#ifndef MLPR_SOLVER_MANY_RUNS_H
#define MLPR_SOLVER_MANY_RUNS_H

#include "solver/solver.h"

/* Collective. The caller holds the lock of the list's checkpoint. x gets the last solution. */
PetscErrorCode SolveLines(MLPR solver, Vec x);

#endif
