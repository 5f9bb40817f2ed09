! mlpr for Fortran. Each routine is the C function of its name in mlpr.h, with the error code last.
#include <mlpr/finclude/mlpr.h>
#include <petscversion.h>

#if PETSC_VERSION_GE(3,22,0)
#define NULL_REALS PETSC_NULL_REAL_ARRAY
#else
#define NULL_REALS PETSC_NULL_REAL
#endif

#ifdef MPIU_Comm
#define COMMUNICATOR MPIU_Comm
#else
#define COMMUNICATOR integer
#endif

module mlpr_routines
  use mlpr_c
  use petscsnes
  implicit none
  private

  type, public :: tMLPRTensor
    integer(c_intptr_t) :: v = 0
  end type

  type, public :: tMLPR
    integer(c_intptr_t) :: v = 0
  end type

  integer, parameter, public :: MLPR_SOURCE_GRAPH = 0, MLPR_SOURCE_TENSOR = 1, &
      MLPR_SOURCE_GENERATED = 2, MLPR_SOURCE_SEQUENCES = 3, MLPR_SOURCE_HYPERGRAPH = 4
  integer, parameter, public :: MLPR_SIZE_ORDER = 0, MLPR_SIZE_NODES = 1, MLPR_SIZE_NONZEROS = 2, &
      MLPR_SIZE_EDGES = 3, MLPR_SIZE_TRIANGLES = 4
  integer, parameter, public :: MLPR_CONVERGED = 1, MLPR_ITERATING = 0, MLPR_DIVERGED_BUDGET = -1, &
      MLPR_DIVERGED_ROUNDING = -2, MLPR_DIVERGED_BREAKDOWN = -3, &
      MLPR_DIVERGED_NOT_DISTRIBUTION = -4, MLPR_DIVERGED_STOPPED = -5

  public :: MLPRTensorCreate, MLPRTensorSetOptionsPrefix, MLPRTensorSetFromOptions, &
      MLPRTensorLoad, MLPRTensorSetGraph, MLPRTensorSetEdges, MLPRTensorSetEntries, &
      MLPRTensorSave, MLPRTensorGetSize, MLPRTensorFindNode, MLPRTensorCreateVec, &
      MLPRTensorMult, MLPRTensorReadVec, MLPRTensorWriteVec, MLPRTensorDestroy, MLPRCreate, &
      MLPRSetOptionsPrefix, MLPRSetFromOptions, MLPRSetTensor, MLPRSetAlpha, MLPRSetBeta, &
      MLPRSetTolerances, MLPRSetTeleport, MLPRSetSources, MLPRSetInitial, MLPRSolve, &
      MLPRMatSolve, MLPRGetConvergedReason, MLPRGetResidual, MLPRGetEvaluations, &
      MLPRGetErrorBound, MLPRGetTensorMass, MLPRGetResultOfSolve, MLPRComputeFunction, &
      MLPRDestroy, MLPRRegisterSTEA2, SNESSTEA2SetWindow, SNESSTEA2SetDamping, SNESSTEA2SetSafeguard

contains

  subroutine MLPRTensorCreate(comm, tensor, ierr)
    COMMUNICATOR, intent(in) :: comm
    MLPRTensor, intent(inout) :: tensor
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorCreate(comm, tensor%v)
  end subroutine

  subroutine MLPRTensorSetOptionsPrefix(tensor, prefix, ierr)
    MLPRTensor, intent(in) :: tensor
    character(*), intent(in) :: prefix
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorSetOptionsPrefix(tensor%v, trim(prefix)//c_null_char)
  end subroutine

  subroutine MLPRTensorSetFromOptions(tensor, ierr)
    MLPRTensor, intent(in) :: tensor
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorSetFromOptions(tensor%v)
  end subroutine

  subroutine MLPRTensorLoad(tensor, source, path, ierr)
    MLPRTensor, intent(in) :: tensor
    integer, intent(in) :: source
    character(*), intent(in) :: path
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorLoad(tensor%v, int(source, c_int), trim(path)//c_null_char)
  end subroutine

  subroutine MLPRTensorSetGraph(tensor, adjacency, ierr)
    MLPRTensor, intent(in) :: tensor
    Mat, intent(in) :: adjacency
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorSetGraph(tensor%v, adjacency%v)
  end subroutine

  subroutine MLPRTensorSetEdges(tensor, own_nodes, nodes, count, sources, targets, weights, ierr)
    MLPRTensor, intent(in) :: tensor
    PetscInt, intent(in) :: own_nodes, nodes, count, sources(*), targets(*)
    PetscReal, intent(in) :: weights(*)
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorSetEdges(tensor%v, own_nodes, nodes, int(count, c_int64_t), sources, &
        targets, or_null(weights, NULL_REALS))
  end subroutine

  subroutine MLPRTensorSetEntries(tensor, order, own_nodes, nodes, count, indices, weights, ierr)
    MLPRTensor, intent(in) :: tensor
    PetscInt, intent(in) :: order, own_nodes, nodes, count, indices(*)
    PetscReal, intent(in) :: weights(*)
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorSetEntries(tensor%v, order, own_nodes, nodes, int(count, c_int64_t), &
        indices, or_null(weights, NULL_REALS))
  end subroutine

  subroutine MLPRTensorSave(tensor, path, ierr)
    MLPRTensor, intent(in) :: tensor
    character(*), intent(in) :: path
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorSave(tensor%v, trim(path)//c_null_char)
  end subroutine

  subroutine MLPRTensorGetSize(tensor, which, size, ierr)
    MLPRTensor, intent(in) :: tensor
    integer, intent(in) :: which
    PetscInt64, intent(out) :: size
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorGetSize(tensor%v, int(which, c_int), size)
  end subroutine

  subroutine MLPRTensorFindNode(tensor, label, node, ierr)
    MLPRTensor, intent(in) :: tensor
    character(*), intent(in) :: label
    PetscInt, intent(out) :: node
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorFindNode(tensor%v, trim(label)//c_null_char, node)
  end subroutine

  subroutine MLPRTensorCreateVec(tensor, vector, ierr)
    MLPRTensor, intent(in) :: tensor
    Vec, intent(inout) :: vector
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorCreateVec(tensor%v, vector%v)
  end subroutine

  subroutine MLPRTensorMult(tensor, x, y, ierr)
    MLPRTensor, intent(in) :: tensor
    Vec, intent(in) :: x, y
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorMult(tensor%v, handle(x%v), handle(y%v))
  end subroutine

  subroutine MLPRTensorReadVec(tensor, path, vector, ierr)
    MLPRTensor, intent(in) :: tensor
    character(*), intent(in) :: path
    Vec, intent(in) :: vector
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorReadVec(tensor%v, trim(path)//c_null_char, handle(vector%v))
  end subroutine

  subroutine MLPRTensorWriteVec(tensor, path, vector, ierr)
    MLPRTensor, intent(in) :: tensor
    character(*), intent(in) :: path
    Vec, intent(in) :: vector
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorWriteVec(tensor%v, trim(path)//c_null_char, handle(vector%v))
  end subroutine

  subroutine MLPRTensorDestroy(tensor, ierr)
    MLPRTensor, intent(inout) :: tensor
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRTensorDestroy(tensor%v)
  end subroutine

  subroutine MLPRCreate(comm, solver, ierr)
    COMMUNICATOR, intent(in) :: comm
    MLPR, intent(inout) :: solver
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRCreate(comm, solver%v)
  end subroutine

  subroutine MLPRSetOptionsPrefix(solver, prefix, ierr)
    MLPR, intent(in) :: solver
    character(*), intent(in) :: prefix
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSetOptionsPrefix(solver%v, trim(prefix)//c_null_char)
  end subroutine

  subroutine MLPRSetFromOptions(solver, ierr)
    MLPR, intent(in) :: solver
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSetFromOptions(solver%v)
  end subroutine

  subroutine MLPRSetTensor(solver, tensor, ierr)
    MLPR, intent(in) :: solver
    MLPRTensor, intent(in) :: tensor
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSetTensor(solver%v, tensor%v)
  end subroutine

  subroutine MLPRSetAlpha(solver, alpha, ierr)
    MLPR, intent(in) :: solver
    PetscReal, intent(in) :: alpha
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSetAlpha(solver%v, alpha)
  end subroutine

  subroutine MLPRSetBeta(solver, beta, ierr)
    MLPR, intent(in) :: solver
    PetscReal, intent(in) :: beta
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSetBeta(solver%v, beta)
  end subroutine

  subroutine MLPRSetTolerances(solver, tolerance, max_evaluations, ierr)
    MLPR, intent(in) :: solver
    PetscReal, intent(in) :: tolerance
    PetscInt, intent(in) :: max_evaluations
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSetTolerances(solver%v, tolerance, int(max_evaluations, c_int64_t))
  end subroutine

  subroutine MLPRSetTeleport(solver, teleport, ierr)
    MLPR, intent(in) :: solver
    Vec, intent(in) :: teleport
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSetTeleport(solver%v, handle(teleport%v))
  end subroutine

  subroutine MLPRSetSources(solver, count, nodes, weights, ierr)
    MLPR, intent(in) :: solver
    PetscInt, intent(in) :: count, nodes(*)
    PetscReal, intent(in) :: weights(*)
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSetSources(solver%v, count, nodes, or_null(weights, NULL_REALS))
  end subroutine

  subroutine MLPRSetInitial(solver, initial, ierr)
    MLPR, intent(in) :: solver
    Vec, intent(in) :: initial
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSetInitial(solver%v, handle(initial%v))
  end subroutine

  subroutine MLPRSolve(solver, x, ierr)
    MLPR, intent(in) :: solver
    Vec, intent(in) :: x
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRSolve(solver%v, handle(x%v))
  end subroutine

  subroutine MLPRMatSolve(solver, teleports, solutions, ierr)
    MLPR, intent(in) :: solver
    Mat, intent(in) :: teleports, solutions
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRMatSolve(solver%v, teleports%v, solutions%v)
  end subroutine

  subroutine MLPRGetConvergedReason(solver, reason, ierr)
    MLPR, intent(in) :: solver
    MLPRConvergedReason, intent(out) :: reason
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRGetConvergedReason(solver%v, reason)
  end subroutine

  subroutine MLPRGetResidual(solver, residual, ierr)
    MLPR, intent(in) :: solver
    PetscReal, intent(out) :: residual
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRGetResidual(solver%v, residual)
  end subroutine

  subroutine MLPRGetEvaluations(solver, evaluations, ierr)
    MLPR, intent(in) :: solver
    PetscInt64, intent(out) :: evaluations
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRGetEvaluations(solver%v, evaluations)
  end subroutine

  subroutine MLPRGetErrorBound(solver, bound, ierr)
    MLPR, intent(in) :: solver
    PetscReal, intent(out) :: bound
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRGetErrorBound(solver%v, bound)
  end subroutine

  subroutine MLPRGetTensorMass(solver, mass, ierr)
    MLPR, intent(in) :: solver
    PetscReal, intent(out) :: mass
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRGetTensorMass(solver%v, mass)
  end subroutine

  subroutine MLPRGetResultOfSolve(solver, solve, reason, residual, ierr)
    MLPR, intent(in) :: solver
    PetscInt, intent(in) :: solve
    MLPRConvergedReason, intent(out) :: reason
    PetscReal, intent(out) :: residual
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRGetResultOfSolve(solver%v, int(solve, c_int64_t), reason, residual)
  end subroutine

  subroutine MLPRComputeFunction(snes, x, residual, solver, ierr)
    SNES, intent(in) :: snes
    Vec, intent(in) :: x, residual
    MLPR, intent(in) :: solver
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRComputeFunction(handle(snes%v), handle(x%v), handle(residual%v), solver%v)
  end subroutine

  subroutine MLPRDestroy(solver, ierr)
    MLPR, intent(inout) :: solver
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRDestroy(solver%v)
  end subroutine

  subroutine MLPRRegisterSTEA2(ierr)
    PetscErrorCode, intent(out) :: ierr
    ierr = c_MLPRRegisterSTEA2()
  end subroutine

  subroutine SNESSTEA2SetWindow(snes, window, ierr)
    SNES, intent(in) :: snes
    PetscInt, intent(in) :: window
    PetscErrorCode, intent(out) :: ierr
    ierr = c_SNESSTEA2SetWindow(handle(snes%v), window)
  end subroutine

  subroutine SNESSTEA2SetDamping(snes, damping, ierr)
    SNES, intent(in) :: snes
    PetscReal, intent(in) :: damping
    PetscErrorCode, intent(out) :: ierr
    ierr = c_SNESSTEA2SetDamping(handle(snes%v), damping)
  end subroutine

  subroutine SNESSTEA2SetSafeguard(snes, safeguard, ierr)
    SNES, intent(in) :: snes
    PetscBool, intent(in) :: safeguard
    PetscErrorCode, intent(out) :: ierr
    ierr = c_SNESSTEA2SetSafeguard(handle(snes%v), merge(1_c_int, 0_c_int, safeguard))
  end subroutine
end module

! As with PETSc's own modules, it brings those that it builds on.
module mlpr
  use petscsnes
  use mlpr_routines
end module
