#include "solver/solve.h"

#include "base/events.h"
#include "base/memory.h"
#include "solver/checkpoint.h"
#include "solver/many/many.h"
#include "solver/problem.h"

static PetscErrorCode SolveProblem(MLPR solver, Problem *problem, Vec x)
{
  const char *checkpoint = solver->job.files[FILE_CHECKPOINT];
  Distribution initial = {0};
  PetscCall(SolverTakeTeleport(solver, &problem->teleport));
  const PetscErrorCode status = SolverTakeInitial(solver, &initial);
  problem->start = initial.vector;
  PetscCall(status);
  PetscCall(ProblemSolve(solver, problem));
  solver->result = problem->lanes[0];
  solver->course = problem->course;
  if (checkpoint && solver->result.reason < 0)
    PetscCall(Notice(TensorGetContext(solver->tensor), "saved the checkpoint %s", checkpoint));
  ReleaseFreedPages();
  return TensorToUser(solver->tensor, problem->best, x);
}

static PetscErrorCode WriteResults(MLPR solver, const Problem *problem, Vec x)
{
  char *const *files = solver->job.files;
  if (solver->job.top)
    PetscCall(TensorListTop(solver->tensor, x, solver->job.top, solver->result.error_bound,
                            &solver->top));
  /* A stopped job has little time, and is not finished. */
  if (files[FILE_OUTPUT] && solver->result.reason != MLPR_DIVERGED_STOPPED)
    PetscCall(TensorWriteScores(solver->tensor, files[FILE_OUTPUT], solver->job.keep, x));
  return files[FILE_HISTORY] ? OutputWrite(&solver->context, files[FILE_HISTORY], &problem->history)
                             : PETSC_SUCCESS;
}

static PetscErrorCode SolveAndWrite(MLPR solver, Problem *problem, Vec x)
{
  const double start = MPI_Wtime();
  LOGGED(EVENT_SOLVE, SolveProblem(solver, problem, x));
  solver->course.solve_seconds = MPI_Wtime() - start;
  LOGGED(EVENT_WRITE, WriteResults(solver, problem, x));
  solver->course.write_seconds = MPI_Wtime() - start - solver->course.solve_seconds;
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveOne(MLPR solver, Vec x)
{
  Problem problem = ProblemOf(solver);
  problem.log.checkpoint = solver->job.files[FILE_CHECKPOINT];
  problem.log.keeps_history = solver->job.files[FILE_HISTORY] != NULL;
  const PetscErrorCode status = SolveAndWrite(solver, &problem, x);
  PetscCall(ProblemFree(&problem));
  return status;
}

static PetscErrorCode WarnOfIdleBeta(MLPR solver)
{
  const JobSettings *job = &solver->job;
  const bool is_given =
      job->names_beta || job->betas.count == 1 || solver->model.beta != DEFAULT_BETA;
  if (!is_given || TensorGetTraits(solver->tensor)->takes_beta) return PETSC_SUCCESS;
  return Notice(TensorGetContext(solver->tensor),
                "warning: beta is for graphs and hypergraphs, and was ignored");
}

/* With no walk beside the tensor, only its mass moves the scores away from v. */
static PetscErrorCode WarnOfEmptyAnswer(MLPR solver)
{
  const TensorTraits *traits = TensorGetTraits(solver->tensor);
  const bool has_walk_steps =
      traits->takes_beta && (solver->model.beta < 1 || solver->job.betas.count);
  if (has_walk_steps || solver->model.dangling == DANGLING_WALK || !traits->has_walk ||
      solver->model.alpha == 0 || !(solver->result.mass < 0.05) || solver->result.reason < 0)
    return PETSC_SUCCESS;
  return Notice(
      TensorGetContext(solver->tensor),
      "warning: these scores say almost nothing about the input: they are close to v, where "
      "the surfer starts. In %.4g%% of the steps, the input has nothing that follows the last "
      "%d states. With --dangling walk, such a step goes by the last state alone",
      100 * (1 - solver->result.mass), traits->order - 1);
}

PetscErrorCode SolveAndReport(MLPR solver, Vec x)
{
  const char *report = solver->job.files[FILE_REPORT];
  PetscCall(WarnOfIdleBeta(solver));
  PetscCall(AsksForMany(&solver->job) ? SolveManyToTable(solver, x) : SolveOne(solver, x));
  PetscCall(WarnOfEmptyAnswer(solver));
  return report ? WriteReport(solver, report) : PETSC_SUCCESS;
}

PetscErrorCode SolverTakeFingerprint(MLPR solver, uint64_t *fingerprint)
{
  Distribution teleport = {0};
  if (AsksForMany(&solver->job)) return TakeTableFingerprint(solver, fingerprint);
  const PetscErrorCode status = SolverTakeTeleport(solver, &teleport);
  PetscCall(VecDestroy(&teleport.vector));
  PetscCall(status);
  return TakeProblemFingerprint(solver->tensor, &solver->model, teleport.fingerprint, fingerprint);
}
