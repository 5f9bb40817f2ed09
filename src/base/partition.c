#include "base/partition.h"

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

PetscErrorCode PlaceBins(const Context *context, int64_t *amounts, int bins, int64_t *starts)
{
  starts[0] = 0;
  PetscCall(PetscArraycpy(starts + 1, amounts, bins));
  PetscCall(SumCounts(context, starts + 1, bins));
  PetscCall(SumCountsBelow(context, amounts, bins));
  for (int bin = 0; bin < bins; bin++) {
    amounts[bin] += starts[bin];
    starts[bin + 1] += starts[bin];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode CutByAmounts(const Context *context, uint64_t first, uint64_t end,
                            const int64_t *amounts, int runs, int64_t *cuts)
{
  int64_t before = 0, negated_first = -(int64_t)first;
  for (uint64_t key = first; key < end; key++) before += amounts[key - first];
  int64_t total = before;
  PetscCall(SumCounts(context, &total, 1));
  PetscCall(SumCountsBelow(context, &before, 1));
  PetscCall(MaxCounts(context, &negated_first, 1));
  PetscCall(PetscArrayzero(cuts, runs + 1));
  const int64_t share = total / runs + 1;
  for (uint64_t key = first; key < end; before += amounts[key++ - first])
    cuts[before / share + 1]++;
  PetscCall(SumCounts(context, cuts, runs + 1));
  cuts[0] = -negated_first;
  for (int run = 0; run < runs; run++) cuts[run + 1] += cuts[run];
  return PETSC_SUCCESS;
}
