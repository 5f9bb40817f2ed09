#include "solver/many/account.h"

#include "io/stream/big_endian.h"
#include "solver/many/totals.h"

/* The places of a result's words are part of the format. New ones go at the end. */
enum {
  AT_REASON,
  AT_EVALUATIONS,
  AT_PASSES,
  AT_WENT_ALONE,
  AT_RESIDUAL,
  AT_MASS,
  AT_ERROR_BOUND,
  AT_DISTANCE,
  AT_ROUND,
  AT_CONTRACTION,
  AT_IS_BOUND,
  AT_UNPLACED,
  AT_CONDUCTANCE,
  AT_COMMUNITY_SIZE,
  KNOWN_WORDS
};

_Static_assert((int)KNOWN_WORDS == (int)RESULT_WORDS, "the journal has room for them");

static void PackResult(const SolveResult *result, uint64_t *words)
{
  words[AT_REASON] = (uint64_t)(int64_t)result->reason;
  words[AT_EVALUATIONS] = (uint64_t)result->evaluations;
  words[AT_PASSES] = (uint64_t)result->tensor_passes;
  words[AT_WENT_ALONE] = result->went_alone;
  words[AT_RESIDUAL] = RealBits(result->residual);
  words[AT_MASS] = RealBits(result->mass);
  words[AT_ERROR_BOUND] = RealBits(result->error_bound);
  words[AT_DISTANCE] = RealBits(result->pagerank_distance);
  words[AT_ROUND] = (uint64_t)result->round;
  words[AT_CONTRACTION] = RealBits(result->contraction);
  words[AT_IS_BOUND] = result->residual_is_bound;
  words[AT_UNPLACED] = RealBits(result->unplaced);
  words[AT_CONDUCTANCE] = RealBits(result->conductance);
  words[AT_COMMUNITY_SIZE] = (uint64_t)result->community_size;
}

static SolveResult UnpackResult(const uint64_t *words)
{
  return (SolveResult){.reason = (MLPRConvergedReason)(int64_t)words[AT_REASON],
                       .evaluations = (int64_t)words[AT_EVALUATIONS],
                       .tensor_passes = (int64_t)words[AT_PASSES],
                       .went_alone = words[AT_WENT_ALONE] != 0,
                       .residual = RealOfBits(words[AT_RESIDUAL]),
                       .mass = RealOfBits(words[AT_MASS]),
                       .error_bound = RealOfBits(words[AT_ERROR_BOUND]),
                       .pagerank_distance = RealOfBits(words[AT_DISTANCE]),
                       .round = (int64_t)words[AT_ROUND],
                       .contraction = RealOfBits(words[AT_CONTRACTION]),
                       .unplaced = RealOfBits(words[AT_UNPLACED]),
                       .conductance = RealOfBits(words[AT_CONDUCTANCE]),
                       .community_size = (int64_t)words[AT_COMMUNITY_SIZE],
                       .residual_is_bound = words[AT_IS_BOUND] != 0};
}

static const Context *ContextOf(const Account *account)
{
  return TensorGetContext(account->solver->tensor);
}

PetscErrorCode AccountBegin(Account *account, int64_t count)
{
  Solves *solves = &account->solver->solves;
  Require(ContextOf(account), count <= INT32_MAX / 16,
          "%" PRId64 " solves are too many for one run; see --part", count);
  PetscCall(TensorRequireRoom(account->solver->tensor,
                              (double)count * (2 * sizeof(SolveResult) + sizeof(Span)),
                              "the solves' results"));
  solves->count = count;
  solves->width = 1;
  return NewZeroedArray(count, &solves->results);
}

PetscErrorCode AccountFindCheckpoint(const Account *account, int64_t solve, OwnCheckpoint *own)
{
  char usual[sizeof own->path];
  uint64_t found, wanted = 0;
  Occupant occupant;
  bool is_claimed;
  MLPR whole_job = account->solver->list_owner ? account->solver->list_owner : account->solver;
  own->path[0] = '\0';
  own->exists = false;
  if (!account->checkpoint) return PETSC_SUCCESS;
  (void)snprintf(usual, sizeof usual, "%s.%" PRId64, account->checkpoint, solve + 1);
  /* This name serves where the usual one is taken, or will be by a result. */
  (void)snprintf(own->path, sizeof own->path, "%s.%" PRId64 ".%016" PRIx64, account->checkpoint,
                 solve + 1, account->fingerprint);
  PetscCall(CheckpointPeek(ContextOf(account), own->path, &occupant, &found));
  own->exists = occupant != PLACE_IS_FREE;
  if (own->exists) return PETSC_SUCCESS;
  PetscCall(CheckpointPeek(ContextOf(account), usual, &occupant, &found));
  if (occupant == PLACE_HAS_CHECKPOINT)
    PetscCall(account->take_fingerprint(solve, account->state, &wanted));
  own->exists = occupant == PLACE_HAS_CHECKPOINT && found == wanted;
  PetscCall(ClaimsHave(ContextOf(account), &whole_job->claims, usual, &is_claimed));
  if (own->exists || (occupant == PLACE_IS_FREE && !is_claimed))
    memcpy(own->path, usual, sizeof usual);
  return PETSC_SUCCESS;
}

PetscErrorCode AccountResume(Account *account, int64_t lines)
{
  const Solves *solves = &account->solver->solves;
  Course *course = &account->solver->course;
  OwnCheckpoint own;
  PetscCall(NewZeroedArray(solves->count * RESULT_WORDS, &account->saved_results));
  PetscCall(JournalOpen(
      ContextOf(account), account->checkpoint, account->fingerprint,
      (Recorded){.solves = solves->count, .results = account->saved_results, .lines = lines},
      &account->journal));
  account->round = INT64_MAX;
  for (int64_t solve = 0; solve < solves->count; solve++) {
    SolveResult *result = &solves->results[solve];
    *result = UnpackResult(ResultWords(&account->journal.recorded, solve));
    if (result->reason <= 0)
      account->round = PetscMin(account->round, result->reason ? result->round + 1 : 0);
    course->resumed |= result->reason != 0;
    course->earlier_evaluations += result->evaluations;
  }
  if (account->round == INT64_MAX) account->round = 0;
  /* A job may have been killed between its last record and the removal that was to follow. */
  const int64_t last = account->journal.recorded.last;
  if (last < 0 || solves->results[last].reason < 0) return PETSC_SUCCESS;
  PetscCall(AccountFindCheckpoint(account, last, &own));
  return own.exists ? CheckpointRemove(ContextOf(account), own.path) : PETSC_SUCCESS;
}

PetscErrorCode AccountClose(Account *account)
{
  PetscCall(PetscFree(account->saved_results));
  return JournalClose(&account->journal);
}

/* One that failed is tried again in the next round. Were it tried in every run, a job that requeues
   itself might never get past it. */
static bool IsDue(const Account *account, const SolveResult *result)
{
  return !result->reason || (result->reason < 0 && result->round < account->round);
}

void AccountRetryIfBudgetGrew(Account *account, int64_t solve, const MethodSettings *settings)
{
  SolveResult *result = &account->solver->solves.results[solve];
  /* The record does not say whether it was the cycles that ran out. */
  if (result->reason == MLPR_DIVERGED_BUDGET && !settings->cycles &&
      result->evaluations < settings->max_evaluations)
    result->round = account->round - 1;
}

int64_t AccountNextDue(const Account *account, int64_t solve)
{
  const Solves *solves = &account->solver->solves;
  while (solve < solves->count && !IsDue(account, &solves->results[solve])) solve++;
  return solve;
}

void AccountNoteCourse(Account *account, const Course *course, bool was_stopped)
{
  account->is_stopped = was_stopped;
  JoinRoutes(course, &account->solver->course);
}

PetscErrorCode AccountRecord(Account *account, int64_t solve, SolveResult result, const char *spent)
{
  Occupant occupant = PLACE_IS_FREE;
  result.round = account->round;
  account->solver->solves.results[solve] = result;
  account->solver->result.evaluations += result.evaluations;
  account->solver->result.tensor_passes += result.tensor_passes;
  account->next = solve + 1;
  account->finished++;
  if (account->checkpoint) {
    PackResult(&result, ResultWords(&account->journal.recorded, solve));
    PetscCall(JournalAdd(&account->journal, solve));
  }
  if (spent && result.reason > 0)
    PetscCall(CheckpointPeek(ContextOf(account), spent, &occupant, &(uint64_t){0}));
  if (occupant != PLACE_HAS_CHECKPOINT) return PETSC_SUCCESS;
  if (account->checkpoint) PetscCall(JournalCommit(&account->journal));
  return CheckpointRemove(ContextOf(account), spent);
}

static int64_t CountDue(const Account *account)
{
  const Solves *solves = &account->solver->solves;
  int64_t count = 0;
  for (int64_t solve = 0; solve < solves->count; solve++)
    count += IsDue(account, &solves->results[solve]);
  return count;
}

enum { NOTE_SIZE = 64 };

/* `share` is that of this run's solves which took these seconds. */
static void WriteNote(int64_t done, int64_t count, double share, double seconds, char *note)
{
  const int length = snprintf(note, NOTE_SIZE, "%" PRId64 " of %" PRId64 " done", done, count);
  if (share == 0) return;
  const double left = seconds * (1 - share) / share, unit = left < 120    ? 1
                                                            : left < 7200 ? 60
                                                                          : 3600;
  (void)snprintf(note + length, NOTE_SIZE - (size_t)length, ", %.0f %s left", ceil(left / unit),
                 unit == 1    ? "s"
                 : unit == 60 ? "min"
                              : "h");
}

static void SumUp(const Account *account)
{
  MLPR solver = account->solver;
  Solves *solves = &solver->solves;
  SolveResult *all = &solver->result;
  all->reason = account->is_stopped ? MLPR_DIVERGED_STOPPED : MLPR_CONVERGED;
  all->residual = all->mass = all->unplaced = all->conductance = NAN; /* which fmax passes over */
  for (int64_t solve = 0; solve < solves->count; solve++) {
    if (!solves->results[solve].reason) continue;
    solves->done++;
    TakeWorst(&solves->results[solve], all);
  }
  if (!solves->done) all->contraction = all->error_bound = all->pagerank_distance = NAN;
  if (!solver->course.stages)
    solver->course.route[solver->course.stages++] = methods[solver->settings.method].first_stage;
}

static PetscErrorCode Advance(Account *account, PetscErrorCode (*advance)(int64_t, void *),
                              void *state, char *note)
{
  MLPR solver = account->solver;
  const Context *context = ContextOf(account);
  const int64_t count = solver->solves.count, due = CountDue(account);
  const double started = MPI_Wtime();
  double saved_at = started;
  if (solver->course.resumed)
    PetscCall(Notice(context, "resuming from %s, after %" PRId64 " of %" PRId64 " solves",
                     account->checkpoint, count - due, count));
  for (int64_t solve;
       !account->is_stopped && (solve = AccountNextDue(account, account->next)) < count;) {
    int64_t signs[2] = {TensorWantsStop(solver->tensor),
                        context->rank == 0 &&
                            MPI_Wtime() >= saved_at + solver->job.checkpoint_interval};
    PetscCall(MaxCounts(context, signs, 2));
    account->is_stopped = signs[0];
    if (account->is_stopped) break;
    if (signs[1] && account->checkpoint) PetscCall(JournalCommit(&account->journal));
    if (signs[1]) saved_at = MPI_Wtime();
    WriteNote(count - due + account->finished, count, (double)account->finished / (double)due,
              MPI_Wtime() - started, note);
    TensorNoteProgress(solver->tensor, note);
    PetscCall(advance(solve, state));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode AccountWorkOff(Account *account,
                              PetscErrorCode (*advance)(int64_t solve, void *state), void *state)
{
  Course *course = &account->solver->course;
  const double started = MPI_Wtime();
  char note[NOTE_SIZE];
  course->gamma = NAN;
  const PetscErrorCode status = Advance(account, advance, state, note);
  TensorNoteProgress(account->solver->tensor, NULL);
  /* What was finished is kept, even if a later solve's input is refused. */
  if (account->checkpoint && (!status || status == PETSC_ERR_USER_INPUT))
    PetscCall(JournalCommit(&account->journal));
  PetscCall(status);
  SumUp(account);
  course->solve_seconds = MPI_Wtime() - started - course->write_seconds;
  if (!account->is_stopped || !account->checkpoint) return PETSC_SUCCESS;
  return Notice(ContextOf(account), "saved the checkpoint %s", account->checkpoint);
}
