/* Room for a solver's vectors, beside a tensor. */
#include "tensor/kind.h"

#include "base/memory.h"

void TensorExpectSolves(MLPRTensor tensor, int64_t kept, double one_pass_mass)
{
  tensor->one_pass_mass = one_pass_mass;
  tensor->kept_vectors = PetscMax(tensor->kept_vectors, kept);
}

double TensorSolveBytes(MLPRTensor tensor, int64_t kept, int width)
{
  const double vectors = VectorBytes(tensor->traits.own_nodes, kept, width);
  return vectors + (tensor->kind->product_bytes ? tensor->kind->product_bytes(tensor, width) : 0);
}

PetscErrorCode TensorHasRoom(MLPRTensor tensor, double bytes, bool *has_room)
{
  MemoryVerdict verdict;
  PetscCall(MemoryJudge(&tensor->context, bytes / 0.8 - tensor->droppable_bytes, &verdict));
  *has_room = verdict.needed <= verdict.available;
  return PETSC_SUCCESS;
}

PetscErrorCode TensorRequireRoom(MLPRTensor tensor, double bytes, const char *purpose)
{
  const Context *context = &tensor->context;
  int64_t may_drop = tensor->droppable_bytes > 0 && bytes > SMALL_REQUEST_BYTES;
  double spare;
  PetscCall(MaxCounts(context, &may_drop, 1));
  if (may_drop) {
    PetscCall(MemorySpare(context, bytes, &spare));
    int64_t drops = spare < 0 && tensor->droppable_bytes > 0;
    PetscCall(MaxCounts(context, &drops, 1));
    if (drops) PetscCall(tensor->kind->drop(tensor, -spare));
  }
  return MemoryRequire(context, bytes, purpose);
}
