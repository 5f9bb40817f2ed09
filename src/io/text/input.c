#include "io/text/input.h"

#include "io/stream/files.h"

#include <errno.h>
#include <fcntl.h>

#include <sys/stat.h>
#include <unistd.h>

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

PetscErrorCode TextReadStream(TextInput *input, size_t size, Buffer *text, bool *ended)
{
  PetscCall(BufferReserve(text, size + SCANNER_PADDING));
  const size_t got = input->stream ? StreamRead(input->stream, text->data + text->size, size) : 0;
  text->size += got;
  memset(text->data + text->size, 0, SCANNER_PADDING);
  *ended = got < size;
  return PETSC_SUCCESS;
}

void TextPrepare(const Context *context, const char *path, const char *member, TextInput *input)
{
  const size_t length = strlen(path);
  *input = (TextInput){.context = context, .path = path, .descriptor = -1};
  input->info = (StreamInfo){.context = context, .path = path, .wanted_member = member};
  (void)snprintf(input->info.name, MEMBER_NAME_SIZE, "%s",
                 path + length - PetscMin(length, MEMBER_NAME_SIZE - 1));
}

PetscErrorCode TextReadHead(TextInput *input, bool from_standard_input)
{
  struct stat status;
  input->descriptor = from_standard_input ? dup(STDIN_FILENO)
                                          : open(input->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (input->descriptor < 0)
    FaultSet(&input->info.fault, "cannot open %s: %s", input->path, strerror(errno));
  else
    PetscCall(StreamOpen(input->descriptor, &input->info, &input->stream));
  for (size_t size = 4096; !input->head_is_whole && input->head.size < HEAD_SIZE;
       size = input->head.size)
    PetscCall(TextReadStream(input, size, &input->head, &input->head_is_whole));
  input->streamed = from_standard_input || input->info.layers[0] ||
                    fstat(input->descriptor, &status) != 0 || !S_ISREG(status.st_mode) ||
                    strncmp(input->path, "/dev/std", 8) == 0 ||
                    strncmp(input->path, "/dev/fd/", 8) == 0;
  if (!input->streamed) input->size = status.st_size;
  return PETSC_SUCCESS;
}

PetscErrorCode TextOpenAlone(const TextInput *whole, const char *path, TextInput *file)
{
  TextPrepare(whole->context, path, whole->info.wanted_member, file);
  file->dialect = whole->dialect;
  return TextReadHead(file, false);
}

PetscErrorCode TextClose(TextInput *input)
{
  PetscCall(StreamClose(&input->stream));
  if (input->descriptor >= 0) (void)close(input->descriptor);
  if (input->spool[0]) (void)unlink(input->spool);
  PetscCall(FolderFree(&input->folder));
  return BufferFree(&input->head);
}

bool TextHasSuffix(const TextInput *input, const char *suffix)
{
  static const char *const packings[] = {"", ".gz", ".bz2", ".xz", ".zst", ".deflate"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(packings); i++) {
    char whole[64];
    (void)snprintf(whole, sizeof whole, "%s%s", suffix, packings[i]);
    if (HasSuffix(input->info.name, whole)) return true;
  }
  return false;
}

Scanner TextHead(const TextInput *input)
{
  const char *start = input->head.data;
  const size_t whole =
      input->head_is_whole ? 0 : WholeRecords(start, input->head.size, &input->dialect);
  return (Scanner){.path = input->path,
                   .dialect = input->dialect,
                   .at = start,
                   .end = start + (whole ? whole : input->head.size)};
}

PetscErrorCode TextSkipHeader(TextInput *input, const Scanner *head)
{
  PetscCall(FaultAgree(input->context, &head->fault));
  input->start = head->at - input->head.data;
  input->start_line = head->line + head->extra_lines;
  Require(input->context, input->head_is_whole || input->start < (int64_t)input->head.size,
          "%s: the comments and header are over 1 MiB long", input->path);
  return PETSC_SUCCESS;
}
