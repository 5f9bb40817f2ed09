#include "io/results/journal_read.h"

#include "io/stream/big_endian.h"

#include <errno.h>
#include <unistd.h>

enum { WORD = 8, OLD_RESULT_WORDS = 8, VERSION_4_RESULT_WORDS = 9 };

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

static PetscErrorCode ReadWords(Pieces *pieces, int64_t start, int64_t count, uint64_t *words)
{
  PetscCall(PiecesNext(pieces, &(Span){start, start + count * WORD}));
  for (int64_t i = 0; i < count; i++) words[i] = LoadBigEndian(pieces->piece.data + i * WORD, WORD);
  return PETSC_SUCCESS;
}

/* Before version 5 a result lacks its last word, a double. All ones are a NaN. */
static void KeepResult(Recorded *recorded, int64_t solve, const uint64_t *words, int count)
{
  char *result = (char *)recorded->results + (size_t)solve * RESULT_WORDS * WORD;
  memset(result, 0xFF, (size_t)RESULT_WORDS * WORD);
  memcpy(result, words, (size_t)count * WORD);
}

/* A record ends with its size, so the last is met first. */
static PetscErrorCode ReadLog(Pieces *pieces, Span log, int result_words, Recorded *recorded)
{
  const int lacking = RESULT_WORDS - result_words;
  while (log.end > log.start && !pieces->error) {
    uint64_t trailer[TRAILER_WORDS];
    log.end -= (int64_t)(TRAILER_WORDS - lacking) * WORD;
    PetscCall(ReadWords(pieces, log.end, TRAILER_WORDS - lacking, trailer + lacking));
    if (log.end < log.start || trailer[TRAILER_SOLVE] >= (uint64_t)recorded->solves ||
        trailer[TRAILER_ROW_BYTES] > (uint64_t)(log.end - log.start)) {
      pieces->error = EBADMSG;
      break;
    }
    const int64_t solve = (int64_t)trailer[TRAILER_SOLVE],
                  size = (int64_t)trailer[TRAILER_ROW_BYTES];
    log.end -= (size + WORD - 1) / WORD * WORD;
    if (recorded->last < 0) recorded->last = solve;
    if (recorded->rows[solve].end) continue;
    recorded->rows[solve] = (Span){log.end, log.end + size};
    KeepResult(recorded, solve, trailer + lacking, result_words);
  }
  return PETSC_SUCCESS;
}

/* Version 3 has the first solves' results, and then their rows with nothing between. A name in CSV
   may hold a line end. */
static PetscErrorCode ReadInOrder(Pieces *pieces, int64_t done, Span rows, Recorded *recorded)
{
  for (int64_t solve = 0; solve < done; solve++) {
    uint64_t words[RESULT_WORDS] = {0};
    PetscCall(ReadWords(pieces, CHECKPOINT_HEADER_BYTES + solve * OLD_RESULT_WORDS * WORD,
                        OLD_RESULT_WORDS, words));
    KeepResult(recorded, solve, words, VERSION_4_RESULT_WORDS);
    recorded->rows[solve] = (Span){rows.start, rows.start};
  }
  int64_t at = rows.start, start = at, solve = 0, lines = 0;
  char separator = 0;
  for (bool is_quoted = false; rows.start < rows.end;) {
    PetscCall(PiecesNext(pieces, &rows));
    for (size_t i = 0; i < pieces->piece.size && solve < done; i++) {
      const char byte = pieces->piece.data[i];
      if (!separator && (byte == ',' || byte == '\t')) separator = byte;
      is_quoted ^= byte == '"' && separator == ',';
      at++;
      if (byte != '\n' || is_quoted || ++lines < recorded->lines) continue;
      recorded->rows[solve++] = (Span){start, at};
      start = at;
      lines = 0;
    }
  }
  if (!pieces->error && (start != rows.end || (recorded->lines && solve < done)))
    pieces->error = EBADMSG;
  return PETSC_SUCCESS;
}

PetscErrorCode JournalRead(Pieces *pieces, const CheckpointHeader *header, Recorded *recorded)
{
  const uint64_t *counts = header->counts;
  const bool is_old = header->version == OLD_JOURNAL_VERSION;
  const int64_t done = (int64_t)PetscMin(counts[JOURNAL_RECORDS], (uint64_t)recorded->solves),
                slot = is_old ? OLD_RESULT_WORDS * WORD : 0,
                start = CHECKPOINT_HEADER_BYTES + recorded->solves * slot;
  const Span results = {CHECKPOINT_HEADER_BYTES, CHECKPOINT_HEADER_BYTES + done * slot},
             rest = {start, start + (int64_t)(counts[JOURNAL_BYTES] & INT64_MAX / 2)};
  uint64_t checksum = 0;
  PetscCall(PiecesAddToChecksum(pieces, results, &checksum));
  PetscCall(PiecesAddToChecksum(pieces, rest, &checksum));
  if (!pieces->error && checksum != counts[JOURNAL_CHECKSUM]) pieces->error = EBADMSG;
  if (pieces->error) return PETSC_SUCCESS;
  return is_old ? ReadInOrder(pieces, done, rest, recorded)
                : ReadLog(pieces, rest,
                          header->version == 4 ? VERSION_4_RESULT_WORDS : RESULT_WORDS, recorded);
}
