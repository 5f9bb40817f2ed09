/* Room for a solver's vectors, beside a tensor. */
#include "tensor/kind.h"

#include "base/memory.h"

void TensorExpectSolves(MLPRTensor tensor, SolvePlan plan)
{
  plan.kept_vectors = PetscMax(plan.kept_vectors, tensor->plan.kept_vectors);
  plan.width = PetscMax(plan.width, tensor->plan.width);
  tensor->plan = plan;
}

double TensorSolveBytes(MLPRTensor tensor, int64_t kept, int width)
{
  const double vectors = VectorBytes(tensor->traits.own_nodes, kept, width);
  return vectors + (tensor->kind->product_bytes ? tensor->kind->product_bytes(tensor, width) : 0);
}

/* Gives up what only saves time, until `bytes` fit with some to spare or nothing is left of it. */
static PetscErrorCode GiveWay(MLPRTensor tensor, double bytes)
{
  const Context *context = &tensor->context;
  int64_t may_drop = tensor->droppable_bytes > 0 && bytes > SMALL_REQUEST_BYTES;
  PetscCall(MaxCounts(context, &may_drop, 1));
  while (may_drop) {
    double spare;
    PetscCall(MemorySpare(context, bytes, &spare));
    may_drop = spare < 0 && tensor->droppable_bytes > 0;
    PetscCall(MaxCounts(context, &may_drop, 1));
    if (may_drop) PetscCall(tensor->kind->drop(tensor, -spare));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode TensorSeekRoom(MLPRTensor tensor, double bytes, bool *has_room)
{
  MemoryVerdict verdict;
  PetscCall(MemoryJudge(&tensor->context, bytes / 0.8 - tensor->droppable_bytes, &verdict));
  if (MemoryFits(&verdict)) {
    PetscCall(GiveWay(tensor, bytes));
    PetscCall(MemoryJudge(&tensor->context, bytes, &verdict));
  }
  *has_room = MemoryFits(&verdict);
  return PETSC_SUCCESS;
}

PetscErrorCode TensorRequireRoom(MLPRTensor tensor, double bytes, const char *purpose)
{
  PetscCall(GiveWay(tensor, bytes));
  return MemoryRequire(&tensor->context, bytes, purpose);
}
