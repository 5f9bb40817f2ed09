/* Solves with the same alpha and beta advance together, a block at a time. */
#include "solver/many/many.h"

#include "base/events.h"
#include "solver/plan.h"
#include "solver/problem.h"

typedef struct {
  MLPR solver;
  Account *account;
  const Client *client;
  Solves *solves;
  ModelSettings model; /* of the solves that are under way */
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
  int *width = &loop->solves->width;
  bool fits = false;
  *width = traits->takes_blocks ? WidestBlock(loop->solver, loop->solves->teleports) : 1;
  for (; *width > 1; *width /= 2) {
    if (traits->nodes <= LARGEST_INDEX / *width)
      PetscCall(TensorSeekRoom(tensor, SolveBytes(loop->solver, *width), &fits));
    if (fits) break;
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
  loop->solver->course.write_seconds += MPI_Wtime() - start;
  return PETSC_SUCCESS;
}

static PetscErrorCode Solve(Loop *loop, Problem *problem)
{
  LOGGED(EVENT_SOLVE, ProblemSolve(loop->solver, problem));
  AccountNoteCourse(loop->account, &problem->course, problem->was_stopped);
  return PETSC_SUCCESS;
}

static Problem NextProblem(const Loop *loop)
{
  Problem problem = ProblemOf(loop->solver);
  problem.model = loop->model;
  return problem;
}

/* From `start` if that is not NULL. `so_far` is what its block did for it, or NULL. */
static PetscErrorCode SolveAlone(Loop *loop, int64_t solve, const OwnCheckpoint *own, Vec start,
                                 const SolveResult *so_far)
{
  Problem problem = NextProblem(loop);
  if (own->path[0]) problem.log.checkpoint = own->path;
  if (so_far) problem.settings.max_evaluations -= so_far->evaluations;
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
    status = Finish(loop, solve, problem.best, result, problem.log.checkpoint);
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
    const int64_t solve = loop->members[lane];
    if (result->reason > 0 || result->evaluations >= block->settings.max_evaluations) {
      PetscCall(Finish(loop, solve, lane_vector, *result, NULL));
    } else {
      OwnCheckpoint own;
      PetscCall(AccountFindCheckpoint(loop->account, solve, &own));
      PetscCall(SolveAlone(loop, solve, &own, lane_vector, result));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveTogether(Loop *loop)
{
  Problem block = NextProblem(loop);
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
  loop->model.alpha = AlphaOfSolve(solves, first);
  loop->model.beta = BetaOfSolve(solves, first);
  OwnCheckpoint of_first, of_later;
  PetscCall(AccountFindCheckpoint(loop->account, first, &of_first));
  loop->members[0] = first;
  for (loop->count = 1; !of_first.exists && loop->count < solves->width; loop->count++) {
    const int64_t solve = AccountNextDue(loop->account, loop->members[loop->count - 1] + 1);
    if (solve >= end) break;
    PetscCall(AccountFindCheckpoint(loop->account, solve, &of_later));
    if (of_later.exists) break;
    loop->members[loop->count] = solve;
  }
  return loop->count > 1 ? SolveTogether(loop)
                         : SolveAlone(loop, first, &of_first, loop->initial.vector, NULL);
}

PetscErrorCode SolveInBlocks(Account *account, const Client *client, Vec x)
{
  MLPR solver = account->solver;
  Loop loop = {.solver = solver,
               .account = account,
               .client = client,
               .solves = &solver->solves,
               .model = solver->model,
               .x = x};
  PetscErrorCode status = SolverTakeInitial(solver, &loop.initial);
  if (!status) status = ChooseWidth(&loop);
  if (!status) status = AccountWorkOff(account, SolveNext, &loop);
  PetscCall(VecDestroy(&loop.initial.vector));
  return status;
}
