/* A hypergraph as a table with a row for each member of each hyperedge, in any order. */
#include "io/formats/audit.h"
#include "io/formats/pieces.h"
#include "io/table/edge_layout.h"

typedef struct {
  Reading *reading;
  EdgeLayout layout; /* its first column has the hyperedge */
  Pieces pieces;
  NameDecoder decoder;
} Table;

static bool CheckRow(const Table *table, Scanner *scanner, const Field *fields, int count)
{
  const EdgeLayout *layout = &table->layout;
  const int needed = PetscMax(layout->columns[0], layout->columns[1]) + 1;
  if (count < needed || count > layout->width ||
      (count < layout->width && !scanner->dialect.separator))
    return ScannerFail(
        scanner,
        "the line has %d fields between %s, and others have %d; each needs a hyperedge "
        "and one member, and a name with the separator in it needs double quotes",
        count, scanner->dialect.separator_name, PetscMax(layout->width, needed));
  const Field owner = fields[layout->columns[0]];
  if (!owner.length || (FieldIsMissing(owner) && table->reading->settings->names != CHOICE_YES))
    return ScannerFail(scanner, "the hyperedge is missing%s",
                       owner.length ? "; if that is its name, say --names yes" : "");
  if (layout->weight >= count && table->reading->records->model.is_weighted)
    return ScannerFail(scanner, "the weight is missing");
  return true;
}

static PetscErrorCode ParseMembership(Table *table, Scanner *scanner, const Field *fields,
                                      int count)
{
  Reading *reading = table->reading;
  const EdgeLayout *layout = &table->layout;
  char digits[NUMBER_TEXT_SIZE];
  double weight = 1;
  uint64_t id = 0;
  Field owner;
  if (RepeatsHeader(&reading->sample, fields, count) || !CheckRow(table, scanner, fields, count))
    return PETSC_SUCCESS;
  if (layout->weight >= 0 && layout->weight < count)
    FieldToEdgeWeight(reading, scanner, fields[layout->weight], &weight);
  PetscCall(DecodeName(&table->decoder, scanner, fields[layout->columns[0]], &owner));
  /* An id has one name, however it is written. */
  if (!reading->sample.columns[layout->columns[0]].is_text &&
      reading->settings->names != CHOICE_YES && !HasLeadingZero(owner) &&
      FieldIsWhole(owner, &id)) {
    NoteIfRounded(reading, owner);
    owner = (Field){digits, FormatWhole(id, digits), false};
  }
  PetscCall(FieldToNode(reading, scanner, fields[layout->columns[1]], &id));
  PetscCall(StageIds(reading, scanner, &id, 1));
  return AddPiece(&table->pieces, reading->records, owner, 1, weight);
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
  return FlushPieces(&table->pieces, table->reading->records);
}

static PetscErrorCode PrepareTable(Table *table)
{
  Reading *reading = table->reading;
  const Sample *sample = &reading->sample;
  const EdgeLayout *layout = &table->layout;
  ReadSettings settings = *reading->settings;
  Require(reading->context, settings.columns,
          "a table of memberships needs --columns HYPEREDGE,NODE, by name or number");
  PetscCall(ChooseEdgeLayout(&reading->input, &settings, &reading->sample, &table->layout));
  if (!sample->header && !settings.header && SampleHasGroupHeader(sample)) {
    settings.header = CHOICE_YES;
    PetscCall(ChooseEdgeLayout(&reading->input, &settings, &reading->sample, &table->layout));
  }
  const Column *nodes = &sample->columns[layout->columns[1]];
  UseNames(reading,
           settings.names ? settings.names == CHOICE_YES : nodes->is_text || nodes->leading_zeros,
           layout->width);
  if (layout->is_named && !settings.comments) reading->input.dialect.comments = COMMENTS_DOUBTED;
  reading->knows_columns = true;
  AddDetail(reading, "the hyperedge in column %d and the node in column %d", layout->columns[0] + 1,
            layout->columns[1] + 1);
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
  PetscCall(PrepareTable(&table));
  const PetscErrorCode status = ScanRecords(reading, ParseMemberships, &table);
  PetscCall(PiecesFree(&table.pieces));
  PetscCall(NameDecoderFree(&table.decoder));
  return status;
}

const Format memberships_format = {.name = "memberships",
                                   .title = "table of memberships",
                                   .sources = 1U << MLPR_SOURCE_HYPERGRAPH,
                                   .read = ReadMemberships,
                                   .takes = TAKES_TABLE | TAKES_NAMES | TAKES_COLUMNS,
                                   .lines = LINES_RECORDS};
