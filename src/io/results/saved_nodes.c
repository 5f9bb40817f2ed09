/* Writes a table of nodes into a saved graph. */
#include "io/results/saved_writer.h"

#include "base/exchange.h"
#include "base/sort.h"
#include "io/results/fingerprint.h"

typedef Name (*TextOfNode)(const NodeTable *nodes, int64_t place);

PetscErrorCode DescribeSavedNodes(const Context *context, const NodeTable *nodes,
                                  SavedHeader *header)
{
  int64_t sizes[3] = {0};
  for (int64_t place = 0; place < PartitionOwnSize(&nodes->layout); place++) {
    const size_t caption = nodes->has_captions ? NodeCaption(nodes, place).length : 0;
    if (nodes->has_names) sizes[0] += (int64_t)NodeName(nodes, place).length;
    sizes[1] += (int64_t)caption;
    sizes[2] += caption > 0;
  }
  PetscCall(SumCounts(context, sizes, 3));
  PetscCall(FingerprintLabels(context, nodes, &header->labels_fingerprint));
  PetscCall(FingerprintCaptions(context, nodes, &header->captions_fingerprint));
  header->nodes = (uint64_t)PartitionSize(&nodes->layout);
  header->name_bytes = (uint64_t)sizes[0];
  header->caption_bytes = (uint64_t)sizes[1];
  header->captioned = (uint64_t)sizes[2];
  if (nodes->has_captions) header->flags |= SAVED_CAPTIONS;
  if (nodes->has_names) {
    header->flags |= SAVED_NAMES;
    return PETSC_SUCCESS;
  }
  uint64_t ids[2];
  PetscCall(NodeTableIdRange(context, nodes, ids));
  header->first_id = ids[0];
  if (ids[1] - ids[0] >= header->nodes) header->flags |= SAVED_SPARSE_IDS;
  return PETSC_SUCCESS;
}

/* `words` has room for one for each of this rank's nodes. */
static PetscErrorCode AddTexts(SavedWriter *writer, const NodeTable *nodes, TextOfNode text_of,
                               Section ends, uint64_t *words)
{
  const int64_t count = PartitionOwnSize(&nodes->layout);
  Buffer texts = {0};
  for (int64_t place = 0; place < count; place++) {
    const Name name = text_of(nodes, place);
    PetscCall(BufferAppend(&texts, name.text, name.length));
    words[place] = texts.size;
  }
  int64_t before = (int64_t)texts.size;
  PetscCall(SumCountsBelow(writer->context, &before, 1));
  for (int64_t place = 0; place < count; place++) words[place] += (uint64_t)before;
  PetscErrorCode status = SavedWriterAppend(writer, ends, words, (size_t)count);
  if (!status) status = SavedWriterAppend(writer, (Section)(ends + 1), texts.data, texts.size);
  PetscCall(BufferFree(&texts));
  return status;
}

typedef struct {
  const NodeTable *nodes;
  int64_t place; /* of the next to be sent */
  Buffer keys;   /* that have come */
} KeySort;

/* Each rank sorts an equal range of the hashes. */
static PetscErrorCode PutKeys(Exchange *exchange, void *state, bool *more)
{
  KeySort *self = state;
  const Partition *layout = &self->nodes->layout;
  for (; self->place < PartitionOwnSize(layout) && !ExchangeIsFull(exchange); self->place++) {
    const Name caption = NodeCaption(self->nodes, self->place);
    const uint64_t key =
        CaptionKey(caption.text, caption.length, layout->first + (uint64_t)self->place);
    if (caption.length)
      PetscCall(ExchangePut(exchange, (int)((key >> 32) * (uint64_t)layout->ranks >> 32), &key,
                            sizeof key));
  }
  *more = self->place < PartitionOwnSize(layout);
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeKeys(const Parcel *parcel, void *state)
{
  return BufferAppend(&((KeySort *)state)->keys, parcel->data, parcel->size);
}

static PetscErrorCode AddCaptionKeys(SavedWriter *writer, const NodeTable *nodes)
{
  KeySort self = {.nodes = nodes};
  PetscErrorCode status = ExchangeAll(writer->context, PutKeys, TakeKeys, &self);
  const size_t count = self.keys.size / sizeof(uint64_t);
  if (!status) status = SortKeys((uint64_t *)self.keys.data, count);
  if (!status) status = SavedWriterAppend(writer, SECTION_CAPTION_KEYS, self.keys.data, count);
  PetscCall(BufferFree(&self.keys));
  return status;
}

static PetscErrorCode AddSections(SavedWriter *writer, const NodeTable *nodes, uint64_t *words)
{
  const int64_t count = PartitionOwnSize(&nodes->layout);
  if (writer->header.flags & SAVED_SPARSE_IDS) {
    for (int64_t place = 0; place < count; place++) words[place] = NodeId(nodes, place);
    PetscCall(SavedWriterAppend(writer, SECTION_IDS, words, (size_t)count));
  }
  if (nodes->has_names) PetscCall(AddTexts(writer, nodes, NodeName, SECTION_NAME_ENDS, words));
  if (nodes->has_captions) {
    PetscCall(AddTexts(writer, nodes, NodeCaption, SECTION_CAPTION_ENDS, words));
    PetscCall(AddCaptionKeys(writer, nodes));
  }
  return NodeTableAgree(writer->context, nodes);
}

PetscErrorCode SavedWriterAddNodes(SavedWriter *writer, const NodeTable *nodes)
{
  uint64_t *words;
  PetscCall(NewArray(PartitionOwnSize(&nodes->layout), &words));
  const PetscErrorCode status = AddSections(writer, nodes, words);
  PetscCall(PetscFree(words));
  return status;
}
