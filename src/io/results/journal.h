/* The checkpoint of many solves: a log of their rows and results, in which a solve's last record
   holds. Records are only ever appended, and count once the header is rewritten, so a run that is
   killed leaves a valid file. docs/design/checkpoint-format.md has the format. All collective. */
#ifndef MLPR_IO_RESULTS_JOURNAL_H
#define MLPR_IO_RESULTS_JOURNAL_H

#include "io/results/journal_read.h"

/* Starts zeroed. */
typedef struct {
  Output log; /* append a solve's rows to this, and then call JournalAdd */
  CheckpointHeader header;
  int64_t records, end; /* of the last of them */
  Recorded recorded;
} Journal;

/* Takes up the file if it exists, and otherwise begins it. `recorded` has the count of solves,
   their zeroed results and their lines. Call JournalClose even if this fails. */
PetscErrorCode JournalOpen(const Context *context, const char *path, uint64_t fingerprint,
                           Recorded recorded, Journal *journal);
/* Records the rows since the last call, with that solve's present result. */
PetscErrorCode JournalAdd(Journal *journal, int64_t solve);
/* Makes the records so far count. */
PetscErrorCode JournalCommit(Journal *journal);
/* In the order of the solves. */
PetscErrorCode JournalCopyRows(const Journal *journal, Output *output);
PetscErrorCode JournalClose(Journal *journal);

#endif
