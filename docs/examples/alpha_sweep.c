/* Two groups of ranks sweep alpha at the same time, each over half of the values. A group builds
   its tensor once, and starts each solve from the last solution. */
#include <mlpr.h>

static PetscErrorCode Sweep(MPI_Comm comm, int first_step, int step_stride)
{
  /* State 0 follows two visits to state 0; state 1 follows anything else. */
  const PetscInt entries[] = {0, 0, 0, 1, 0, 1, 1, 1, 0, 1, 1, 1};
  MLPRTensor tensor;
  MLPR solver;
  Vec x;
  int rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(MLPRTensorCreate(comm, &tensor));
  PetscCall(MLPRTensorSetEntries(tensor, 3, PETSC_DECIDE, 2, rank == 0 ? 4 : 0, entries, NULL));
  PetscCall(MLPRTensorCreateVec(tensor, &x));
  PetscCall(MLPRCreate(comm, &solver));
  PetscCall(MLPRSetTensor(solver, tensor));
  PetscCall(MLPRSetFromOptions(solver));
  for (int step = first_step; step < 10; step += step_stride) {
    MLPRConvergedReason reason;
    PetscReal smaller;
    PetscCall(MLPRSetAlpha(solver, step / 10.0));
    PetscCall(MLPRSolve(solver, x));
    PetscCall(MLPRGetConvergedReason(solver, &reason));
    PetscCheck(reason > 0, comm, PETSC_ERR_NOT_CONVERGED, "no solution at step %d", step);
    PetscCall(MLPRSetInitial(solver, x));
    PetscCall(VecMin(x, NULL, &smaller));
    PetscCall(PetscPrintf(comm, "alpha %.1f: state 0 has %.8f\n", step / 10.0, smaller));
  }
  PetscCall(VecDestroy(&x));
  PetscCall(MLPRDestroy(&solver));
  return MLPRTensorDestroy(&tensor);
}

int main(int argc, char **argv)
{
  MPI_Comm group;
  int rank, ranks;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, rank % 2, rank, &group));
  PetscCall(Sweep(group, 1 + rank % 2, PetscMin(ranks, 2)));
  PetscCallMPI(MPI_Comm_free(&group));
  PetscCall(PetscFinalize());
  return 0;
}
