#include "io/results/saved_writer.h"

#include "base/exchange.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static PetscErrorCode AgreeOnWriting(const SavedWriter *writer)
{
  const char *path = writer->output.path;
  return AgreeOnError(writer->context, path ? path : "the graph to shared memory", writer->error,
                      PETSC_ERR_FILE_WRITE);
}

/* A machine's first rank makes a file without a name, which no crash can leave behind, and the
   others open it through /proc. A rank that cannot do so holds a copy of its own. */
static PetscErrorCode OpenSharedMemory(SavedWriter *writer, bool *is_holder)
{
  struct stat file = {0};
  MPI_Comm machine;
  int rank;
  char path[64];
  PetscCallMPI(
      MPI_Comm_split_type(writer->context->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Comm_rank(machine, &rank));
  if (rank == 0) writer->descriptor = memfd_create("mlpr", MFD_CLOEXEC);
  if (writer->descriptor >= 0) (void)fstat(writer->descriptor, &file);
  int64_t place[4] = {getpid(), writer->descriptor, (int64_t)file.st_dev, (int64_t)file.st_ino};
  PetscCallMPI(MPI_Bcast(place, 4, MPI_INT64_T, 0, machine));
  PetscCallMPI(MPI_Comm_free(&machine));
  (void)snprintf(path, sizeof path, "/proc/%" PRId64 "/fd/%" PRId64, place[0], place[1]);
  if (rank > 0 && stat(path, &file) == 0 && (int64_t)file.st_dev == place[2] &&
      (int64_t)file.st_ino == place[3])
    writer->descriptor = open(path, O_RDONLY | O_CLOEXEC);
  *is_holder = rank == 0 || writer->descriptor < 0;
  if (writer->descriptor < 0) writer->descriptor = memfd_create("mlpr", MFD_CLOEXEC);
  if (writer->descriptor < 0) writer->error = errno;
  return PETSC_SUCCESS;
}

PetscErrorCode SavedWriterBegin(const Context *context, const char *path, const SavedHeader *header,
                                SavedWriter *writer)
{
  bool is_holder = context->rank == 0;
  *writer = (SavedWriter){.context = context,
                          .header = *header,
                          .layout = LayOutSavedGraph(header),
                          .output.descriptor = -1,
                          .descriptor = -1};
  const uint64_t size = writer->layout.body + writer->layout.body_bytes;
  if (path) {
    PetscCall(OutputBegin(context, path, &writer->output));
    Require(context, !writer->output.is_stream,
            "a saved graph must be a file, and %s is a pipe or a device", path);
    writer->descriptor = writer->output.descriptor;
  } else {
    PetscCall(OpenSharedMemory(writer, &is_holder));
    PetscCall(MemoryRequire(
        context, is_holder ? (double)size : 0,
        "a copy of the graph on each machine (a saved graph needs none; see mlpr convert)"));
  }
  if (is_holder && !writer->error && ftruncate(writer->descriptor, (off_t)size) != 0)
    writer->error = errno;
  int rank = context->rank;
  const Buffer own = {(char *)&rank, is_holder ? sizeof rank : 0, sizeof rank};
  PetscCall(GatherBytes(context, &own, &writer->holders, NULL));
  return AgreeOnWriting(writer);
}

static void WriteAt(SavedWriter *writer, uint64_t offset, const void *bytes, size_t size)
{
  if (!writer->error && lseek(writer->descriptor, (off_t)offset, SEEK_SET) < 0)
    writer->error = errno;
  if (!writer->error) writer->error = WriteAll(writer->descriptor, bytes, size);
}

/* What this rank has yet to send. */
typedef struct {
  SavedWriter *writer;
  const char *bytes;
  uint64_t offset, size;
} Pieces;

static PetscErrorCode PutPiece(Exchange *exchange, void *state, bool *more)
{
  Pieces *left = state;
  const int *holders = (const int *)left->writer->holders.data;
  const size_t count = left->writer->holders.size / sizeof *holders;
  const size_t size = PetscMin(left->size, EXCHANGE_ROUND_BYTES / count + STRETCH_BYTES);
  *more = size < left->size;
  if (!size) return PETSC_SUCCESS;
  for (size_t i = 0; i < count; i++) {
    PetscCall(ExchangePut(exchange, holders[i], &left->offset, sizeof left->offset));
    PetscCall(ExchangePut(exchange, holders[i], left->bytes, size));
  }
  *left = (Pieces){left->writer, left->bytes + size, left->offset + size, left->size - size};
  return PETSC_SUCCESS;
}

static PetscErrorCode TakePiece(const Parcel *parcel, void *state)
{
  const uint64_t *offset = parcel->data;
  WriteAt(((Pieces *)state)->writer, *offset, offset + 1, parcel->size - sizeof *offset);
  return PETSC_SUCCESS;
}

PetscErrorCode SavedWriterAppend(SavedWriter *writer, Section section, const void *items,
                                 size_t count)
{
  const size_t size = section_item_bytes[section];
  int64_t before = (int64_t)count, total = before;
  PetscCall(SumCountsBelow(writer->context, &before, 1));
  PetscCall(SumCounts(writer->context, &total, 1));
  const uint64_t offset = writer->layout.body + writer->layout.start[section] +
                          (writer->written[section] + (uint64_t)before) * size;
  writer->written[section] += (uint64_t)total;
  PetscCheck(writer->written[section] <= writer->layout.items[section], writer->context->comm,
             PETSC_ERR_PLIB, "section %d of a saved graph overflows", (int)section);
  PetscCall(ExchangeAll(writer->context, PutPiece, TakePiece,
                        &(Pieces){writer, items, offset, count * size}));
  return AgreeOnWriting(writer);
}

/* On rank 0. A stretch may have pieces from many ranks, so the body is read back. */
static PetscErrorCode WriteChecksumsAndHeader(SavedWriter *writer)
{
  enum { AT_A_TIME = 256 };
  const SavedLayout *layout = &writer->layout;
  SavedHeader *header = &writer->header;
  uint64_t checksums[AT_A_TIME];
  char(*bytes)[STRETCH_BYTES];
  PetscCall(NewArray(AT_A_TIME, &bytes));
  for (uint64_t first = 0;
       first < layout->stretches && !writer->error && !WantsStop(writer->context);
       first += AT_A_TIME) {
    const uint64_t count = PetscMin(AT_A_TIME, layout->stretches - first);
    PetscCall(Progress(writer->context, "taking the checksums: %.0f%%",
                       100.0 * (double)first / (double)layout->stretches));
    writer->error = ReadAllAt(writer->descriptor, layout->body + first * STRETCH_BYTES, bytes,
                              (count - 1) * STRETCH_BYTES + StretchSize(layout, first + count - 1));
    for (uint64_t i = 0; i < count; i++) {
      checksums[i] = SavedChecksum(first + i, bytes[i], StretchSize(layout, first + i));
      header->digest += checksums[i];
    }
    WriteAt(writer, sizeof *header + first * sizeof *checksums, checksums,
            count * sizeof *checksums);
  }
  PetscCall(PetscFree(bytes));
  memcpy(header->signature, SAVED_SIGNATURE, sizeof header->signature);
  header->byte_order = SAVED_BYTE_ORDER;
  header->version = SAVED_VERSION;
  header->checksum = HeaderChecksum(header);
  WriteAt(writer, 0, header, sizeof *header);
  return PETSC_SUCCESS;
}

PetscErrorCode SavedWriterEnd(SavedWriter *writer, PetscErrorCode status, SavedGraph **shared)
{
  PetscCall(BufferFree(&writer->holders));
  if (!writer->output.path) {
    if (status && writer->descriptor >= 0) (void)close(writer->descriptor);
    return status ? status
                  : SavedAdopt(writer->context, writer->descriptor, &writer->header, shared);
  }
  if (!status && writer->context->rank == 0) PetscCall(WriteChecksumsAndHeader(writer));
  return OutputEnd(&writer->output, status ? status : AgreeOnWriting(writer));
}
