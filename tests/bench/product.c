/* Times the product and the walk of a graph's tensor, each at its fastest of some turns. Prints one
   JSON object.

     bench_product -graph FILE [-mlpr_kernels NAME] [-mlpr_triangles HOW] */
#include "tensor/tensor.h"

#include <math.h>

enum { TURNS = 3, WALKS_PER_TURN = 4 };

#define KEEP_FASTEST(best, call)                                                                   \
  do {                                                                                             \
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));                                                   \
    const double start = MPI_Wtime();                                                              \
    PetscCall(call);                                                                               \
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));                                                   \
    (best) = fmin(best, MPI_Wtime() - start);                                                      \
  } while (0)

int main(int argc, char **argv)
{
  char path[PETSC_MAX_PATH_LEN] = "";
  MLPRTensor tensor;
  Vec x, y;
  double product = INFINITY, walk = INFINITY;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-graph", path, sizeof path, NULL));
  PetscCall(MLPRTensorCreate(PETSC_COMM_WORLD, &tensor));
  PetscCall(MLPRTensorSetFromOptions(tensor));
  PetscCall(MLPRTensorLoad(tensor, MLPR_SOURCE_GRAPH, path));
  PetscCall(TensorCreateInternalVec(tensor, &x));
  PetscCall(VecDuplicate(x, &y));
  PetscCall(VecSetRandom(x, NULL));
  for (int turn = 0; turn < TURNS; turn++) {
    KEEP_FASTEST(product, TensorProduct(tensor, x, NULL, y, NULL));
    for (int i = 0; i < WALKS_PER_TURN; i++) KEEP_FASTEST(walk, TensorWalk(tensor, x, y));
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "{\"product\": %e, \"walk\": %e}\n", product, walk));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(MLPRTensorDestroy(&tensor));
  PetscCall(PetscFinalize());
  return 0;
}
