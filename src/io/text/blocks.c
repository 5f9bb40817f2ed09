/* Cuts an input into blocks of whole records, a block for each rank in each round. */
#include "io/text/input.h"

#include <unistd.h>

enum { LONGEST_LINE = 1 << 30 };

typedef struct {
  TextInput *input;
  BlockParser parse;
  void *state;
  int64_t lines_done;
  Buffer text;    /* this rank's block */
  Buffer pending; /* on rank 0 of a stream: bytes that were read; the first `sent` are handed out */
  size_t sent;
  bool ended;
} Scan;

static PetscErrorCode ParseRound(Scan *scan, Scanner *scanner)
{
  const Context *context = scan->input->context;
  int64_t lines = CountLines(scanner->at, (size_t)(scanner->end - scanner->at));
  scanner->line = lines;
  PetscCall(SumCountsBelow(context, &scanner->line, 1));
  PetscCall(SumCounts(context, &lines, 1));
  scanner->line += scan->lines_done;
  scan->lines_done += lines;
  PetscCall(scan->parse(scanner, scan->state));
  return FaultAgree(context, &scanner->fault);
}

/* Finds how much of what is pending makes the next block, reading on as needed. */
static PetscErrorCode MeasureBlock(Scan *scan, size_t *size)
{
  TextInput *input = scan->input;
  Buffer *pending = &scan->pending;
  *size = 0;
  for (size_t wanted = (size_t)input->block_size; *size == 0; wanted *= 2) {
    if (pending->size - scan->sent <= wanted && !scan->ended) {
      pending->size -= scan->sent;
      if (pending->size) memmove(pending->data, pending->data + scan->sent, pending->size);
      scan->sent = 0;
      PetscCall(TextReadStream(input, wanted + 1 - pending->size, pending, &scan->ended));
    }
    if (input->info.fault.code) break;
    if (pending->size - scan->sent <= wanted) {
      *size = pending->size - scan->sent;
      break;
    }
    *size = WholeRecords(pending->data + scan->sent, wanted, &input->dialect);
    if (*size == 0 && wanted > LONGEST_LINE / 2)
      FaultSet(&input->info.fault, "%s: a line is over 1 GiB long, or a quote is never closed",
               input->path);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ScatterBlocks(Scan *scan, int tag)
{
  const Context *context = scan->input->context;
  scan->text.size = 0;
  for (int rank = 0; rank < context->ranks && context->rank == 0; rank++) {
    size_t size;
    PetscCall(MeasureBlock(scan, &size));
    const char *block = scan->pending.data + scan->sent;
    scan->sent += size;
    if (rank == 0)
      PetscCall(BufferAppend(&scan->text, block, size));
    else
      PetscCallMPI(MPI_Send(block, (int)size, MPI_CHAR, rank, tag, context->comm));
  }
  if (context->rank != 0) {
    MPI_Status status;
    int size;
    PetscCallMPI(MPI_Probe(0, tag, context->comm, &status));
    PetscCallMPI(MPI_Get_count(&status, MPI_CHAR, &size));
    PetscCall(BufferReserve(&scan->text, (size_t)size));
    PetscCallMPI(
        MPI_Recv(scan->text.data, size, MPI_CHAR, 0, tag, context->comm, MPI_STATUS_IGNORE));
    scan->text.size = (size_t)size;
  }
  PetscCall(BufferReserve(&scan->text, SCANNER_PADDING));
  memset(scan->text.data + scan->text.size, 0, SCANNER_PADDING);
  return FaultAgree(context, &scan->input->info.fault);
}

static PetscErrorCode ScanStream(Scan *scan)
{
  const TextInput *input = scan->input;
  int tag;
  PetscCall(PetscCommGetNewTag(input->context->comm, &tag));
  for (int64_t more = 1; more;) {
    PetscCall(
        Progress(input->context, "reading %s: %" PRId64 " lines", input->path, scan->lines_done));
    PetscCall(ScatterBlocks(scan, tag));
    Scanner scanner = {.path = input->path,
                       .dialect = input->dialect,
                       .at = scan->text.data,
                       .end = scan->text.data + scan->text.size};
    PetscCall(ParseRound(scan, &scanner));
    more = input->context->rank == 0 && (!scan->ended || scan->sent < scan->pending.size);
    PetscCall(MaxCounts(input->context, &more, 1));
  }
  return PETSC_SUCCESS;
}

static bool StartsLine(const char *at)
{
  return at[-1] == '\n' || (at[-1] == '\r' && at[0] != '\n');
}

/* Reads the lines that begin in the byte range from `from` to just before `to`. */
static PetscErrorCode ReadLines(const TextInput *input, int64_t from, int64_t to, Buffer *text,
                                Scanner *scanner)
{
  const int64_t origin = from > input->start ? from - 1 : from;
  size_t first = (size_t)(from - origin), end = (size_t)(to - origin);
  text->size = 0;
  PetscCall(TextReadBytes(input, origin, to - origin + 256, text, &scanner->fault));
  scanner->at = scanner->end = text->data + text->size;
  if (scanner->fault.code) return PETSC_SUCCESS;
  while (first > 0 && first < end && !StartsLine(text->data + first)) first++;
  if (first >= end) return PETSC_SUCCESS;
  for (; origin + (int64_t)end < input->size && !scanner->fault.code; end++) {
    if (end == text->size)
      PetscCall(TextReadBytes(input, origin + (int64_t)end, STREAM_CHUNK, text, &scanner->fault));
    if (StartsLine(text->data + end)) break;
    if (end > LONGEST_LINE) FaultSet(&scanner->fault, "%s: a line is over 1 GiB long", input->path);
  }
  if (scanner->fault.code) end = first;
  text->data[end] = '\0';
  scanner->at = text->data + first;
  scanner->end = text->data + end;
  return PETSC_SUCCESS;
}

/* A rank cannot know whether its range begins inside a quoted field, but the rank before it sees
   that its own ends inside one. From there on, rank 0 reads the file in order. */
static PetscErrorCode ContinueAsStream(Scan *scan, int64_t offset)
{
  TextInput *input = scan->input;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &offset, 1, MPI_INT64_T, MPI_MIN, input->context->comm));
  if (input->context->rank == 0) {
    input->stream->peeked_size = input->stream->peeked_used = 0;
    PetscCheck(lseek(input->descriptor, offset, SEEK_SET) == offset, PETSC_COMM_SELF,
               PETSC_ERR_FILE_READ, "cannot seek in %s", input->path);
    PetscCall(BufferReserve(&scan->pending, 1));
  }
  return ScanStream(scan);
}

static PetscErrorCode ScanRanges(Scan *scan)
{
  const TextInput *input = scan->input;
  const Context *context = input->context;
  for (int64_t round = input->start; round < input->size;
       round += context->ranks * input->block_size) {
    const int64_t from = PetscMin(input->size, round + context->rank * input->block_size);
    Scanner scanner = {.path = input->path, .dialect = input->dialect};
    PetscCall(Progress(context, "reading %s: %.0f%%", input->path,
                       100.0 * (double)round / (double)input->size));
    PetscCall(ReadLines(input, from, PetscMin(input->size, from + input->block_size), &scan->text,
                        &scanner));
    const size_t size = (size_t)(scanner.end - scanner.at);
    int64_t open_quote = size && IsLineEnd(scanner.end[-1]) &&
                         WholeRecords(scanner.at, size, &input->dialect) != size;
    if (input->dialect.separator) PetscCall(MaxCounts(context, &open_quote, 1));
    if (open_quote)
      return ContinueAsStream(
          scan, size ? from - (from > input->start) + (scanner.at - scan->text.data) : input->size);
    PetscCall(ParseRound(scan, &scanner));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode TextScan(TextInput *input, BlockParser parse, void *state)
{
  Scan scan = {.input = input, .parse = parse, .state = state, .lines_done = input->start_line};
  if (input->streamed && input->context->rank == 0) {
    PetscCall(BufferAppend(&scan.pending, input->head.data, input->head.size + 1));
    scan.pending.size--;
    scan.sent = (size_t)input->start;
    scan.ended = input->head_is_whole;
  }
  const PetscErrorCode status = input->streamed ? ScanStream(&scan) : ScanRanges(&scan);
  PetscCall(BufferFree(&scan.text));
  PetscCall(BufferFree(&scan.pending));
  return status;
}
