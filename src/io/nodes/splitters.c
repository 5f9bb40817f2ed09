/* Cuts the order of names into a range for each rank. No sample travels: all splitters grow at
   once, bit by bit, each as large as it can be with no more than its share of the samples below it.
 */
#include "io/nodes/numbering.h"

#include <stdlib.h>

enum {
  SAMPLES_PER_RANK = 1024,
  LONGEST_SPLITTER = 256,
  TOLERANCE = 32 /* a share is met to 1 / this */
};

typedef struct {
  Name names[SAMPLES_PER_RANK]; /* sorted */
  size_t count;
  int64_t total, longest; /* on all ranks */
} NameSample;

static PetscErrorCode SampleNames(const Context *context, const NameSet *seen, NameSample *sample)
{
  int64_t most = (int64_t)seen->count;
  PetscCall(MaxCounts(context, &most, 1));
  const size_t step = (size_t)most / SAMPLES_PER_RANK + 1;
  sample->count = 0;
  sample->longest = 0;
  for (size_t offset = 0; offset < seen->records.size;) {
    uint32_t number;
    const Name name = NameAt(seen->records.data + offset, &number);
    offset += sizeof(NameHeading) + name.length;
    if (number % step != (size_t)context->rank % step) continue;
    sample->names[sample->count++] = name;
    sample->longest = PetscMax(sample->longest, (int64_t)name.length);
  }
  qsort(sample->names, sample->count, sizeof *sample->names, CompareNames);
  sample->total = (int64_t)sample->count;
  PetscCall(SumCounts(context, &sample->total, 1));
  return MaxCounts(context, &sample->longest, 1);
}

/* Gives every splitter one more byte. `shortfall` gets the most samples that one lacks of its
 * share. */
static PetscErrorCode ExtendSplitters(const Context *context, const NameSample *sample,
                                      NodeTable *table, int64_t *below, int64_t *shortfall)
{
  const int count = context->ranks - 1;
  for (int i = 0; i < count; i++) table->splitters[i].length++;
  const size_t last = table->splitters->length - 1;
  /* The round without a bit only counts. */
  for (int bit = 7; bit >= -1; bit--) {
    const unsigned char trial = (unsigned char)(bit < 0 ? 0 : 1 << bit);
    unsigned char *bytes = (unsigned char *)table->splitter_bytes + last;
    for (size_t i = 0; i < (size_t)count; i++) {
      bytes[i * LONGEST_SPLITTER] |= trial;
      below[i] = (int64_t)CountNamesBelow(sample->names, sample->count, table->splitters[i]);
    }
    PetscCall(SumCounts(context, below, count));
    *shortfall = 0;
    for (int i = 0; i < count; i++) {
      const int64_t share = EvenStart(sample->total, context->ranks, i + 1);
      if (below[i] > share) bytes[(size_t)i * LONGEST_SPLITTER] ^= trial;
      *shortfall = PetscMax(*shortfall, share - below[i]);
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode ChooseSplitters(const Context *context, const NameSet *seen, NodeTable *table)
{
  const size_t count = (size_t)context->ranks - 1;
  NameSample sample;
  int64_t *below, shortfall = INT64_MAX;
  PetscCall(NewArray(count, &table->splitters));
  PetscCall(NewZeroedArray(count * LONGEST_SPLITTER, &table->splitter_bytes));
  if (count == 0) return PETSC_SUCCESS;
  for (size_t i = 0; i < count; i++)
    table->splitters[i] = (Name){table->splitter_bytes + i * LONGEST_SPLITTER, 0};
  PetscCall(SampleNames(context, seen, &sample));
  PetscCall(NewArray(count, &below));
  for (int64_t length = 0; length < PetscMin(sample.longest, LONGEST_SPLITTER) &&
                           shortfall > sample.total / context->ranks / TOLERANCE;
       length++)
    PetscCall(ExtendSplitters(context, &sample, table, below, &shortfall));
  PetscCall(PetscFree(below));
  return PETSC_SUCCESS;
}
