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

PetscErrorCode NodeTableFree(NodeTable *table)
{
  PetscCall(PartitionFree(&table->layout));
  PetscCall(PartitionFree(&table->id_ranges));
  PetscCall(PetscFree(table->ids));
  PetscCall(PetscFree(table->names));
  PetscCall(PetscFree(table->splitters));
  PetscCall(PetscFree(table->name_bytes));
  PetscCall(PetscFree(table->splitter_bytes));
  *table = (NodeTable){0};
  return PETSC_SUCCESS;
}

int CompareNames(const void *first, const void *second)
{
  const Name *a = first, *b = second;
  const int order = memcmp(a->text, b->text, PetscMin(a->length, b->length));
  return order ? order : (a->length > b->length) - (a->length < b->length);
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

int NodeTableOwner(const NodeTable *table, Field label)
{
  uint64_t id;
  if (table->names)
    return (int)CountNamesBelow(table->splitters, (size_t)table->layout.ranks - 1,
                                (Name){label.text, label.length});
  return FieldIsWhole(label, &id) ? PartitionOwner(&table->id_ranges, id) : 0;
}

int64_t NodeTableFind(const NodeTable *table, Field label)
{
  const size_t count = (size_t)PartitionOwnSize(&table->layout);
  uint64_t id;
  if (table->names) {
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
  if (table->names)
    return AppendLabel((Field){table->names[place].text, table->names[place].length, false}, style,
                       text);
  const uint64_t id = table->ids ? table->ids[place] : table->id_ranges.first + (uint64_t)place;
  PetscCall(BufferReserve(text, NUMBER_TEXT_SIZE));
  text->size += FormatWhole(id, text->data + text->size);
  return PETSC_SUCCESS;
}

PetscErrorCode NodeTableShareLabel(const Context *context, const NodeTable *table, int64_t node,
                                   LabelStyle style, Buffer *text)
{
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
