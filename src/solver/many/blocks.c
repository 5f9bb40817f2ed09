/* Solves with the same alpha and beta advance together, a block at a time. */
#include "solver/many/many.h"

#include "base/events.h"
#include "solver/problem.h"

typedef struct {
  MLPR solver;
  Account *account;
  const Client *client;
  Solves *solves;
  Settings settings; /* of the solves that are under way */
  Distribution initial;
  Vec x;
  int count;
  int64_t members[MOST_LANES]; /* of the block that is under way */
} Loop;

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

static PetscErrorCode Finish(Loop *loop, int64_t solve, Vec internal, SolveResult result,
                             const char *checkpoint)
{
  const double start = MPI_Wtime();
  PetscCall(TensorToUser(loop->solver->tensor, internal, loop->x));
  LOGGED(EVENT_WRITE, loop->client->take_solution(solve, loop->x, loop->client->state));
  PetscCall(AccountRecord(loop->account, solve, result, checkpoint));
  loop->solver->outcome.write_seconds += MPI_Wtime() - start;
  return PETSC_SUCCESS;
}

static PetscErrorCode Solve(Loop *loop, Problem *problem)
{
  LOGGED(EVENT_SOLVE, ProblemSolve(loop->solver, problem));
  AccountNoteOutcome(loop->account, &problem->outcome);
  return PETSC_SUCCESS;
}

/* From `start` if that is not NULL. `so_far` is what its block did for it, or NULL. */
static PetscErrorCode SolveAlone(Loop *loop, int64_t solve, Vec start, const SolveResult *so_far)
{
  Settings settings = loop->settings;
  Problem problem = {.settings = &settings};
  OwnCheckpoint own;
  PetscCall(AccountFindCheckpoint(loop->account, solve, &own));
  if (own.path[0]) settings.files[FILE_CHECKPOINT] = own.path;
  if (so_far) settings.max_evaluations -= so_far->evaluations;
  if (start) PetscCall(VecDuplicate(start, &problem.start));
  if (start) PetscCall(VecCopy(start, problem.start));
  PetscErrorCode status =
      loop->client->make_teleport(solve, &problem.teleport, loop->client->state);
  if (!status) status = Solve(loop, &problem);
  SolveResult result = *problem.lanes;
  if (so_far) {
    result.evaluations += so_far->evaluations;
    result.tensor_passes += so_far->tensor_passes;
    result.went_alone = true;
  }
  if (!status && !loop->account->is_stopped)
    status = Finish(loop, solve, problem.best, result, settings.files[FILE_CHECKPOINT]);
  PetscCall(ProblemFree(&problem));
  return status;
}

/* Spare lanes repeat the last solve. */
static PetscErrorCode FillBlock(Loop *loop, int width, Problem *block)
{
  MLPRTensor tensor = loop->solver->tensor;
  Distribution teleport = {0};
  PetscErrorCode status = PETSC_SUCCESS;
  PetscCall(TensorCreateBlock(tensor, width, &block->teleport.vector));
  if (loop->initial.vector) PetscCall(TensorCreateBlock(tensor, width, &block->start));
  for (int lane = 0; lane < width && !status; lane++) {
    if (lane < loop->count) PetscCall(VecDestroy(&teleport.vector));
    if (lane < loop->count)
      status = loop->client->make_teleport(loop->members[lane], &teleport, loop->client->state);
    if (!status)
      PetscCall(VecStrideScatter(teleport.vector, lane, block->teleport.vector, INSERT_VALUES));
    if (block->start)
      PetscCall(VecStrideScatter(loop->initial.vector, lane, block->start, INSERT_VALUES));
  }
  PetscCall(VecDestroy(&teleport.vector));
  return status;
}

static PetscErrorCode FinishLanes(Loop *loop, const Problem *block, Vec lane_vector)
{
  for (int lane = 0; lane < loop->count && !loop->account->is_stopped; lane++) {
    const SolveResult *result = &block->lanes[lane];
    PetscCall(VecStrideGather(block->best, lane, lane_vector, INSERT_VALUES));
    if (result->reason > 0 || result->evaluations >= loop->settings.max_evaluations)
      PetscCall(Finish(loop, loop->members[lane], lane_vector, *result, NULL));
    else
      PetscCall(SolveAlone(loop, loop->members[lane], lane_vector, result));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveTogether(Loop *loop)
{
  Problem block = {.settings = &loop->settings};
  Vec lane_vector;
  int width = 2;
  while (width < loop->count) width *= 2;
  PetscCall(TensorCreateInternalVec(loop->solver->tensor, &lane_vector));
  PetscErrorCode status = FillBlock(loop, width, &block);
  if (!status) status = Solve(loop, &block);
  if (!status) status = FinishLanes(loop, &block, lane_vector);
  PetscCall(VecDestroy(&lane_vector));
  PetscCall(ProblemFree(&block));
  return status;
}

/* A solve that has a checkpoint of its own goes on alone, so the block ends before it. */
static PetscErrorCode SolveNext(int64_t first, void *state)
{
  Loop *loop = state;
  const Solves *solves = loop->solves;
  const int64_t end = (first / solves->teleports + 1) * solves->teleports;
  loop->settings.alpha = AlphaOfSolve(solves, first);
  loop->settings.beta = BetaOfSolve(solves, first);
  loop->count = 0;
  for (int64_t solve = first; solve < end && loop->count < solves->width;
       solve = AccountNextDue(loop->account, solve + 1)) {
    OwnCheckpoint own;
    PetscCall(AccountFindCheckpoint(loop->account, solve, &own));
    if (own.exists) break;
    loop->members[loop->count++] = solve;
  }
  return loop->count > 1 ? SolveTogether(loop)
                         : SolveAlone(loop, first, loop->initial.vector, NULL);
}

PetscErrorCode SolveInBlocks(Account *account, const Client *client, Vec x)
{
  MLPR solver = account->solver;
  Loop loop = {.solver = solver,
               .account = account,
               .client = client,
               .solves = &solver->solves,
               .settings = solver->settings,
               .x = x};
  loop.settings.files[FILE_CHECKPOINT] = loop.settings.files[FILE_HISTORY] = NULL;
  PetscErrorCode status = SolverTakeInitial(solver, &loop.initial);
  if (!status) status = ChooseWidth(&loop);
  if (!status) status = AccountWorkOff(account, SolveNext, &loop);
  PetscCall(VecDestroy(&loop.initial.vector));
  return status;
}
