/* A list on each line: a path's states in order, or a hyperedge's members, and perhaps its count.
 */
#include "io/formats/audit.h"
#include "io/table/path_layout.h"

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
  if (sequences->layout.has_counts && !scanner->fault.code)
    FieldToWeight(scanner, path.count, &count);
  if (length > LARGEST_HYPEREDGE)
    PetscCall(NoteLongPlace(reading->records, "%s:%" PRId64 ": the hyperedge", scanner->path,
                            scanner->line));
  return EndList(reading->records, length, count);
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
  const bool is_plain = !layout->is_named && layout->last == INT32_MAX;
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

static PetscErrorCode AuditPaths(const Reading *reading, const PathLayout *layout)
{
  const Sample *sample = &reading->sample;
  const Row *first = sample->rows;
  bool is_lone = false, next_is_lone = true;
  PetscCall(WarnOf(reading, layout->doubt));
  if (layout->doubt[0] || sample->data > first || reading->settings->header ||
      sample->end - first < 3 || layout->is_in_cell || first->count <= layout->first)
    return PETSC_SUCCESS;
  const int count =
      PetscMin(first->count - 1, layout->last) + 1 - layout->first - layout->has_counts;
  PetscCall(AreLoneNodes(reading, first->fields + layout->first, count, &is_lone));
  if (is_lone)
    PetscCall(AreLoneNodes(reading, first[1].fields + layout->first, first[1].count > layout->first,
                           &next_is_lone));
  return is_lone && !next_is_lone ? WarnOfLoneFirstRow(reading) : PETSC_SUCCESS;
}

/* Lines of one length may be a table with a row for each member. */
static PetscErrorCode AuditHyperedges(Reading *reading)
{
  static const char advice[] =
      "if each row is one member of a hyperedge, say --columns HYPEREDGE,NODE, by "
      "name or number; if each is a hyperedge, --columns 1-";
  Sample *sample = &reading->sample;
  const Buffer *lengths = &reading->records->lengths;
  int64_t extremes[2] = {0, -INT64_MAX};
  char text[REMARK_SIZE] = "";
  for (size_t i = 0; i < lengths->size / sizeof(int64_t); i++) {
    extremes[0] = PetscMax(extremes[0], ((const int64_t *)lengths->data)[i]);
    extremes[1] = PetscMax(extremes[1], -((const int64_t *)lengths->data)[i]);
  }
  PetscCall(MaxCounts(reading->context, extremes, 2));
  if (extremes[0] != -extremes[1]) return PETSC_SUCCESS;
  if (extremes[0] == 1)
    Remark(text,
           "no line has two members; see --separator, or if they are to be so, say --columns 1-");
  else if (extremes[0] == 2 || sample->data > sample->rows)
    Remark(text, "every line has %" PRId64 " fields; %s", extremes[0], advice);
  PetscCall(SampleRefuse(sample, &reading->input, text));
  PetscCall(SampleDescribe(&reading->input, sample));
  const Column *first = sample->columns, *last = first + PetscMin(extremes[0], sample->width) - 1;
  const Pair pair = ComparePair(sample, 0, 1);
  if (sample->described_rows >= 4 &&
      (!pair.shared || last->is_year || last->is_epoch || IsAttributeOf(last, first) ||
       last->is_text != first[1].is_text || 4 * last->distinct < first[1].distinct))
    Remark(text, "each line was read as a hyperedge, but the columns differ in kind; %s", advice);
  return WarnOf(reading, text);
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
  else if (layout->first)
    AddDetail(reading, "from column %d on", layout->first + 1);
  if (layout->has_counts) AddDetail(reading, "a count after each");
  if (layout->has_counts) DescribeWeights(reading);
  if (layout->padding.length)
    AddDetail(reading, "dropped the padding '%.*s'", QUOTED(layout->padding));
  PetscCall(SampleSkipToData(&reading->sample, &reading->input));
  reading->records->width = 1;
  PetscCall(ScanRecords(reading, ParsePaths, &sequences));
  if (is_hypergraph && !reading->settings->columns) PetscCall(AuditHyperedges(reading));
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
