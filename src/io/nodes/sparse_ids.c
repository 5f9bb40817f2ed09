/* Ids that lie far apart, such as hashes, would each take a whole word of a bitmap. They are
   numbered as names instead: their 8 bytes, big-endian, sort as they do. */
#include "io/nodes/numbering.h"

#include "base/memory.h"
#include "io/stream/big_endian.h"

enum { ID_BYTES = 8, BLOCKS_PER_CHECK = 64 };

/* The block shrinks to 4 bytes an id, which makes room for the set. */
static PetscErrorCode NameBlock(IdList *list, size_t number, NameSet *seen, Buffer *work)
{
  const IdBlock block = *IdListBlock(list, number);
  PetscCall(BufferReserve(work, block.count * (sizeof(Name) + sizeof(uint64_t) + ID_BYTES)));
  Name *names = (Name *)work->data;
  uint64_t *numbers = (uint64_t *)(names + block.count);
  char *text = (char *)(numbers + block.count);
  for (size_t i = 0; i < block.count; i++, text += ID_BYTES) {
    StoreBigEndian(text, IdBlockGet(&block, i), ID_BYTES);
    names[i] = (Name){text, ID_BYTES};
  }
  PetscCall(NameSetAdd(seen, block.count, names, numbers));
  return IdListAssign(list, number, numbers);
}

static PetscErrorCode NameIds(const Context *context, IdList *list, NameSet *seen, Buffer *work)
{
  int64_t blocks = (int64_t)IdListBlockCount(list);
  PetscCall(MaxCounts(context, &blocks, 1));
  for (size_t number = 0; number < (size_t)blocks; number++) {
    PetscCall(
        Progress(context, "collecting the ids: %.0f%%", 100.0 * (double)number / (double)blocks));
    if (number < IdListBlockCount(list)) PetscCall(NameBlock(list, number, seen, work));
    if ((number + 1) % BLOCKS_PER_CHECK == 0)
      PetscCall(MemoryRequire(context, (double)NameSetBytes(seen), "the nodes' ids"));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode NamesToIds(const Context *context, NodeTable *table)
{
  const int64_t count = PartitionOwnSize(&table->layout);
  PetscCall(NewArray(count, &table->ids));
  for (int64_t place = 0; place < count; place++)
    table->ids[place] = LoadBigEndian(table->names[place].text, ID_BYTES);
  PetscCall(PetscFree(table->names));
  PetscCall(PetscFree(table->name_bytes));
  /* The ranges run from just after one rank's last id to just after the next's. */
  uint64_t end = count ? table->ids[count - 1] + 1 : 0, before = 0;
  PetscCallMPI(MPI_Exscan(&end, &before, 1, MPI_UINT64_T, MPI_MAX, context->comm));
  if (context->rank == 0) before = 0;
  return PartitionFromSizes(context, (int64_t)(count ? end - before : 0), &table->id_ranges);
}

PetscErrorCode NodeTableFromSparseIds(const Context *context, IdList *list, NodeTable *table)
{
  NameSet seen = {0};
  Buffer work = {0};
  PetscErrorCode status = NameIds(context, list, &seen, &work);
  PetscCall(BufferFree(&work));
  if (!status) status = NodeTableFromNames(context, &seen, list, table);
  table->has_names = false;
  PetscCall(NameSetFree(&seen));
  return status ? status : NamesToIds(context, table);
}
