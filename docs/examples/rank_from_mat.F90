! Ranks the nodes of a graph that the application holds as a Mat: a wheel, with its hub at node 0.
#include <mlpr/finclude/mlpr.h>

program rank_from_mat
  use mlpr
  implicit none

  PetscInt, parameter :: nodes = 12, hub = 0
  PetscReal, parameter :: one = 1, alpha = 0.99d0
  Mat :: wheel
  Vec :: scores
  MLPRTensor :: tensor
  MLPR :: solver
  MLPRConvergedReason :: reason
  PetscInt :: first, beyond, node, next, top
  PetscReal :: top_score
  PetscErrorCode :: ierr
  character(80) :: line

  PetscCallA(PetscInitialize(ierr))
  PetscCallA(MatCreate(PETSC_COMM_WORLD, wheel, ierr))
  PetscCallA(MatSetSizes(wheel, PETSC_DECIDE, PETSC_DECIDE, nodes, nodes, ierr))
  PetscCallA(MatSetUp(wheel, ierr))
  PetscCallA(MatGetOwnershipRange(wheel, first, beyond, ierr))
  do node = max(first, hub + 1), beyond - 1
    next = mod(node, nodes - 1) + 1
    PetscCallA(MatSetValue(wheel, node, hub, one, INSERT_VALUES, ierr))
    PetscCallA(MatSetValue(wheel, node, next, one, INSERT_VALUES, ierr))
  end do
  PetscCallA(MatAssemblyBegin(wheel, MAT_FINAL_ASSEMBLY, ierr))
  PetscCallA(MatAssemblyEnd(wheel, MAT_FINAL_ASSEMBLY, ierr))

  PetscCallA(MLPRTensorCreate(PETSC_COMM_WORLD, tensor, ierr))
  PetscCallA(MLPRTensorSetGraph(tensor, wheel, ierr))
  PetscCallA(MLPRTensorCreateVec(tensor, scores, ierr))
  PetscCallA(MLPRCreate(PETSC_COMM_WORLD, solver, ierr))
  PetscCallA(MLPRSetTensor(solver, tensor, ierr))
  PetscCallA(MLPRSetAlpha(solver, alpha, ierr))
  PetscCallA(MLPRSetFromOptions(solver, ierr))
  PetscCallA(MLPRSolve(solver, scores, ierr))
  PetscCallA(MLPRGetConvergedReason(solver, reason, ierr))

  PetscCallA(VecMax(scores, top, top_score, ierr))
  write (line, '(a, i0, a, f10.8, a)') 'node ', top, ' has the top score, ', top_score, new_line('')
  PetscCallA(PetscPrintf(PETSC_COMM_WORLD, trim(line), ierr))
  PetscCallA(MLPRDestroy(solver, ierr))
  PetscCallA(MLPRTensorDestroy(tensor, ierr))
  PetscCallA(VecDestroy(scores, ierr))
  PetscCallA(MatDestroy(wheel, ierr))
  PetscCallA(PetscFinalize(ierr))
  if (reason /= MLPR_CONVERGED) stop 1
end program
