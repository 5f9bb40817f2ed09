#include "base/id_list.h"

enum { LARGEST_SLAB = 16 << 20, BATCH = 2048 };

typedef struct {
  void *allocation;
  char *next, *end;
  size_t blocks; /* that are in use */
} Slab;

static size_t BlockBytes(const IdBlock *block)
{
  return block->count * (block->wide ? sizeof(uint64_t) : sizeof(uint32_t));
}

static PetscErrorCode FreeBlock(IdList *list, IdBlock *block)
{
  if (!block->ids) return PETSC_SUCCESS;
  Slab *slab = (Slab *)list->slabs.data + block->slab;
  block->ids = NULL;
  list->bytes -= BlockBytes(block);
  if (--slab->blocks > 0) return PETSC_SUCCESS;
  ReleasePages(slab->allocation, (size_t)(slab->end - (char *)slab->allocation));
  PetscCall(PetscFree(slab->allocation));
  slab->next = slab->end = NULL;
  return PETSC_SUCCESS;
}

static PetscErrorCode AllocateBlock(IdList *list, IdBlock *block)
{
  const size_t bytes = BlockBytes(block), room = (bytes + 63) / 64 * 64;
  Slab *slab = list->slabs.size ? (Slab *)(list->slabs.data + list->slabs.size) - 1 : NULL;
  if (!slab || (size_t)(slab->end - slab->next) < room) {
    const size_t size = PetscMax(room, PetscMin(4 * list->bytes, LARGEST_SLAB));
    const size_t alignment = size >= HUGE_PAGE ? HUGE_PAGE : 1;
    Slab added = {0};
    PetscCall(NewBytes(size + 2 * alignment, false, &added.allocation));
    added.next = (char *)added.allocation + -(uintptr_t)added.allocation % alignment;
    added.end = added.next + size;
    PetscCall(BufferAppend(&list->slabs, &added, sizeof added));
    slab = (Slab *)(list->slabs.data + list->slabs.size) - 1;
  }
  block->ids = slab->next;
  block->slab = list->slabs.size / sizeof *slab - 1;
  slab->next += room;
  slab->blocks++;
  list->bytes += bytes;
  return PETSC_SUCCESS;
}

PetscErrorCode IdListAssign(IdList *list, size_t number, const uint64_t *ids)
{
  IdBlock *block = IdListBlock(list, number);
  const size_t count = block->count;
  uint64_t all_bits = 0;
  for (size_t i = 0; i < count; i++) all_bits |= ids[i];
  const bool wide = all_bits > UINT32_MAX;
  if (!block->ids || wide != block->wide) {
    PetscCall(FreeBlock(list, block));
    block->wide = wide;
    PetscCall(AllocateBlock(list, block));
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
  PetscCall(BufferAppend(&list->blocks, &block, sizeof block));
  PetscCall(IdListAssign(list, IdListBlockCount(list) - 1, (const uint64_t *)ids->data));
  list->count += (int64_t)block.count;
  ids->size = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode IdListTakeIfFull(IdList *list, Buffer *ids)
{
  enum { BLOCK_BYTES = 1 << 21 };
  return ids->size < BLOCK_BYTES ? PETSC_SUCCESS : IdListTake(list, ids);
}

PetscErrorCode IdListFree(IdList *list)
{
  for (size_t block = 0; block < IdListBlockCount(list); block++)
    PetscCall(FreeBlock(list, IdListBlock(list, block)));
  PetscCall(BufferFree(&list->blocks));
  list->count = 0;
  PetscCall(BufferFree(&list->slabs));
  return PETSC_SUCCESS;
}

/* `ids` gets up to `most` of the block's, from `first` on. Returns how many. */
static size_t Widen(IdBlock block, size_t first, size_t most, uint64_t *restrict ids)
{
  const size_t count = PetscMin(most, block.count - first);
  for (size_t i = 0; i < count; i++) ids[i] = IdBlockGet(&block, first + i);
  return count;
}

static void LookUp(const UnsignedIndex *numbers, uint64_t *restrict ids, size_t count)
{
  for (size_t i = 0; i < count; i++) {
    if (i + AHEAD < count) __builtin_prefetch(&numbers[ids[i + AHEAD]]);
    ids[i] = numbers[ids[i]];
  }
}

PetscErrorCode IdListRenumber(const Context *context, IdList *list, const IdSet *set,
                              const UnsignedIndex *numbers)
{
  Buffer staging = {0};
  for (size_t b = 0; b < IdListBlockCount(list); b++) {
    const IdBlock block = *IdListBlock(list, b);
    PetscCall(Progress(context, "numbering the nodes: %.0f%%",
                       100.0 * (double)b / (double)IdListBlockCount(list)));
    PetscCall(BufferReserve(&staging, block.count * sizeof(uint64_t)));
    uint64_t *ids = (uint64_t *)staging.data;
    for (size_t done = 0, count; done < block.count; done += count) {
      count = Widen(block, done, BATCH, ids + done);
      if (set)
        IdSetFindAll(set, ids + done, count);
      else
        LookUp(numbers, ids + done, count);
    }
    PetscCall(IdListAssign(list, b, ids));
  }
  return BufferFree(&staging);
}

IdTour IdListTour(const IdList *list, int width, int rank)
{
  IdTour tour = {.list = list, .run_length = (size_t)width * RECORDS_PER_RUN};
  for (size_t b = 0; b < IdListBlockCount(list); b++)
    tour.runs_per_block =
        PetscMax(tour.runs_per_block, (IdListBlock(list, b)->count - 1) / tour.run_length + 1);
  tour.runs = StrideOver(tour.runs_per_block * IdListBlockCount(list), rank);
  return tour;
}

bool IdTourNext(IdTour *tour, IdBlock *run)
{
  for (size_t number; StrideNext(&tour->runs, &number);) {
    const IdBlock *block = IdListBlock(tour->list, number / tour->runs_per_block);
    const size_t start = number % tour->runs_per_block * tour->run_length;
    if (start >= block->count) continue;
    tour->block = number / tour->runs_per_block;
    tour->start = start;
    *run =
        (IdBlock){(char *)block->ids + start * (block->wide ? sizeof(uint64_t) : sizeof(uint32_t)),
                  PetscMin(tour->run_length, block->count - start), block->wide, block->slab};
    return true;
  }
  return false;
}

PetscErrorCode IdListAddToSet(const IdList *list, IdSet *set)
{
  for (size_t b = 0; b < IdListBlockCount(list); b++) {
    const IdBlock block = *IdListBlock(list, b);
    uint64_t ids[BATCH];
    for (size_t done = 0; done < block.count; done += BATCH)
      PetscCall(IdSetAddAll(set, ids, Widen(block, done, BATCH, ids)));
  }
  return PETSC_SUCCESS;
}

uint64_t IdListLargest(const IdList *list)
{
  uint64_t largest = 0;
  for (size_t b = 0; b < IdListBlockCount(list); b++) {
    const IdBlock block = *IdListBlock(list, b);
    uint32_t largest_narrow = 0;
    for (size_t i = 0; block.wide && i < block.count; i++)
      largest = PetscMax(largest, IdBlockGet(&block, i));
    for (size_t i = 0; !block.wide && i < block.count; i++)
      largest_narrow = PetscMax(largest_narrow, ((const uint32_t *)block.ids)[i]);
    largest = PetscMax(largest, largest_narrow);
  }
  return largest;
}

void IdListSubtract(IdList *list, uint64_t first)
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
