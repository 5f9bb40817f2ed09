#include "solver/many/totals.h"

/* NaN unless both have one. */
static double BoundOfBoth(double one, double other)
{
  return isnan(other) || other > one ? other : one;
}

void TakeWorst(const SolveResult *one, SolveResult *all)
{
  all->reason = PetscMin(all->reason, one->reason);
  all->residual = fmax(all->residual, one->residual);
  all->residual_is_bound |= one->residual_is_bound;
  all->mass = fmax(all->mass, one->mass);
  all->unplaced = fmax(all->unplaced, one->unplaced);
  all->conductance = fmax(all->conductance, one->conductance);
  all->community_size = PetscMax(all->community_size, one->community_size);
  all->contraction = BoundOfBoth(all->contraction, one->contraction);
  all->error_bound = BoundOfBoth(all->error_bound, one->error_bound);
  all->pagerank_distance = BoundOfBoth(all->pagerank_distance, one->pagerank_distance);
}

void JoinRoutes(const Course *one, Course *all)
{
  for (int stage = 0; stage < one->stages; stage++) {
    int known = 0;
    while (known < all->stages && strcmp(all->route[known], one->route[stage]) != 0) known++;
    if (known == all->stages && known < LONGEST_ROUTE)
      all->route[all->stages++] = one->route[stage];
  }
  all->gamma = one->gamma;
}

PetscErrorCode SetResultsAside(MLPR solver, Earlier *earlier)
{
  const Solves *solves = &solver->solves;
  earlier->solves.count = 0;
  earlier->solves.results = NULL;
  if (solver->job.appends && solves->count && !solves->sources.ends.size) {
    Require(&solver->context,
            solves->count == solves->teleports && AlphaOfSolve(solves, 0) == solver->model.alpha &&
                BetaOfSolve(solves, 0) == solver->model.beta,
            "with -mlpr_append, all solves must have one alpha and one beta");
    *earlier = (Earlier){*solves, solver->result, solver->course};
    solver->solves.results = NULL;
  }
  PetscCall(SolverClearResults(solver));
  solver->solves.earlier = earlier->solves.count;
  return PETSC_SUCCESS;
}

PetscErrorCode AppendResults(MLPR solver, Earlier *earlier, PetscErrorCode status)
{
  Solves *solves = &solver->solves, *all = &earlier->solves;
  if (!status && solver->job.appends && !solves->results) {
    *solves = (Solves){{1, {solver->model.alpha}},
                       {1, {solver->model.beta}},
                       .teleports = 1,
                       .count = 1,
                       .done = 1,
                       .width = 1};
    PetscCall(NewArray(1, &solves->results));
    solves->results[0] = solver->result;
  }
  if (!all->count) return status;
  if (!status) {
    PetscCall(
        PetscRealloc((size_t)(all->count + solves->count) * sizeof *all->results, &all->results));
    PetscCall(PetscArraycpy(all->results + all->count, solves->results, solves->count));
    all->teleports = all->count += solves->count;
    all->done += solves->done;
    all->width = PetscMax(all->width, solves->width);
    TakeWorst(&solver->result, &earlier->result);
    earlier->result.evaluations += solver->result.evaluations;
    earlier->result.tensor_passes += solver->result.tensor_passes;
    JoinRoutes(&solver->course, &earlier->course);
    earlier->course.solve_seconds += solver->course.solve_seconds;
    earlier->course.write_seconds += solver->course.write_seconds;
  }
  PetscCall(PetscFree(solves->results));
  *solves = *all;
  solver->result = earlier->result;
  solver->course = earlier->course;
  return status;
}
