/* The SNES type on a problem that is not PageRank: -laplace(u) = 6 exp(u) on the unit square, with
   u = 0 on the boundary. F is scaled so that u - F(u) is a Jacobi sweep. Compare

     ./bratu
     ./bratu -snes_stea2_extrapolation none
     ./bratu -snes_type newtonls -snes_mf */
#include <mlpr.h>
#include <petscdmda.h>

static PetscErrorCode Residual(SNES snes, Vec solution, Vec residual, void *evaluations)
{
  DM grid;
  DMDALocalInfo part;
  Vec local;
  PetscScalar **u, **f;
  ++*(int *)evaluations;
  PetscCall(SNESGetDM(snes, &grid));
  PetscCall(DMDAGetLocalInfo(grid, &part));
  PetscCall(DMGetLocalVector(grid, &local));
  PetscCall(VecZeroEntries(local)); /* the ghosts outside the grid are the boundary */
  PetscCall(DMGlobalToLocal(grid, solution, INSERT_VALUES, local));
  PetscCall(DMDAVecGetArrayRead(grid, local, &u));
  PetscCall(DMDAVecGetArray(grid, residual, &f));
  const PetscReal h = 1 / (PetscReal)(part.mx + 1);
  for (PetscInt j = part.ys; j < part.ys + part.ym; j++)
    for (PetscInt i = part.xs; i < part.xs + part.xm; i++)
      f[j][i] = u[j][i] - (u[j][i - 1] + u[j][i + 1] + u[j - 1][i] + u[j + 1][i] +
                           6 * h * h * PetscExpReal(u[j][i])) /
                              4;
  PetscCall(DMDAVecRestoreArray(grid, residual, &f));
  PetscCall(DMDAVecRestoreArrayRead(grid, local, &u));
  return DMRestoreLocalVector(grid, &local);
}

int main(int argc, char **argv)
{
  DM grid;
  SNES snes;
  Vec u;
  SNESConvergedReason reason;
  PetscReal peak;
  int evaluations = 0;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(MLPRRegisterSTEA2());
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_GHOSTED, DM_BOUNDARY_GHOSTED,
                         DMDA_STENCIL_STAR, 31, 31, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL,
                         &grid));
  PetscCall(DMSetUp(grid));
  PetscCall(DMCreateGlobalVector(grid, &u));

  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetDM(snes, grid));
  PetscCall(SNESSetFunction(snes, NULL, Residual, &evaluations));
  PetscCall(SNESSetType(snes, SNESSTEA2));
  PetscCall(SNESSetFromOptions(snes));
  const double start = MPI_Wtime();
  PetscCall(SNESSolve(snes, NULL, u));
  const double seconds = MPI_Wtime() - start;

  PetscCall(SNESGetConvergedReason(snes, &reason));
  PetscCall(VecMax(u, NULL, &peak));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s: peak %.6f after %d evaluations in %.4f s\n",
                        SNESConvergedReasons[reason], peak, evaluations, seconds));
  PetscCall(SNESDestroy(&snes));
  PetscCall(VecDestroy(&u));
  PetscCall(DMDestroy(&grid));
  PetscCall(PetscFinalize());
  return reason > 0 ? 0 : 3;
}
