#include "io/results/journal_read.h"

#include "io/stream/big_endian.h"

#include <errno.h>
#include <unistd.h>

PetscErrorCode PiecesNext(Pieces *pieces, Span *span)
{
  const size_t size = (size_t)PetscMin(span->end - span->start, OUTPUT_PIECE_BYTES);
  Buffer *piece = &pieces->piece;
  piece->size = 0;
  PetscCall(BufferReserve(piece, size + WORD));
  memset(piece->data, 0, size + WORD);
  for (ssize_t got; piece->size < size && !pieces->error; piece->size += (size_t)PetscMax(got, 0)) {
    got = pread(pieces->descriptor, piece->data + piece->size, size - piece->size,
                span->start + (int64_t)piece->size);
    if (got == 0 || (got < 0 && errno != EINTR)) pieces->error = got ? errno : ENODATA;
  }
  span->start = pieces->error ? span->end : span->start + (int64_t)size;
  return PETSC_SUCCESS;
}

PetscErrorCode PiecesAddToChecksum(Pieces *pieces, Span span, uint64_t *checksum)
{
  while (span.start < span.end) {
    const uint64_t place = (uint64_t)span.start / WORD;
    PetscCall(PiecesNext(pieces, &span));
    *checksum +=
        CheckpointChecksum(pieces->piece.data, (pieces->piece.size + WORD - 1) / WORD, place);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode PiecesReadWords(Pieces *pieces, int64_t start, int64_t count, uint64_t *words)
{
  PetscCall(PiecesNext(pieces, &(Span){start, start + count * WORD}));
  for (int64_t i = 0; i < count; i++) words[i] = LoadBigEndian(pieces->piece.data + i * WORD, WORD);
  return PETSC_SUCCESS;
}

/* Takes a word off the end of the log. */
static PetscErrorCode TakeLastWord(Pieces *pieces, Span *log, uint64_t *word)
{
  log->end -= WORD;
  return PiecesReadWords(pieces, log->end, 1, word);
}

/* A record ends with its sizes, so the last is met first. Words of a result that we do not know are
   passed over, and those that it lacks stay 0. */
PetscErrorCode JournalReadRecords(Pieces *pieces, Span log, int fixed_words, Recorded *recorded)
{
  while (log.end > log.start && !pieces->error) {
    uint64_t row_bytes, solve, words = (uint64_t)fixed_words, result[RESULT_WORDS] = {0};
    PetscCall(TakeLastWord(pieces, &log, &row_bytes));
    PetscCall(TakeLastWord(pieces, &log, &solve));
    if (!fixed_words) PetscCall(TakeLastWord(pieces, &log, &words));
    const uint64_t left = (uint64_t)(log.end - log.start);
    if (log.end < log.start || solve >= (uint64_t)recorded->solves || words > left / WORD ||
        row_bytes > left - words * WORD) {
      pieces->error = EBADMSG;
      break;
    }
    log.end -= (int64_t)words * WORD;
    PetscCall(PiecesReadWords(pieces, log.end, (int64_t)PetscMin(words, RESULT_WORDS), result));
    log.end -= (int64_t)(row_bytes + WORD - 1) / WORD * WORD;
    if (recorded->last < 0) recorded->last = (int64_t)solve;
    if (recorded->rows[solve].end) continue;
    recorded->rows[solve] = (Span){log.end, log.end + (int64_t)row_bytes};
    memcpy(ResultWords(recorded, (int64_t)solve), result, sizeof result);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode JournalRead(Pieces *pieces, const CheckpointHeader *header, Recorded *recorded)
{
  const int64_t bytes = (int64_t)(header->counts[JOURNAL_BYTES] & INT64_MAX / 2);
  const Span log = {CHECKPOINT_HEADER_BYTES, CHECKPOINT_HEADER_BYTES + bytes};
  uint64_t checksum = 0;
  PetscCall(PiecesAddToChecksum(pieces, log, &checksum));
  if (!pieces->error && checksum != header->counts[JOURNAL_CHECKSUM]) pieces->error = EBADMSG;
  return JournalReadRecords(pieces, log, 0, recorded);
}
