/* A hypergraph as a table with a row for each member of each hyperedge, in any order. */
#include "io/formats/audit.h"
#include "io/table/edge_layout.h"

enum { MOST_KEYS = 8 };

typedef struct {
  Reading *reading;
  EdgeLayout layout;
  int keys[MOST_KEYS], key_count; /* the columns that together say which hyperedge it is */
  Buffer owner, columns;
  NameDecoder decoder;
} Table;

static bool CheckRow(const Table *table, Scanner *scanner, int count)
{
  const EdgeLayout *layout = &table->layout;
  int needed = layout->columns[1] + 1;
  for (int i = 0; i < table->key_count; i++) needed = PetscMax(needed, table->keys[i] + 1);
  if (count < needed || count > layout->width ||
      (count < layout->width && !scanner->dialect.separator))
    return ScannerFail(
        scanner,
        "the line has %d fields between %s, and others have %d; each needs a hyperedge "
        "and one member, and a name with the separator in it needs double quotes",
        count, scanner->dialect.separator_name, PetscMax(layout->width, needed));
  if (layout->weight >= count && table->reading->records->model.is_weighted)
    return ScannerFail(scanner, "the weight is missing");
  return true;
}

static PetscErrorCode AppendKey(Table *table, Scanner *scanner, int column, Field key)
{
  Reading *reading = table->reading;
  const bool is_name = reading->settings->names == CHOICE_YES;
  char digits[NUMBER_TEXT_SIZE];
  uint64_t id;
  if (!key.length || (FieldIsMissing(key) && !is_name))
    ScannerFail(scanner, "the hyperedge is missing%s",
                key.length ? "; if that is its name, say --names yes" : "");
  PetscCall(DecodeName(&table->decoder, scanner, key, &key));
  /* An id has one name, however it is written. */
  if (!reading->sample.columns[column].is_text && !is_name && !HasLeadingZero(key) &&
      FieldIsWhole(key, &id)) {
    NoteIfRounded(reading, key);
    key = (Field){digits, FormatWhole(id, digits), false};
  }
  PetscCall(BufferAppend(&table->owner, "\t", table->owner.size > 0));
  return BufferAppend(&table->owner, key.text, key.length);
}

static PetscErrorCode ParseMembership(Table *table, Scanner *scanner, const Field *fields,
                                      int count)
{
  Reading *reading = table->reading;
  const EdgeLayout *layout = &table->layout;
  double weight = 1;
  uint64_t id = 0;
  if (RepeatsHeader(&reading->sample, fields, count) || !CheckRow(table, scanner, count))
    return PETSC_SUCCESS;
  if (layout->weight >= 0 && layout->weight < count)
    FieldToEdgeWeight(reading, scanner, fields[layout->weight], &weight);
  table->owner.size = 0;
  for (int i = 0; i < table->key_count; i++)
    PetscCall(AppendKey(table, scanner, table->keys[i], fields[table->keys[i]]));
  PetscCall(FieldToNode(reading, scanner, fields[layout->columns[1]], &id));
  PetscCall(StageIds(reading, scanner, &id, 1));
  return AddPiece(&reading->pieces, reading->records,
                  (Field){table->owner.data, table->owner.size, false}, 1, weight);
}

static PetscErrorCode ParseMemberships(Scanner *scanner, void *state)
{
  Table *table = state;
  Field fields[MOST_COLUMNS];
  while (!scanner->fault.code) {
    int count = TakePlainFields(scanner, fields, MOST_COLUMNS);
    if (!count && !NextRecord(scanner)) break;
    if (!count) count = TakeFields(scanner, fields, MOST_COLUMNS);
    PetscCall(ParseMembership(table, scanner, fields, count));
  }
  return PETSC_SUCCESS;
}

/* In "customer+date,item", the "+date". It is empty if a column's own name has that sign. */
static Field FurtherKeys(const TextInput *input, const char *columns)
{
  const size_t first = strcspn(columns, "+,"), all = strcspn(columns, ",");
  const bool is_one_name = strspn(columns, "0123456789+") < all &&
                           memmem(input->head.data, PetscMin(input->head.size, 4096), columns, all);
  return (Field){columns + first, is_one_name ? 0 : all - first, false};
}

static PetscErrorCode FindKeys(Table *table, Field further)
{
  Reading *reading = table->reading;
  EdgeLayout *layout = &table->layout;
  char objection[REMARK_SIZE] = "";
  table->keys[table->key_count++] = layout->columns[0];
  for (const char *at = further.text; at < further.text + further.length && !objection[0];) {
    const Field name = {at + 1, strcspn(at + 1, "+,"), false};
    const int column = FindColumn(&reading->sample.names, name);
    at = name.text + name.length;
    if (column < 0 || column >= layout->width || column == layout->columns[1] ||
        table->key_count == MOST_KEYS)
      Remark(objection, "'%.*s' in --columns is no further column of the hyperedge's key",
             QUOTED(name));
    else
      table->keys[table->key_count++] = column;
    if (column == layout->weight) layout->weight = -1;
  }
  if (layout->weight >= 0 && strchr(strchr(reading->settings->columns, ',') + 1, ',') &&
      reading->sample.columns[layout->weight].is_text &&
      reading->settings->weights != WEIGHTS_IGNORE)
    Remark(objection,
           "the third of --columns is the weight, but holds no numbers; if two columns together "
           "say which hyperedge it is, say --columns %d+%d,%d",
           layout->columns[0] + 1, layout->columns[1] + 1, layout->weight + 1);
  return SampleRefuse(&reading->sample, &reading->input, objection);
}

/* A header of unknown words would be a hyperedge with one member, which occurs nowhere else. */
static PetscErrorCode AuditFirstRow(const Table *table)
{
  const Reading *reading = table->reading;
  const Sample *sample = &reading->sample;
  const Row *first = sample->rows;
  bool is_lone = false;
  if (sample->data > first || reading->settings->header || sample->end - first < 3 ||
      CountNumbers(first) || CountMentions(sample, first, CellOf(first, table->keys[0]), NULL) > 1)
    return PETSC_SUCCESS;
  PetscCall(AreLoneNodes(reading, (Field[]){CellOf(first, table->layout.columns[1])}, 1, &is_lone));
  return is_lone ? WarnOfLoneFirstRow(reading) : PETSC_SUCCESS;
}

static PetscErrorCode PrepareTable(Table *table)
{
  Reading *reading = table->reading;
  const Sample *sample = &reading->sample;
  const EdgeLayout *layout = &table->layout;
  ReadSettings settings = *reading->settings;
  Require(reading->context, settings.columns && strchr(settings.columns, ','),
          "a table of memberships needs --columns HYPEREDGE,NODE, by name or number");
  const Field further = FurtherKeys(&reading->input, settings.columns);
  PetscCall(BufferPrintf(&table->columns, "%.*s%s", (int)(further.text - settings.columns),
                         settings.columns, further.text + further.length));
  settings.columns = table->columns.data;
  if (!settings.header && strspn(further.text, "0123456789+") < further.length)
    settings.header = CHOICE_YES;
  PetscCall(ChooseEdgeLayout(&reading->input, &settings, &reading->sample, &table->layout));
  if (!sample->header && !settings.header && SampleHasGroupHeader(sample)) {
    settings.header = CHOICE_YES;
    PetscCall(ChooseEdgeLayout(&reading->input, &settings, &reading->sample, &table->layout));
  }
  PetscCall(FindKeys(table, further));
  const Column *nodes = &sample->columns[layout->columns[1]];
  UseNames(reading,
           settings.names ? settings.names == CHOICE_YES : nodes->is_text || nodes->leading_zeros,
           layout->width);
  if (layout->is_named && !settings.comments) reading->input.dialect.comments = COMMENTS_DOUBTED;
  reading->knows_columns = true;
  AddDetail(reading, "the hyperedge in column %d%.*s and the node in column %d",
            layout->columns[0] + 1, QUOTED(further), layout->columns[1] + 1);
  if (layout->weight >= 0 && layout->weight < layout->width) DescribeWeights(reading);
  PetscCall(WarnOf(reading, layout->doubt));
  if (layout->weight >= layout->width && !strchr(strchr(settings.columns, ',') + 1, ','))
    table->layout.weight = -1;
  return SampleSkipToData(sample, &reading->input);
}

static PetscErrorCode ReadMemberships(Reading *reading)
{
  Table table = {.reading = reading};
  reading->records->width = 1;
  reading->records->is_in_pieces = true;
  PetscErrorCode status = PrepareTable(&table);
  if (!status) status = ScanRecords(reading, ParseMemberships, &table);
  if (!status) status = AuditFirstRow(&table);
  PetscCall(BufferFree(&table.owner));
  PetscCall(BufferFree(&table.columns));
  PetscCall(NameDecoderFree(&table.decoder));
  return status;
}

const Format memberships_format = {.name = "memberships",
                                   .title = "table of memberships",
                                   .sources = 1U << MLPR_SOURCE_HYPERGRAPH,
                                   .read = ReadMemberships,
                                   .takes = TAKES_TABLE | TAKES_NAMES | TAKES_COLUMNS,
                                   .lines = LINES_RECORDS};
