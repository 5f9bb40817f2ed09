/* Local solves as the options ask for them. All collective. */
#ifndef MLPR_SOLVER_LOCAL_SOLVES_H
#define MLPR_SOLVER_LOCAL_SOLVES_H

#include "solver/many/account.h"
#include "solver/sparse_teleport.h"

/* One, with its output. x may be NULL. */
PetscErrorCode SolveLocally(MLPR solver, Vec x);
/* Works off an account, whose solves have their sources or else this v. `rows` may be NULL, and so
 * may x, which gets the last. */
PetscErrorCode SolveListLocally(Account *account, const SparseTeleport *teleport, Output *rows,
                                bool is_csv, Vec x);
/* Refuses a tensor or settings that they cannot take. */
PetscErrorCode PrepareLocalSolves(MLPR solver);

/* Not collective. After either. */
PetscErrorCode WarnOfUnplaced(MLPR solver);

#endif
