#include "io/nodes/node_table.h"

#include "base/memory.h"
#include "io/text/names.h"
#include "io/text/values.h"

PetscErrorCode NodeTableFromRange(const Context *context, uint64_t first_id, uint64_t count,
                                  int64_t own_count, NodeTable *table)
{
  const int ranks = context->ranks, rank = context->rank;
  PetscCall(RequireRoomForNodes(context, count));
  if (own_count == PETSC_DECIDE)
    own_count = EvenStart((int64_t)count, ranks, rank + 1) - EvenStart((int64_t)count, ranks, rank);
  PetscCall(PartitionFromSizes(context, own_count, &table->layout));
  PetscCall(PartitionFromSizes(context, own_count, &table->id_ranges));
  PartitionTransform(&table->id_ranges, 1, first_id);
  return PETSC_SUCCESS;
}

PetscErrorCode NodeTableFromSaved(const Context *context, SavedGraph *saved, NodeTable *table)
{
  const SavedHeader *header = &saved->header;
  Require(context, header->nodes < LARGEST_INDEX,
          "%s has %" PRIu64 " nodes, and needs a PETSc with 64-bit indices", saved->path,
          header->nodes);
  *table = (NodeTable){.has_names = SavedHas(saved, SAVED_NAMES),
                       .has_captions = SavedHas(saved, SAVED_CAPTIONS),
                       .saved = saved};
  return PartitionEvenly(context, (int64_t)header->nodes, &table->layout);
}

PetscErrorCode NodeTableFree(NodeTable *table)
{
  PetscCall(PartitionFree(&table->layout));
  PetscCall(PartitionFree(&table->id_ranges));
  PetscCall(PetscFree(table->ids));
  PetscCall(PetscFree(table->names));
  PetscCall(PetscFree(table->splitters));
  PetscCall(PetscFree(table->name_bytes));
  PetscCall(PetscFree(table->splitter_bytes));
  PetscCall(PetscFree(table->captions));
  PetscCall(PetscFree(table->caption_bytes));
  *table = (NodeTable){0};
  return PETSC_SUCCESS;
}

PetscErrorCode NodeTableAgree(const Context *context, const NodeTable *table)
{
  return table->saved ? FaultAgree(context, &table->saved->fault) : PETSC_SUCCESS;
}

PetscErrorCode NodeTableCheck(const Context *context, const NodeTable *table)
{
  const bool has_sections =
      table->saved && SavedHas(table->saved, SAVED_SPARSE_IDS | SAVED_NAMES | SAVED_CAPTIONS);
  for (int64_t place = 0; has_sections && place < PartitionOwnSize(&table->layout); place++) {
    if (table->has_names)
      (void)NodeName(table, place);
    else
      (void)NodeId(table, place);
    if (table->has_captions) (void)NodeCaption(table, place);
  }
  return NodeTableAgree(context, table);
}

uint64_t NodeId(const NodeTable *table, int64_t place)
{
  if (table->saved) return SavedId(table->saved, table->layout.first + (uint64_t)place);
  return table->ids ? table->ids[place] : table->id_ranges.first + (uint64_t)place;
}

PetscErrorCode NodeTableIdRange(const Context *context, const NodeTable *table, uint64_t range[2])
{
  const int64_t ends[2] = {0, PartitionSize(&table->layout) - 1};
  for (int i = 0; i < 2; i++) {
    const bool is_own = PartitionIsOwn(&table->layout, (uint64_t)ends[i]);
    range[i] = is_own ? NodeId(table, PlaceOfNode(table, ends[i])) : 0;
    PetscCall(SumHashes(context, &range[i]));
  }
  return PETSC_SUCCESS;
}

Name NodeName(const NodeTable *table, int64_t place)
{
  return table->saved ? SavedName(table->saved, table->layout.first + (uint64_t)place)
                      : table->names[place];
}

Name NodeCaption(const NodeTable *table, int64_t place)
{
  return table->captions ? table->captions[place]
                         : SavedCaption(table->saved, table->layout.first + (uint64_t)place);
}

size_t CountNamesBelow(const Name *sorted, size_t count, Name name)
{
  size_t low = 0;
  while (low < count) {
    const size_t middle = low + (count - low) / 2;
    if (CompareNames(&sorted[middle], &name) < 0)
      low = middle + 1;
    else
      count = middle;
  }
  return low;
}

static int64_t FindSaved(const NodeTable *table, Field label)
{
  uint64_t id;
  if (table->has_names) return SavedFindName(table->saved, (Name){label.text, label.length});
  return FieldIsWhole(label, &id) ? SavedFindId(table->saved, id) : -1;
}

int NodeTableOwner(const NodeTable *table, Field label)
{
  uint64_t id;
  if (table->saved) {
    const int64_t node = FindSaved(table, label);
    return node < 0 ? 0 : PartitionOwner(&table->layout, (uint64_t)node);
  }
  if (table->has_names)
    return (int)CountNamesBelow(table->splitters, (size_t)table->layout.ranks - 1,
                                (Name){label.text, label.length});
  return FieldIsWhole(label, &id) ? PartitionOwner(&table->id_ranges, id) : 0;
}

int64_t NodeTableFind(const NodeTable *table, Field label)
{
  const size_t count = (size_t)PartitionOwnSize(&table->layout);
  uint64_t id;
  if (table->saved) {
    const uint64_t node = (uint64_t)FindSaved(table, label);
    return PartitionIsOwn(&table->layout, node) ? (int64_t)(node - table->layout.first) : -1;
  }
  if (table->has_names) {
    const size_t place = CountNamesBelow(table->names, count, (Name){label.text, label.length});
    const bool found =
        place < count &&
        FieldsEqual((Field){table->names[place].text, table->names[place].length, false}, label);
    return found ? (int64_t)place : -1;
  }
  if (!FieldIsWhole(label, &id) || !PartitionIsOwn(&table->id_ranges, id)) return -1;
  if (!table->ids) return (int64_t)(id - table->id_ranges.first);
  const size_t place = CountBelow(table->ids, count, id);
  return place < count && table->ids[place] == id ? (int64_t)place : -1;
}

PetscErrorCode AppendLabel(Field name, LabelStyle style, Buffer *text)
{
  if (style == LABEL_RAW) return BufferAppend(text, name.text, name.length);
  return style == LABEL_CSV ? AppendCsvName(text, name) : AppendPlainName(text, name);
}

PetscErrorCode NodeTableLabel(const NodeTable *table, int64_t place, LabelStyle style, Buffer *text)
{
  if (table->has_names) {
    const Name name = NodeName(table, place);
    return AppendLabel((Field){name.text, name.length, false}, style, text);
  }
  PetscCall(BufferReserve(text, NUMBER_TEXT_SIZE));
  text->size += FormatWhole(NodeId(table, place), text->data + text->size);
  return PETSC_SUCCESS;
}

PetscErrorCode NodeTableCaption(const NodeTable *table, int64_t place, const char *separator,
                                LabelStyle style, Buffer *text)
{
  if (!table->has_captions) return PETSC_SUCCESS;
  const Name caption = NodeCaption(table, place);
  PetscCall(BufferAppend(text, separator, strlen(separator)));
  return caption.length ? AppendLabel((Field){caption.text, caption.length, false}, style, text)
                        : PETSC_SUCCESS;
}

PetscErrorCode NodeTableShareLabel(const Context *context, const NodeTable *table, int64_t node,
                                   LabelStyle style, Buffer *text)
{
  if (table->saved) return NodeTableLabel(table, PlaceOfNode(table, node), style, text);
  const int owner = PartitionOwner(&table->layout, (uint64_t)node);
  const size_t start = text->size;
  if (owner == context->rank)
    PetscCall(NodeTableLabel(table, node - (int64_t)table->layout.first, style, text));
  int length = (int)(text->size - start);
  PetscCallMPI(MPI_Bcast(&length, 1, MPI_INT, owner, context->comm));
  PetscCall(BufferReserve(text, (size_t)length));
  PetscCallMPI(MPI_Bcast(text->data + start, length, MPI_CHAR, owner, context->comm));
  text->size = start + (size_t)length;
  return PETSC_SUCCESS;
}
