#include "io/formats/records.h"

#include "base/events.h"
#include "io/formats/format.h"
#include "io/results/output.h"

#include <strings.h>

static PetscErrorCode ChooseFormat(const Reading *reading, const Format **format)
{
  static const char *const kinds[] = {[MLPR_SOURCE_GRAPH] = "a graph",
                                      [MLPR_SOURCE_TENSOR] = "a tensor",
                                      [MLPR_SOURCE_SEQUENCES] = "sequences"};
  const int given = reading->settings->format;
  for (int i = FORMAT_COUNT - 1; i >= 0; i--) {
    const bool fits = formats[i]->sources & (1U << reading->source);
    if (given ? i == given - 1
              : fits && (!formats[i]->recognise || formats[i]->recognise(&reading->input)))
      *format = formats[i];
  }
  Require(reading->context, (*format)->sources & (1U << reading->source),
          "the format %s does not hold %s", (*format)->name, kinds[reading->source]);
  return PETSC_SUCCESS;
}

/* Among names, markup would pass for data. */
static PetscErrorCode RefuseMarkup(const Reading *reading)
{
  static const char *const openings[] = {"<?xml",
                                         "<!doctype",
                                         "<html",
                                         "<graphml",
                                         "<gexf",
                                         "graph [",
                                         "*vertices",
                                         "*network",
                                         "digraph ",
                                         "{\"",
                                         "[{",
                                         "[[",
                                         "version https://git-lfs"};
  Scanner head = TextHead(&reading->input);
  if (reading->settings->format || !NextRecord(&head)) return PETSC_SUCCESS;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(openings); i++)
    if (strncasecmp(head.field, openings[i], strlen(openings[i])) == 0)
      ScannerFail(&head,
                  "a file that starts with '%s' is not in a format that mlpr reads; see --format",
                  openings[i]);
  return FaultAgree(reading->context, &head.fault);
}

static PetscErrorCode Describe(Reading *reading, const Format *format)
{
  Records *records = reading->records;
  const TextInput *input = &reading->input;
  const bool is_member = input->info.layers[0] && !HasSuffix(input->path, input->info.name) &&
                         strcmp(input->info.name, "-") != 0;
  int64_t counts[2] = {records->width == 1 ? (int64_t)(records->weights.size / sizeof(double))
                                           : records->ids.count / records->width,
                       reading->decoder.conversions};
  PetscCall(SumCounts(reading->context, counts, 2));
  if (reading->sample.first_data)
    AddDetail(reading, "skipped a header that ends on line %" PRId64, input->start_line);
  (void)snprintf(records->description, sizeof records->description, "%s%.200s%s%s%s%s%s%s",
                 input->info.layers, is_member ? input->info.name : "", is_member ? ", " : "",
                 format->title, reading->sample.rows ? " split at " : "",
                 reading->sample.rows ? DescribeSeparator(input->dialect.separator) : "",
                 reading->named ? ", named nodes" : "", reading->details);
  MakePrintable(records->description);
  if (counts[1])
    PetscCall(Notice(reading->context,
                     "warning: some names are not UTF-8, and were taken as Windows-1252"));
  return Notice(reading->context, "read %" PRId64 " records from %s: %s", counts[0], input->path,
                records->description);
}

static PetscErrorCode ReadIds(Reading *reading, const char *path)
{
  const ReadSettings *settings = reading->settings;
  const Format *format = formats[0];
  PetscCall(TextOpen(reading->context, path, settings->member, &reading->input));
  Require(reading->context, reading->input.head.size > 0, "%s is empty", reading->input.path);
  PetscCall(RefuseMarkup(reading));
  PetscCall(ChooseFormat(reading, &format));
  PetscCall(format->read(reading));
  const int order = reading->source == MLPR_SOURCE_GRAPH ? 3 : reading->records->width;
  Require(reading->context,
          !settings->order || reading->source == MLPR_SOURCE_SEQUENCES || settings->order == order,
          "%s gives a tensor of order %d, not --order %d", reading->input.path, order,
          (int)settings->order);
  return Describe(reading, format);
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
  const Context *context = reading->context;
  Records *records = reading->records;
  const IdRange range =
      reading->settings->nodes.given ? reading->settings->nodes : reading->declared;
  if (reading->named)
    return NodeTableFromNames(context, &reading->names, &records->ids, &records->nodes);
  if (!range.given) return NodeTableFromIds(context, &records->ids, &records->nodes);
  Subtract(&records->ids, range.first);
  return NodeTableFromRange(context, range.first, range.last - range.first + 1, PETSC_DECIDE,
                            &records->nodes);
}

static PetscErrorCode ReadAndNumber(Reading *reading, const char *path)
{
  LOGGED(EVENT_READ, ReadIds(reading, path));
  LOGGED(EVENT_NUMBER, NumberNodes(reading));
  Require(reading->context, PartitionSize(&reading->records->nodes.layout) > 0,
          "%s has no data below its header", reading->input.path);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadRecords(const Context *context, MLPRSource source, const char *path,
                           const ReadSettings *settings, Records *records)
{
  Reading reading = {
      .context = context, .settings = settings, .source = source, .records = records};
  const PetscErrorCode status = ReadAndNumber(&reading, path);
  PetscCall(TextClose(&reading.input));
  PetscCall(SampleFree(&reading.sample));
  PetscCall(BufferFree(&reading.staged));
  PetscCall(KeyTableFree(&reading.names));
  PetscCall(NameDecoderFree(&reading.decoder));
  return status;
}

PetscErrorCode RecordsFree(Records *records)
{
  PetscCall(IdListFree(&records->ids));
  PetscCall(BufferFree(&records->weights));
  PetscCall(BufferFree(&records->path_lengths));
  return NodeTableFree(&records->nodes);
}
