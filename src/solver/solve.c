#include "solver/solve.h"

#include "base/events.h"
#include "base/memory.h"
#include "solver/checkpoint.h"
#include "solver/local/solves.h"
#include "solver/many/many.h"
#include "solver/problem.h"

/* `teleport` gets a reference to v, if the results will need that. */
static PetscErrorCode SolveProblem(MLPR solver, Problem *problem, Vec x, Vec *teleport)
{
  const char *checkpoint = solver->job.files[FILE_CHECKPOINT];
  Distribution initial = {0};
  PetscCall(SolverTakeTeleport(solver, &problem->teleport));
  if (solver->job.excludes_sources) *teleport = problem->teleport.vector;
  PetscCall(PetscObjectReference((PetscObject)*teleport));
  const PetscErrorCode status = SolverTakeInitial(solver, &initial);
  problem->start = initial.vector;
  PetscCall(status);
  PetscCall(ProblemSolve(solver, problem));
  solver->result = problem->lanes[0];
  problem->course.skipped = solver->course.skipped;
  solver->course = problem->course;
  if (checkpoint && solver->result.reason < 0)
    PetscCall(Notice(TensorGetContext(solver->tensor), "saved the checkpoint %s", checkpoint));
  ReleaseFreedPages();
  return TensorToUser(solver->tensor, problem->best, x);
}

static PetscErrorCode WriteScores(MLPR solver, Vec x, Vec ranked)
{
  const JobSettings *job = &solver->job;
  if (job->top)
    PetscCall(
        TensorListTop(solver->tensor, ranked, job->top, solver->result.error_bound, &solver->top));
  /* A stopped job has little time, and is not finished. */
  if (!job->files[FILE_OUTPUT] || solver->result.reason == MLPR_DIVERGED_STOPPED)
    return PETSC_SUCCESS;
  return TensorWriteScores(solver->tensor, job->files[FILE_OUTPUT], job->keep,
                           job->keep ? ranked : x);
}

static PetscErrorCode WriteResults(MLPR solver, const Problem *problem, Vec x, Vec teleport)
{
  char *const *files = solver->job.files;
  Vec ranked;
  PetscCall(SolverChooseRanked(solver, teleport, x, &ranked));
  const PetscErrorCode status = WriteScores(solver, x, ranked);
  PetscCall(VecDestroy(&ranked));
  PetscCall(status);
  return files[FILE_HISTORY] ? OutputWrite(&solver->context, files[FILE_HISTORY], &problem->history)
                             : PETSC_SUCCESS;
}

static PetscErrorCode SolveAndWrite(MLPR solver, Problem *problem, Vec x, Vec *teleport)
{
  const double start = MPI_Wtime();
  LOGGED(EVENT_SOLVE, SolveProblem(solver, problem, x, teleport));
  solver->course.solve_seconds = MPI_Wtime() - start;
  LOGGED(EVENT_WRITE, WriteResults(solver, problem, x, *teleport));
  solver->course.write_seconds = MPI_Wtime() - start - solver->course.solve_seconds;
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveOne(MLPR solver, Vec x)
{
  Problem problem = ProblemOf(solver);
  problem.log.checkpoint = solver->job.files[FILE_CHECKPOINT];
  problem.log.keeps_history = solver->job.files[FILE_HISTORY] != NULL;
  Vec teleport = NULL;
  const PetscErrorCode status = SolveAndWrite(solver, &problem, x, &teleport);
  PetscCall(VecDestroy(&teleport));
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
      "warning: these scores say almost nothing about the input: they only show where "
      "the surfer restarts. In %.4g%% of the steps, the input has nothing that follows the last "
      "%d states. With --dangling walk, such a step goes by the last state alone",
      100 * (1 - solver->result.mass), traits->order - 1);
}

/* This is checked only now, since a caller may set v after the options. */
static PetscErrorCode CheckSourceOptions(MLPR solver)
{
  const JobSettings *job = &solver->job;
  const Context *context = TensorGetContext(solver->tensor);
  const bool lists_nodes = job->from || job->files[FILE_FROM_EACH] || job->files[FILE_TELEPORT];
  const bool is_uniform = !lists_nodes && !solver->teleport && !solver->sources.size;
  Require(context, !is_uniform || !(IsLocal(job) || job->excludes_sources),
          "%s needs nodes to start from; give --from, --teleport or --from-each",
          IsLocal(job) ? "a local solve" : "--exclude-sources");
  if (job->skips_unknown && !lists_nodes)
    PetscCall(Notice(
        context,
        "warning: --skip-unknown is for --from, --teleport and --from-each, and was ignored"));
  if (!job->excludes_sources || job->keep || !job->files[FILE_OUTPUT]) return PETSC_SUCCESS;
  return Notice(context, "warning: without --keep, --exclude-sources does not change the output");
}

static PetscErrorCode SolveGlobally(MLPR solver, Vec x)
{
  Vec own = NULL;
  PetscCall(TensorPrepare(solver->tensor));
  if (!x) PetscCall(MLPRTensorCreateVec(solver->tensor, &own));
  const PetscErrorCode status =
      (AsksForMany(&solver->job) ? SolveManyToTable : SolveOne)(solver, x ? x : own);
  PetscCall(VecDestroy(&own));
  return status ? status : WarnOfEmptyAnswer(solver);
}

PetscErrorCode SolveAndReport(MLPR solver, Vec x)
{
  const char *report = solver->job.files[FILE_REPORT];
  PetscCall(CheckSourceOptions(solver));
  PetscCall(WarnOfIdleBeta(solver));
  if (IsLocal(&solver->job)) {
    PetscCall(PrepareLocalSolves(solver));
    PetscCall(AsksForMany(&solver->job) ? SolveManyToTable(solver, x) : SolveLocally(solver, x));
    PetscCall(WarnOfUnplaced(solver));
  } else {
    PetscCall(SolveGlobally(solver, x));
  }
  return report ? WriteReport(solver, report) : PETSC_SUCCESS;
}

static PetscErrorCode TakeLocalFingerprint(MLPR solver, uint64_t *fingerprint)
{
  SparseTeleport teleport = {0};
  const PetscErrorCode status = SolverTakeSparseTeleport(solver, &teleport);
  PetscCall(SparseTeleportFree(&teleport));
  PetscCall(status);
  return TakeProblemFingerprint(solver->tensor, &solver->model,
                                teleport.fingerprint + HashOfLocalSettings(solver), fingerprint);
}

PetscErrorCode SolverTakeFingerprint(MLPR solver, uint64_t *fingerprint)
{
  Distribution teleport = {0};
  if (!IsLocal(&solver->job)) PetscCall(TensorPrepare(solver->tensor));
  if (AsksForMany(&solver->job)) return TakeTableFingerprint(solver, fingerprint);
  if (IsLocal(&solver->job)) return TakeLocalFingerprint(solver, fingerprint);
  const PetscErrorCode status = SolverTakeTeleport(solver, &teleport);
  PetscCall(VecDestroy(&teleport.vector));
  PetscCall(status);
  return TakeProblemFingerprint(solver->tensor, &solver->model, teleport.fingerprint, fingerprint);
}
