#include "io/results/output.h"

#include "base/exchange.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Follows links, so that a link's target is replaced and not the link. */
static void ResolvePath(const char *path, char resolved[PATH_MAX])
{
  char folder[PATH_MAX], name[PATH_MAX], real_folder[PATH_MAX];
  if (realpath(path, resolved)) return;
  (void)snprintf(folder, sizeof folder, "%s", path);
  (void)snprintf(name, sizeof name, "%s", path);
  if (!realpath(dirname(folder), real_folder) ||
      snprintf(resolved, PATH_MAX, "%s/%s", real_folder, basename(name)) >= PATH_MAX)
    (void)snprintf(resolved, PATH_MAX, "%s", path);
}

/* The descriptor of standard output or error, if the file is one of them; or -1. */
static int StandardStream(const struct stat *file)
{
  struct stat stream;
  for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++)
    if (fstat(descriptor, &stream) == 0 && stream.st_dev == file->st_dev &&
        stream.st_ino == file->st_ino)
      return descriptor;
  return -1;
}

static bool IsStream(const struct stat *file)
{
  return !S_ISDIR(file->st_mode) && (!S_ISREG(file->st_mode) || StandardStream(file) >= 0);
}

bool IsSameFile(const char *path, const char *other)
{
  char first[PATH_MAX], second[PATH_MAX];
  struct stat file;
  if (stat(path, &file) == 0 && IsStream(&file)) return false;
  ResolvePath(path, first);
  ResolvePath(other, second);
  return strcmp(first, second) == 0;
}

void RemoveAbandonedParts(const char *path)
{
  char resolved[PATH_MAX];
  ResolvePath(path, resolved);
  char *slash = strrchr(resolved, '/');
  if (!slash) return;
  const char *name = slash + 1;
  *slash = '\0';
  DIR *folder = opendir(slash == resolved ? "/" : resolved);
  if (!folder) return;
  for (const struct dirent *entry; (entry = readdir(folder));)
    if (strncmp(entry->d_name, name, strlen(name)) == 0 &&
        fnmatch(".+([0-9])-+([0-9]).part", entry->d_name + strlen(name), FNM_EXTMATCH) == 0)
      (void)unlinkat(dirfd(folder), entry->d_name, 0);
  (void)closedir(folder);
}

/* These return 0 or an errno. */

static int CreateTemporary(Destination *destination, const struct stat *replaced)
{
  int descriptor = -1;
  for (int attempt = 0; descriptor < 0; attempt++) {
    (void)snprintf(destination->temporary, sizeof destination->temporary, "%s.%ld-%d.part",
                   destination->final, (long)getpid(), attempt);
    descriptor = open(destination->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno != EEXIST) return errno;
  }
  if (replaced) (void)fchmod(descriptor, (replaced->st_mode & 0777) | S_IWUSR);
  return close(descriptor) == 0 ? 0 : errno;
}

static int PrepareDestination(const char *path, Destination *destination)
{
  struct stat file;
  const bool exists = stat(path, &file) == 0;
  if ((exists && S_ISDIR(file.st_mode)) || HasSuffix(path, "/")) return EISDIR;
  if (exists && StandardStream(&file) < 0 && access(path, W_OK) != 0) return errno;
  destination->is_stream = exists && IsStream(&file);
  if (destination->is_stream) return 0;
  ResolvePath(path, destination->final);
  return CreateTemporary(destination, exists ? &file : NULL);
}

static int WriteSlice(Output *output, int64_t offset, const Buffer *bytes)
{
  if (output->descriptor < 0)
    output->descriptor = open(output->destination.temporary, O_WRONLY | O_CLOEXEC);
  if (output->descriptor < 0 || lseek(output->descriptor, offset, SEEK_SET) < 0) return errno;
  return WriteAll(output->descriptor, bytes->data, bytes->size);
}

static int CloseOutput(const Output *output)
{
  if (output->descriptor < 0) return 0;
  const int error =
      !output->destination.is_stream && fsync(output->descriptor) != 0 && errno != EINVAL ? errno
                                                                                          : 0;
  return close(output->descriptor) != 0 && !error ? errno : error;
}

static int OpenStream(const char *path, int *descriptor)
{
  struct stat file;
  const int standard = stat(path, &file) == 0 ? StandardStream(&file) : -1;
  (void)fflush(stdout);
  *descriptor = standard >= 0 ? dup(standard) : open(path, O_WRONLY | O_CLOEXEC);
  return *descriptor < 0 ? errno : 0;
}

/* Collective. Raises any rank's errno. */
static PetscErrorCode AgreeOnError(const Context *context, const char *path, int error,
                                   PetscErrorCode code)
{
  Fault fault = {0};
  if (error) {
    FaultSet(&fault, "cannot write %s: %s", path, strerror(error));
    fault.code = code;
  }
  return FaultAgree(context, &fault);
}

PetscErrorCode OutputCheck(const Context *context, const char *path)
{
  Destination destination = {0};
  const int error = context->rank == 0 ? PrepareDestination(path, &destination) : 0;
  if (!error && destination.temporary[0]) (void)unlink(destination.temporary);
  return AgreeOnError(context, path, error, PETSC_ERR_USER_INPUT);
}

PetscErrorCode OutputBegin(const Context *context, const char *path, Output *output)
{
  *output = (Output){.context = context, .path = path, .descriptor = -1};
  int error = context->rank == 0 ? PrepareDestination(path, &output->destination) : 0;
  if (!error && output->destination.is_stream) error = OpenStream(path, &output->descriptor);
  PetscCall(AgreeOnError(context, path, error, PETSC_ERR_FILE_WRITE));
  PetscCallMPI(MPI_Bcast(&output->destination, sizeof(Destination), MPI_BYTE, 0, context->comm));
  return PETSC_SUCCESS;
}

/* A stream has no offsets, so the ranks take turns to hand their pieces to rank 0. */
static PetscErrorCode AppendToStream(const Output *output, int64_t left, PieceMaker make,
                                     void *state, Buffer *piece, int *error)
{
  const Context *context = output->context;
  Exchange exchange;
  PetscCall(ExchangeCreate(context, &exchange));
  for (int turn = 0; turn < context->ranks; turn++) {
    do {
      piece->size = 0;
      if (turn == context->rank && left > 0) PetscCall(make(piece, state));
      left -= (int64_t)piece->size;
      PetscCall(ExchangePut(&exchange, 0, piece->data, piece->size));
      PetscCall(ExchangeStart(&exchange, piece->size && left > 0));
      for (Parcel parcel; ExchangeNext(&exchange, &parcel);)
        if (!*error) *error = WriteAll(output->descriptor, parcel.data, parcel.size);
      PetscCall(ExchangeFinish(&exchange));
    } while (exchange.more);
  }
  return ExchangeDestroy(&exchange);
}

PetscErrorCode OutputAppendPieces(Output *output, int64_t size, PieceMaker make, void *state)
{
  int64_t offset = size, total = size;
  int error = 0;
  Buffer piece = {0};
  PetscCall(SumCountsBelow(output->context, &offset, 1));
  PetscCall(SumCounts(output->context, &total, 1));
  if (output->destination.is_stream)
    PetscCall(AppendToStream(output, size, make, state, &piece, &error));
  for (int64_t done = 0; !output->destination.is_stream && done < size && !error;
       done += (int64_t)piece.size) {
    piece.size = 0;
    PetscCall(make(&piece, state));
    PetscCheck(piece.size > 0 && (int64_t)piece.size <= size - done, PETSC_COMM_SELF,
               PETSC_ERR_PLIB, "the pieces of %s do not add up to its size", output->path);
    error = WriteSlice(output, output->size + offset + done, &piece);
  }
  output->size += total;
  PetscCall(BufferFree(&piece));
  return AgreeOnError(output->context, output->path, error, PETSC_ERR_FILE_WRITE);
}

/* The state is what is left of a buffer. */
static PetscErrorCode CutPiece(Buffer *piece, void *state)
{
  Buffer *left = state;
  PetscCall(BufferAppend(piece, left->data, PetscMin(left->size, OUTPUT_PIECE_BYTES)));
  left->data += piece->size;
  left->size -= piece->size;
  return PETSC_SUCCESS;
}

PetscErrorCode OutputAppend(Output *output, const Buffer *bytes)
{
  Buffer left = *bytes;
  return OutputAppendPieces(output, (int64_t)bytes->size, CutPiece, &left);
}

PetscErrorCode OutputEnd(Output *output, PetscErrorCode status)
{
  const Context *context = output->context;
  const Destination *destination = &output->destination;
  const bool renames = context->rank == 0 && !destination->is_stream;
  int error = CloseOutput(output);
  if (!status) status = AgreeOnError(context, output->path, error, PETSC_ERR_FILE_WRITE);
  if (!status) {
    error = renames && rename(destination->temporary, destination->final) != 0 ? errno : 0;
    status = AgreeOnError(context, output->path, error, PETSC_ERR_FILE_WRITE);
  }
  if (status && renames) (void)unlink(destination->temporary);
  return status;
}

PetscErrorCode OutputWrite(const Context *context, const char *path, const Buffer *bytes)
{
  Output output;
  PetscCall(OutputBegin(context, path, &output));
  return OutputEnd(&output, OutputAppend(&output, bytes));
}
