#include "io/formats/examples.h"

#include "base/exchange.h"

#include <math.h>

enum { SHOWN_NODES = 6, SHOWN_BYTES = 40 };

/* The first names of a file have the first numbers, so the search is short. */
static Name NameOfNumber(const NameSet *names, uint64_t wanted)
{
  for (size_t at = 0; at < names->records.size;) {
    uint32_t number;
    const Name name = NameAt(names->records.data + at, &number);
    if (number == wanted) return name;
    at += sizeof(NameHeading) + name.length;
  }
  return (Name){"", 0};
}

static PetscErrorCode AppendNode(const NameSet *names, uint64_t id, Buffer *text)
{
  if (!names) return BufferPrintf(text, " [%" PRIu64 "]", id);
  const Name name = NameOfNumber(names, id);
  size_t size = PetscMin(name.length, SHOWN_BYTES);
  while (size > 0 && size < name.length && (name.text[size] & 0xC0) == 0x80) size--;
  return BufferPrintf(text, " [%.*s%s]", (int)size, name.text, size < name.length ? "..." : "");
}

/* The cursors stand at this record, and are moved past it. */
static PetscErrorCode DescribeRecord(const Records *records, size_t record, IdCursor *ids,
                                     IdCursor *owners, Buffer *text)
{
  const bool is_list = records->width == 1;
  const int64_t length =
      is_list ? ((const int64_t *)records->lengths.data)[record] : records->width;
  const double weight = record < records->weights.size / sizeof weight
                            ? ((const double *)records->weights.data)[record]
                            : 1;
  const uint64_t owner = records->is_in_pieces ? NextId(owners) : 0;
  for (int64_t place = 0; place < length; place++) {
    const uint64_t id = NextId(ids);
    if (place < SHOWN_NODES)
      PetscCall(AppendNode(records->named ? &records->names : NULL, id, text));
  }
  if (length == 0 || weight == LONE_NODES) {
    text->size = 0;
    return PETSC_SUCCESS;
  }
  if (length > SHOWN_NODES)
    PetscCall(BufferPrintf(text, " and %" PRId64 " more", length - SHOWN_NODES));
  if (records->is_in_pieces) PetscCall(BufferPrintf(text, " in the hyperedge"));
  if (records->is_in_pieces) PetscCall(AppendNode(&records->owner_names, owner, text));
  return weight != 1 && !isnan(weight) ? BufferPrintf(text, " with weight %g", weight)
                                       : PETSC_SUCCESS;
}

PetscErrorCode DescribeFirstRecords(const Context *context, Records *records)
{
  const size_t count = records->width == 1 ? records->lengths.size / sizeof(int64_t)
                                           : (size_t)(records->ids.count / records->width);
  IdCursor ids = {.list = &records->ids}, owners = {.list = &records->owners};
  Buffer own = {0}, text = {0}, all = {0};
  /* The ranks' first blocks follow one another in the file. */
  const size_t first_block = count && records->ids.count ? IdListBlock(&records->ids, 0)->count : 0;
  for (size_t record = 0, shown = 0;
       record < count && ids.at < first_block && shown < EXAMPLE_COUNT; record++, text.size = 0) {
    PetscCall(DescribeRecord(records, record, &ids, &owners, &text));
    if (text.size) PetscCall(BufferAppend(&own, text.data + 1, text.size)); /* with its NUL */
    shown += text.size > 0;
  }
  PetscCall(GatherBytes(context, &own, &all, NULL));
  for (size_t at = 0, shown = 0; at < all.size && shown < EXAMPLE_COUNT;
       at += strlen(all.data + at) + 1) {
    (void)snprintf(records->examples[shown], EXAMPLE_SIZE, "%s", all.data + at);
    MakePrintable(records->examples[shown++]);
  }
  PetscCall(BufferFree(&own));
  PetscCall(BufferFree(&text));
  return BufferFree(&all);
}
