/* Reads the journals of versions 3 to 5, on rank 0 alone. */
#ifndef MLPR_IO_RESULTS_OLD_JOURNALS_H
#define MLPR_IO_RESULTS_OLD_JOURNALS_H

#include "io/results/journal_read.h"

/* As JournalRead. */
PetscErrorCode ReadOldJournal(Pieces *pieces, const CheckpointHeader *header, Recorded *recorded);

#endif
