/* The account of a list of solves: which are due, how each ended, and where their checkpoints are.
   A table, a Mat and the lines of --runs all work through it. All collective. */
#ifndef MLPR_SOLVER_MANY_ACCOUNT_H
#define MLPR_SOLVER_MANY_ACCOUNT_H

#include "io/results/journal.h"
#include "solver/solver.h"

/* Starts zeroed but for the solver. The results are in that solver's `solves`. */
typedef struct {
  MLPR solver;
  /* Of the checkpoint that a solve would write. Needed only with AccountResume. */
  PetscErrorCode (*take_fingerprint)(int64_t solve, void *state, uint64_t *fingerprint);
  void *state;
  const char *checkpoint; /* NULL without one */
  uint64_t fingerprint;
  Journal journal;
  uint64_t *saved_results; /* as the journal holds them */
  int64_t round;           /* how often the list has been gone through */
  int64_t next, finished;  /* of this run */
  bool is_stopped;
} Account;

/* Where a solve keeps its progress while it runs alone. */
typedef struct {
  char path[PETSC_MAX_PATH_LEN + 48];
  bool exists;
} OwnCheckpoint;

/* Makes room for the results. */
PetscErrorCode AccountBegin(Account *account, int64_t count);
/* Takes up or begins the account's checkpoint, in which each solve has so many lines of rows. */
PetscErrorCode AccountResume(Account *account, int64_t lines);
/* The path is empty if the account has no checkpoint, and never that of someone else's file. */
PetscErrorCode AccountFindCheckpoint(const Account *account, int64_t solve, OwnCheckpoint *own);
PetscErrorCode AccountClose(Account *account);

/* None of these is collective. Makes a solve due that ran out of a smaller budget than this. */
void AccountRetryIfBudgetGrew(Account *account, int64_t solve, const MethodSettings *settings);
/* The first that is due from `solve` on, or the count of all. */
int64_t AccountNextDue(const Account *account, int64_t solve);
/* Takes note of a solve or block that has ended or was stopped. */
void AccountNoteCourse(Account *account, const Course *course, bool was_stopped);

/* Call once a solve's rows or files are written. `spent` is a checkpoint that it needs no more if
   it has converged, or NULL. */
PetscErrorCode AccountRecord(Account *account, int64_t solve, SolveResult result,
                             const char *spent);
/* Calls `advance` with the first due solve, until none is left or the run is stopped. That must
   record it, and may record the next ones too. Sums up in the solver's result. */
PetscErrorCode AccountWorkOff(Account *account,
                              PetscErrorCode (*advance)(int64_t solve, void *state), void *state);

#endif
