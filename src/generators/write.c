/* Runs a generator into a file, in rounds. The ranks take the blocks of units in turn, so the bytes
   are the same on any number of them. */
#include "generators/generator.h"

#include "base/exchange.h"
#include "base/number.h"
#include "io/nodes/node_table.h"
#include "io/results/output.h"

typedef struct {
  const Context *context;
  const Generator *generator;
  Output output;
  Buffer ids, text;
  int64_t records;
  /* For an edge list, which has no other way to declare a node than to name it. */
  NodeTable nodes;
  bool *named;
  size_t ids_sent; /* of the block */
} Writer;

static PetscErrorCode CountBlock(Writer *writer)
{
  writer->records += (int64_t)(writer->ids.size / sizeof(uint64_t)) / writer->generator->width;
  return PETSC_SUCCESS;
}

static PetscErrorCode FlushText(Writer *writer)
{
  PetscCall(OutputAppend(&writer->output, &writer->text));
  writer->text.size = 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode AppendRecord(Writer *writer, const uint64_t *ids, const char *weight)
{
  const int width = writer->generator->width;
  Buffer *text = &writer->text;
  PetscCall(BufferReserve(text, (size_t)width * NUMBER_TEXT_SIZE));
  for (int mode = 0; mode < width; mode++) {
    const bool goes_on = width == 1 ? ids[1] != END_OF_HYPEREDGE : mode + 1 < width || weight;
    text->size += FormatWhole(ids[mode] + 1, text->data + text->size);
    text->data[text->size++] = goes_on ? ' ' : '\n';
  }
  return weight ? BufferAppend(text, weight, strlen(weight)) : PETSC_SUCCESS;
}

static PetscErrorCode PutIds(Exchange *exchange, void *state, bool *more)
{
  Writer *writer = state;
  const uint64_t *ids = (const uint64_t *)writer->ids.data;
  const size_t count = writer->ids.size / sizeof *ids;
  while (writer->ids_sent < count && !ExchangeIsFull(exchange)) {
    const uint64_t id = ids[writer->ids_sent++];
    if (id != END_OF_HYPEREDGE)
      PetscCall(ExchangePut(exchange, PartitionOwner(&writer->nodes.layout, id), &id, sizeof id));
  }
  *more = writer->ids_sent < count;
  return PETSC_SUCCESS;
}

static PetscErrorCode NoteNamed(const Parcel *parcel, void *state)
{
  const Writer *writer = state;
  const uint64_t *ids = parcel->data;
  for (size_t i = 0; i < parcel->size / sizeof *ids; i++)
    writer->named[ids[i] - writer->nodes.layout.first] = true;
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteBlock(Writer *writer)
{
  const uint64_t *ids = (const uint64_t *)writer->ids.data;
  for (size_t at = 0; at < writer->ids.size / sizeof *ids; at += (size_t)writer->generator->width)
    if (ids[at] != END_OF_HYPEREDGE)
      PetscCall(
          AppendRecord(writer, ids + at, GeneratesTensor(writer->generator) ? "1.0\n" : NULL));
  writer->ids_sent = 0;
  if (writer->named) PetscCall(ExchangeAll(writer->context, PutIds, NoteNamed, writer));
  return FlushText(writer);
}

static PetscErrorCode ForEachBlock(Writer *writer, PetscErrorCode (*use)(Writer *))
{
  const Context *context = writer->context;
  const Generator *generator = writer->generator;
  const int64_t units = generator->model->count_units(generator), step = UnitsPerBlock(generator);
  for (int64_t round = 0; round < units; round += step * context->ranks) {
    const int64_t first = round + step * context->rank;
    writer->ids.size = 0;
    PetscCall(Progress(context, "generating: %.0f%%", 100.0 * (double)round / (double)units));
    PetscCall(EmitUnits(generator, first, PetscMin(units, first + step), &writer->ids));
    PetscCall(use(writer));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteMatrixMarket(Writer *writer, const char *spec)
{
  const uint64_t n = writer->generator->nodes;
  PetscCall(ForEachBlock(writer, CountBlock));
  PetscCall(SumCounts(writer->context, &writer->records, 1));
  if (writer->context->rank == 0)
    PetscCall(BufferPrintf(
        &writer->text,
        "%%%%MatrixMarket matrix coordinate pattern general\n%% mlpr generate %s\n%" PRIu64
        " %" PRIu64 " %" PRId64 "\n",
        spec, n, n, writer->records));
  return ForEachBlock(writer, WriteBlock);
}

/* A self loop, or a hyperedge of one member, names a node without giving it an edge. */
static PetscErrorCode WriteEdgeList(Writer *writer)
{
  const Partition *layout = &writer->nodes.layout;
  PetscCall(NodeTableFromRange(writer->context, 1, writer->generator->nodes, PETSC_DECIDE,
                               &writer->nodes));
  PetscCall(NewZeroedArray(PartitionOwnSize(layout), &writer->named));
  PetscCall(ForEachBlock(writer, WriteBlock));
  for (uint64_t node = layout->first; node < layout->end; node++)
    if (!writer->named[node - layout->first])
      PetscCall(AppendRecord(
          writer,
          (uint64_t[LARGEST_ORDER]){node, writer->generator->width == 1 ? END_OF_HYPEREDGE : node},
          NULL));
  return FlushText(writer);
}

/* An entry of weight 0 at (n, ..., n) fixes n. */
static PetscErrorCode WriteTensor(Writer *writer)
{
  uint64_t corner[LARGEST_ORDER];
  for (int mode = 0; mode < LARGEST_ORDER; mode++) corner[mode] = writer->generator->nodes - 1;
  PetscCall(ForEachBlock(writer, WriteBlock));
  if (writer->context->rank == 0) PetscCall(AppendRecord(writer, corner, "0.0\n"));
  return FlushText(writer);
}

static PetscErrorCode WriteWhole(Writer *writer, const char *spec, const char *path)
{
  if (HasSuffix(path, ".mtx")) return WriteMatrixMarket(writer, spec);
  if (writer->context->rank == 0)
    PetscCall(BufferPrintf(&writer->text, "# mlpr generate %s\n", spec));
  return GeneratesTensor(writer->generator) ? WriteTensor(writer) : WriteEdgeList(writer);
}

PetscErrorCode GenerateFile(const Context *context, const Generator *generator, const char *spec,
                            const char *path)
{
  Writer writer = {.context = context, .generator = generator};
  Require(context, !(GeneratesTensor(generator) && HasSuffix(path, ".mtx")),
          "a tensor is written as .tns, not as %s", path);
  Require(context, generator->width > 1 || !HasSuffix(path, ".mtx"),
          "a hypergraph is written as lines of members, not as %s", path);
  PetscCall(OutputCheck(context, path));
  PetscCall(OutputBegin(context, path, &writer.output));
  const PetscErrorCode status = OutputEnd(&writer.output, WriteWhole(&writer, spec, path));
  PetscCall(BufferFree(&writer.ids));
  PetscCall(BufferFree(&writer.text));
  PetscCall(NodeTableFree(&writer.nodes));
  PetscCall(PetscFree(writer.named));
  return status;
}
