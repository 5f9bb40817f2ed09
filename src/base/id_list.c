#include "base/id_list.h"

PetscErrorCode IdBlockFree(IdBlock *block)
{
  if (!block->ids) return PETSC_SUCCESS;
  ReleasePages(block->ids, block->count * (block->wide ? sizeof(uint64_t) : sizeof(uint32_t)));
  PetscCall(PetscFree(block->ids));
  return PETSC_SUCCESS;
}

PetscErrorCode IdBlockAssign(IdBlock *block, const uint64_t *ids)
{
  const size_t count = block->count;
  uint64_t all_bits = 0;
  for (size_t i = 0; i < count; i++) all_bits |= ids[i];
  const bool wide = all_bits > UINT32_MAX;
  if (!block->ids || wide != block->wide) {
    PetscCall(IdBlockFree(block));
    PetscCall(NewBytes(count * (wide ? sizeof(uint64_t) : sizeof(uint32_t)), false, &block->ids));
    block->wide = wide;
  }
  if (wide) {
    memcpy(block->ids, ids, count * sizeof *ids);
  } else {
    uint32_t *narrow = block->ids;
    for (size_t i = 0; i < count; i++) narrow[i] = (uint32_t)ids[i];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode IdListTake(IdList *list, Buffer *ids)
{
  IdBlock block = {.count = ids->size / sizeof(uint64_t)};
  if (block.count == 0) return PETSC_SUCCESS;
  PetscCall(IdBlockAssign(&block, (const uint64_t *)ids->data));
  PetscCall(BufferAppend(&list->blocks, &block, sizeof block));
  list->count += (int64_t)block.count;
  ids->size = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode IdListTakeIfFull(IdList *list, Buffer *ids)
{
  enum { BLOCK_BYTES = 1 << 21 };
  return ids->size < BLOCK_BYTES ? PETSC_SUCCESS : IdListTake(list, ids);
}

PetscErrorCode IdListFreeRead(IdList *list, const IdCursor *cursor)
{
  for (size_t block = cursor->block; block > 0 && IdListBlock(list, block - 1)->ids; block--)
    PetscCall(IdBlockFree(IdListBlock(list, block - 1)));
  return PETSC_SUCCESS;
}

PetscErrorCode IdListFree(IdList *list)
{
  for (size_t block = 0; block < IdListBlockCount(list); block++)
    PetscCall(IdBlockFree(IdListBlock(list, block)));
  PetscCall(BufferFree(&list->blocks));
  list->count = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode IdListRenumber(IdList *list, const IdSet *set, const uint64_t *numbers)
{
  Buffer staging = {0};
  for (size_t b = 0; b < IdListBlockCount(list); b++) {
    const IdBlock block = *IdListBlock(list, b);
    PetscCall(BufferReserve(&staging, block.count * sizeof(uint64_t)));
    uint64_t *restrict ids = (uint64_t *)staging.data;
    for (size_t i = 0; i < block.count; i++)
      ids[i] =
          set ? (uint64_t)IdSetFind(set, IdBlockGet(&block, i)) : numbers[IdBlockGet(&block, i)];
    PetscCall(IdBlockAssign(IdListBlock(list, b), ids));
  }
  return BufferFree(&staging);
}
