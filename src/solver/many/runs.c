#include "solver/many/runs.h"

#include "io/results/lock.h"
#include "io/stream/big_endian.h"
#include "io/text/input.h"
#include "solver/many/account.h"
#include "solver/many/lines.h"
#include "solver/solve.h"

#include <errno.h>
#include <unistd.h>

typedef struct {
  Account account;
  Vec x;
  uint64_t found; /* the fingerprint of what is at the checkpoint's path */
  int64_t heir;   /* the run that has that fingerprint, or -1 */
} Runs;

/* A pipe can be read only once, so a run that takes v from one has the fingerprint 0. */
static PetscErrorCode TakeLineFingerprint(const Line *line, void *fingerprint)
{
  char *const *files = line->solver->job.files;
  const char *path = files[FILE_TELEPORT] ? files[FILE_TELEPORT] : files[FILE_FROM_EACH];
  bool is_pipe = false;
  if (path) PetscCall(TextIsPipe(&line->solver->context, path, &is_pipe));
  *(uint64_t *)fingerprint = 0;
  return is_pipe ? PETSC_SUCCESS : SolverTakeFingerprint(line->solver, fingerprint);
}

static PetscErrorCode TakeRunFingerprint(int64_t solve, void *solver, uint64_t *fingerprint)
{
  return VisitLine(solver, solve, TakeLineFingerprint, fingerprint);
}

/* The list's has each run's problem, and where its results go. */
static PetscErrorCode AddToFingerprint(const Line *line, void *state)
{
  Runs *runs = state;
  const MethodSettings *settings = &line->solver->settings;
  const JobSettings *job = &line->solver->job;
  uint64_t own, *all = &runs->account.fingerprint;
  PetscCall(TakeLineFingerprint(line, &own));
  if (runs->heir < 0 && own && own == runs->found && !job->files[FILE_CHECKPOINT])
    runs->heir = line->place;
  *all = HashPair(HashPair(*all, own), HashPair(RealBits(settings->tolerance), KeptRowsCode(job)));
  for (int role = FILE_OUTPUT; role < FILE_CHECKPOINT; role++) {
    const char *path = job->files[role] ? job->files[role] : "";
    *all = HashPair(*all, HashText(path, strlen(path)));
  }
  return PETSC_SUCCESS;
}

/* Release 0.2.0 left the checkpoint of whichever run it was at. */
static PetscErrorCode HandToHeir(const Runs *runs)
{
  const Account *account = &runs->account;
  const Context *context = &account->solver->context;
  OwnCheckpoint own;
  PetscCall(AccountFindCheckpoint(account, runs->heir, &own));
  const int error = context->rank == 0 && rename(account->checkpoint, own.path) != 0 ? errno : 0;
  return AgreeOnError(context, own.path, error, PETSC_ERR_FILE_WRITE);
}

/* A run is done only as long as its files are there, and its budget is no larger. */
static PetscErrorCode Reconsider(const Line *line, void *state)
{
  Account *account = state;
  char *const *files = line->solver->job.files;
  int64_t is_gone = 0;
  for (int role = FILE_OUTPUT; role < FILE_CHECKPOINT && line->solver->context.rank == 0; role++)
    is_gone |= files[role] && access(files[role], F_OK) != 0;
  PetscCall(MaxCounts(&line->solver->context, &is_gone, 1));
  if (is_gone) account->solver->solves.results[line->place] = (SolveResult){0};
  AccountRetryIfBudgetGrew(account, line->place, &line->solver->settings);
  return PETSC_SUCCESS;
}

static PetscErrorCode Resume(Runs *runs)
{
  Account *account = &runs->account;
  MLPR solver = account->solver;
  Occupant occupant;
  PetscCall(CheckpointPeek(&solver->context, account->checkpoint, &occupant, &runs->found));
  PetscCall(VisitLines(solver, AddToFingerprint, runs));
  if (runs->heir >= 0) PetscCall(HandToHeir(runs));
  PetscCall(AccountResume(account, 0));
  return solver->course.resumed ? VisitLines(solver, Reconsider, account) : PETSC_SUCCESS;
}

static PetscErrorCode SolveAndRecord(const Line *line, Runs *runs, bool removes_checkpoint)
{
  Account *account = &runs->account;
  MLPR solver = line->solver;
  PetscCall(SolveAndReport(solver, runs->x));
  AccountNoteCourse(account, &solver->course, solver->result.reason == MLPR_DIVERGED_STOPPED);
  if (solver->job.view && !account->finished) PetscCall(MLPRTensorView(solver->tensor, NULL));
  if (solver->job.view) PetscCall(MLPRView(solver, NULL));
  if (account->is_stopped) return PETSC_SUCCESS;
  PetscCall(AccountRecord(account, line->place, solver->result,
                          removes_checkpoint ? solver->job.files[FILE_CHECKPOINT] : NULL));
  /* A run has flushed its own files, so one more flush costs little. */
  return account->checkpoint ? JournalCommit(&account->journal) : PETSC_SUCCESS;
}

static PetscErrorCode SolveLine(const Line *line, void *state)
{
  Runs *runs = state;
  JobSettings *job = &line->solver->job;
  char **checkpoint = &job->files[FILE_CHECKPOINT];
  OwnCheckpoint own = {0};
  Lock lock;
  if (!*checkpoint) PetscCall(AccountFindCheckpoint(&runs->account, line->place, &own));
  PetscCall(LockTake(TensorGetContext(line->solver->tensor), *checkpoint, &lock));
  if (own.path[0]) PetscCall(PetscStrallocpy(own.path, checkpoint));
  const PetscErrorCode status = SolveAndRecord(line, runs, own.path[0] || job->remove_checkpoint);
  LockRelease(&lock, !status);
  return status;
}

static PetscErrorCode SolveNextLine(int64_t solve, void *state)
{
  return VisitLine(((Runs *)state)->account.solver, solve, SolveLine, state);
}

PetscErrorCode SolveLines(MLPR solver, Vec x)
{
  Runs runs = {.account = {.solver = solver,
                           .take_fingerprint = TakeRunFingerprint,
                           .state = solver,
                           .checkpoint = CheckpointOfLines(solver)},
               .x = x,
               .heir = -1};
  PetscErrorCode status = AccountBegin(&runs.account, CountRuns(solver));
  if (!status && runs.account.checkpoint) status = Resume(&runs);
  if (!status) status = AccountWorkOff(&runs.account, SolveNextLine, &runs);
  PetscCall(AccountClose(&runs.account));
  return status;
}
