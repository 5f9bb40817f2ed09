#include "io/results/captions.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "io/formats/foreign.h"
#include "io/results/caption_layout.h"
#include "io/text/names.h"
#include "io/text/values.h"

/* A row travels as this, its node's label, and its caption. */
typedef struct {
  int64_t line;
  int32_t part;
  uint32_t label_length, caption_length;
} CaptionRow;

typedef struct {
  NodeTable *nodes;
  TextInput input;
  CaptionLayout layout;
  uint64_t id_range[2], first_id; /* the second is that of line 1 */
  Scanner *block;
  NameDecoder decoders[2];
  Buffer texts;
  uint64_t *spans; /* for each of this rank's nodes: where its text starts, above its length */
  int64_t rows, last_line, rounds;
} Captioning;

enum { LENGTH_BITS = 20 }; /* decoding may make a name three times as long */

static PetscErrorCode PutRow(Captioning *self, Exchange *exchange)
{
  Scanner *line = self->block;
  char digits[NUMBER_TEXT_SIZE];
  Field label = {digits, 0, false}, caption;
  if (!self->layout.has_nodes) {
    label.length = FormatWhole(self->first_id + (uint64_t)line->line - 1, digits);
    caption = TrimField((Field){line->field, (size_t)(line->line_end - line->field), false});
  } else if (TakeCaptionRow(&self->layout, line, &label, &caption)) {
    if (self->nodes->has_names)
      PetscCall(DecodeName(&self->decoders[0], line, label, &label));
    else if (!FieldIsWhole(label, &(uint64_t){0}))
      ScannerSetFault(line, "'%.*s' is not an id, as the input's nodes are", QUOTED(label));
  }
  if (line->fault.code || !TrimField(caption).length) return PETSC_SUCCESS;
  PetscCall(DecodeName(&self->decoders[1], line, caption, &caption));
  if (line->fault.code) return PETSC_SUCCESS;
  const CaptionRow row = {line->line, line->part, (uint32_t)label.length, (uint32_t)caption.length};
  const int owner = NodeTableOwner(self->nodes, label);
  self->rows++;
  self->last_line = line->line;
  PetscCall(ExchangePut(exchange, owner, &row, sizeof row));
  PetscCall(ExchangePut(exchange, owner, label.text, label.length));
  return ExchangePut(exchange, owner, caption.text, caption.length);
}

static PetscErrorCode PutRows(Exchange *exchange, void *state, bool *more)
{
  Captioning *self = state;
  while (!ExchangeIsFull(exchange) &&
         (self->layout.has_nodes ? NextRecord(self->block) : NextLine(self->block)))
    PetscCall(PutRow(self, exchange));
  *more = ExchangeIsFull(exchange);
  return PETSC_SUCCESS;
}

static Name TextOfSpan(const char *texts, uint64_t span)
{
  return (Name){texts + (span >> LENGTH_BITS), span & ((1 << LENGTH_BITS) - 1)};
}

/* A row for a node that the input lacks does no harm. */
static PetscErrorCode TakeRows(const Parcel *parcel, void *state)
{
  Captioning *self = state;
  CaptionRow row;
  for (const char *at = parcel->data, *end = at + parcel->size; at < end;
       at += sizeof row + row.label_length + row.caption_length) {
    memcpy(&row, at, sizeof row);
    const Field label = {at + sizeof row, row.label_length, false};
    const Name caption = {label.text + label.length, row.caption_length};
    const int64_t place = NodeTableFind(self->nodes, label);
    if (place < 0) continue;
    const Name earlier = TextOfSpan(self->texts.data, self->spans[place]);
    if (!earlier.length) {
      self->spans[place] = self->texts.size << LENGTH_BITS | caption.length;
      PetscCall(BufferAppend(&self->texts, caption.text, caption.length));
    } else if (CompareNames(&earlier, &caption) != 0 && !self->block->fault.code) {
      self->block->path = TextPartPath(&self->input, row.part);
      self->block->line = row.line;
      ScannerSetFault(self->block, "node %.*s has two labels, '%.*s' and '%.*s'", QUOTED(label),
                      QUOTED(earlier), QUOTED(caption));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ParseRows(Scanner *scanner, void *state)
{
  enum { ROUNDS_PER_CHECK = 128 };
  Captioning *self = state;
  self->block = scanner;
  if (++self->rounds % ROUNDS_PER_CHECK == 0)
    PetscCall(MemoryRequire(self->input.context, (double)self->texts.size, "the labels"));
  return ExchangeAll(self->input.context, PutRows, TakeRows, self);
}

/* Line 1 is for the id 1, as in Benson's data, unless there is a node 0. */
static PetscErrorCode FindIds(const Context *context, Captioning *self)
{
  PetscCall(NodeTableIdRange(context, self->nodes, self->id_range));
  self->first_id = self->id_range[0] > 0;
  return PETSC_SUCCESS;
}

/* Appends the first node that has a caption, as it was understood. */
static PetscErrorCode ShowFirst(const Context *context, const NodeTable *nodes, Buffer *all)
{
  const int64_t count = PartitionOwnSize(&nodes->layout);
  Buffer own = {0};
  int64_t place = 0;
  while (place < count && !nodes->captions[place].length) place++;
  int64_t earlier = place < count;
  PetscCall(SumCountsBelow(context, &earlier, 1));
  if (place < count && !earlier) {
    PetscCall(NodeTableLabel(nodes, place, LABEL_PLAIN, &own));
    PetscCall(NodeTableCaption(nodes, place, " is '", LABEL_PLAIN, &own));
  }
  PetscCall(GatherBytes(context, &own, all, NULL));
  return BufferFree(&own);
}

static PetscErrorCode Describe(const Context *context, Captioning *self, int64_t captioned)
{
  const char *path = self->input.path;
  const int64_t nodes = PartitionSize(&self->nodes->layout);
  int64_t counts[3] = {captioned, self->rows, self->decoders[1].conversions};
  Buffer first = {0};
  PetscCall(SumCounts(context, counts, 3));
  PetscCall(MaxCounts(context, &self->last_line, 1));
  Require(context, counts[0] > 0, "%s has no label for any node of the input", path);
  PetscCall(ShowFirst(context, self->nodes, &first));
  PetscCall(Notice(context, "read %" PRId64 " labels from %s, %s; node %.*s'", counts[1], path,
                   self->layout.has_nodes ? "each after its node"
                   : self->first_id       ? "one on each line from id 1 on"
                                          : "one on each line from id 0 on",
                   (int)PetscMin(first.size, 300), first.data));
  PetscCall(BufferFree(&first));
  if (counts[2])
    PetscCall(
        Notice(context, "warning: some labels are not UTF-8, and were taken as Windows-1252"));
  if (!self->layout.has_nodes &&
      self->first_id + (uint64_t)self->last_line - 1 != self->id_range[1])
    return Notice(context,
                  "warning: %s has %" PRId64 " lines, and the ids run from %" PRIu64 " to %" PRIu64
                  ", so the labels may be shifted; to be sure, put each label after its id",
                  path, self->last_line, self->id_range[0], self->id_range[1]);
  if (counts[0] == nodes) return PETSC_SUCCESS;
  return Notice(context, "warning: %" PRId64 " of the %" PRId64 " nodes have no label",
                nodes - counts[0], nodes);
}

static PetscErrorCode OpenCaptions(const Context *context, const char *path, int64_t block_size,
                                   TextInput *input)
{
  PetscCall(TextOpen(context, path, NULL, block_size, input));
  Require(context, input->head.size > 0, "%s is empty", input->path);
  return RefuseForeignLabels(input);
}

static PetscErrorCode Read(const Context *context, Captioning *self)
{
  NodeTable *nodes = self->nodes;
  const int64_t count = PartitionOwnSize(&nodes->layout);
  int64_t captioned = 0;
  PetscCall(NodeTableCheck(context, nodes));
  PetscCall(ChooseCaptionLayout(&self->input, nodes->has_names, &self->layout));
  if (!self->layout.has_nodes) PetscCall(FindIds(context, self));
  PetscCall(NewZeroedArray(count, &self->spans));
  PetscCall(BufferReserve(&self->texts, 1));
  PetscCall(TextScan(&self->input, ParseRows, self));
  PetscCall(NewArray(count, &nodes->captions));
  nodes->has_captions = true;
  nodes->caption_bytes = self->texts.data;
  self->texts = (Buffer){0};
  for (int64_t place = 0; place < count; place++) {
    nodes->captions[place] = TextOfSpan(nodes->caption_bytes, self->spans[place]);
    captioned += self->spans[place] != 0;
  }
  return Describe(context, self, captioned);
}

PetscErrorCode ReadCaptions(const Context *context, const char *path, int64_t block_size,
                            NodeTable *nodes)
{
  Captioning self = {.nodes = nodes};
  PetscErrorCode status = OpenCaptions(context, path, block_size, &self.input);
  if (!status) status = Read(context, &self);
  PetscCall(TextClose(&self.input));
  for (int i = 0; i < 2; i++) PetscCall(NameDecoderFree(&self.decoders[i]));
  PetscCall(BufferFree(&self.texts));
  PetscCall(PetscFree(self.spans));
  return status;
}

PetscErrorCode CheckCaptions(const Context *context, const char *path)
{
  TextInput input;
  bool is_pipe;
  PetscCall(TextIsPipe(context, path, &is_pipe));
  if (is_pipe) return PETSC_SUCCESS;
  const PetscErrorCode status = OpenCaptions(context, path, 0, &input);
  PetscCall(TextClose(&input));
  return status;
}
