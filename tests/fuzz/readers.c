/* A libFuzzer target for one reader, which MLPR_FUZZ names: a format, or "scores". Whatever the
   bytes, the reader must refuse them as the user's mistake, or give records within their nodes. */
#include "io/formats/format.h"
#include "io/formats/read.h"
#include "io/nodes/memberships.h"
#include "io/nodes/numbering.h"
#include "io/results/scores.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static Context context;
static int format, descriptor;
static char path[64];
static NodeTable scored; /* the nodes that scores are for */

static void Expect(bool condition)
{
  if (!condition) abort();
}

static void Store(const void *bytes, size_t size)
{
  Expect(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, bytes, size, 0) == (ssize_t)size);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
  const char *name = getenv("MLPR_FUZZ"), edges[] = "a b\nb 1\n";
  MPI_Comm comm;
  (void)argc, (void)argv;
  Expect(name && !PetscInitializeNoArguments() &&
         !PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  Expect(!PetscPopSignalHandler() && !PetscCommDuplicate(PETSC_COMM_SELF, &comm, NULL) &&
         !ContextInit(comm, &context));
  for (int i = 0; i < FORMAT_COUNT; i++)
    if (strcmp(formats[i]->name, name) == 0) format = i + 1;
  descriptor = memfd_create("input", 0);
  (void)snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
  Store(edges, strlen(edges));
  Records graph = {0};
  Expect(!ReadRecords(&context, MLPR_SOURCE_GRAPH, path, &(ReadSettings){0}, &graph) &&
         !NumberNodes(&context, &graph, &scored) && !RecordsFree(&graph));
  return 0;
}

static PetscErrorCode ReadAs(MLPRSource source, const ReadSettings *settings)
{
  Records records = {0};
  Buffer label = {0};
  NodeTable nodes = {0};
  PetscErrorCode status = ReadRecords(&context, source, path, settings, &records);
  if (!status) status = NumberNodes(&context, &records, &nodes);
  if (!status && records.is_in_pieces) status = JoinPieces(&context, &records);
  for (size_t number = 0; !status && number < IdListBlockCount(&records.ids); number++) {
    const IdBlock *block = IdListBlock(&records.ids, number);
    for (size_t at = 0; at < block->count; at++) {
      const uint64_t id = IdBlockGet(block, at);
      Expect(id < (uint64_t)PartitionSize(&nodes.layout) &&
             !NodeTableLabel(&nodes, (int64_t)id, (LabelStyle)(id % 3), &label));
    }
  }
  Expect(status || source != MLPR_SOURCE_TENSOR ||
         records.ids.count == records.width * (int64_t)(records.weights.size / sizeof(double)));
  Expect(!RecordsFree(&records) && !NodeTableFree(&nodes) && !BufferFree(&label));
  return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
  PetscErrorCode status;
  static char cell[] = "2", range[] = "2-", pair[] = "3,1", *const columns[8] = {cell, range, pair};
  double values[3];
  /* The length picks the settings, so that a finding is a file that the program can be given. */
  const ReadSettings settings = {.format = size % 2 ? format : 0,
                                 .header = (int)(size / 2 % 5 % 3),
                                 .counts = (int)(size % 3),
                                 .weights = (int)(size % 13 % 3),
                                 .directed = size % 17 > 8,
                                 .bipartite = size % 19 == 0,
                                 .columns = columns[size % 11 % 8],
                                 .block_size = size % 7 ? 4096 : 5};
  Store(bytes, size);
  if (format) {
    int source = (int)(size / 2 % 5);
    while (!(formats[format - 1]->sources & (1U << source))) source = (source + 1) % 5;
    status = ReadAs((MLPRSource)source, &settings);
  } else {
    status = ScoresRead(&context, &scored, path, settings.block_size, values, &(bool){false});
  }
  Expect(status == PETSC_SUCCESS || status == PETSC_ERR_USER_INPUT);
  return 0;
}
