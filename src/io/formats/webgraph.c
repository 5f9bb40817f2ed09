/* WebGraph's NAME.graph with NAME.properties. NAME.offsets says where each list starts, so with it
   every rank decodes a range of the nodes. Without it rank 0 decodes all, and deals out the arcs.
 */
#include "io/formats/webgraph.h"

#include "io/formats/matrix.h"
#include "io/stream/files.h"

#include <unistd.h>

enum { LONGEST_LEAD = 1 << 16 }; /* the lists that a rank may decode before its own, to copy from */

typedef struct {
  Matrix matrix;
  ListDecoder decoder;
  char offsets_path[PETSC_MAX_PATH_LEN];
  TextInput offsets_file;
  BitReader offsets;         /* without a file, unless the ranks share the work */
  uint64_t offset;           /* the sum of the gaps that were read from it */
  uint64_t node, first, end; /* the next to be decoded, and this rank's range */
  int64_t arcs;
  Scanner place;
} WebGraph;

/* The file beside this one that has another suffix. */
static void NameSibling(const char *path, const char *suffix, char sibling[PETSC_MAX_PATH_LEN])
{
  static const char *const suffixes[] = {".graph", ".properties", ".offsets", ".graph.gz"};
  size_t length = strlen(path);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(suffixes); i++)
    if (HasSuffix(path, suffixes[i])) length -= strlen(suffixes[i]);
  (void)snprintf(sibling, PETSC_MAX_PATH_LEN, "%.*s%s", (int)length, path, suffix);
}

static PetscErrorCode Exists(const Context *context, const char *path, bool *exists)
{
  int64_t found = context->rank == 0 && access(path, F_OK) == 0;
  PetscCall(MaxCounts(context, &found, 1));
  *exists = found;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadProperties(const Reading *reading, WebGraphProperties *properties)
{
  char path[PETSC_MAX_PATH_LEN];
  TextInput file;
  Fault fault = {0};
  bool exists;
  NameSibling(reading->input.path, ".properties", path);
  PetscCall(Exists(reading->context, path, &exists));
  Require(reading->context, exists, "%s looks like WebGraph's format, which needs %s beside it",
          reading->input.path, path);
  const PetscErrorCode status = TextOpen(reading->context, path, NULL, 0, &file);
  if (!status) ParseWebGraphProperties(&file, properties, &fault);
  PetscCall(TextClose(&file));
  return status ? status : FaultAgree(reading->context, &fault);
}

/* Each rank gets the lists that start in its share of the bits. */
static void FindOwnRange(WebGraph *self, uint64_t lead)
{
  const Reading *reading = self->matrix.reading;
  const uint64_t nodes = self->matrix.rows, rank = (uint64_t)reading->context->rank,
                 ranks = (uint64_t)reading->context->ranks;
  const uint64_t share = 8 * (uint64_t)reading->input.size / ranks + 1;
  self->end = 0;
  for (uint64_t offset = 0; self->end < nodes && !self->place.fault.code; self->end++) {
    offset += ReadGamma(&self->offsets);
    if (offset >= (rank + 1) * share && rank + 1 < ranks) break;
    self->first += offset < rank * share;
  }
  self->node = self->first - PetscMin(lead, self->first);
  self->offsets.position = 0;
  for (uint64_t node = 0; node <= self->node && !self->place.fault.code; node++)
    self->offset += ReadGamma(&self->offsets);
}

static PetscErrorCode ShareWork(WebGraph *self)
{
  Reading *reading = self->matrix.reading;
  const Context *context = reading->context;
  const WebGraphProperties *properties = &self->decoder.properties;
  const double lead = (double)properties->window * (double)properties->longest_chain;
  bool exists;
  self->end = properties->nodes;
  if (context->ranks == 1) return PETSC_SUCCESS;
  NameSibling(reading->input.path, ".offsets", self->offsets_path);
  PetscCall(Exists(context, self->offsets_path, &exists));
  if (exists) PetscCall(TextOpen(context, self->offsets_path, NULL, 0, &self->offsets_file));
  const char *obstacle = !exists ? "as there is no .offsets file"
                         : reading->input.streamed || self->offsets_file.streamed
                             ? "as not all can read the files"
                         : lead > LONGEST_LEAD ? "as its chains of references are long"
                                               : NULL;
  AddDetail(reading, "decoded by %s%s", obstacle ? "one rank " : "all ranks",
            obstacle ? obstacle : "");
  if (obstacle) return PETSC_SUCCESS;
  self->offsets = (BitReader){.file = &self->offsets_file, .fault = &self->place.fault};
  FindOwnRange(self, (uint64_t)lead);
  return PETSC_SUCCESS;
}

static PetscErrorCode MakeArcs(Buffer *entries, void *state)
{
  WebGraph *self = state;
  BitReader *bits = &self->decoder.bits;
  for (; self->node < self->end && !entries->size && !bits->fault->code; self->node++) {
    const Buffer *list;
    if (self->offsets.file) bits->position = self->offset;
    PetscCall(DecodeList(&self->decoder, self->node, &list));
    if (self->offsets.file) self->offset += ReadGamma(&self->offsets);
    if (self->node < self->first) continue;
    if (!list || (self->offsets.file && bits->position != self->offset))
      FaultSet(bits->fault, "%s does not fit the graph; remove it, and one rank will decode all",
               self->offsets_path);
    for (size_t i = 0; list && i < list->size / sizeof(uint64_t); i++, self->arcs++)
      PetscCall(BufferAppend(entries,
                             &(MatrixEntry){self->node, ((const uint64_t *)list->data)[i], 1},
                             sizeof(MatrixEntry)));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Decode(WebGraph *self)
{
  Reading *reading = self->matrix.reading;
  const Context *context = reading->context;
  const WebGraphProperties *properties = &self->decoder.properties;
  PetscCall(ReadProperties(reading, &self->decoder.properties));
  PetscCall(TextMakeSeekable(&reading->input));
  Require(context, properties->nodes <= 8 * (uint64_t)reading->input.size,
          "%s is cut short: it has fewer bits than nodes", self->place.path);
  self->matrix.rows = self->matrix.columns = properties->nodes;
  const char *flaw = MatrixPrepare(&self->matrix);
  Require(context, !flaw, "%s is WebGraph's, and %s", self->place.path, flaw);
  PetscCall(MatrixDeclareNodes(&self->matrix));
  PetscCall(ListDecoderStart(&self->decoder));
  PetscCall(ShareWork(self));
  PetscCall(MatrixDeal(&self->matrix, self->offsets.file, MakeArcs, self, &self->place));
  PetscCall(SumCounts(context, &self->arcs, 1));
  Require(context, (uint64_t)self->arcs == properties->arcs,
          "%s has %" PRId64 " arcs, but its .properties says %" PRIu64, self->place.path,
          self->arcs, properties->arcs);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadWebGraph(Reading *reading)
{
  WebGraph self = {
      .matrix.reading = reading, .offsets_file.descriptor = -1, .place.path = reading->input.path};
  self.decoder.bits = (BitReader){.file = &reading->input, .fault = &self.place.fault};
  const PetscErrorCode status = Decode(&self);
  PetscCall(ListDecoderFree(&self.decoder));
  PetscCall(BufferFree(&self.offsets.chunk));
  PetscCall(TextClose(&self.offsets_file));
  return status;
}

/* METIS has that suffix too, but is text. */
static bool IsWebGraph(const TextInput *input)
{
  const unsigned char *head = (const unsigned char *)input->head.data;
  size_t controls = 0, high = 0;
  for (size_t i = 0; i < input->head.size; i++) {
    controls += head[i] < '\t' && head[i] > 0;
    high += head[i] >= 0x80;
  }
  return TextHasSuffix(input, ".graph") && controls > input->head.size / 200 &&
         high > input->head.size / 20;
}

/* Any of the three files may be named, or only what they start with, as WebGraph's own tools take
 * it. */
static PetscErrorCode OpenIfWebGraph(Reading *reading, const char *path, bool *is_open)
{
  const Context *context = reading->context;
  char *graph = reading->sibling_names[0], *properties = reading->sibling_names[1];
  int64_t is_webgraph = 0;
  NameSibling(path, ".graph", graph);
  NameSibling(path, ".properties", properties);
  const bool is_named =
      HasSuffix(path, ".graph") || HasSuffix(path, ".properties") || HasSuffix(path, ".offsets");
  if (context->rank == 0 && (is_named || access(path, F_OK) != 0) &&
      access(properties, F_OK) == 0) {
    TextInput file;
    TextPrepare(context, properties, NULL, &file);
    PetscCall(TextReadHead(&file, false));
    is_webgraph = strstr(file.head.data, "graphclass") || strstr(file.head.data, "windowsize");
    PetscCall(TextClose(&file));
  }
  PetscCall(MaxCounts(context, &is_webgraph, 1));
  *is_open = is_webgraph;
  if (is_webgraph) return TextOpen(context, graph, NULL, 0, &reading->input);
  graph[0] = properties[0] = '\0';
  return PETSC_SUCCESS;
}

const Format webgraph_format = {.name = "webgraph",
                                .title = "WebGraph",
                                .sources = 1U << MLPR_SOURCE_GRAPH,
                                .is_marked = IsWebGraph,
                                .read = ReadWebGraph,
                                .takes = TAKES_MATRIX,
                                .open = OpenIfWebGraph};
