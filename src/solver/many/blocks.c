/* The loop over many solves. Those with the same alpha and beta advance together, a block at a
 * time. */
#include "solver/many/many.h"

#include "base/events.h"
#include "base/memory.h"
#include "solver/problem.h"

#include <unistd.h>

typedef struct {
  MLPR solver;
  const Client *client;
  Solves *solves;
  Settings settings; /* of the solves that are under way */
  Distribution initial;
  Vec x;
  char checkpoint[PETSC_MAX_PATH_LEN + 32], note[64];
  int64_t first;            /* the first solve of this run */
  double started, saved_at; /* on rank 0's clock */
  bool is_stopped;
} Loop;

PetscErrorCode SolvesCreate(MLPR solver)
{
  Solves *solves = &solver->solves;
  solves->count = solves->teleports * solves->alphas.count * solves->betas.count;
  Require(&solver->context, solves->count <= INT32_MAX / 16,
          "%" PRId64 " solves are too many for one run; see --part", solves->count);
  PetscCall(MemoryRequire(&solver->context, (double)solves->count * sizeof(SolveResult),
                          "the solves' results"));
  return NewArray(solves->count, &solves->results);
}

/* The widest that is allowed and fits. */
static PetscErrorCode ChooseWidth(Loop *loop)
{
  MLPRTensor tensor = loop->solver->tensor;
  const TensorTraits *traits = TensorGetTraits(tensor);
  const bool takes_blocks =
      traits->takes_blocks && methods[loop->settings.method].solve_block && !loop->settings.cycles;
  int *width = &loop->solves->width;
  for (*width = takes_blocks ? MOST_LANES : 1; *width > 1; *width /= 2) {
    const double bytes = SolveBytes(loop->solver, *width);
    bool fits;
    if (loop->settings.block_width && *width > loop->settings.block_width) continue;
    if (*width / 2 >= loop->solves->teleports || traits->nodes > LARGEST_INDEX / *width) continue;
    PetscCall(TensorHasRoom(tensor, bytes, &fits));
    if (fits) return TensorRequireRoom(tensor, bytes, "a block of solves");
  }
  return PETSC_SUCCESS;
}

static void NameCheckpoint(Loop *loop, int64_t solve)
{
  if (loop->client->checkpoint)
    (void)snprintf(loop->checkpoint, sizeof loop->checkpoint, "%s.%" PRId64,
                   loop->client->checkpoint, solve + 1);
}

static PetscErrorCode Finish(Loop *loop, Vec internal, SolveResult result)
{
  Solves *solves = loop->solves;
  const double start = MPI_Wtime();
  PetscCall(TensorToUser(loop->solver->tensor, internal, loop->x));
  LOGGED(EVENT_WRITE, loop->client->take_solution(solves->done, loop->x, loop->client->state));
  NameCheckpoint(loop, solves->done);
  if (loop->client->checkpoint && loop->solver->context.rank == 0) (void)unlink(loop->checkpoint);
  solves->results[solves->done++] = result;
  loop->solver->outcome.write_seconds += MPI_Wtime() - start;
  return PETSC_SUCCESS;
}

static PetscErrorCode Solve(Loop *loop, Problem *problem)
{
  Outcome *outcome = &loop->solver->outcome;
  LOGGED(EVENT_SOLVE, ProblemSolve(loop->solver, problem));
  loop->is_stopped = problem->outcome.reason == MLPR_DIVERGED_STOPPED;
  for (int stage = 0; stage < problem->outcome.stages; stage++) {
    int known = 0;
    while (known < outcome->stages &&
           strcmp(outcome->route[known], problem->outcome.route[stage]) != 0)
      known++;
    if (known == outcome->stages && known < LONGEST_ROUTE)
      outcome->route[outcome->stages++] = problem->outcome.route[stage];
  }
  outcome->gamma = problem->outcome.gamma;
  return PETSC_SUCCESS;
}

/* The next solve, from `start` if that is not NULL. `so_far` is what its block did for it, or NULL.
 */
static PetscErrorCode SolveAlone(Loop *loop, Vec start, const SolveResult *so_far)
{
  Settings settings = loop->settings;
  Problem problem = {.settings = &settings};
  NameCheckpoint(loop, loop->solves->done);
  if (loop->client->checkpoint) settings.files[FILE_CHECKPOINT] = loop->checkpoint;
  if (so_far) settings.max_evaluations -= so_far->evaluations;
  if (start) PetscCall(VecDuplicate(start, &problem.start));
  if (start) PetscCall(VecCopy(start, problem.start));
  PetscErrorCode status =
      loop->client->make_teleport(loop->solves->done, &problem.teleport, loop->client->state);
  if (!status) status = Solve(loop, &problem);
  SolveResult result = *problem.lanes;
  if (so_far) {
    result.evaluations += so_far->evaluations;
    result.tensor_passes += so_far->tensor_passes;
    result.went_alone = true;
  }
  if (!status && !loop->is_stopped) status = Finish(loop, problem.best, result);
  PetscCall(ProblemFree(&problem));
  return status;
}

/* Spare lanes repeat the last solve. */
static PetscErrorCode FillBlock(Loop *loop, int count, int width, Problem *block)
{
  MLPRTensor tensor = loop->solver->tensor;
  Distribution teleport = {0};
  PetscErrorCode status = PETSC_SUCCESS;
  PetscCall(TensorCreateBlock(tensor, width, &block->teleport.vector));
  if (loop->initial.vector) PetscCall(TensorCreateBlock(tensor, width, &block->start));
  for (int lane = 0; lane < width && !status; lane++) {
    if (lane < count) PetscCall(VecDestroy(&teleport.vector));
    if (lane < count)
      status =
          loop->client->make_teleport(loop->solves->done + lane, &teleport, loop->client->state);
    if (!status)
      PetscCall(VecStrideScatter(teleport.vector, lane, block->teleport.vector, INSERT_VALUES));
    if (block->start)
      PetscCall(VecStrideScatter(loop->initial.vector, lane, block->start, INSERT_VALUES));
  }
  PetscCall(VecDestroy(&teleport.vector));
  return status;
}

static PetscErrorCode FinishLanes(Loop *loop, int count, const Problem *block, Vec lane_vector)
{
  for (int lane = 0; lane < count && !loop->is_stopped; lane++) {
    const SolveResult *result = &block->lanes[lane];
    PetscCall(VecStrideGather(block->best, lane, lane_vector, INSERT_VALUES));
    if (result->reason > 0 || result->evaluations >= loop->settings.max_evaluations)
      PetscCall(Finish(loop, lane_vector, *result));
    else
      PetscCall(SolveAlone(loop, lane_vector, result));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveTogether(Loop *loop, int count)
{
  Problem block = {.settings = &loop->settings};
  Vec lane_vector;
  int width = 2;
  while (width < count) width *= 2;
  PetscCall(TensorCreateInternalVec(loop->solver->tensor, &lane_vector));
  PetscErrorCode status = FillBlock(loop, count, width, &block);
  if (!status) status = Solve(loop, &block);
  if (!status) status = FinishLanes(loop, count, &block, lane_vector);
  PetscCall(VecDestroy(&lane_vector));
  PetscCall(ProblemFree(&block));
  return status;
}

static void WriteNote(Loop *loop)
{
  const Solves *solves = loop->solves;
  const int length = snprintf(loop->note, sizeof loop->note, "%" PRId64 " of %" PRId64 " done",
                              solves->done, solves->count);
  if (solves->done == loop->first) return;
  const double left = (MPI_Wtime() - loop->started) * (double)(solves->count - solves->done) /
                      (double)(solves->done - loop->first);
  const double unit = left < 120 ? 1 : left < 7200 ? 60 : 3600;
  (void)snprintf(loop->note + length, sizeof loop->note - (size_t)length, ", %.0f %s left",
                 ceil(left / unit),
                 unit == 1    ? "s"
                 : unit == 60 ? "min"
                              : "h");
}

static PetscErrorCode SolveNext(Loop *loop)
{
  const Context *context = &loop->solver->context;
  const Solves *solves = loop->solves;
  const Client *client = loop->client;
  NameCheckpoint(loop, solves->done);
  int64_t signs[3] = {
      TensorWantsStop(loop->solver->tensor),
      context->rank == 0 && MPI_Wtime() >= loop->saved_at + loop->settings.checkpoint_interval,
      context->rank == 0 && client->checkpoint && access(loop->checkpoint, F_OK) == 0};
  PetscCall(MaxCounts(context, signs, 3));
  loop->is_stopped = signs[0];
  if (loop->is_stopped) return PETSC_SUCCESS;
  if (signs[1] && client->save) PetscCall(client->save(client->state));
  if (signs[1]) loop->saved_at = MPI_Wtime();
  WriteNote(loop);
  loop->settings.alpha = AlphaOfSolve(solves, solves->done);
  loop->settings.beta = BetaOfSolve(solves, solves->done);
  const int count =
      (int)PetscMin(solves->width, solves->teleports - solves->done % solves->teleports);
  /* A solve that was stopped while it ran alone goes on so. */
  return count == 1 || signs[2] ? SolveAlone(loop, loop->initial.vector, NULL)
                                : SolveTogether(loop, count);
}

static void SumUp(const Loop *loop)
{
  const Solves *solves = loop->solves;
  Outcome *outcome = &loop->solver->outcome;
  outcome->reason = loop->is_stopped ? MLPR_DIVERGED_STOPPED : MLPR_CONVERGED;
  outcome->residual = outcome->mass = outcome->error_bound = outcome->pagerank_distance =
      solves->done ? 0 : NAN;
  for (const SolveResult *result = solves->results; result < solves->results + solves->done;
       result++) {
    const bool is_earlier = result < solves->results + loop->first;
    outcome->reason = PetscMin(outcome->reason, (MLPRConvergedReason)result->reason);
    outcome->residual = fmax(outcome->residual, result->residual);
    outcome->mass = fmax(outcome->mass, result->mass);
    /* A bound holds for all, or is NaN. */
    if (isnan(result->error_bound) || result->error_bound > outcome->error_bound)
      outcome->error_bound = result->error_bound;
    if (isnan(result->pagerank_distance) || result->pagerank_distance > outcome->pagerank_distance)
      outcome->pagerank_distance = result->pagerank_distance;
    *(is_earlier ? &outcome->earlier_evaluations : &outcome->evaluations) += result->evaluations;
    outcome->tensor_passes += is_earlier ? 0 : result->tensor_passes;
  }
  if (!outcome->stages)
    outcome->route[outcome->stages++] = methods[loop->settings.method].first_stage;
  outcome->resumed = loop->first > 0;
  outcome->solve_seconds = MPI_Wtime() - loop->started - outcome->write_seconds;
}

PetscErrorCode SolvesRun(MLPR solver, const Client *client, Vec x)
{
  Loop loop = {.solver = solver,
               .client = client,
               .solves = &solver->solves,
               .settings = solver->settings,
               .x = x,
               .first = solver->solves.done,
               .started = MPI_Wtime(),
               .saved_at = MPI_Wtime()};
  loop.settings.files[FILE_CHECKPOINT] = loop.settings.files[FILE_HISTORY] = NULL;
  solver->outcome.gamma = NAN;
  PetscErrorCode status = SolverTakeInitial(solver, &loop.initial);
  if (!status) status = ChooseWidth(&loop);
  TensorNoteProgress(solver->tensor, loop.note);
  while (!status && !loop.is_stopped && solver->solves.done < solver->solves.count)
    status = SolveNext(&loop);
  TensorNoteProgress(solver->tensor, NULL);
  PetscCall(VecDestroy(&loop.initial.vector));
  if (!status && client->save) status = client->save(client->state);
  if (!status) SumUp(&loop);
  return status;
}
