/* The file of -mlpr_runs. Each line makes a solver of its own, from the settings of the one that
   has the list and the options on that line. All collective. */
#ifndef MLPR_SOLVER_MANY_LINES_H
#define MLPR_SOLVER_MANY_LINES_H

#include "solver/solver.h"

typedef struct {
  size_t start;
  int number;
} RunLine;

typedef struct {
  int64_t place; /* among the runs, from 0 */
  MLPR solver;
  Buffer options_files;       /* that it names, each with a NUL after it */
  PetscOptions own, replaced; /* and the values that PETSc's had before */
} Line;

typedef PetscErrorCode (*LineVisitor)(const Line *line, void *state);

/* Rank 0 reads the file at `runs.path`. */
PetscErrorCode ReadLines(MLPR solver);
/* During a visit, the line's options for PETSc's own solvers stand in PETSc's database. */
PetscErrorCode VisitLine(MLPR solver, int64_t place, LineVisitor visit, void *state);
PetscErrorCode VisitLines(MLPR solver, LineVisitor visit, void *state);
/* Call after SolverCheckSettings. Refuses an option that nothing has read, and nothing will. */
PetscErrorCode RefuseIdleOptions(const Line *line);

static inline int64_t CountRuns(MLPR solver)
{
  return (int64_t)(solver->runs.lines.size / sizeof(RunLine));
}

/* That of the list as a whole, or NULL. A single run takes it for its own. */
static inline const char *CheckpointOfLines(MLPR solver)
{
  return CountRuns(solver) > 1 ? solver->job.files[FILE_CHECKPOINT] : NULL;
}

#endif
