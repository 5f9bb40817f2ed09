#include "graph/lists.h"

#include "base/memory.h"

/* List i is counted at start[i + 2], so the running sums leave its beginning at start[i + 1].
   Filing advances that entry to the list's end, and then start[i] is the beginning of list i. */

PetscErrorCode ListsCreate(int32_t count, Lists *lists)
{
  *lists = (Lists){.count = count};
  return NewZeroedArray((int64_t)count + 2, &lists->start);
}

/* Two loops, so that the cache misses of the second need not wait for those of the first. */
void ListsAdd(Lists *lists, int count, const int32_t *owners, const void *nodes, size_t size,
              const double *weights)
{
  int64_t places[PAIR_BATCH], *cursors = lists->start + (lists->nodes ? 1 : 2);
  char *filed = (char *)lists->nodes;
  for (int i = 0; i < count; i++) {
    __builtin_prefetch(&cursors[owners[PetscMin(i + AHEAD, count - 1)]], 1);
    places[i] = cursors[owners[i]]++;
  }
  for (int i = 0; filed && i < count; i++) {
    __builtin_prefetch(filed + (size_t)places[PetscMin(i + AHEAD, count - 1)] * size, 1);
    if (size == sizeof(int32_t))
      ((int32_t *)filed)[places[i]] = ((const int32_t *)nodes)[i];
    else
      ((int64_t *)filed)[places[i]] = ((const int64_t *)nodes)[i];
  }
  for (int i = 0; lists->weights && i < count; i++) lists->weights[places[i]] = weights[i];
}

PetscErrorCode ListsAllocate(const Context *context, size_t size, Lists *lists)
{
  for (int64_t list = 0; list < lists->count; list++)
    lists->start[list + 2] += lists->start[list + 1];
  const size_t bytes = (size_t)ListsCapacity(lists) * size;
  if (context) PetscCall(MemoryRequire(context, (double)bytes, "the graph"));
  PetscCall(NewBytes(bytes + LIST_PADDING * size, false, &lists->nodes));
  memset((char *)lists->nodes + bytes, 0, LIST_PADDING * size);
  return PETSC_SUCCESS;
}

PetscErrorCode ListsAllocateWeights(const Context *context, Lists *lists)
{
  PetscCall(MemoryRequire(context, (double)ListsCapacity(lists) * sizeof(double), "the weights"));
  return NewArray(ListsCapacity(lists), &lists->weights);
}

PetscErrorCode ListsFree(Lists *lists)
{
  PetscCall(PetscFree(lists->weights));
  PetscCall(PetscFree(lists->start));
  PetscCall(PetscFree(lists->nodes));
  return PETSC_SUCCESS;
}
