/* What many solves come to. None of this is collective. */
#ifndef MLPR_SOLVER_MANY_TOTALS_H
#define MLPR_SOLVER_MANY_TOTALS_H

#include "solver/solver.h"

/* Makes each figure of `all` the worse of the two. The counts stay. */
void TakeWorst(const SolveResult *one, SolveResult *all);
/* Adds the stages that are not there yet. */
void JoinRoutes(const Course *one, Course *all);

/* For -mlpr_append: the results of the calls before this one. */
typedef struct {
  Solves solves;
  SolveResult result;
  Course course;
} Earlier;

/* In place of SolverClearResults. */
PetscErrorCode SetResultsAside(MLPR solver, Earlier *earlier);
/* Puts them before the solver's new ones. If `status` is a failure, it drops those, and returns it.
 */
PetscErrorCode AppendResults(MLPR solver, Earlier *earlier, PetscErrorCode status);

#endif
