#include "io/nodes/numbering.h"

#include "base/memory.h"
#include "io/nodes/spellings.h"

static PetscErrorCode NumberOccurringIds(const Context *context, IdList *ids, NodeTable *table)
{
  uint64_t largest = IdListLargest(ids);
  int64_t count = ids->count;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_UINT64_T, MPI_MAX, context->comm));
  PetscCall(SumCounts(context, &count, 1));
  return largest / 2 < (uint64_t)count ? NodeTableFromDenseIds(context, ids, largest, table)
                                       : NodeTableFromSparseIds(context, ids, table);
}

PetscErrorCode NumberNodes(const Context *context, Records *records, NodeTable *table)
{
  const IdRange range = records->declared;
  if (range.given) {
    IdListSubtract(&records->ids, range.first);
    return NodeTableFromRange(context, range.first, range.last - range.first + 1, PETSC_DECIDE,
                              table);
  }
  PetscCall(records->named ? NodeTableFromNames(context, &records->names, &records->ids, table)
                           : NumberOccurringIds(context, &records->ids, table));
  if (records->named) PetscCall(WarnOfTwoSpellings(context, table));
  return RequireRoomForNodes(context, (uint64_t)PartitionSize(&table->layout));
}
