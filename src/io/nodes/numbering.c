#include "io/nodes/numbering.h"

static void Subtract(IdList *list, uint64_t first)
{
  for (size_t b = 0; first && b < IdListBlockCount(list); b++) {
    const IdBlock *block = IdListBlock(list, b);
    for (size_t i = 0; i < block->count; i++) {
      if (block->wide)
        ((uint64_t *)block->ids)[i] -= first;
      else
        ((uint32_t *)block->ids)[i] -= (uint32_t)first;
    }
  }
}

PetscErrorCode NumberNodes(const Context *context, Records *records, NodeTable *table)
{
  const IdRange range = records->declared;
  if (records->named) {
    PetscCall(NodeTableFromNames(context, &records->names, &records->ids, table));
    return KeyTableFree(&records->names);
  }
  if (!range.given) return NodeTableFromIds(context, &records->ids, table);
  Subtract(&records->ids, range.first);
  return NodeTableFromRange(context, range.first, range.last - range.first + 1, PETSC_DECIDE,
                            table);
}
