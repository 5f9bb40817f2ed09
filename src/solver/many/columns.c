/* A solve for each column of a dense Mat. */
#include "solver/many/many.h"

typedef struct {
  MLPRTensor tensor;
  Mat teleports, solutions;
  int64_t earlier; /* columns of earlier calls */
} Columns;

static PetscErrorCode ReadColumn(int64_t solve, Distribution *teleport, void *state)
{
  const Columns *columns = state;
  char name[64];
  Vec column;
  (void)snprintf(name, sizeof name, "column %" PRId64 " of the teleports",
                 columns->earlier + solve);
  PetscCall(MatDenseGetColumnVecRead(columns->teleports, (PetscInt)solve, &column));
  const PetscErrorCode status = DistributionFromWeights(columns->tensor, name, column, teleport);
  PetscCall(MatDenseRestoreColumnVecRead(columns->teleports, (PetscInt)solve, &column));
  return status;
}

static PetscErrorCode WriteColumn(int64_t solve, Vec x, void *state)
{
  const Columns *columns = state;
  Vec column;
  PetscCall(MatDenseGetColumnVecWrite(columns->solutions, (PetscInt)solve, &column));
  PetscCall(VecCopy(x, column));
  return MatDenseRestoreColumnVecWrite(columns->solutions, (PetscInt)solve, &column);
}

static PetscErrorCode CheckDense(MLPR solver, Mat matrix, PetscInt *columns)
{
  PetscBool is_dense;
  Vec column;
  PetscCall(CheckSameRanks(&solver->context, (PetscObject)matrix));
  PetscCall(
      PetscObjectBaseTypeCompareAny((PetscObject)matrix, &is_dense, MATSEQDENSE, MATMPIDENSE, ""));
  PetscCheck(is_dense, solver->context.comm, PETSC_ERR_ARG_WRONG,
             "the teleports and solutions must be dense");
  PetscCall(MatGetSize(matrix, NULL, columns));
  PetscCall(MatCreateVecs(matrix, NULL, &column));
  const PetscErrorCode status = TensorCheckUserVec(solver->tensor, column);
  PetscCall(VecDestroy(&column));
  return status;
}

PetscErrorCode SolveManyToMat(MLPR solver, Mat teleports, Mat solutions)
{
  Columns columns = {solver->tensor, teleports, solutions, solver->solves.earlier};
  Solves *solves = &solver->solves;
  Account account = {.solver = solver};
  PetscInt count, room;
  Vec x;
  PetscCall(CheckDense(solver, teleports, &count));
  PetscCall(CheckDense(solver, solutions, &room));
  PetscCheck(count == room, solver->context.comm, PETSC_ERR_ARG_SIZ,
             "there are %" PetscInt_FMT " teleports, and %" PetscInt_FMT
             " columns for their solutions",
             count, room);
  solves->alphas = (RealList){1, {solver->model.alpha}};
  solves->betas = (RealList){1, {solver->model.beta}};
  solves->teleports = count;
  PetscCall(AccountBegin(&account, count));
  PetscCall(MLPRTensorCreateVec(solver->tensor, &x));
  const PetscErrorCode status =
      SolveInBlocks(&account, &(Client){ReadColumn, WriteColumn, &columns}, x);
  PetscCall(VecDestroy(&x));
  PetscCall(MatAssemblyBegin(solutions, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(solutions, MAT_FINAL_ASSEMBLY));
  return status;
}
