#include "io/results/old_journals.h"

#include "io/stream/big_endian.h"

#include <errno.h>
#include <math.h>

/* Of a result. The word that version 5 added is its contraction. */
enum { VERSION_3_WORDS = 8, VERSION_4_WORDS = 9, VERSION_5_WORDS = 10 };

/* Version 3 has the first solves' results, and then their rows with nothing between. A name in CSV
   may hold a line end. */
static PetscErrorCode ReadInOrder(Pieces *pieces, int64_t done, Span rows, Recorded *recorded)
{
  for (int64_t solve = 0; solve < done; solve++) {
    uint64_t words[VERSION_3_WORDS];
    PetscCall(PiecesReadWords(pieces, CHECKPOINT_HEADER_BYTES + solve * VERSION_3_WORDS * WORD,
                              VERSION_3_WORDS, words));
    memcpy(ResultWords(recorded, solve), words, sizeof words);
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

PetscErrorCode ReadOldJournal(Pieces *pieces, const CheckpointHeader *header, Recorded *recorded)
{
  const uint64_t *counts = header->counts;
  const int64_t done = (int64_t)PetscMin(counts[JOURNAL_RECORDS], (uint64_t)recorded->solves),
                slot = header->version == 3 ? VERSION_3_WORDS * WORD : 0,
                start = CHECKPOINT_HEADER_BYTES + recorded->solves * slot;
  const Span results = {CHECKPOINT_HEADER_BYTES, CHECKPOINT_HEADER_BYTES + done * slot},
             rest = {start, start + (int64_t)(counts[JOURNAL_BYTES] & INT64_MAX / 2)};
  uint64_t checksum = 0;
  PetscCall(PiecesAddToChecksum(pieces, results, &checksum));
  PetscCall(PiecesAddToChecksum(pieces, rest, &checksum));
  if (!pieces->error && checksum != counts[JOURNAL_CHECKSUM]) pieces->error = EBADMSG;
  if (pieces->error) return PETSC_SUCCESS;
  if (header->version == 5) return JournalReadRecords(pieces, rest, VERSION_5_WORDS, recorded);
  PetscCall(header->version == 4 ? JournalReadRecords(pieces, rest, VERSION_4_WORDS, recorded)
                                 : ReadInOrder(pieces, done, rest, recorded));
  for (int64_t solve = 0; solve < recorded->solves; solve++)
    ResultWords(recorded, solve)[VERSION_4_WORDS] = RealBits(NAN);
  return PETSC_SUCCESS;
}
