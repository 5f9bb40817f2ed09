#include "base/partition.h"

enum { SAMPLES_PER_RANK = 1 << 14 };

static PetscErrorCode AllocateRanges(const Context *context, Partition *partition)
{
  partition->ranks = context->ranks;
  return NewZeroedArray(context->ranks + 1, &partition->start);
}

static void NoteOwnRange(const Context *context, Partition *partition)
{
  partition->first = partition->start[context->rank];
  partition->end = partition->start[context->rank + 1];
}

PetscErrorCode PartitionFromSizes(const Context *context, int64_t own_size, Partition *partition)
{
  PetscCall(AllocateRanges(context, partition));
  PetscCallMPI(MPI_Allgather(&own_size, 1, MPI_INT64_T, partition->start + 1, 1, MPI_INT64_T,
                             context->comm));
  for (int rank = 0; rank < context->ranks; rank++)
    partition->start[rank + 1] += partition->start[rank];
  NoteOwnRange(context, partition);
  return PETSC_SUCCESS;
}

PetscErrorCode PartitionEvenly(const Context *context, int64_t total, Partition *partition)
{
  PetscCall(AllocateRanges(context, partition));
  for (int rank = 0; rank <= context->ranks; rank++)
    partition->start[rank] = (uint64_t)EvenStart(total, context->ranks, rank);
  NoteOwnRange(context, partition);
  return PETSC_SUCCESS;
}

/* Finds all cuts at once, bit by bit from the top: each is the largest key with no more than its
   share of the samples below it. */
PetscErrorCode PartitionFromSamples(const Context *context, const uint64_t *samples, size_t count,
                                    uint64_t end, Partition *partition)
{
  const int ranks = context->ranks;
  int64_t total = (int64_t)count, *below;
  PetscCall(AllocateRanges(context, partition));
  PetscCall(SumCounts(context, &total, 1));
  PetscCall(NewZeroedArray(ranks, &below));
  uint64_t *start = partition->start;
  for (uint64_t bit = UINT64_C(1) << 63; bit && ranks > 1; bit /= 2) {
    if (bit > end) continue;
    for (int rank = 1; rank < ranks; rank++)
      below[rank] = (int64_t)CountBelow(samples, count, start[rank] | bit);
    PetscCall(SumCounts(context, below, ranks));
    for (int rank = 1; rank < ranks; rank++)
      if (below[rank] <= EvenStart(total, ranks, rank) && (start[rank] | bit) <= end)
        start[rank] |= bit;
  }
  start[ranks] = end;
  NoteOwnRange(context, partition);
  PetscCall(PetscFree(below));
  return PETSC_SUCCESS;
}

PetscErrorCode PartitionByOccurrences(const Context *context, const IdList *ids, int width,
                                      int64_t nodes, Partition *partition)
{
  int64_t total = ids->count / width;
  PetscCall(SumCounts(context, &total, 1));
  /* An even stride would sample only the first end of each edge. */
  const int64_t stride = ((total + nodes) / SAMPLES_PER_RANK / context->ranks) | 1;
  Buffer samples = {0};
  size_t at = 0;
  for (size_t b = 0; b < IdListBlockCount(ids); b++) {
    const IdBlock *block = IdListBlock(ids, b);
    for (; at < block->count; at += (size_t)(stride * width)) {
      const uint64_t node = IdBlockGet(block, at);
      PetscCall(BufferAppend(&samples, &node, sizeof node));
    }
    at -= block->count;
  }
  for (int64_t node = context->rank * stride; node < nodes; node += context->ranks * stride)
    PetscCall(BufferAppend(&samples, &node, sizeof node));
  uint64_t *keys = (uint64_t *)samples.data;
  const size_t count = samples.size / sizeof *keys;
  PetscCall(SortKeys(keys, count));
  PetscCall(PartitionFromSamples(context, keys, count, (uint64_t)nodes, partition));
  PetscCall(BufferFree(&samples));
  return PETSC_SUCCESS;
}

PetscErrorCode PartitionFree(Partition *partition)
{
  PetscCall(PetscFree(partition->start));
  return PETSC_SUCCESS;
}

void PartitionTransform(Partition *partition, uint64_t factor, uint64_t offset)
{
  for (int rank = 0; rank <= partition->ranks; rank++)
    partition->start[rank] = factor * partition->start[rank] + offset;
  partition->first = factor * partition->first + offset;
  partition->end = factor * partition->end + offset;
}
