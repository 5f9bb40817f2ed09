#include "solver/methods/bordered.h"

enum { SHORTEST_RESTART = 30, LONGEST_RESTART = 200, MOST_STEPS = 3000 };

static bool HasLastEntry(const Bordered *system)
{
  return system->run->context->rank == system->run->context->ranks - 1;
}

static PetscErrorCode PackAugmented(const Bordered *system, AugmentedVec parts, Vec whole)
{
  const PetscInt size = system->run->map.traits->own_nodes;
  const double *x;
  double *values;
  PetscCall(VecGetArrayWrite(whole, &values));
  if (parts.x) {
    PetscCall(VecGetArrayRead(parts.x, &x));
    PetscCall(PetscArraycpy(values, x, size));
    PetscCall(VecRestoreArrayRead(parts.x, &x));
  } else {
    PetscCall(PetscArrayzero(values, size));
  }
  if (HasLastEntry(system)) values[size] = parts.t;
  return VecRestoreArrayWrite(whole, &values);
}

static PetscErrorCode UnpackAugmented(const Bordered *system, Vec whole, AugmentedVec *parts)
{
  const Context *context = system->run->context;
  const PetscInt size = system->run->map.traits->own_nodes;
  const double *values;
  double *x;
  PetscCall(VecGetArrayRead(whole, &values));
  PetscCall(VecGetArrayWrite(parts->x, &x));
  PetscCall(PetscArraycpy(x, values, size));
  if (HasLastEntry(system)) parts->t = values[size];
  PetscCall(VecRestoreArrayWrite(parts->x, &x));
  PetscCall(VecRestoreArrayRead(whole, &values));
  PetscCallMPI(MPI_Bcast(&parts->t, 1, MPI_DOUBLE, context->ranks - 1, context->comm));
  return PETSC_SUCCESS;
}

static PetscErrorCode MultiplyBordered(Mat matrix, Vec whole_in, Vec whole_out)
{
  Bordered *system;
  PetscCall(MatShellGetContext(matrix, &system));
  AugmentedVec in = {.x = system->in}, out = {.x = system->out};
  /* A zero product makes the KSP break down, which is how we leave it. */
  if (RunMustStop(system->run)) return VecZeroEntries(whole_out);
  PetscCall(Progress(system->run->context, "continuation: alpha %.6f, %" PRId64 " evaluations",
                     system->at.t, system->run->map.evaluations));
  PetscCall(UnpackAugmented(system, whole_in, &in));
  PetscCall(MapJacobian(&system->run->map, &system->run->point_mass, system->at.t, system->at.x,
                        in.x, out.x));
  PetscCall(VecAXPY(out.x, in.t, system->column));
  PetscCall(VecDot(in.x, system->row.x, &out.t));
  out.t += system->row.t * in.t;
  return PackAugmented(system, out, whole_out);
}

static PetscErrorCode CreateKsp(Bordered *system, Mat matrix, PetscInt restart)
{
  const char *prefix;
  PC preconditioner;
  PetscCall(KSPCreate(system->run->context->comm, &system->ksp));
  PetscCall(PetscObjectGetOptionsPrefix((PetscObject)system->run->solver, &prefix));
  PetscCall(KSPSetOptionsPrefix(system->ksp, prefix));
  PetscCall(KSPAppendOptionsPrefix(system->ksp, "continuation_"));
  PetscCall(KSPSetOperators(system->ksp, matrix, matrix));
  PetscCall(KSPSetType(system->ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(system->ksp, restart));
  PetscCall(KSPOrthogonalizationSetCGSRefinementType(system->ksp,
                                                     KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED));
  PetscCall(KSPGetPC(system->ksp, &preconditioner));
  PetscCall(PCSetType(preconditioner, PCNONE));
  PetscCall(KSPSetTolerances(system->ksp, 1e-5, 0, PETSC_DEFAULT, MOST_STEPS));
  PetscCall(KSPSetInitialGuessNonzero(system->ksp, PETSC_TRUE));
  return KSPSetFromOptions(system->ksp);
}

PetscErrorCode BorderedCreate(Run *run, Bordered *system)
{
  MLPRTensor tensor = run->map.tensor;
  Mat matrix;
  *system = (Bordered){.run = run};
  const PetscInt size = run->map.traits->own_nodes + HasLastEntry(system);
  /* A longer basis is surer, and costs little while the vectors are short. */
  const int64_t restart =
      PetscClipInterval(2000000 / run->map.traits->nodes, SHORTEST_RESTART, LONGEST_RESTART);
  PetscCall(TensorRequireRoom(run->map.tensor, (double)(restart + 16) * sizeof(double) * size,
                              "continuation"));
  PetscCall(MatCreateShell(run->context->comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, system,
                           &matrix));
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT, SHELL_OPERATION(MultiplyBordered)));
  PetscCall(MatCreateVecs(matrix, &system->solution, &system->right));
  PetscCall(TensorCreateInternalVec(tensor, &system->in));
  PetscCall(TensorCreateInternalVec(tensor, &system->out));
  PetscCall(CreateKsp(system, matrix, (PetscInt)restart));
  return MatDestroy(&matrix);
}

PetscErrorCode BorderedSolve(Bordered *system, AugmentedVec right, AugmentedVec *solution,
                             bool *solved)
{
  KSPConvergedReason reason;
  PetscCall(PackAugmented(system, right, system->right));
  PetscCall(PackAugmented(system, *solution, system->solution));
  PetscCall(KSPSolve(system->ksp, system->right, system->solution));
  PetscCall(KSPGetConvergedReason(system->ksp, &reason));
  *solved = reason > 0 && !RunMustStop(system->run);
  return UnpackAugmented(system, system->solution, solution);
}

PetscErrorCode BorderedDestroy(Bordered *system)
{
  PetscCall(KSPDestroy(&system->ksp));
  PetscCall(VecDestroy(&system->right));
  PetscCall(VecDestroy(&system->solution));
  PetscCall(VecDestroy(&system->in));
  return VecDestroy(&system->out);
}
