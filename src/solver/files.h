/* The files of a job, checked now so that a bad path does not come to light after hours of work.
   All collective. */
#ifndef MLPR_SOLVER_FILES_H
#define MLPR_SOLVER_FILES_H

#include "solver/many/lines.h"

/* Refuses a solver's files that cannot be read or written. */
PetscErrorCode SolverCheckFiles(MLPR solver);
/* Refuses a checkpoint that cannot be written, is none, or is another job's. It may be NULL. */
PetscErrorCode CheckCheckpoint(MLPR solver, const char *path);
/* Refuses a written file that would spoil another of the job's, or `input` unless that is NULL. */
PetscErrorCode SolverRefuseClashes(MLPR solver, const char *input);

/* Not collective. These note the paths for SolverRefuseClashes: the first anew, those of the
   solver's own options; and the second those of a line of its list. */
PetscErrorCode SolverClaimFiles(MLPR solver);
PetscErrorCode SolverClaimLine(MLPR solver, const Line *line);

#endif
