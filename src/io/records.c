#include "io/records.h"

#include "base/events.h"
#include "io/format.h"

/* The first that fits is taken. */
static const Format *const formats[] = {&matlab_format, &petsc_format, &matrix_market_format,
                                        &edge_list_format, &tns_format};

static const Format *ChooseFormat(const Reading *reading)
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(formats); i++)
    if (formats[i]->sources & (1U << reading->source) &&
        (!formats[i]->recognise || formats[i]->recognise(&reading->input)))
      return formats[i];
  return NULL;
}

static PetscErrorCode ReadIds(Reading *reading, const char *path)
{
  const Context *context = reading->context;
  PetscCall(TextOpen(context, path, &reading->input));
  Scanner head = TextHead(&reading->input);
  Require(context,
          NextRecord(&head) || head.fault.code ||
              head.at - reading->input.head.data < reading->input.size,
          "%s has no data: it is empty, or only comments", path);
  const Format *format = ChooseFormat(reading);
  PetscCall(format->read(reading));
  int64_t count = reading->records->ids.count / reading->records->width;
  PetscCall(SumCounts(context, &count, 1));
  return Notice(context, "read %s: %s, %" PRId64 " entries", path, format->title, count);
}

static void Subtract(IdList *list, uint64_t first)
{
  for (size_t b = 0; first && b < IdListBlockCount(list); b++) {
    const IdBlock *block = IdListBlock(list, b);
    for (size_t i = 0; i < block->count; i++) {
      if (block->wide)
        ((uint64_t *)block->ids)[i] -= first;
      else
        ((uint32_t *)block->ids)[i] -= (uint32_t)first;
    }
  }
}

static PetscErrorCode NumberNodes(const Reading *reading)
{
  Records *records = reading->records;
  const IdRange range =
      reading->settings->nodes.given ? reading->settings->nodes : reading->declared;
  if (!range.given) return NodeTableFromIds(reading->context, &records->ids, &records->nodes);
  Subtract(&records->ids, range.first);
  return NodeTableFromRange(reading->context, range.first, range.last - range.first + 1,
                            PETSC_DECIDE, &records->nodes);
}

static PetscErrorCode ReadAndNumber(Reading *reading, const char *path)
{
  LOGGED(EVENT_READ, ReadIds(reading, path));
  LOGGED(EVENT_NUMBER, NumberNodes(reading));
  Require(reading->context, PartitionSize(&reading->records->nodes.layout) > 0,
          "%s has no data: it is empty, or only comments", path);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadRecords(const Context *context, MLPRSource source, const char *path,
                           const ReadSettings *settings, Records *records)
{
  Reading reading = {
      .context = context, .settings = settings, .source = source, .records = records};
  const PetscErrorCode status = ReadAndNumber(&reading, path);
  PetscCall(TextClose(&reading.input));
  PetscCall(BufferFree(&reading.staged));
  return status;
}

PetscErrorCode RecordsFree(Records *records)
{
  PetscCall(IdListFree(&records->ids));
  PetscCall(BufferFree(&records->weights));
  return NodeTableFree(&records->nodes);
}
