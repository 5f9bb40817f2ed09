#include "io/results/journal.h"

#include "io/results/old_journals.h"
#include "io/results/parts.h"
#include "io/stream/big_endian.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

/* These run on rank 0, and leave an errno in `*error` unless there is one. */

static PetscErrorCode CopySpan(Pieces *from, Span span, Output *to, int *error)
{
  while (span.start < span.end && !*error) {
    PetscCall(PiecesNext(from, &span));
    *error = from->error ? from->error : OutputPut(to, from->piece.data, from->piece.size);
  }
  return PETSC_SUCCESS;
}

static void EndRecord(Journal *journal, int64_t solve, int *error)
{
  const Span rows = journal->recorded.rows[solve] = (Span){journal->end, journal->log.size};
  const size_t padding = (size_t)-rows.end % WORD;
  uint64_t trailer[TRAILER_WORDS];
  char bytes[WORD + sizeof trailer] = {0};
  memcpy(trailer, ResultWords(&journal->recorded, solve), (size_t)RESULT_WORDS * WORD);
  trailer[TRAILER_RESULT_WORDS] = RESULT_WORDS;
  trailer[TRAILER_SOLVE] = (uint64_t)solve;
  trailer[TRAILER_ROW_BYTES] = (uint64_t)(rows.end - rows.start);
  for (size_t i = 0; i < TRAILER_WORDS; i++)
    StoreBigEndian(bytes + padding + i * WORD, trailer[i], WORD);
  if (!*error) *error = OutputPut(&journal->log, bytes, padding + sizeof trailer);
  journal->end = journal->log.size;
  journal->records++;
}

/* The records reach the disk before the header that counts them. */
static PetscErrorCode Commit(Journal *journal, int *error)
{
  const int descriptor = journal->log.descriptor;
  uint64_t *counts = journal->header.counts;
  Pieces pieces = {descriptor, *error, {0}};
  Buffer header = {0};
  const Span added = {CHECKPOINT_HEADER_BYTES + (int64_t)counts[JOURNAL_BYTES], journal->end};
  PetscCall(PiecesAddToChecksum(&pieces, added, &counts[JOURNAL_CHECKSUM]));
  counts[JOURNAL_RECORDS] = (uint64_t)journal->records;
  counts[JOURNAL_BYTES] = (uint64_t)journal->end - CHECKPOINT_HEADER_BYTES;
  PetscCall(CheckpointPackHeader(&journal->header, &header));
  *error = pieces.error;
  if (!*error && (fsync(descriptor) != 0 || lseek(descriptor, 0, SEEK_SET) < 0)) *error = errno;
  if (!*error) *error = WriteAll(descriptor, header.data, header.size);
  if (!*error && fsync(descriptor) != 0) *error = errno;
  PetscCall(BufferFree(&header));
  return BufferFree(&pieces.piece);
}

static PetscErrorCode CopyRecords(Journal *journal, Pieces *old, int *error)
{
  journal->log.size = journal->end = CHECKPOINT_HEADER_BYTES;
  for (int64_t solve = 0; solve < journal->recorded.solves && !*error; solve++) {
    if (!journal->recorded.rows[solve].end) continue;
    PetscCall(CopySpan(old, journal->recorded.rows[solve], &journal->log, error));
    EndRecord(journal, solve, error);
  }
  return Commit(journal, error);
}

/* Each job appends to a copy of its own. So even without locks two never write one file, and an
   older version is brought up to date on the way. */
static PetscErrorCode BeginCopy(const Context *context, const char *path, Pieces *old,
                                Journal *journal)
{
  int error = 0, kept = -1;
  PetscCall(OutputBegin(context, path, &journal->log));
  if (context->rank == 0) PetscCall(CopyRecords(journal, old, &error));
  if (context->rank == 0 && (kept = fcntl(journal->log.descriptor, F_DUPFD_CLOEXEC, 0)) < 0)
    error = errno;
  const PetscErrorCode status = OutputEnd(&journal->log, OutputAgree(&journal->log, error));
  journal->log.descriptor = kept;
  return status;
}

static PetscErrorCode ReadOld(const char *path, const CheckpointHeader *header, Pieces *old,
                              Recorded *recorded, Fault *fault)
{
  old->descriptor = open(path, O_RDONLY | O_CLOEXEC);
  old->error = old->descriptor < 0 ? errno : 0;
  PetscCall(header->version < NEWEST_CHECKPOINT_VERSION ? ReadOldJournal(old, header, recorded)
                                                        : JournalRead(old, header, recorded));
  if (old->error == ENODATA || old->error == EBADMSG)
    FaultSet(fault, "the checkpoint %s is damaged: it %s", path,
             old->error == ENODATA ? "is cut short" : "fails the checksum");
  else if (old->error)
    FaultSet(fault, "cannot use the checkpoint %s: %s", path, strerror(old->error));
  return PETSC_SUCCESS;
}

PetscErrorCode JournalOpen(const Context *context, const char *path, uint64_t fingerprint,
                           Recorded recorded, Journal *journal)
{
  Pieces old = {.descriptor = -1};
  Fault fault = {0};
  bool exists;
  *journal = (Journal){.header = {.version = NEWEST_CHECKPOINT_VERSION,
                                  .kind = CHECKPOINT_OF_A_LIST,
                                  .fingerprint = fingerprint,
                                  .counts = {[JOURNAL_SOLVES] = (uint64_t)recorded.solves}},
                       .recorded = recorded};
  journal->recorded.last = -1;
  CheckpointHeader header = journal->header;
  PetscCall(CheckpointReadHeader(context, path, &header, &exists));
  Require(context,
          header.kind == CHECKPOINT_OF_A_LIST && header.fingerprint == fingerprint &&
              header.counts[JOURNAL_SOLVES] == (uint64_t)recorded.solves,
          "the checkpoint %s is of another problem: the input, the model, the list of solves, "
          "--tol, --keep or the output's format differs",
          path);
  PetscCall(NewZeroedArray(context->rank == 0 ? recorded.solves : 0, &journal->recorded.rows));
  if (context->rank == 0 && exists)
    PetscCall(ReadOld(path, &header, &old, &journal->recorded, &fault));
  PetscErrorCode status = FaultAgree(context, &fault);
  if (!status && context->rank == 0) RemoveAbandonedParts(path);
  if (!status) status = BeginCopy(context, path, &old, journal);
  if (old.descriptor >= 0) (void)close(old.descriptor);
  PetscCall(BufferFree(&old.piece));
  PetscCall(status);
  PetscCallMPI(MPI_Bcast(recorded.results, (int)recorded.solves * RESULT_WORDS, MPI_UINT64_T, 0,
                         context->comm));
  return MaxCounts(context, &journal->recorded.last, 1);
}

PetscErrorCode JournalAdd(Journal *journal, int64_t solve)
{
  int error = 0;
  if (journal->log.context->rank == 0) EndRecord(journal, solve, &error);
  return OutputAgree(&journal->log, error);
}

PetscErrorCode JournalCommit(Journal *journal)
{
  int error = 0;
  const bool has_news = journal->header.counts[JOURNAL_RECORDS] != (uint64_t)journal->records;
  if (journal->log.context->rank == 0 && has_news) PetscCall(Commit(journal, &error));
  return OutputAgree(&journal->log, error);
}

PetscErrorCode JournalCopyRows(const Journal *journal, Output *output)
{
  Pieces pieces = {.descriptor = journal->log.descriptor};
  int error = 0;
  for (int64_t solve = 0; solve < journal->recorded.solves && output->context->rank == 0; solve++)
    PetscCall(CopySpan(&pieces, journal->recorded.rows[solve], output, &error));
  PetscCall(BufferFree(&pieces.piece));
  return OutputAgree(output, error);
}

PetscErrorCode JournalClose(Journal *journal)
{
  if (journal->log.context && journal->log.descriptor >= 0) (void)close(journal->log.descriptor);
  journal->log.descriptor = -1;
  PetscCall(PetscFree(journal->recorded.rows));
  return PETSC_SUCCESS;
}
