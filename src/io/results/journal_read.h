/* Reads a journal, on rank 0 alone. */
#ifndef MLPR_IO_RESULTS_JOURNAL_READ_H
#define MLPR_IO_RESULTS_JOURNAL_READ_H

#include "io/results/checkpoint_file.h"

/* These places are part of the file format. What a result's words mean is the solver's matter. */
enum { JOURNAL_SOLVES, JOURNAL_RECORDS, JOURNAL_BYTES, JOURNAL_CHECKSUM };
/* A result may gain words at its end with no new version, since each record says how many it has.
 */
enum {
  RESULT_WORDS = 14,
  TRAILER_RESULT_WORDS = RESULT_WORDS,
  TRAILER_SOLVE,
  TRAILER_ROW_BYTES,
  TRAILER_WORDS
};

typedef struct {
  int64_t start, end;
} Span;

typedef struct {
  int64_t solves;
  uint64_t *results; /* RESULT_WORDS for each */
  int64_t lines;     /* of each solve's rows; version 3 does not say where they end */
  Span *rows;        /* on rank 0, of each solve; zeros if it has no record */
  int64_t last;      /* the solve of the last record, or -1 */
} Recorded;

/* After an errno in `error`, nothing more is read. It is ENODATA at the end of the file. */
typedef struct {
  int descriptor, error;
  Buffer piece;
} Pieces;

/* Takes the next piece off the span, and pads it with zeros. It is empty when there is no more. */
PetscErrorCode PiecesNext(Pieces *pieces, Span *span);
PetscErrorCode PiecesAddToChecksum(Pieces *pieces, Span span, uint64_t *checksum);

PetscErrorCode PiecesReadWords(Pieces *pieces, int64_t start, int64_t count, uint64_t *words);

static inline uint64_t *ResultWords(const Recorded *recorded, int64_t solve)
{
  return recorded->results + solve * RESULT_WORDS;
}

/* The records of `log`. Their results have `fixed_words` each, or if that is 0, say how many. */
PetscErrorCode JournalReadRecords(Pieces *pieces, Span log, int fixed_words, Recorded *recorded);

/* Fills in `recorded`. The error is EBADMSG if the file is damaged. */
PetscErrorCode JournalRead(Pieces *pieces, const CheckpointHeader *header, Recorded *recorded);

#endif
