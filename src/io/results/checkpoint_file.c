#include "io/results/checkpoint_file.h"

#include "io/stream/big_endian.h"
#include "io/text/input.h"

#include <errno.h>
#include <unistd.h>

/* The places of the header's words. */
enum {
  AT_VERSION = 1,
  AT_FINGERPRINT,
  AT_NODES,
  AT_VECTORS,
  AT_COUNTS,
  AT_REALS = AT_COUNTS + CHECKPOINT_COUNTS,
  AT_CHECKSUM = AT_REALS + CHECKPOINT_REALS,
  HEADER_WORDS
};

_Static_assert(HEADER_WORDS *WORD == CHECKPOINT_HEADER_BYTES, "the format has this size");

enum { MOST_VECTORS = 8, FIRST_VERSION_OF_LISTS = 3, FIRST_VERSION_WITH_KIND = 6 };

static const char magic[] = "MLPRCKPT";

uint64_t CheckpointChecksum(const char *bytes, size_t words, uint64_t first)
{
  uint64_t sum = 0;
  for (size_t i = 0; i < words; i++)
    sum += HashPair(first + i, LoadBigEndian(bytes + WORD * i, WORD));
  return sum;
}

static uint64_t PlaceOf(const CheckpointHeader *header, uint64_t vector, uint64_t node)
{
  return HEADER_WORDS + vector * header->nodes + node;
}

PetscErrorCode CheckpointPackHeader(const CheckpointHeader *header, Buffer *bytes)
{
  const uint64_t kind = header->version >= FIRST_VERSION_WITH_KIND ? header->kind : 0;
  uint64_t words[AT_CHECKSUM] = {[AT_VERSION] = kind << 32 | header->version,
                                 [AT_FINGERPRINT] = header->fingerprint,
                                 [AT_NODES] = header->nodes,
                                 [AT_VECTORS] = header->vectors};
  for (int i = 0; i < CHECKPOINT_COUNTS; i++) words[AT_COUNTS + i] = header->counts[i];
  for (int i = 0; i < CHECKPOINT_REALS; i++) words[AT_REALS + i] = RealBits(header->reals[i]);
  PetscCall(BufferAppend(bytes, magic, WORD));
  for (int at = AT_VERSION; at < AT_CHECKSUM; at++)
    PetscCall(AppendBigEndian(bytes, words[at], WORD));
  return AppendBigEndian(bytes, CheckpointChecksum(bytes->data, AT_CHECKSUM, 0), WORD);
}

static uint64_t WordAt(const char *bytes, int place)
{
  return LoadBigEndian(bytes + (size_t)place * WORD, WORD);
}

/* In the first versions, the version itself told the kind. */
static CheckpointHeader UnpackHeader(const char *bytes)
{
  CheckpointHeader header = {.version = (uint32_t)WordAt(bytes, AT_VERSION),
                             .kind = (CheckpointKind)(WordAt(bytes, AT_VERSION) >> 32),
                             .fingerprint = WordAt(bytes, AT_FINGERPRINT),
                             .nodes = WordAt(bytes, AT_NODES),
                             .vectors = WordAt(bytes, AT_VECTORS)};
  if (header.version < FIRST_VERSION_WITH_KIND)
    header.kind =
        header.version < FIRST_VERSION_OF_LISTS ? CHECKPOINT_OF_ONE_SOLVE : CHECKPOINT_OF_A_LIST;
  for (int i = 0; i < CHECKPOINT_COUNTS; i++) header.counts[i] = WordAt(bytes, AT_COUNTS + i);
  for (int i = 0; i < CHECKPOINT_REALS; i++)
    header.reals[i] = LoadReal(bytes + (size_t)(AT_REALS + i) * WORD);
  return header;
}

static PetscErrorCode WriteParts(Output *output, const Partition *layout,
                                 const CheckpointHeader *header, VectorPacker append, void *state,
                                 Buffer *bytes)
{
  const Context *context = output->context;
  uint64_t checksum = 0;
  if (context->rank == 0) PetscCall(CheckpointPackHeader(header, bytes));
  PetscCall(OutputAppend(output, bytes));
  for (uint64_t vector = 0; vector < header->vectors; vector++) {
    bytes->size = 0;
    PetscCall(append((int)vector, bytes, state));
    checksum +=
        CheckpointChecksum(bytes->data, bytes->size / WORD, PlaceOf(header, vector, layout->first));
    PetscCall(OutputAppend(output, bytes));
  }
  PetscCall(SumHashes(context, &checksum));
  bytes->size = 0;
  if (context->rank == 0) PetscCall(AppendBigEndian(bytes, checksum, WORD));
  return OutputAppend(output, bytes);
}

PetscErrorCode CheckpointWrite(const Context *context, const char *path, const Partition *layout,
                               const CheckpointHeader *header, VectorPacker append, void *state)
{
  Output output;
  Buffer bytes = {0};
  PetscCall(OutputBegin(context, path, &output));
  const PetscErrorCode status =
      OutputEnd(&output, WriteParts(&output, layout, header, append, state, &bytes));
  PetscCall(BufferFree(&bytes));
  return status;
}

static bool IsSoundHeader(const char *bytes)
{
  return memcmp(bytes, magic, WORD) == 0 &&
         CheckpointChecksum(bytes, AT_CHECKSUM, 0) == WordAt(bytes, AT_CHECKSUM);
}

static Occupant Peek(const char *path, uint64_t *fingerprint)
{
  char bytes[CHECKPOINT_HEADER_BYTES];
  struct stat facts;
  if (lstat(path, &facts) != 0) return PLACE_IS_FREE;
  FILE *file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(path, "rbe") : NULL;
  const bool is_sound = file && fread(bytes, sizeof bytes, 1, file) == 1 && IsSoundHeader(bytes);
  if (file) (void)fclose(file);
  if (is_sound) *fingerprint = WordAt(bytes, AT_FINGERPRINT);
  return is_sound ? PLACE_HAS_CHECKPOINT : PLACE_HAS_OTHER;
}

PetscErrorCode CheckpointPeek(const Context *context, const char *path, Occupant *occupant,
                              uint64_t *fingerprint)
{
  uint64_t found[2] = {0, 0};
  if (context->rank == 0) found[0] = Peek(path, &found[1]);
  PetscCallMPI(MPI_Bcast(found, 2, MPI_UINT64_T, 0, context->comm));
  *occupant = (Occupant)found[0];
  *fingerprint = found[1];
  return PETSC_SUCCESS;
}

PetscErrorCode CheckpointRemove(const Context *context, const char *path)
{
  Place place;
  if (context->rank == 0 && Peek(path, &(uint64_t){0}) == PLACE_HAS_CHECKPOINT &&
      !FindPlace(path, &place))
    (void)unlink(place.path);
  return PETSC_SUCCESS;
}

static PetscErrorCode ParseCheckpointHeader(const TextInput *input, CheckpointHeader *header)
{
  const Context *context = input->context;
  const char *bytes = input->head.data, *path = input->path;
  Require(context, input->is_plain && memcmp(bytes, magic, WORD) == 0,
          "%s is not a checkpoint, or is damaged; it has been left as it is", path);
  const uint32_t version = (uint32_t)WordAt(bytes, AT_VERSION);
  Require(context, version >= 1 && version <= NEWEST_CHECKPOINT_VERSION,
          "the checkpoint %s has format version %" PRIu32 ", so it is damaged or from a later mlpr",
          path, version);
  Require(context, input->size >= CHECKPOINT_HEADER_BYTES && IsSoundHeader(bytes),
          "the checkpoint %s is damaged: its header fails the checksum", path);
  *header = UnpackHeader(bytes);
  Require(context, header->kind == CHECKPOINT_OF_A_LIST || version < FIRST_VERSION_WITH_KIND,
          "the checkpoint %s is of a kind that only a later mlpr knows", path);
  Require(context,
          header->kind == CHECKPOINT_OF_A_LIST ||
              (header->vectors <= MOST_VECTORS &&
               (uint64_t)input->size == WORD * (PlaceOf(header, header->vectors, 0) + 1)),
          "the checkpoint %s is damaged: it is cut short or too long", path);
  return PETSC_SUCCESS;
}

PetscErrorCode CheckpointReadHeader(const Context *context, const char *path,
                                    CheckpointHeader *header, bool *exists)
{
  struct stat file;
  TextInput input;
  int64_t found[2] = {0, 0}; /* it exists; it is no regular file */
  if (context->rank == 0) {
    found[0] = stat(path, &file) == 0;
    found[1] = strcmp(path, "-") == 0 || (found[0] && !S_ISREG(file.st_mode));
  }
  PetscCall(MaxCounts(context, found, 2));
  Require(context, !found[1], "the checkpoint %s must be a regular file", path);
  *exists = found[0];
  if (!*exists) return PETSC_SUCCESS;
  PetscErrorCode status = TextOpen(context, path, NULL, 0, &input);
  if (!status) status = ParseCheckpointHeader(&input, header);
  PetscCall(TextClose(&input));
  return status;
}

static PetscErrorCode ReadParts(const TextInput *input, const Partition *layout,
                                const CheckpointHeader *header, VectorPacker take, void *state,
                                Buffer *bytes)
{
  uint64_t checksum = 0;
  for (uint64_t vector = 0; vector < header->vectors; vector++) {
    const uint64_t place = PlaceOf(header, vector, layout->first);
    PetscCall(
        TextReadOwnRange(input, WORD * (int64_t)place, WORD * PartitionOwnSize(layout), bytes));
    checksum += CheckpointChecksum(bytes->data, bytes->size / WORD, place);
    PetscCall(take((int)vector, bytes, state));
  }
  PetscCall(SumHashes(input->context, &checksum));
  PetscCall(
      TextReadOwnRange(input, WORD * (int64_t)PlaceOf(header, header->vectors, 0), WORD, bytes));
  Require(input->context, LoadBigEndian(bytes->data, WORD) == checksum,
          "the checkpoint %s is damaged: it fails the checksum", input->path);
  return PETSC_SUCCESS;
}

PetscErrorCode CheckpointReadVectors(const Context *context, const char *path,
                                     const Partition *layout, const CheckpointHeader *header,
                                     VectorPacker take, void *state)
{
  TextInput input;
  Buffer bytes = {0};
  PetscErrorCode status = TextOpen(context, path, NULL, 0, &input);
  if (!status) status = ReadParts(&input, layout, header, take, state, &bytes);
  PetscCall(TextClose(&input));
  PetscCall(BufferFree(&bytes));
  return status;
}
