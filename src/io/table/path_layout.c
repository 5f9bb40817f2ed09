#include "io/table/path_layout.h"

enum { DESCRIBED_STATES = 100000 };

const ListWords path_words = {
    .list = "path",
    .item = "state",
    .role = ROLE_PATH,
    .mend_for_rows = "write each path on one line",
    .last_number = "lines end with what may be a count, or a state; say --counts yes or no"};

const ListWords hyperedge_words = {
    .list = "hyperedge",
    .item = "member",
    .role = ROLE_MEMBERS,
    .mend_for_rows = "say --columns 1,2",
    .last_number = "lines end with what may be a weight, or a member; say --counts yes or no, or "
                   "for a table with a row for each member, --columns HYPEREDGE,NODE",
    .table_header = "the first line seems to name a table's columns; say --columns HYPEREDGE,NODE, "
                    "or if each line is a hyperedge, --header yes or no"};

/* As two columns: the first state of each path, and the rest. */
static PetscErrorCode DescribePaths(const TextInput *input, const PathLayout *layout,
                                    Sample *sample)
{
  PetscCall(ColumnsBegin(sample, 2));
  Column *starts = sample->columns, *others = starts + 1;
  for (Scanner data = SampleData(sample, input);
       starts->filled < DESCRIBED_ROWS && others->filled < DESCRIBED_STATES && NextRecord(&data);) {
    PathCursor path = {.layout = layout, .line = &data};
    Column *column = starts;
    for (Field state; others->filled < DESCRIBED_STATES && NextState(&path, &state);
         column = others)
      PetscCall(ColumnAdd(column, state, false));
  }
  return ColumnsEnd(sample);
}

/* As " -> " or " > ", or with an arrow of Unicode's. */
static bool IsArrowBetweenBlanks(const char *separator)
{
  return separator[0] == ' ' && strpbrk(separator, ">\xE2");
}

/* A wrong separator glues pieces of states together, so it gives more that differ. */
static PetscErrorCode ChooseStateSeparator(TextInput *input, Sample *sample)
{
  const double handicap = 1.5; /* of a plain separator that is not the likeliest */
  int chosen = 0;
  double fewest = 0;
  for (int i = 0; i < sample->separator_count && sample->separator_count > 1; i++) {
    const char *separator = sample->separators[i];
    SampleSplit(input, separator, sample, NULL);
    PetscCall(DescribePaths(input, &(PathLayout){.last = INT32_MAX, .weight = -1}, sample));
    double states = sample->columns[0].distinct + sample->columns[1].distinct -
                    ComparePair(sample, 0, 1).shared;
    const bool is_plain = input->dialect.separator != JOINT && separator[0] != '>';
    if (i > 0 && is_plain) states *= handicap;
    /* Split at blanks alone, the arrow would be a state. */
    if (IsArrowBetweenBlanks(separator) && sample->separators[chosen][0] == ' ') states = 0;
    if (i > 0 && states >= fewest) continue;
    chosen = i;
    fewest = states;
  }
  SampleSplit(input, sample->separators[chosen], sample, NULL);
  return PETSC_SUCCESS;
}

/* "2-" or "2-6". */
static bool ParseColumnRange(const char *text, PathLayout *layout)
{
  const size_t length = strcspn(text, "-:");
  uint64_t first, last = INT32_MAX;
  if (!text[length] || !ParseDigits(text, length, &first)) return false;
  const char *rest = text + length + 1;
  if (*rest && !ParseDigits(rest, strlen(rest), &last)) return false;
  if (first < 1 || first > last || last > INT32_MAX) return false;
  layout->first = (int)first - 1;
  layout->last = last == INT32_MAX ? INT32_MAX : (int)last - 1;
  return true;
}

static PetscErrorCode ChoosePathColumns(TextInput *input, const ReadSettings *settings,
                                        Sample *sample, PathLayout *layout)
{
  const char *given = settings->columns;
  if (given && strchr(given, ',')) {
    PetscCall(Notice(input->context,
                     "warning: --columns A,B is for edges, and was ignored; for sequences, N is "
                     "the column of the paths, and N- the columns from N on"));
    given = NULL;
  }
  const bool fields_are_states =
      given ? ParseColumnRange(given, layout) : settings->separator[0] != '\0';
  if (!given || (fields_are_states && layout->first == 0))
    PetscCall(FindQuotedLists(input, settings, sample, layout));
  if (layout->is_in_cell) return PETSC_SUCCESS;
  if (fields_are_states) return ChooseStateSeparator(input, sample);
  PetscCall(FindPathColumn(input, settings, given, sample, layout));
  if (given && !layout->is_in_cell)
    Remark(
        layout->objection,
        "--columns %.50s names no column with several %ss in a cell; for the %ss from column N on, "
        "say --columns N-, and if something unusual stands between them, give it as --separator",
        given, layout->words->item, layout->words->item);
  return layout->is_in_cell ? PETSC_SUCCESS : ChooseStateSeparator(input, sample);
}

static bool RowsHaveOneLength(const Sample *sample)
{
  for (const Row *row = sample->data; row < sample->end; row++)
    if (row->count != sample->data->count) return false;
  return true;
}

typedef enum { AT_ENDS, AT_STARTS } Side;

/* The most cells with the filler that a row has at that side, or 0 if it is no padding: if rows
   differ in length, or it also stands elsewhere. 17 42 8 5 17 9 0 0 */
static int LongestPadding(const Sample *sample, Field filler, Side side)
{
  int longest = 0;
  if (!RowsHaveOneLength(sample)) return 0;
  for (const Row *row = sample->data; row < sample->end; row++) {
    int run = 0;
    for (int i = 0; i < row->count; i++) {
      const bool is_filler =
          FieldsEqual(row->fields[side == AT_ENDS ? i : row->count - 1 - i], filler);
      if (run && !is_filler) return 0;
      run += is_filler;
    }
    longest = PetscMax(longest, run);
  }
  return longest;
}

static void FindPadding(const Sample *sample, PathLayout *layout)
{
  static const char *const words[] = {"-1", "<pad>", "[pad]", "-", NULL};
  for (const Row *row = sample->data; row < sample->end; row++) {
    const Field last = row->fields[row->count - 1];
    if (!FieldIsMissing(last) && !FieldIsOneOf(last, words)) continue;
    if (LongestPadding(sample, last, AT_ENDS) > 0) layout->padding = last;
    return;
  }
  const Field zero = TextField("0");
  if (LongestPadding(sample, zero, AT_ENDS) > 1 || LongestPadding(sample, zero, AT_STARTS) > 1)
    Remark(layout->doubt,
           "0 was read as a %s, but seems to pad the rows to one length; if it does, remove it",
           layout->words->item);
}

/* "Room # 5" is a name if it recurs before the end of a row. */
static bool HasHashInNames(const Sample *sample)
{
  for (const Row *row = sample->rows; row < sample->end; row++)
    for (const Field *field = row->fields; field + 1 < row->fields + row->count; field++)
      if (memmem(field->text, field->length, " # ", 3) &&
          CountMentions(sample, sample->rows, *field, NULL) > 1)
        return true;
  return false;
}

/* A number after names, or a "10.0" after plain ids, at the end of every line. */
static bool SeemsToHaveCounts(const Sample *sample, int first)
{
  int plain_states = 0, numbers = 0, states = 0, plain_ends = 0;
  uint64_t id;
  for (const Row *row = sample->data; row && row < sample->end; row++) {
    const Field *last = row->fields + row->count - 1;
    if (row->count == MOST_COLUMNS) continue;
    if (row->count < 2 || !FieldIsNumber(*last)) return false;
    plain_ends += ParseDigits(last->text, last->length, &id);
    for (const Field *state = row->fields + PetscMin(first, row->count); state < last; state++) {
      states++;
      plain_states += ParseDigits(state->text, state->length, &id);
      numbers += FieldIsNumber(*state);
    }
  }
  return 2 * numbers < states || (states > 0 && plain_states == states && plain_ends == 0);
}

/* The first fields differ from one another and from the states, while the states recur:
     u17,Home,Cart */
static bool FirstFieldsAreIds(const Sample *sample, int shared)
{
  enum { FEWEST_ROWS = 3 };
  const Column *starts = sample->columns, *others = starts + 1;
  const bool states_recur = 3 * others->distinct <= 2 * others->filled;
  return starts->filled >= FEWEST_ROWS && ColumnIsKey(starts) && 2 * shared <= starts->filled &&
         states_recur;
}

/*   u17,Home
     u17,Cart
     u18,Home */
static bool RowsAreEvents(const Sample *sample, int shared)
{
  enum { FEWEST_ROWS = 4, WIDEST_LOG = 4 };
  const Column *starts = sample->columns;
  if (starts->filled < FEWEST_ROWS || starts->distinct < 2 || !RowsHaveOneLength(sample))
    return false;
  const bool come_in_runs =
                 starts->runs <= starts->distinct + 1 && 3 * starts->runs <= 2 * starts->filled,
             are_no_states = 2 * shared <= starts->distinct,
             looks_like_log = sample->data > sample->rows && sample->usual_width <= WIDEST_LOG;
  return come_in_runs && (are_no_states || looks_like_log);
}

static void DoubtFirstStates(const Sample *sample, PathLayout *layout)
{
  const ListWords *words = layout->words;
  const int shared = ComparePair(sample, 0, 1).shared;
  if (RowsAreEvents(sample, shared))
    Remark(layout->doubt,
           "column 1 comes in runs, as where each row is one event of a %s; if so, %s", words->list,
           words->mend_for_rows);
  else if (FirstFieldsAreIds(sample, shared))
    Remark(layout->doubt,
           "column 1 differs on every line, and was read as a %s; if it is the %s's id, say "
           "--columns 2-",
           words->item, words->list);
}

/*   3,milk,bread,jam
     2,bread,tea */
static bool FirstFieldsAreSizes(const Sample *sample)
{
  enum { TELLING_ROWS = 8, FEWEST_ROWS = 3 };
  uint64_t size;
  bool has_names = false;
  for (const Row *row = sample->data; row < sample->end; row++) {
    if (!FieldIsWhole(row->fields[0], &size) ||
        (size + 1 != (uint64_t)row->count && row->count < MOST_COLUMNS))
      return false;
    has_names |= CountNumbers(row) < row->count;
  }
  return !RowsHaveOneLength(sample) &&
         sample->end - sample->data >= (has_names ? FEWEST_ROWS : TELLING_ROWS);
}

/* The header's, unless the lists stand in it or --counts has settled the matter. */
static void FindWeightColumn(const Sample *sample, const ReadSettings *settings, PathLayout *layout)
{
  if (settings->weights != WEIGHTS_USE || layout->words != &hyperedge_words || layout->has_counts)
    return;
  const int column = sample->data > sample->rows ? FindRole(sample->data - 1, ROLE_WEIGHT) : -1;
  if (column >= 0 && (column < layout->first || column > layout->last))
    layout->weight = column;
  else if (layout->is_in_cell && sample->usual_width > 1 && !layout->doubt[0])
    Remark(layout->doubt,
           "no column is named 'weight', so each row weighs 1; if the last column has "
           "the weights, say --counts yes");
}

static bool StatesAreNames(const Sample *sample)
{
  int numbers = 0, states = 0;
  for (const Column *column = sample->columns; column < sample->columns + 2; column++) {
    if (column->leading_zeros) return true;
    numbers += column->kinds[CELL_ID] + column->kinds[CELL_FRACTION];
    states += column->filled;
  }
  return 2 * numbers < states;
}

/*   [17, 42, 8] */
static bool PathsAreInBrackets(const Sample *sample, const PathLayout *layout)
{
  const int opened = OpenBrackets(CellOf(sample->end - 1, layout->first));
  return sample->columns->kind == CELL_PIECE && opened + layout->is_in_cell != 0;
}

/*   17 -1 42 -1 -2 */
static bool HasSpmfMarkers(const Sample *sample)
{
  const Row *last = sample->end - 1;
  return last->count > 2 && FieldIs(last->fields[last->count - 2], "-1") &&
         FieldIs(last->fields[last->count - 1], "-2");
}

/* What only the user can answer, or NULL. */
static const char *FindQuestion(const Sample *sample, const ReadSettings *settings,
                                const PathLayout *layout)
{
  const char *about_head = settings->header || layout->is_in_cell ? NULL : SampleDoubtHead(sample);
  if (about_head) return about_head;
  const bool end_is_known = settings->counts || layout->last < INT32_MAX || layout->padding.length;
  const Row *header = sample->data > sample->rows ? sample->data - 1 : NULL;
  const bool names_count =
      header && header->count > 1 && HasRole(header->fields[header->count - 1], ROLE_AMOUNT);
  if (end_is_known || !(names_count || SeemsToHaveCounts(sample, layout->first))) return NULL;
  return layout->words->last_number;
}

/* A remark may follow a path, unless the names have its sign in them. */
static PetscErrorCode TakeSample(TextInput *input, const ReadSettings *settings, Sample *sample)
{
  input->dialect.has_long_rows = true;
  PetscCall(SampleTake(input, settings, false, sample));
  if (settings->comments == CHOICE_NO || HasHashInNames(sample)) return PETSC_SUCCESS;
  input->dialect.remarks = REMARKS_SPACED;
  return SampleTake(input, settings, false, sample);
}

PetscErrorCode ChoosePathLayout(TextInput *input, const ReadSettings *settings,
                                const ListWords *words, Sample *sample, PathLayout *layout)
{
  *layout = (PathLayout){words, .last = INT32_MAX, .weight = -1,
                         .has_counts = settings->counts == CHOICE_YES};
  PetscCall(TakeSample(input, settings, sample));
  PetscCall(ChoosePathColumns(input, settings, sample, layout));
  PetscCall(SampleRefuse(sample, input, layout->objection));
  const bool user_has_said = settings->columns || settings->header || layout->is_in_cell;
  if (words->table_header && !user_has_said && SampleHasGroupHeader(sample))
    PetscCall(SampleRefuse(sample, input, words->table_header));

  SampleFindPathHeader(sample, settings->header, layout->first,
                       layout->is_in_cell ? &layout->inner : NULL);
  if (layout->header && settings->header != CHOICE_NO) sample->data = layout->header + 1;
  layout->has_sizes = !settings->columns && !layout->is_in_cell && FirstFieldsAreSizes(sample);
  if (layout->has_sizes) layout->first = 1;
  FindWeightColumn(sample, settings, layout);
  if (settings->names != CHOICE_YES && !layout->is_in_cell) FindPadding(sample, layout);
  PetscCall(DescribePaths(input, layout, sample));
  layout->is_named = settings->names ? settings->names == CHOICE_YES : StatesAreNames(sample);
  if (input->dialect.remarks && !layout->is_named) input->dialect.remarks = REMARKS_ANY;
  if (!settings->columns && !layout->is_in_cell && !layout->has_sizes)
    DoubtFirstStates(sample, layout);

  if (!settings->names && HasSpmfMarkers(sample))
    Remark(layout->objection, "-1 and -2 are the markers of SPMF, which mlpr does not read; remove "
                              "them, as with sed 's/ -[12]//g'");
  else if (PathsAreInBrackets(sample, layout))
    Remark(layout->objection, "the %ss are in brackets; " BRACKETS_ADVICE, words->list);
  PetscCall(SampleRefuse(sample, input, layout->objection));
  const char *question = FindQuestion(sample, settings, layout);
  Require(input->context, !question, "%s:%" PRId64 ": %s", input->path, sample->data->line,
          question);
  return PETSC_SUCCESS;
}
