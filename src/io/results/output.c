#include "io/results/output.h"

#include "base/exchange.h"
#include "io/results/parts.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

/* These return 0 or an errno. */

static int CreateTemporary(Output *output, const struct stat *replaced)
{
  while (output->descriptor < 0) {
    NamePart(output->final.path, output->temporary, sizeof output->temporary);
    output->descriptor = open(output->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (output->descriptor < 0 && errno != EEXIST) return errno;
  }
  if (replaced) (void)fchmod(output->descriptor, (replaced->st_mode & 0777) | S_IWUSR);
  return 0;
}

static int PrepareDestination(Output *output)
{
  const char *path = output->path;
  struct stat file;
  const bool exists = stat(path, &file) == 0;
  if ((exists && S_ISDIR(file.st_mode)) || HasSuffix(path, "/")) return EISDIR;
  if (exists && StandardStream(&file) < 0 && access(path, W_OK) != 0) return errno;
  output->is_stream = exists && IsStream(&file);
  if (output->is_stream) return 0;
  const int error = FindPlace(path, &output->final);
  return error ? error : CreateTemporary(output, exists ? &file : NULL);
}

static int WriteAt(const Output *output, int64_t offset, const char *bytes, size_t size)
{
  if (!output->is_stream && lseek(output->descriptor, offset, SEEK_SET) < 0) return errno;
  return WriteAll(output->descriptor, bytes, size);
}

/* The parcel is a piece's offset and then its bytes. */
static int WritePiece(const Output *output, const Parcel *parcel)
{
  int64_t offset;
  memcpy(&offset, parcel->data, sizeof offset);
  return WriteAt(output, offset, (const char *)parcel->data + sizeof offset,
                 parcel->size - sizeof offset);
}

static int CloseOutput(const Output *output)
{
  if (output->descriptor < 0) return 0;
  const int error =
      !output->is_stream && fsync(output->descriptor) != 0 && errno != EINVAL ? errno : 0;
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

PetscErrorCode AgreeOnError(const Context *context, const char *path, int error,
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
  Output output = {.path = path, .descriptor = -1};
  const int error = context->rank == 0 ? PrepareDestination(&output) : 0;
  Fault fault = {0};
  if (output.descriptor >= 0) {
    const char *obstacle = WhyIrreplaceable(&output.final);
    if (obstacle) FaultSet(&fault, "cannot write %s: %s", path, obstacle);
    (void)close(output.descriptor);
    (void)unlink(output.temporary);
  }
  PetscCall(FaultAgree(context, &fault));
  return AgreeOnError(context, path, error, PETSC_ERR_USER_INPUT);
}

PetscErrorCode OutputBegin(const Context *context, const char *path, Output *output)
{
  *output = (Output){.context = context, .path = path, .descriptor = -1};
  int error = context->rank == 0 ? PrepareDestination(output) : 0;
  if (!error && output->is_stream) error = OpenStream(path, &output->descriptor);
  PetscCall(MaxCounts(context, &output->is_stream, 1));
  const PetscErrorCode status = AgreeOnError(context, path, error, PETSC_ERR_FILE_WRITE);
  return status ? OutputEnd(output, status) : PETSC_SUCCESS;
}

typedef struct {
  const Output *output;
  bool has_turn;
  PieceMaker make;
  void *state;
  int64_t offset, left; /* of what this rank has yet to send */
  Buffer piece;
  int error;
} Sending;

static PetscErrorCode PutPiece(Exchange *exchange, void *state, bool *more)
{
  Sending *sending = state;
  Buffer *piece = &sending->piece;
  *more = false;
  if (!sending->has_turn || sending->left == 0) return PETSC_SUCCESS;
  piece->size = 0;
  PetscCall(sending->make(piece, sending->state));
  PetscCheck(piece->size > 0 && (int64_t)piece->size <= sending->left, PETSC_COMM_SELF,
             PETSC_ERR_PLIB, "the pieces of %s do not add up to its size", sending->output->path);
  PetscCall(ExchangePut(exchange, 0, &sending->offset, sizeof sending->offset));
  sending->offset += (int64_t)piece->size;
  sending->left -= (int64_t)piece->size;
  *more = sending->left > 0;
  return ExchangePut(exchange, 0, piece->data, piece->size);
}

static PetscErrorCode TakePiece(const Parcel *parcel, void *state)
{
  Sending *sending = state;
  if (!sending->error) sending->error = WritePiece(sending->output, parcel);
  return PETSC_SUCCESS;
}

PetscErrorCode OutputAppendPieces(Output *output, int64_t size, PieceMaker make, void *state)
{
  const Context *context = output->context;
  Sending sending = {.output = output, .make = make, .state = state, .offset = size, .left = size};
  PetscErrorCode status = PETSC_SUCCESS;
  PetscCall(SumCountsBelow(context, &sending.offset, 1));
  PetscCall(SumCounts(context, &size, 1));
  sending.offset += output->size;
  output->size += size;
  /* A stream has no offsets, so there the ranks take turns. */
  for (int turn = 0; turn < (output->is_stream ? context->ranks : 1) && !status; turn++) {
    sending.has_turn = !output->is_stream || turn == context->rank;
    status = ExchangeAll(context, PutPiece, TakePiece, &sending);
  }
  PetscCall(BufferFree(&sending.piece));
  return status ? status : AgreeOnError(context, output->path, sending.error, PETSC_ERR_FILE_WRITE);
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

int OutputPut(Output *output, const char *bytes, size_t size)
{
  output->size += (int64_t)size;
  return WriteAt(output, output->size - (int64_t)size, bytes, size);
}

PetscErrorCode OutputAgree(Output *output, int error)
{
  PetscCall(MaxCounts(output->context, &output->size, 1));
  return AgreeOnError(output->context, output->path, error, PETSC_ERR_FILE_WRITE);
}

PetscErrorCode OutputAppendOnce(Output *output, const char *bytes, size_t size)
{
  return OutputAgree(output, output->context->rank == 0 ? OutputPut(output, bytes, size) : 0);
}

/* A whole file is never thrown away. It loses the suffix of those that may be deleted. */
static void MoveIntoPlace(const Output *output, Fault *fault)
{
  const bool is_moved = rename(output->temporary, output->final.path) == 0;
  const int error = is_moved ? SyncFolder(&output->final) : errno;
  char kept[sizeof output->temporary];
  if (!error) return;
  memcpy(kept, output->temporary, sizeof kept);
  memcpy(strrchr(kept, '.'), ".kept", sizeof ".kept");
  if (is_moved)
    FaultSet(fault, "cannot write %s: %s", output->path, strerror(error));
  else if (access(output->temporary, F_OK) != 0)
    FaultSet(fault, "cannot write %s: something removed or moved its .part file meanwhile",
             output->path);
  else
    FaultSet(fault, "cannot replace %s: %s; the new file is whole, and is %s", output->path,
             strerror(error), rename(output->temporary, kept) == 0 ? kept : output->temporary);
  fault->code = PETSC_ERR_FILE_WRITE;
}

PetscErrorCode OutputEnd(Output *output, PetscErrorCode status)
{
  const bool renames = output->descriptor >= 0 && !output->is_stream;
  const int error = CloseOutput(output);
  Fault fault = {0};
  output->descriptor = -1;
  if (!status) status = AgreeOnError(output->context, output->path, error, PETSC_ERR_FILE_WRITE);
  if (status && renames) (void)unlink(output->temporary);
  if (status) return status;
  if (renames) MoveIntoPlace(output, &fault);
  return FaultAgree(output->context, &fault);
}

PetscErrorCode OutputWrite(const Context *context, const char *path, const Buffer *bytes)
{
  Output output;
  PetscCall(OutputBegin(context, path, &output));
  return OutputEnd(&output, OutputAppend(&output, bytes));
}
