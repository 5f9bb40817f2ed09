/* What one solver's settings ask for: a solve or a table of them, and the result files. */
#ifndef MLPR_SOLVER_SOLVE_H
#define MLPR_SOLVER_SOLVE_H

#include "solver/solver.h"

/* The caller holds the checkpoint's lock. */
PetscErrorCode SolveAndReport(MLPR solver, Vec x);
/* That of the checkpoint which this would write. */
PetscErrorCode SolverTakeFingerprint(MLPR solver, uint64_t *fingerprint);

#endif
