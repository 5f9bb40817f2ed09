/* Many solves from one tensor. All collective. */
#ifndef MLPR_SOLVER_MANY_MANY_H
#define MLPR_SOLVER_MANY_MANY_H

#include "solver/inputs.h"
#include "solver/many/account.h"

/* Those that the options ask for, into the output's table. x gets the last one. */
PetscErrorCode SolveManyToTable(MLPR solver, Vec x);
/* That of their checkpoint. */
PetscErrorCode TakeTableFingerprint(MLPR solver, uint64_t *fingerprint);
PetscErrorCode SolveManyToMat(MLPR solver, Mat teleports, Mat solutions);

/* What those give to the blocks. */
typedef struct {
  /* Makes v for a solve, or leaves it NULL for the uniform one. */
  PetscErrorCode (*make_teleport)(int64_t solve, Distribution *teleport, void *state);
  /* Takes each solution, in the user numbering. Without a checkpoint they come in order. */
  PetscErrorCode (*take_solution)(int64_t solve, Vec x, void *state);
  void *state;
} Client;

/* Works off the account, with x for the solutions. */
PetscErrorCode SolveInBlocks(Account *account, const Client *client, Vec x);

#endif
