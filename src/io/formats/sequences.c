/* Sequences: a path on each line, as its states in order and perhaps how often it was seen. */
#include "io/formats/audit.h"
#include "io/table/path_layout.h"

typedef struct {
  Reading *reading;
  PathLayout layout;
} Sequences;

static PetscErrorCode EndPath(Records *records, int64_t length, double count)
{
  PetscCall(BufferAppend(&records->path_lengths, &length, sizeof length));
  return BufferAppend(&records->weights, &count, sizeof count);
}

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
  return EndPath(reading->records, length, count);
}

static PetscErrorCode StagePlainPath(Reading *reading, Scanner *scanner, const Field *fields,
                                     int count)
{
  for (int i = 0; i < count; i++) {
    uint64_t state = 0;
    PetscCall(PlainFieldToNode(reading, scanner, &fields[i], &state));
    PetscCall(StageIds(reading, scanner, &state, 1));
  }
  return EndPath(reading->records, count, 1);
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
          EndPath(reading->records, length, layout->has_counts ? (double)numbers[count - 1] : 1));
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

static PetscErrorCode ReadSequences(Reading *reading)
{
  Sequences sequences = {.reading = reading};
  const PathLayout *layout = &sequences.layout;
  PetscCall(
      ChoosePathLayout(&reading->input, reading->settings, &reading->sample, &sequences.layout));
  UseNames(reading, layout->is_named, 0);
  if (layout->is_in_cell)
    AddDetail(reading, "the paths in column %d between %s", layout->first + 1,
              layout->inner.separator_name);
  else if (layout->first)
    AddDetail(reading, "from column %d on", layout->first + 1);
  if (layout->has_counts) AddDetail(reading, "a count after each");
  if (layout->padding.length)
    AddDetail(reading, "dropped the padding '%.*s'", QUOTED(layout->padding));
  PetscCall(SampleSkipToData(&reading->sample, &reading->input));
  reading->records->width = 1;
  PetscCall(ScanRecords(reading, ParsePaths, &sequences));
  return AuditPaths(reading, layout);
}

const Format sequences_format = {
    "sequences", "sequences",   1U << MLPR_SOURCE_SEQUENCES,
    NULL,        ReadSequences, .takes = TAKES_TABLE | TAKES_NAMES | TAKES_COLUMNS | TAKES_COUNTS};
