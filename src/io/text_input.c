#include "io/text_input.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HEAD_SIZE = 1 << 20, BLOCK_SIZE = 1 << 20, LONGEST_LINE = 1 << 30 };

PetscErrorCode TextReadBytes(const TextInput *input, int64_t offset, int64_t size, Buffer *text,
                             Fault *fault)
{
  size = PetscMax(0, PetscMin(size, input->size - offset));
  PetscCall(BufferReserve(text, (size_t)size + SCANNER_PADDING));
  while (size > 0 && !fault->code) {
    const ssize_t got = pread(input->descriptor, text->data + text->size, (size_t)size, offset);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) {
      FaultSet(fault, "cannot read %s: %s", input->path, got ? strerror(errno) : "it has shrunk");
      break;
    }
    text->size += (size_t)got;
    offset += got;
    size -= got;
  }
  memset(text->data + text->size, 0, SCANNER_PADDING);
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
      PetscCall(TextReadBytes(input, origin + (int64_t)end, BLOCK_SIZE, text, &scanner->fault));
    if (StartsLine(text->data + end)) break;
    if (end > LONGEST_LINE) FaultSet(&scanner->fault, "%s: a line is over 1 GiB long", input->path);
  }
  if (scanner->fault.code) end = first;
  text->data[end] = '\0';
  scanner->at = text->data + first;
  scanner->end = text->data + end;
  return PETSC_SUCCESS;
}

static void OpenFile(TextInput *input, Fault *fault)
{
  struct stat status;
  input->descriptor = open(input->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (input->descriptor < 0 || fstat(input->descriptor, &status) != 0)
    FaultSet(fault, "cannot open %s: %s", input->path, strerror(errno));
  else if (!S_ISREG(status.st_mode))
    FaultSet(fault, "cannot read %s: it is not a regular file", input->path);
  else
    input->size = status.st_size;
}

PetscErrorCode TextOpen(const Context *context, const char *path, TextInput *input)
{
  Fault fault = {0};
  PetscInt block_size = BLOCK_SIZE;
  *input = (TextInput){.context = context, .path = path};
  OpenFile(input, &fault);
  PetscCall(FaultAgree(context, &fault));
  PetscCall(MaxCounts(context, &input->size, 1));
  /* Tests put block boundaries everywhere with this. */
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-test_block_size", &block_size, NULL));
  input->block_size = PetscMax(1, PetscMin(block_size, input->size / context->ranks + 1));
  PetscCall(TextReadBytes(input, 0, HEAD_SIZE, &input->head, &fault));
  return FaultAgree(context, &fault);
}

PetscErrorCode TextClose(TextInput *input)
{
  if (input->descriptor >= 0) (void)close(input->descriptor);
  return BufferFree(&input->head);
}

PetscErrorCode TextMakeSeekable(TextInput *input)
{
  (void)input;
  return PETSC_SUCCESS;
}

int TextReaders(const TextInput *input)
{
  return input->context->ranks;
}

Scanner TextHead(const TextInput *input)
{
  return (Scanner){
      .path = input->path, .at = input->head.data, .end = input->head.data + input->head.size};
}

PetscErrorCode TextSkipHeader(TextInput *input, const Scanner *head)
{
  PetscCall(FaultAgree(input->context, &head->fault));
  input->start = head->at - input->head.data;
  input->start_line = head->line;
  Require(input->context, head->at < head->end || input->start == input->size,
          "%s: the comments and header are over 1 MiB long", input->path);
  return PETSC_SUCCESS;
}

static PetscErrorCode ScanRounds(TextInput *input, BlockParser parse, void *state, Buffer *text)
{
  const Context *context = input->context;
  int64_t lines_done = input->start_line;
  for (int64_t round = input->start; round < input->size;
       round += context->ranks * input->block_size) {
    const int64_t from = PetscMin(input->size, round + context->rank * input->block_size);
    Scanner scanner = {.path = input->path};
    PetscCall(Progress(context, "reading %s: %.0f%%", input->path,
                       100.0 * (double)round / (double)input->size));
    PetscCall(
        ReadLines(input, from, PetscMin(input->size, from + input->block_size), text, &scanner));
    int64_t lines = CountLines(scanner.at, (size_t)(scanner.end - scanner.at));
    scanner.line = lines;
    PetscCall(SumCountsBelow(context, &scanner.line, 1));
    PetscCall(SumCounts(context, &lines, 1));
    scanner.line += lines_done;
    lines_done += lines;
    PetscCall(parse(&scanner, state));
    PetscCall(FaultAgree(context, &scanner.fault));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode TextScan(TextInput *input, BlockParser parse, void *state)
{
  Buffer text = {0};
  const PetscErrorCode status = ScanRounds(input, parse, state, &text);
  PetscCall(BufferFree(&text));
  return status;
}
