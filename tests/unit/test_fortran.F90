! Every routine of the module, on problems whose solutions are known in closed form.
#include <mlpr/finclude/mlpr.h>
#include <petscversion.h>

#if PETSC_VERSION_GE(3,22,0)
#define NO_WEIGHTS PETSC_NULL_REAL_ARRAY
#else
#define NO_WEIGHTS PETSC_NULL_REAL
#endif

program test_fortran
  use mlpr
  implicit none

  PetscInt, parameter :: zero = 0, one = 1, two = 2, three = 3, four = 4, budget = 1000
  PetscReal, parameter :: alpha = 0.4d0, tight = 1d-13, nothing = 0, whole = 1
  MLPRTensor :: tensor
  MLPR :: solver
  Vec :: x, y
  PetscErrorCode :: ierr
  PetscMPIInt :: rank

  PetscCallA(PetscInitialize(ierr))
  call MPI_Comm_rank(PETSC_COMM_WORLD, rank, ierr)
  call test_entries_and_stea2()
  call test_weighted_edges_and_files()
  call test_options_and_many_solves()
  PetscCallA(PetscFinalize(ierr))

contains

  subroutine expect(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (.not. condition) error stop what
  end subroutine

  subroutine expect_top(vector, node, score)
    Vec :: vector
    PetscInt, intent(in) :: node
    PetscReal, intent(in) :: score
    PetscInt :: top
    PetscReal :: highest
    PetscCallA(VecMax(vector, top, highest, ierr))
    call expect(top == node .and. abs(highest - score) < 1d-9, 'the top score')
  end subroutine

  subroutine create_solver()
    PetscCallA(MLPRCreate(PETSC_COMM_WORLD, solver, ierr))
    PetscCallA(MLPRSetTensor(solver, tensor, ierr))
    PetscCallA(MLPRSetAlpha(solver, alpha, ierr))
    PetscCallA(MLPRSetTolerances(solver, tight, budget, ierr))
    PetscCallA(MLPRTensorCreateVec(tensor, x, ierr))
    PetscCallA(MLPRTensorCreateVec(tensor, y, ierr))
  end subroutine

  subroutine destroy_all()
    PetscCallA(MLPRDestroy(solver, ierr))
    PetscCallA(MLPRTensorDestroy(tensor, ierr))
    PetscCallA(VecDestroy(x, ierr))
    PetscCallA(VecDestroy(y, ierr))
    call expect(solver%v == 0 .and. tensor%v == 0, 'a handle is cleared')
  end subroutine

  ! Two states. The fibre (0, 0) leads to 0, and the others to 1: s = alpha s^2 + (1 - alpha) / 2.
  subroutine test_entries_and_stea2()
    PetscInt, parameter :: indices(12) = [0, 0, 0, 1, 0, 1, 1, 1, 0, 1, 1, 1]
    PetscReal, parameter :: s = (1 - sqrt(1 - 2*alpha*(1 - alpha)))/(2*alpha)
    MLPRConvergedReason :: reason
    PetscReal :: residual, bound, mass
    PetscInt64 :: evaluations
    SNES :: snes
    PetscCallA(MLPRTensorCreate(PETSC_COMM_WORLD, tensor, ierr))
    PetscCallA(MLPRTensorSetEntries(tensor, three, PETSC_DECIDE, two, merge(four, zero, rank == 0), indices, NO_WEIGHTS, ierr))
    call create_solver()
    PetscCallA(MLPRSolve(solver, x, ierr))
    call expect_top(x, one, 1 - s)
    PetscCallA(MLPRGetConvergedReason(solver, reason, ierr))
    PetscCallA(MLPRGetResidual(solver, residual, ierr))
    PetscCallA(MLPRGetErrorBound(solver, bound, ierr))
    PetscCallA(MLPRGetTensorMass(solver, mass, ierr))
    call expect(reason == MLPR_CONVERGED .and. residual <= tight .and. bound < 1d-10, 'the result')
    call expect(abs(mass - 1) < 1d-12, 'the mass')
    PetscCallA(MLPRTensorMult(tensor, x, y, ierr))
    call expect_top(y, one, 1 - s*s)

    PetscCallA(MLPRSetInitial(solver, x, ierr))
    PetscCallA(MLPRSolve(solver, PETSC_NULL_VEC, ierr))
    PetscCallA(MLPRGetEvaluations(solver, evaluations, ierr))
    call expect(evaluations == 1, 'a start at the solution')

    PetscCallA(MLPRRegisterSTEA2(ierr))
    PetscCallA(SNESCreate(PETSC_COMM_WORLD, snes, ierr))
    PetscCallA(SNESSetType(snes, SNESSTEA2, ierr))
    PetscCallA(SNESSTEA2SetWindow(snes, four, ierr))
    PetscCallA(SNESSTEA2SetDamping(snes, whole, ierr))
    PetscCallA(SNESSTEA2SetSafeguard(snes, PETSC_TRUE, ierr))
    PetscCallA(SNESSetFunction(snes, y, MLPRComputeFunction, solver, ierr))
    PetscCallA(VecSet(x, whole/2, ierr))
    PetscCallA(SNESSolve(snes, PETSC_NULL_VEC, x, ierr))
    call expect_top(x, one, 1 - s)
    PetscCallA(SNESDestroy(snes, ierr))
    call destroy_all()
  end subroutine

  ! The path 0 - 1 - 2, with the weights 1 and 3. From its middle, the walk's scores are
  ! (alpha / 4, 1, 3 alpha / 4) / (1 + alpha).
  subroutine test_weighted_edges_and_files()
    PetscInt, parameter :: sources(2) = [0, 1], targets(2) = [1, 2]
    PetscReal, parameter :: weights(2) = [1, 3]
    character(40) :: stem
    PetscInt64 :: edges
    PetscInt :: middle
    PetscMPIInt :: ranks
    PetscReal :: least
    PetscInt :: last
    call MPI_Comm_size(PETSC_COMM_WORLD, ranks, ierr)
    write (stem, '(a, i0)') 'fortran-on-', ranks
    PetscCallA(MLPRTensorCreate(PETSC_COMM_WORLD, tensor, ierr))
    PetscCallA(MLPRTensorSetEdges(tensor, PETSC_DECIDE, three, merge(two, zero, rank == 0), sources, targets, weights, ierr))
    PetscCallA(MLPRTensorSave(tensor, trim(stem)//'.mlpr  ', ierr))
    PetscCallA(MLPRTensorDestroy(tensor, ierr))

    PetscCallA(MLPRTensorCreate(PETSC_COMM_WORLD, tensor, ierr))
    PetscCallA(MLPRTensorLoad(tensor, MLPR_SOURCE_GRAPH, trim(stem)//'.mlpr', ierr))
    PetscCallA(MLPRTensorGetSize(tensor, MLPR_SIZE_EDGES, edges, ierr))
    PetscCallA(MLPRTensorFindNode(tensor, '1', middle, ierr))
    call expect(edges == 2 .and. middle == 1, 'the saved graph')
    call create_solver()
    PetscCallA(MLPRSetBeta(solver, nothing, ierr))
    PetscCallA(MLPRSetSources(solver, one, [middle], NO_WEIGHTS, ierr))
    PetscCallA(MLPRSolve(solver, x, ierr))
    PetscCallA(MLPRTensorWriteVec(tensor, trim(stem)//'.tsv', x, ierr))
    PetscCallA(MLPRTensorReadVec(tensor, trim(stem)//'.tsv', y, ierr))
    call expect_top(y, one, 1/(1 + alpha))
    PetscCallA(VecMin(y, last, least, ierr))
    call expect(last == 0 .and. abs(least - alpha/4/(1 + alpha)) < 1d-9, 'the weights')
    call destroy_all()
  end subroutine

  ! At alpha 0 the solution is v.
  subroutine test_options_and_many_solves()
    MLPRConvergedReason :: reason
    PetscReal :: residual, norm
    PetscInt64 :: order
    Mat :: columns
    PetscCallA(PetscOptionsInsertString(PETSC_NULL_OPTIONS, '-own_mlpr_alpha 0 -own_mlpr_kernels portable', ierr))
    PetscCallA(MLPRTensorCreate(PETSC_COMM_WORLD, tensor, ierr))
    PetscCallA(MLPRTensorSetOptionsPrefix(tensor, 'own_', ierr))
    PetscCallA(MLPRTensorSetFromOptions(tensor, ierr))
    PetscCallA(MLPRTensorLoad(tensor, MLPR_SOURCE_GENERATED, 'tensor:n=4,order=4', ierr))
    PetscCallA(MLPRTensorGetSize(tensor, MLPR_SIZE_ORDER, order, ierr))
    call expect(order == 4, 'the order')
    call create_solver()
    PetscCallA(MLPRSetOptionsPrefix(solver, 'own_', ierr))
    PetscCallA(MLPRSetFromOptions(solver, ierr))
    PetscCallA(VecSetValue(y, two, whole, INSERT_VALUES, ierr))
    PetscCallA(VecAssemblyBegin(y, ierr))
    PetscCallA(VecAssemblyEnd(y, ierr))
    PetscCallA(MLPRSetTeleport(solver, y, ierr))
    PetscCallA(MLPRSolve(solver, x, ierr))
    call expect_top(x, two, whole)

    PetscCallA(MatCreate(PETSC_COMM_WORLD, columns, ierr))
    PetscCallA(MatSetSizes(columns, PETSC_DECIDE, PETSC_DECIDE, four, four, ierr))
    PetscCallA(MatSetType(columns, MATDENSE, ierr))
    PetscCallA(MatSetUp(columns, ierr))
    PetscCallA(MatAssemblyBegin(columns, MAT_FINAL_ASSEMBLY, ierr))
    PetscCallA(MatAssemblyEnd(columns, MAT_FINAL_ASSEMBLY, ierr))
    PetscCallA(MatShift(columns, 5*whole, ierr))
    PetscCallA(MLPRMatSolve(solver, columns, columns, ierr))
    PetscCallA(MLPRGetResultOfSolve(solver, three, reason, residual, ierr))
    PetscCallA(MatNorm(columns, NORM_FROBENIUS, norm, ierr))
    call expect(reason == MLPR_CONVERGED .and. abs(norm - 2) < 1d-12, 'the columns')
    PetscCallA(MatDestroy(columns, ierr))
    call destroy_all()
  end subroutine
end program
