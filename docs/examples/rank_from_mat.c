/* Ranks the nodes of a graph that the application holds as a Mat: a wheel, with its hub at node 0.
 */
#include <mlpr.h>

static PetscErrorCode CreateWheel(PetscInt nodes, Mat *wheel)
{
  PetscInt first, end;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, nodes, nodes, 2, NULL, 2,
                         NULL, wheel));
  PetscCall(MatGetOwnershipRange(*wheel, &first, &end));
  for (PetscInt node = PetscMax(first, 1); node < end; node++) {
    PetscCall(MatSetValue(*wheel, node, 0, 1, INSERT_VALUES));
    PetscCall(MatSetValue(*wheel, node, node % (nodes - 1) + 1, 1, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*wheel, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*wheel, MAT_FINAL_ASSEMBLY);
}

int main(int argc, char **argv)
{
  Mat wheel;
  Vec scores;
  MLPRTensor tensor;
  MLPR solver;
  MLPRConvergedReason reason;
  PetscInt top;
  PetscReal top_score;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(CreateWheel(12, &wheel));
  PetscCall(MatCreateVecs(wheel, NULL, &scores));

  PetscCall(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  PetscCall(MLPRTensorSetGraph(tensor, wheel));
  PetscCall(MLPRCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(MLPRSetTensor(solver, tensor));
  PetscCall(MLPRSetAlpha(solver, 0.99));
  PetscCall(MLPRSetFromOptions(solver));
  PetscCall(MLPRSolve(solver, scores));
  PetscCall(MLPRGetConvergedReason(solver, &reason));

  PetscCall(VecMax(scores, &top, &top_score));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "node %" PetscInt_FMT " has the top score, %.8f\n", top,
                        top_score));
  PetscCall(MLPRDestroy(&solver));
  PetscCall(MLPRTensorDestroy(&tensor));
  PetscCall(VecDestroy(&scores));
  PetscCall(MatDestroy(&wheel));
  PetscCall(PetscFinalize());
  return reason > 0 ? 0 : 1;
}
