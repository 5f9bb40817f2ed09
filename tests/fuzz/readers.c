/* A libFuzzer target for one reader, which MLPR_FUZZ names: a format, "scores" or "labels".
   Whatever the bytes, the reader must refuse them as the user's mistake, or give records within
   their nodes. */
#include "io/formats/format.h"
#include "io/formats/read.h"
#include "io/nodes/memberships.h"
#include "io/nodes/numbering.h"
#include "io/results/captions.h"
#include "io/results/scores.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static Context context;
static int format, descriptor, of_second = -1; /* the last is a format's second file */
static bool reads_labels;
static char path[64];
static NodeTable scored; /* the nodes that scores are for */

static void Expect(bool condition)
{
  if (!condition) abort();
}

static void Store(int file, const void *bytes, size_t size)
{
  Expect(ftruncate(file, 0) == 0 && pwrite(file, bytes, size, 0) == (ssize_t)size);
}

/* A form feed parts the bytes of a format's two files. */
static void StoreInput(const uint8_t *bytes, size_t size)
{
  const uint8_t *cut = of_second < 0 ? NULL : memchr(bytes, '\f', size);
  const size_t first = cut ? (size_t)(cut - bytes) : 0;
  if (of_second >= 0) Store(of_second, bytes, first);
  Store(descriptor, bytes + first, size - first);
}

/* Those are found by their names, so these are links in the current folder. */
static void LinkTwoFiles(const char *first, const char *second)
{
  char sizes[64];
  of_second = memfd_create("sizes", 0);
  (void)snprintf(sizes, sizeof sizes, "/proc/self/fd/%d", of_second);
  (void)unlink(first);
  (void)unlink(second);
  Expect(!symlink(sizes, first) && !symlink(path, second));
  (void)snprintf(path, sizeof path, "%s", second);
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
  Store(descriptor, edges, strlen(edges));
  Records graph = {0};
  Expect(!ReadRecords(&context, MLPR_SOURCE_GRAPH, path, &(ReadSettings){0}, &graph) &&
         !NumberNodes(&context, &graph, &scored) && !RecordsFree(&graph));
  if (strcmp(name, "benson") == 0) LinkTwoFiles("x-nverts.txt", "x-simplices.txt");
  if (strcmp(name, "webgraph") == 0) LinkTwoFiles("x.properties", "x.graph");
  reads_labels = strcmp(name, "labels") == 0;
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
  static char cell[] = "2", range[] = "2-", pair[] = "3,1",
              keys[] = "1+3,2", *const columns[8] = {cell, range, pair, keys};
  double values[3];
  /* The length picks the settings, so that a finding is a file that the program can be given. */
  const ReadSettings settings = {
      .format = size % 2 || formats[PetscMax(format, 1) - 1]->is_marked ? format : 0,
      .header = (int)(size / 2 % 5 % 3),
      .counts = (int)(size % 3),
      .weights = (int)(size % 13 % 3),
      .directed = size % 17 > 8,
      .bipartite = size % 19 == 0,
      .columns = columns[size % 11 % 8],
      .block_size = size % 7 ? 4096 : 5};
  StoreInput(bytes, size);
  if (format) {
    int source = (int)(size / 2 % 5);
    while (!(formats[format - 1]->sources & (1U << source))) source = (source + 1) % 5;
    if (settings.bipartite && formats[format - 1]->sources & AS_BIPARTITE_GRAPH)
      source = MLPR_SOURCE_GRAPH;
    status = ReadAs((MLPRSource)source, &settings);
  } else if (reads_labels) {
    NodeTable nodes = {0};
    Expect(!NodeTableFromRange(&context, size % 2, 3, 3, &nodes));
    status = ReadCaptions(&context, path, settings.block_size, &nodes);
    Expect(!NodeTableFree(&nodes));
  } else {
    status = ScoresRead(&context, &scored, path, settings.block_size, NULL, values, &(bool){false});
  }
  Expect(status == PETSC_SUCCESS || status == PETSC_ERR_USER_INPUT);
  return 0;
}
