#include "solver/inputs.h"

static PetscErrorCode ScaleToDistribution(const Context *context, const char *name, Vec weights)
{
  double smallest, largest, sum;
  PetscCall(VecMin(weights, NULL, &smallest));
  PetscCall(VecMax(weights, NULL, &largest));
  Require(context, smallest >= 0, "%s: the weight %g is negative", name, smallest);
  Require(context, largest > 0, "%s: no node has a positive weight", name);
  /* In two steps: the sum may overflow, and so may the reciprocal of the largest. */
  PetscCall(VecScale(weights, 1 / sqrt(largest)));
  PetscCall(VecScale(weights, 1 / sqrt(largest)));
  PetscCall(VecSum(weights, &sum));
  Require(context, isfinite(sum) && isfinite(largest), "%s: a weight is not finite", name);
  return VecScale(weights, 1 / sum);
}

/* `inner` gets a new vector if the file or the vector is given. */
static PetscErrorCode TakeDistribution(MLPR solver, FileRole role, Vec given, Vec *inner)
{
  MLPRTensor tensor = solver->tensor;
  const char *path = solver->settings.files[role];
  if (!path && !given) return PETSC_SUCCESS;
  PetscCall(TensorCreateInner(tensor, inner));
  if (path) {
    Vec read;
    PetscCall(MLPRTensorCreateVec(tensor, &read));
    PetscErrorCode status = MLPRTensorReadVec(tensor, path, read);
    if (!status) status = TensorToInner(tensor, read, *inner);
    PetscCall(VecDestroy(&read));
    PetscCall(status);
  } else {
    PetscCall(TensorCheckOuter(tensor, given));
    PetscCall(TensorToInner(tensor, given, *inner));
  }
  return ScaleToDistribution(&solver->context, path ? path : file_names[role], *inner);
}

PetscErrorCode SolverCheckTensor(MLPR solver)
{
  PetscCheck(solver->tensor, solver->context.comm, PETSC_ERR_ARG_WRONGSTATE,
             "call MLPRSetTensor first");
  return TensorCheckReady(solver->tensor);
}

PetscErrorCode SolverCreateMap(MLPR solver, Map *map)
{
  PetscCall(MapCreate(solver->tensor, solver->settings.alpha, solver->settings.beta,
                      solver->settings.dangling == DANGLING_WALK, map));
  return TakeDistribution(solver, FILE_TELEPORT, solver->teleport, &map->teleport);
}

PetscErrorCode SolverCreateStart(MLPR solver, const Map *map, Vec *start)
{
  PetscCall(TakeDistribution(solver, FILE_INITIAL, solver->initial, start));
  /* At alpha = 0 the solution is v, and the inner-outer method would never move. */
  if (*start && map->alpha > 0) return PETSC_SUCCESS;
  if (!*start) PetscCall(TensorCreateInner(solver->tensor, start));
  return MapGetTeleport(map, *start);
}
