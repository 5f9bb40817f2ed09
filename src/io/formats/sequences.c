/* Sequences: a path on each line, as its states in order and perhaps how often it was seen. */
#include "io/formats/format.h"

typedef struct {
  Reading *reading;
  bool has_counts;
} Sequences;

/* A number after names, or a "10.0" after plain ids, at the end of every line. */
static bool SeemsToHaveCounts(const Sample *sample)
{
  int plain_states = 0, states = 0, plain_ends = 0;
  uint64_t number;
  for (const Row *row = sample->rows + sample->first_data; row < sample->rows + sample->count;
       row++) {
    if (row->count == MOST_COLUMNS) continue;
    if (row->count < 2 || !FieldIsNumber(row->fields[row->count - 1])) return false;
    plain_ends +=
        ParseDigits(row->fields[row->count - 1].text, row->fields[row->count - 1].length, &number);
    for (int i = 0; i < row->count - 1; i++, states++)
      plain_states += ParseDigits(row->fields[i].text, row->fields[i].length, &number);
  }
  const bool has_names =
      SampleHasNames(sample, &(ReadSettings){0}, (int[]){-1, -1}, 1) && 2 * plain_states < states;
  return has_names || (states > 0 && plain_states == states && plain_ends == 0);
}

/* Among names, a header is known only by a last column such as "count". Above ids, any text is one.
 */
static int CountHeaderRows(const Sample *sample)
{
  static const char *const count_words[] = {"count", "counts", "frequency", "freq", "weight", NULL};
  const int last = sample->count - 1;
  int rows = 0;
  while (rows < PetscMin(last, MOST_TITLE_ROWS) && !FieldIsNumber(sample->rows[rows].fields[0])) {
    const Row *row = &sample->rows[rows++], *next = row + 1;
    if (row->count > 1 && next->count > 1 &&
        FieldIsOneOf(row->fields[row->count - 1], count_words) &&
        FieldIsNumber(next->fields[next->count - 1]))
      return rows;
  }
  for (int row = rows; row <= last; row++)
    if (!RowIsNumbers(&sample->rows[row])) return 0;
  return 2 * rows <= last ? rows : 0;
}

/* A lone field of several words that no path has. */
static bool MayBeTitle(const Sample *sample, const Row *row)
{
  return row + 1 < sample->rows + sample->count && row->count == 1 &&
         memchr(row->fields->text, ' ', row->fields->length) && !SampleRepeatsRowNodes(sample, row);
}

static PetscErrorCode EndPath(Records *records, int64_t length, double count)
{
  PetscCall(BufferAppend(&records->path_lengths, &length, sizeof length));
  return BufferAppend(&records->weights, &count, sizeof count);
}

static PetscErrorCode ParsePath(const Sequences *sequences, Scanner *scanner)
{
  Reading *reading = sequences->reading;
  double count = 1;
  int64_t length = 0;
  for (Field field; !scanner->fault.code && NextField(scanner, &field); length++) {
    uint64_t state = 0;
    if (sequences->has_counts && LineIsEmpty(scanner)) {
      if (length == 0)
        ScannerFail(scanner, "the line has one field, but needs states and then a count");
      FieldToWeight(scanner, field, &count);
      break;
    }
    PetscCall(FieldToNode(reading, scanner, field, &state));
    PetscCall(StageIds(reading, scanner, &state, 1));
  }
  return EndPath(reading->records, length, count);
}

static PetscErrorCode ParsePaths(Scanner *scanner, void *state)
{
  enum { LONGEST_PLAIN_PATH = 4096 };
  const Sequences *sequences = state;
  Reading *reading = sequences->reading;
  uint64_t numbers[LONGEST_PLAIN_PATH] = {0};
  for (int count; !scanner->fault.code;) {
    const char *end = ScanPlainNumbers(scanner, reading->records->named ? 0 : LONGEST_PLAIN_PATH,
                                       numbers, &count);
    if (count > sequences->has_counts && TakePlainLine(scanner, end)) {
      count -= sequences->has_counts;
      PetscCall(StageIds(reading, scanner, numbers, count));
      PetscCall(
          EndPath(reading->records, count, sequences->has_counts ? (double)numbers[count] : 1));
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
  const ReadSettings *settings = reading->settings;
  Sample *sample = &reading->sample;
  Sequences sequences = {reading, settings->counts == CHOICE_YES};
  PetscCall(SampleTake(&reading->input, settings, false, sample));
  sample->first_data = sample->count > 1 && SampleDeclaresSeparator(sample);
  if (settings->header != CHOICE_NO)
    sample->first_data =
        PetscMax(sample->first_data + (settings->header == CHOICE_YES), CountHeaderRows(sample));
  Require(reading->context,
          settings->header || !MayBeTitle(sample, &sample->rows[sample->first_data]),
          "%s:%" PRId64 ": this may be a title, or a path of one state; say --header yes or no",
          reading->input.path, sample->rows[sample->first_data].line);
  Require(reading->context, settings->counts || !SeemsToHaveCounts(sample),
          "%s:%" PRId64 ": lines end with what may be a count, or a state; say --counts yes or no",
          reading->input.path, sample->rows[sample->first_data].line);
  UseNames(reading, SampleHasNames(sample, settings, (int[]){-1, -1}, sequences.has_counts), 0);
  if (sequences.has_counts) AddDetail(reading, "a count after each");
  PetscCall(SampleSkipToData(sample, &reading->input));
  reading->records->width = 1;
  return ScanRecords(reading, ParsePaths, &sequences);
}

const Format sequences_format = {"sequences", "sequences", 1U << MLPR_SOURCE_SEQUENCES, NULL,
                                 ReadSequences};
