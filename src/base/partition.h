/* Consecutive ranges of 64-bit keys, one for each rank. A range may be empty. */
#ifndef MLPR_BASE_PARTITION_H
#define MLPR_BASE_PARTITION_H

#include "base/id_list.h"

typedef struct {
  int ranks;
  uint64_t *start;     /* rank r has the keys from start[r] to just before start[r + 1] */
  uint64_t first, end; /* this rank's range */
} Partition;

/* All collective. */
PetscErrorCode PartitionFromSizes(const Context *context, int64_t own_size, Partition *partition);
PetscErrorCode PartitionEvenly(const Context *context, int64_t total, Partition *partition);
/* Cuts the keys below `end` so that every range gets about as many of the ranks' sorted samples. */
PetscErrorCode PartitionFromSamples(const Context *context, const uint64_t *samples, size_t count,
                                    uint64_t end, Partition *partition);
PetscErrorCode PartitionFree(Partition *partition);

/* Each rank has the amounts of the keys from `first` to `end`, and the ranks' ranges follow one
   another. Cuts all those keys into runs of about equal amounts. `cuts` gets where each run starts,
   and then where the last one ends. */
PetscErrorCode CutByAmounts(const Context *context, uint64_t first, uint64_t end,
                            const int64_t *amounts, int runs, int64_t *cuts);
/* Turns each bin's local amount into the amount that comes before this rank's part of the bin.
   `starts` gets the amount before each whole bin, and then the total. */
PetscErrorCode PlaceBins(const Context *context, int64_t *amounts, int bins, int64_t *starts);

/* Not collective. Each key k becomes factor k + offset. */
void PartitionTransform(Partition *partition, uint64_t factor, uint64_t offset);

/* Where the share of `rank` starts if `total` things are split evenly. */
static inline int64_t EvenStart(int64_t total, int ranks, int rank)
{
  return total / ranks * rank + PetscMin(rank, total % ranks);
}

static inline int64_t PartitionOwnSize(const Partition *partition)
{
  return (int64_t)(partition->end - partition->first);
}

static inline int64_t PartitionSize(const Partition *partition)
{
  return (int64_t)partition->start[partition->ranks];
}

static inline bool PartitionIsOwn(const Partition *partition, uint64_t key)
{
  return key - partition->first < partition->end - partition->first;
}

static inline int PartitionOwner(const Partition *partition, uint64_t key)
{
  int owner = 0;
  for (int span = partition->ranks; span > 1; span -= span / 2)
    owner += partition->start[owner + span / 2] <= key ? span / 2 : 0;
  return owner;
}

#endif
