/* A list on each line: a path's states in order, or a hyperedge's members, and perhaps its count.
 */
#include "io/formats/list_audit.h"

typedef struct {
  Reading *reading;
  PathLayout layout;
} Sequences;

static PetscErrorCode ParsePath(const Sequences *sequences, Scanner *scanner)
{
  Reading *reading = sequences->reading;
  PathCursor path = {.layout = &sequences->layout, .line = scanner};
  double count = 1;
  int64_t length = 0;
  for (Field field; NextState(&path, &field); length++) {
    uint64_t state = 0;
    PetscCall(FieldToNode(reading, scanner, field, &state));
    PetscCall(StageIds(reading, scanner, &state, 1));
  }
  if (sequences->layout.weight >= 0 && !path.count.length)
    ScannerFail(scanner, "the weight is missing");
  if ((sequences->layout.has_counts || sequences->layout.weight >= 0) && !scanner->fault.code)
    FieldToWeight(scanner, path.count, &count);
  return EndListOfLine(reading, scanner, length, count);
}

static PetscErrorCode StagePlainPath(Reading *reading, Scanner *scanner, const Field *fields,
                                     int count)
{
  for (int i = 0; i < count; i++) {
    uint64_t state = 0;
    PetscCall(PlainFieldToNode(reading, scanner, &fields[i], &state));
    PetscCall(StageIds(reading, scanner, &state, 1));
  }
  return EndList(reading->records, count, 1);
}

static PetscErrorCode ParsePaths(Scanner *scanner, void *state)
{
  enum { LONGEST_PLAIN_PATH = 4096, MOST_PLAIN_NAMES = 256 };
  const Sequences *sequences = state;
  const PathLayout *layout = &sequences->layout;
  Reading *reading = sequences->reading;
  const bool is_plain = !layout->is_named && layout->last == INT32_MAX && layout->weight < 0;
  const bool has_only_names = layout->is_named && !layout->first && layout->last == INT32_MAX &&
                              !layout->has_counts && !layout->is_in_cell && !layout->padding.length;
  Field names[MOST_PLAIN_NAMES];
  uint64_t numbers[LONGEST_PLAIN_PATH] = {0};
  for (int count; !scanner->fault.code;) {
    const char *end = ScanPlainNumbers(scanner, is_plain ? LONGEST_PLAIN_PATH : 0, numbers, &count);
    const int length = count - layout->first - layout->has_counts;
    if (length > 0 && TakePlainLine(scanner, end)) {
      PetscCall(StageIds(reading, scanner, numbers + layout->first, length));
      PetscCall(
          EndList(reading->records, length, layout->has_counts ? (double)numbers[count - 1] : 1));
    } else if (has_only_names && (count = TakePlainFields(scanner, names, MOST_PLAIN_NAMES))) {
      PetscCall(StagePlainPath(reading, scanner, names, count));
    } else if (NextRecord(scanner)) {
      PetscCall(ParsePath(sequences, scanner));
    } else {
      break;
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadSequences(Reading *reading)
{
  Sequences sequences = {.reading = reading};
  const PathLayout *layout = &sequences.layout;
  const bool is_hypergraph = reading->source == MLPR_SOURCE_HYPERGRAPH;
  PetscCall(ChoosePathLayout(&reading->input, reading->settings,
                             is_hypergraph ? &hyperedge_words : &path_words, &reading->sample,
                             &sequences.layout));
  UseNames(reading, layout->is_named, 0);
  if (layout->is_in_cell)
    AddDetail(reading, "the %ss in column %d between %s", layout->words->list, layout->first + 1,
              layout->inner.separator_name);
  else if (layout->has_sizes)
    AddDetail(reading, "dropped the size before each");
  else if (layout->first)
    AddDetail(reading, "from column %d on", layout->first + 1);
  if (layout->has_counts) AddDetail(reading, "a count after each");
  if (layout->has_counts || layout->weight >= 0) DescribeWeights(reading);
  if (layout->padding.length)
    AddDetail(reading, "dropped the padding '%.*s'", QUOTED(layout->padding));
  if (is_hypergraph && !layout->is_in_cell) PetscCall(RefuseOtherShapes(reading));
  PetscCall(SampleSkipToData(&reading->sample, &reading->input));
  reading->records->width = 1;
  PetscCall(ScanRecords(reading, ParsePaths, &sequences));
  if (is_hypergraph) PetscCall(AuditHyperedges(reading, layout));
  return AuditPaths(reading, layout);
}

/* With --columns A,B a hypergraph is a table of memberships. */
static bool HasNoPairOfColumns(const ReadSettings *settings)
{
  return !settings->columns || !strchr(settings->columns, ',');
}

const Format sequences_format = {.name = "sequences",
                                 .title = "sequences",
                                 .sources = 1U << MLPR_SOURCE_SEQUENCES,
                                 .read = ReadSequences,
                                 .takes = TAKES_TABLE | TAKES_NAMES | TAKES_COLUMNS | TAKES_COUNTS,
                                 .lines = LINES_LISTS};
const Format hyperedges_format = {.name = "hyperedges",
                                  .title = "hyperedges",
                                  .sources = 1U << MLPR_SOURCE_HYPERGRAPH,
                                  .read = ReadSequences,
                                  .takes = TAKES_TABLE | TAKES_NAMES | TAKES_COLUMNS | TAKES_COUNTS,
                                  .lines = LINES_LISTS,
                                  .suits = HasNoPairOfColumns};
