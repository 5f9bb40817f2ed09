! The C functions, as the module mlpr calls them. A handle is an address.
#include <petscconf.h>

module mlpr_c
  use, intrinsic :: iso_c_binding
  implicit none

#ifdef PETSC_USE_64BIT_INDICES
  integer, parameter :: index_kind = c_int64_t
#else
  integer, parameter :: index_kind = c_int32_t
#endif

  interface
    type(c_ptr) function or_null(array, null_array) bind(C, name="MLPRFortranOrNull")
      import
      real(c_double), intent(in) :: array(*), null_array(*)
    end function

    integer(c_int) function c_MLPRTensorCreate(comm, tensor) &
        bind(C, name="MLPRFortranCreateTensor")
      import
      type(*), intent(in) :: comm
      integer(c_intptr_t) :: tensor
    end function

    integer(c_int) function c_MLPRTensorSetOptionsPrefix(tensor, prefix) &
        bind(C, name="MLPRTensorSetOptionsPrefix")
      import
      integer(c_intptr_t), value :: tensor
      character(kind=c_char), intent(in) :: prefix(*)
    end function

    integer(c_int) function c_MLPRTensorSetFromOptions(tensor) &
        bind(C, name="MLPRTensorSetFromOptions")
      import
      integer(c_intptr_t), value :: tensor
    end function

    integer(c_int) function c_MLPRTensorLoad(tensor, source, path) &
        bind(C, name="MLPRTensorLoad")
      import
      integer(c_intptr_t), value :: tensor
      integer(c_int), value :: source
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function c_MLPRTensorSetGraph(tensor, adjacency) &
        bind(C, name="MLPRTensorSetGraph")
      import
      integer(c_intptr_t), value :: tensor, adjacency
    end function

    integer(c_int) function c_MLPRTensorSetEdges(tensor, own_nodes, nodes, count, sources, &
        targets, weights) &
        bind(C, name="MLPRTensorSetEdges")
      import
      integer(c_intptr_t), value :: tensor
      integer(index_kind), value :: own_nodes, nodes
      integer(c_int64_t), value :: count
      integer(index_kind), intent(in) :: sources(*), targets(*)
      type(c_ptr), value :: weights
    end function

    integer(c_int) function c_MLPRTensorSetEntries(tensor, order, own_nodes, nodes, count, &
        indices, weights) &
        bind(C, name="MLPRTensorSetEntries")
      import
      integer(c_intptr_t), value :: tensor
      integer(index_kind), value :: order, own_nodes, nodes
      integer(c_int64_t), value :: count
      integer(index_kind), intent(in) :: indices(*)
      type(c_ptr), value :: weights
    end function

    integer(c_int) function c_MLPRTensorSave(tensor, path) &
        bind(C, name="MLPRTensorSave")
      import
      integer(c_intptr_t), value :: tensor
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function c_MLPRTensorGetSize(tensor, which, size) &
        bind(C, name="MLPRTensorGetSize")
      import
      integer(c_intptr_t), value :: tensor
      integer(c_int), value :: which
      integer(c_int64_t) :: size
    end function

    integer(c_int) function c_MLPRTensorFindNode(tensor, label, node) &
        bind(C, name="MLPRTensorFindNode")
      import
      integer(c_intptr_t), value :: tensor
      character(kind=c_char), intent(in) :: label(*)
      integer(index_kind) :: node
    end function

    integer(c_int) function c_MLPRTensorCreateVec(tensor, vector) &
        bind(C, name="MLPRTensorCreateVec")
      import
      integer(c_intptr_t), value :: tensor
      integer(c_intptr_t) :: vector
    end function

    integer(c_int) function c_MLPRTensorMult(tensor, x, y) &
        bind(C, name="MLPRTensorMult")
      import
      integer(c_intptr_t), value :: tensor, x, y
    end function

    integer(c_int) function c_MLPRTensorReadVec(tensor, path, vector) &
        bind(C, name="MLPRTensorReadVec")
      import
      integer(c_intptr_t), value :: tensor
      character(kind=c_char), intent(in) :: path(*)
      integer(c_intptr_t), value :: vector
    end function

    integer(c_int) function c_MLPRTensorWriteVec(tensor, path, vector) &
        bind(C, name="MLPRTensorWriteVec")
      import
      integer(c_intptr_t), value :: tensor
      character(kind=c_char), intent(in) :: path(*)
      integer(c_intptr_t), value :: vector
    end function

    integer(c_int) function c_MLPRTensorDestroy(tensor) &
        bind(C, name="MLPRTensorDestroy")
      import
      integer(c_intptr_t) :: tensor
    end function

    integer(c_int) function c_MLPRCreate(comm, solver) &
        bind(C, name="MLPRFortranCreate")
      import
      type(*), intent(in) :: comm
      integer(c_intptr_t) :: solver
    end function

    integer(c_int) function c_MLPRSetOptionsPrefix(solver, prefix) &
        bind(C, name="MLPRSetOptionsPrefix")
      import
      integer(c_intptr_t), value :: solver
      character(kind=c_char), intent(in) :: prefix(*)
    end function

    integer(c_int) function c_MLPRSetFromOptions(solver) &
        bind(C, name="MLPRSetFromOptions")
      import
      integer(c_intptr_t), value :: solver
    end function

    integer(c_int) function c_MLPRSetTensor(solver, tensor) &
        bind(C, name="MLPRSetTensor")
      import
      integer(c_intptr_t), value :: solver, tensor
    end function

    integer(c_int) function c_MLPRSetAlpha(solver, alpha) &
        bind(C, name="MLPRSetAlpha")
      import
      integer(c_intptr_t), value :: solver
      real(c_double), value :: alpha
    end function

    integer(c_int) function c_MLPRSetBeta(solver, beta) &
        bind(C, name="MLPRSetBeta")
      import
      integer(c_intptr_t), value :: solver
      real(c_double), value :: beta
    end function

    integer(c_int) function c_MLPRSetTolerances(solver, tolerance, max_evaluations) &
        bind(C, name="MLPRSetTolerances")
      import
      integer(c_intptr_t), value :: solver
      real(c_double), value :: tolerance
      integer(c_int64_t), value :: max_evaluations
    end function

    integer(c_int) function c_MLPRSetTeleport(solver, teleport) &
        bind(C, name="MLPRSetTeleport")
      import
      integer(c_intptr_t), value :: solver, teleport
    end function

    integer(c_int) function c_MLPRSetSources(solver, count, nodes, weights) &
        bind(C, name="MLPRSetSources")
      import
      integer(c_intptr_t), value :: solver
      integer(index_kind), value :: count
      integer(index_kind), intent(in) :: nodes(*)
      type(c_ptr), value :: weights
    end function

    integer(c_int) function c_MLPRSetInitial(solver, initial) &
        bind(C, name="MLPRSetInitial")
      import
      integer(c_intptr_t), value :: solver, initial
    end function

    integer(c_int) function c_MLPRSolve(solver, x) &
        bind(C, name="MLPRSolve")
      import
      integer(c_intptr_t), value :: solver, x
    end function

    integer(c_int) function c_MLPRMatSolve(solver, teleports, solutions) &
        bind(C, name="MLPRMatSolve")
      import
      integer(c_intptr_t), value :: solver, teleports, solutions
    end function

    integer(c_int) function c_MLPRGetConvergedReason(solver, reason) &
        bind(C, name="MLPRGetConvergedReason")
      import
      integer(c_intptr_t), value :: solver
      integer(c_int) :: reason
    end function

    integer(c_int) function c_MLPRGetResidual(solver, residual) &
        bind(C, name="MLPRGetResidual")
      import
      integer(c_intptr_t), value :: solver
      real(c_double) :: residual
    end function

    integer(c_int) function c_MLPRGetEvaluations(solver, evaluations) &
        bind(C, name="MLPRGetEvaluations")
      import
      integer(c_intptr_t), value :: solver
      integer(c_int64_t) :: evaluations
    end function

    integer(c_int) function c_MLPRGetErrorBound(solver, bound) &
        bind(C, name="MLPRGetErrorBound")
      import
      integer(c_intptr_t), value :: solver
      real(c_double) :: bound
    end function

    integer(c_int) function c_MLPRGetTensorMass(solver, mass) &
        bind(C, name="MLPRGetTensorMass")
      import
      integer(c_intptr_t), value :: solver
      real(c_double) :: mass
    end function

    integer(c_int) function c_MLPRGetResultOfSolve(solver, solve, reason, residual) &
        bind(C, name="MLPRGetResultOfSolve")
      import
      integer(c_intptr_t), value :: solver
      integer(c_int64_t), value :: solve
      integer(c_int) :: reason
      real(c_double) :: residual
    end function

    integer(c_int) function c_MLPRComputeFunction(snes, x, residual, solver) &
        bind(C, name="MLPRComputeFunction")
      import
      integer(c_intptr_t), value :: snes, x, residual, solver
    end function

    integer(c_int) function c_MLPRDestroy(solver) &
        bind(C, name="MLPRDestroy")
      import
      integer(c_intptr_t) :: solver
    end function

    integer(c_int) function c_MLPRRegisterSTEA2() &
        bind(C, name="MLPRRegisterSTEA2")
      import
    end function

    integer(c_int) function c_SNESSTEA2SetWindow(snes, window) &
        bind(C, name="SNESSTEA2SetWindow")
      import
      integer(c_intptr_t), value :: snes
      integer(index_kind), value :: window
    end function

    integer(c_int) function c_SNESSTEA2SetDamping(snes, damping) &
        bind(C, name="SNESSTEA2SetDamping")
      import
      integer(c_intptr_t), value :: snes
      real(c_double), value :: damping
    end function

    integer(c_int) function c_SNESSTEA2SetSafeguard(snes, safeguard) &
        bind(C, name="MLPRFortranSetSafeguard")
      import
      integer(c_intptr_t), value :: snes
      integer(c_int), value :: safeguard
    end function
  end interface

contains

  ! PETSc marks a null or unset object with 0, -1 or -2, depending on its version.
  pure integer(c_intptr_t) function handle(address)
    integer(c_intptr_t), intent(in) :: address
    handle = merge(0_c_intptr_t, address, address == -1 .or. address == -2)
  end function
end module
