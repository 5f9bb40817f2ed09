/* A single local solve. It takes milliseconds, so every rank does it, and none has to wait for
 * another. */
#include "solver/local/solves.h"

#include "base/events.h"
#include "solver/local/engine.h"

static const double much_unplaced = 0.05;

PetscErrorCode PrepareLocalSolves(MLPR solver)
{
  Engine *engine;
  return EngineOf(solver, &engine);
}

PetscErrorCode WarnOfUnplaced(MLPR solver)
{
  const double epsilon = solver->settings.epsilon, unplaced = solver->result.unplaced;
  if (solver->result.reason < 0 || !(unplaced > much_unplaced) ||
      epsilon / 10 < LOCAL_SMALLEST_EPSILON)
    return PETSC_SUCCESS;
  return Notice(TensorGetContext(solver->tensor),
                "warning: %s%.0f%% of the score was not placed on any node, so the lower scores "
                "are rough; try --epsilon %g",
                solver->solves.count > 1 ? "in the worst solve, " : "", 100 * unplaced,
                epsilon / 10);
}

static PetscErrorCode WriteScores(MLPR solver, Engine *engine, Buffer *text)
{
  const Context *context = TensorGetContext(solver->tensor);
  const char *path = solver->job.files[FILE_OUTPUT];
  Output output;
  if (context->rank == 0)
    PetscCall(FormatScoreRows(&engine->nodes, &(RowStyle){.is_csv = HasSuffix(path, ".csv")},
                              &solver->local_scores, text));
  PetscCall(EngineAgree(context, engine));
  PetscCall(ScoresBegin(context, &engine->nodes, path, false, &output));
  return OutputEnd(&output, OutputAppend(&output, text));
}

static PetscErrorCode SolveAndWrite(MLPR solver, Engine *engine, const SparseTeleport *teleport,
                                    Vec x, Buffer *scratch)
{
  const Context *context = TensorGetContext(solver->tensor);
  const JobSettings *job = &solver->job;
  const Sources sources = SourcesOfTeleport(teleport),
                left_out = job->excludes_sources ? sources : (Sources){0};
  const double start = MPI_Wtime();
  LOGGED(EVENT_SOLVE, EngineSolve(engine, solver, &solver->model, sources,
                                  WeightsOfTeleport(teleport), &solver->result));
  int64_t is_stopped = solver->result.reason == MLPR_DIVERGED_STOPPED;
  PetscCall(MaxCounts(context, &is_stopped, 1));
  if (is_stopped) solver->result.reason = MLPR_DIVERGED_STOPPED;
  if (is_stopped) engine->last.count = 0;
  solver->course.solve_seconds = MPI_Wtime() - start;
  PetscCall(EngineListOutput(engine, job, sources, &solver->local_scores));
  if (job->top) PetscCall(EngineListScores(engine, job->top, left_out, scratch));
  if (job->top) PetscCall(FormatTopRows(&engine->nodes, scratch, &solver->top.text));
  if (x) PetscCall(EngineFillVec(engine, TensorGetUserLayout(solver->tensor), x));
  PetscCall(EngineAgree(context, engine));
  scratch->size = 0;
  if (job->files[FILE_OUTPUT] && !is_stopped)
    LOGGED(EVENT_WRITE, WriteScores(solver, engine, scratch));
  solver->course.write_seconds = MPI_Wtime() - start - solver->course.solve_seconds;
  return PETSC_SUCCESS;
}

/* A job script gives every solve a checkpoint. This one needs none, and must not remove another's.
 */
static PetscErrorCode RefuseOldCheckpoint(MLPR solver)
{
  const char *path = solver->job.files[FILE_CHECKPOINT];
  Occupant occupant = PLACE_IS_FREE;
  if (path) PetscCall(CheckpointPeek(&solver->context, path, &occupant, &(uint64_t){0}));
  Require(&solver->context, occupant == PLACE_IS_FREE,
          "the checkpoint %s is of another problem: a single local solve saves none", path);
  return PETSC_SUCCESS;
}

PetscErrorCode SolveLocally(MLPR solver, Vec x)
{
  SparseTeleport teleport = {0};
  Buffer scratch = {0};
  Engine *engine;
  PetscCall(EngineOf(solver, &engine));
  PetscCall(RefuseOldCheckpoint(solver));
  solver->course.route[solver->course.stages++] = LOCAL_ROUTE;
  solver->course.gamma = NAN;
  PetscErrorCode status = SolverTakeSparseTeleport(solver, &teleport);
  if (!status) status = SolveAndWrite(solver, engine, &teleport, x, &scratch);
  if (status) solver->result.reason = MLPR_ITERATING;
  PetscCall(BufferFree(&scratch));
  PetscCall(SparseTeleportFree(&teleport));
  return status;
}

PetscErrorCode MLPRGetLocalScores(MLPR solver, PetscInt *count, const PetscInt **nodes,
                                  const PetscReal **scores, const char **labels)
{
  const NodeScore *listed = (const NodeScore *)solver->local_scores.data;
  const size_t size = solver->local_scores.size / sizeof *listed,
               numbers = size * (sizeof **scores + sizeof **nodes);
  Buffer *lent = &solver->lent_scores;
  Engine *engine;
  PetscCheck(solver->result.reason && IsOneLocalSolve(solver), solver->context.comm,
             PETSC_ERR_ARG_WRONGSTATE, "call MLPRSolve for a single local solve first");
  PetscCall(EngineOf(solver, &engine));
  lent->size = 0;
  for (size_t i = 0; i < size; i++)
    PetscCall(BufferAppend(lent, &listed[i].value, sizeof **scores));
  for (size_t i = 0; i < size; i++)
    PetscCall(BufferAppend(lent, &(PetscInt){(PetscInt)listed[i].node}, sizeof **nodes));
  for (size_t i = 0; labels && i < size; i++) {
    PetscCall(NodeTableLabel(&engine->nodes, PlaceOfNode(&engine->nodes, listed[i].node), LABEL_RAW,
                             lent));
    PetscCall(BufferAppend(lent, "", 1));
  }
  PetscCall(BufferAppend(lent, "", 1));
  *count = (PetscInt)size;
  *scores = (const PetscReal *)lent->data;
  *nodes = (const PetscInt *)(*scores + size);
  if (labels) *labels = lent->data + numbers;
  return EngineAgree(&solver->context, engine);
}
