/* A long list of 64-bit ids, in blocks: it never has to be copied to grow, can be freed as it is
   used up, and spends 4 bytes on an id where that is enough. Starts zeroed. */
#ifndef MLPR_BASE_ID_LIST_H
#define MLPR_BASE_ID_LIST_H

#include "base/id_set.h"
#include "base/stride.h"

typedef struct {
  void *ids;
  size_t count;
  bool wide;
  size_t slab;
} IdBlock;

typedef struct {
  Buffer blocks; /* of IdBlock */
  int64_t count;
  /* Blocks are cut from larger slabs, which can lie on huge pages: a small page's first use costs
     more than filling it. */
  Buffer slabs;
  size_t bytes; /* of the blocks */
} IdList;

/* Moves a buffer of uint64_t into a new block, and leaves the buffer empty. */
PetscErrorCode IdListTake(IdList *list, Buffer *ids);
/* The same, but only once the buffer holds enough for a block. */
PetscErrorCode IdListTakeIfFull(IdList *list, Buffer *ids);
/* Replaces the ids of a block by as many others. */
PetscErrorCode IdListAssign(IdList *list, size_t number, const uint64_t *ids);
void IdListSubtract(IdList *list, uint64_t first);
uint64_t IdListLargest(const IdList *list);
PetscErrorCode IdListAddToSet(const IdList *list, IdSet *set);
/* Each id becomes its number in the frozen set, or without a set, numbers[id]. */
PetscErrorCode IdListRenumber(const Context *context, IdList *list, const IdSet *set,
                              const UnsignedIndex *numbers);
PetscErrorCode IdListFree(IdList *list);

static inline size_t IdListBlockCount(const IdList *list)
{
  return list->blocks.size / sizeof(IdBlock);
}

static inline IdBlock *IdListBlock(const IdList *list, size_t block)
{
  return (IdBlock *)list->blocks.data + block;
}

static inline uint64_t IdBlockGet(const IdBlock *block, size_t at)
{
  return block->wide ? ((const uint64_t *)block->ids)[at] : ((const uint32_t *)block->ids)[at];
}

/* Goes through a list from its start. Starts zeroed but for the list. */
typedef struct {
  const IdList *list;
  size_t block, at;
} IdCursor;

static inline uint64_t NextId(IdCursor *cursor)
{
  if (cursor->at == IdListBlock(cursor->list, cursor->block)->count) {
    cursor->block++;
    cursor->at = 0;
  }
  return IdBlockGet(IdListBlock(cursor->list, cursor->block), cursor->at++);
}

enum { RECORDS_PER_RUN = 512 };

/* Goes through a list in runs of records from all over it. Were ranks to send sorted lists from
   start to end, they would all write to the same owner at the same time. */
typedef struct {
  const IdList *list;
  size_t run_length, runs_per_block; /* the length is in ids */
  Stride runs;
  size_t block, start; /* where the last run lies */
} IdTour;

/* Records have `width` ids. */
IdTour IdListTour(const IdList *list, int width, int rank);
/* `run` gets a part of a block. Returns false at the end. */
bool IdTourNext(IdTour *tour, IdBlock *run);

#endif
