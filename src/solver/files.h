/* The files of a job, checked now so that a bad path does not come to light after hours of work.
   All collective. */
#ifndef MLPR_SOLVER_FILES_H
#define MLPR_SOLVER_FILES_H

#include "solver/solver.h"

/* Refuses a solver's files that cannot be read or written. */
PetscErrorCode SolverCheckFiles(MLPR solver);
/* Refuses a checkpoint that cannot be written, is none, or is another job's. It may be NULL. */
PetscErrorCode CheckCheckpoint(MLPR solver, const char *path);
/* Refuses a written file that would spoil another of the job's, or `input` unless that is NULL. */
PetscErrorCode SolverRefuseClashes(MLPR solver, const char *input);

#endif
