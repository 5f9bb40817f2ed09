/* All that a solver's options ask for, with one solve, a table of them or a list of runs. */
#include "io/results/lock.h"
#include "solver/files.h"
#include "solver/many/lines.h"
#include "solver/many/many.h"
#include "solver/many/runs.h"
#include "solver/many/totals.h"
#include "solver/plan.h"
#include "solver/solve.h"

static PetscErrorCode CheckLine(const Line *line, void *solver)
{
  PetscCall(SolverCheckSettings(line->solver));
  PetscCall(RefuseIdleOptions(line));
  PetscCall(SolverCheckFiles(line->solver));
  PetscCall(SolverAnnounceList(line->solver));
  return SolverClaimLine(solver, line);
}

PetscErrorCode MLPRSetFromOptions(MLPR solver)
{
  OptionReader reader = {0};
  PetscObjectOptionsBegin((PetscObject)solver);
  reader.items = PetscOptionsObject;
  PetscCall(SolverReadOptions(solver, &reader));
  PetscCall(SolverReadRunsOption(solver, &reader));
  PetscOptionsEnd();
  PetscCall(FaultAgree(&solver->context, &reader.fault));
  PetscCall(OperatorsReset(&solver->operators));
  if (solver->runs.path) {
    PetscCall(ReadLines(solver));
    PetscCall(SolverClaimFiles(solver));
    PetscCall(VisitLines(solver, CheckLine, solver));
    PetscCall(SolverRefuseClashes(solver, NULL));
    return CheckCheckpoint(solver, CheckpointOfLines(solver));
  }
  PetscCall(SolverCheckSettings(solver));
  PetscCall(SolverClaimFiles(solver));
  PetscCall(SolverRefuseClashes(solver, NULL));
  PetscCall(SolverCheckFiles(solver));
  return SolverAnnounceList(solver);
}

PetscErrorCode MLPRCheckInput(MLPR solver, const char *path)
{
  return SolverRefuseClashes(solver, path);
}

static PetscErrorCode ViewIfAsked(MLPR solver)
{
  if (!solver->job.view) return PETSC_SUCCESS;
  PetscCall(MLPRTensorView(solver->tensor, NULL));
  return MLPRView(solver, NULL);
}

static PetscErrorCode SolveAndAppend(MLPR solver, Vec x)
{
  Earlier earlier;
  Require(&solver->context, IsOneLocalSolve(solver),
          "-mlpr_append is for MLPRMatSolve, and for single local solves");
  PetscCall(SetResultsAside(solver, &earlier));
  PetscCall(AppendResults(solver, &earlier, SolveAndReport(solver, x)));
  return ViewIfAsked(solver);
}

PetscErrorCode MLPRSolve(MLPR solver, Vec x)
{
  const bool has_lines = solver->runs.path;
  const char *checkpoint =
      has_lines ? CheckpointOfLines(solver) : solver->job.files[FILE_CHECKPOINT];
  Lock lock;
  PetscCall(SolverCheckTensor(solver));
  if (x) PetscCall(TensorCheckUserVec(solver->tensor, x));
  PetscCall(SolverRefuseClashes(solver, TensorGetSummary(solver->tensor).source));
  if (solver->job.appends) return SolveAndAppend(solver, x);
  PetscCall(SolverClearResults(solver));
  PetscCall(LockTake(TensorGetContext(solver->tensor), checkpoint, &lock));
  PetscErrorCode status = has_lines ? SolveLines(solver, x) : SolveAndReport(solver, x);
  if (!status && checkpoint && solver->job.remove_checkpoint && solver->result.reason > 0)
    status = CheckpointRemove(&solver->context, checkpoint);
  LockRelease(&lock, !status);
  return status || has_lines ? status : ViewIfAsked(solver);
}

PetscErrorCode MLPRMatSolve(MLPR solver, Mat teleports, Mat solutions)
{
  PetscCall(SolverCheckTensor(solver));
  Require(&solver->context, !IsLocal(&solver->job),
          "MLPRMatSolve does global solves; for local ones, use MLPRSetSources and MLPRSolve");
  PetscCall(TensorPrepare(solver->tensor));
  Earlier earlier;
  PetscCall(SetResultsAside(solver, &earlier));
  PetscCall(AppendResults(solver, &earlier, SolveManyToMat(solver, teleports, solutions)));
  return ViewIfAsked(solver);
}
