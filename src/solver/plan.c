#include "solver/plan.h"

#include "io/results/node_list.h"

int WidestBlock(MLPR solver, int64_t solves)
{
  const int64_t cap = solver->job.block_width ? solver->job.block_width : MOST_LANES;
  int width = 1;
  if (!methods[solver->settings.method].solve_block || solver->settings.cycles) return 1;
  while (width < solves && 2 * (int64_t)width <= PetscMin(cap, MOST_LANES)) width *= 2;
  return width;
}

/* One pass leaves a residual of about gain / 2, and the bound is about gain times that, where gain
   is 2 alpha beta mass. */
static double LargestMassForOnePass(MLPR solver)
{
  const ModelSettings *model = &solver->model;
  const MethodSettings *settings = &solver->settings;
  const JobSettings *job = &solver->job;
  const bool is_one_plain_solve = !AsksForMany(job) && !solver->runs.path && !solver->list_owner &&
                                  !job->from && !job->files[FILE_TELEPORT] && !solver->teleport &&
                                  !solver->sources.size;
  const bool ends_by_bound = methods[settings->method].solve == methods[0].solve &&
                             settings->residual == RESIDUAL_AUTO &&
                             model->dangling == DANGLING_TELEPORT;
  if (!is_one_plain_solve || !ends_by_bound) return 0;
  return sqrt(2 * settings->tolerance) / (2 * model->alpha * model->beta);
}

static void Announce(MLPR solver, int64_t teleports)
{
  const JobSettings *job = &solver->job;
  const double pairs = PetscMax(job->alphas.count, 1) * PetscMax(job->betas.count, 1);
  SolvePlan plan = {.kept_vectors = Stea2KeptVectors(&solver->settings.extrapolation),
                    .width = WidestBlock(solver, teleports),
                    .one_pass_mass = LargestMassForOnePass(solver)};
  if (IsLocal(job))
    plan = (SolvePlan){.width = 1, .is_local = true};
  else if (AsksForMany(job) && job->files[FILE_OUTPUT])
    plan.table = (TableSize){pairs * (double)teleports, job->keep};
  TensorExpectSolves(solver->tensor, plan);
}

void SolverAnnounceSolves(MLPR solver)
{
  Announce(solver, 1);
}

PetscErrorCode SolverAnnounceList(MLPR solver)
{
  const JobSettings *job = &solver->job;
  int64_t length;
  if (!solver->tensor || !job->files[FILE_FROM_EACH]) return PETSC_SUCCESS;
  PetscCall(NodeListGuessLength(&solver->context, job->files[FILE_FROM_EACH], &length));
  Announce(solver, length ? (length - 1) / PetscMax(job->parts, 1) + 1 : MOST_LANES);
  return PETSC_SUCCESS;
}
