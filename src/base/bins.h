/* Records of a few 64-bit words, filed by bin: one pass of a radix sort that needs no counts ahead.
   They lie in short runs, and a run that has been read is filled again, so filing them anew takes
   no more memory.

     BinsOpen;  BinsAdd for each record, and BinsRecycle for each old run;  BinsClose */
#ifndef MLPR_BASE_BINS_H
#define MLPR_BASE_BINS_H

#include "base/array.h"

enum { RECORDS_PER_BIN_RUN = 1024 };

/* Never empty once its bins are closed. */
typedef struct {
  uint64_t *first, *end;
  uint64_t bin;
} BinRun;

/* Starts zeroed, but for the width. */
typedef struct {
  size_t width; /* of a record, in words */
  Buffer runs;  /* as of the last BinsClose: by bin, and in a bin in the order of filing */
  size_t count; /* of the records in those */

  struct {
    uint64_t *next, *end;
  } * fronts; /* of the open bins */
  Buffer filed, spare, slabs;
} Bins;

PetscErrorCode BinsOpen(Bins *bins, size_t count);
PetscErrorCode BinsExtend(Bins *bins, size_t bin);
PetscErrorCode BinsRecycle(Bins *bins, BinRun run);
PetscErrorCode BinsClose(Bins *bins);
/* Moves the bin that begins with run `*run` into `records`, and advances `*run` to the next. */
PetscErrorCode BinsTake(Bins *bins, size_t *run, Buffer *records);
PetscErrorCode BinsFree(Bins *bins);

static inline size_t BinsRunCount(const Bins *bins)
{
  return bins->runs.size / sizeof(BinRun);
}

static inline BinRun BinsRun(const Bins *bins, size_t run)
{
  return ((const BinRun *)bins->runs.data)[run];
}

/* The usual widths take neither a loop nor a call. A record has at least two words. */
static inline void CopyRecord(size_t width, uint64_t *to, const uint64_t *from)
{
  to[0] = from[0];
  to[1] = from[1];
  if (width == 3) to[2] = from[2];
  if (width > 3) memmove(to + 2, from + 2, (width - 2) * sizeof *to);
}

static inline PetscErrorCode BinsAdd(Bins *bins, size_t bin, const uint64_t *record)
{
  const size_t width = bins->width;
  if (PetscUnlikely(bins->fronts[bin].next == bins->fronts[bin].end))
    PetscCall(BinsExtend(bins, bin));
  uint64_t *place = bins->fronts[bin].next;
  bins->fronts[bin].next = place + width;
  __builtin_prefetch(place + 8, 1);
  CopyRecord(width, place, record);
  return PETSC_SUCCESS;
}

#endif
