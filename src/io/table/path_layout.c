#include "io/table/path_layout.h"

enum { DESCRIBED_STATES = 100000 };

const ListWords path_words = {"path", "state", "write each path on one line"},
                hyperedge_words = {"hyperedge", "member", "say --columns 1,2"};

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

/* A wrong separator glues pieces of states together, so it gives more that differ. An arrow between
   blanks is no state. */
static PetscErrorCode ChooseStateSeparator(TextInput *input, Sample *sample)
{
  int chosen = 0;
  double fewest = 0;
  for (int i = 0; i < sample->separator_count && sample->separator_count > 1; i++) {
    const char *separator = sample->separators[i];
    SampleSplit(input, separator, sample, NULL);
    PetscCall(DescribePaths(input, &(PathLayout){.last = INT32_MAX}, sample));
    double states = sample->columns[0].distinct + sample->columns[1].distinct -
                    ComparePair(sample, 0, 1).shared;
    if (i > 0 && input->dialect.separator != JOINT && separator[0] != '>') states *= 1.5;
    if (separator[0] == ' ' && strpbrk(separator, ">\xE2") && sample->separators[chosen][0] == ' ')
      states = 0;
    if (i == 0 || states < fewest) chosen = i, fewest = states;
  }
  SampleSplit(input, sample->separators[chosen], sample, NULL);
  return PETSC_SUCCESS;
}

/* "2-" or "2-6". */
static bool ParseColumnRange(const char *text, PathLayout *layout)
{
  const size_t length = strcspn(text, "-:");
  uint64_t first, last = INT32_MAX;
  if (!text[length] || !ParseDigits(text, length, &first) ||
      (text[length + 1] && !ParseDigits(text + length + 1, strlen(text + length + 1), &last)) ||
      first < 1 || first > last || last > INT32_MAX)
    return false;
  layout->first = (int)first - 1;
  layout->last = last == INT32_MAX ? INT32_MAX : (int)last - 1;
  return true;
}

static PetscErrorCode ChoosePathColumns(TextInput *input, const ReadSettings *settings,
                                        Sample *sample, PathLayout *layout)
{
  const char *given = settings->columns;
  if (given && strchr(given, ','))
    PetscCall(Notice(input->context,
                     "warning: --columns A,B is for edges, and was ignored; for sequences, N is "
                     "the column of the paths, and N- the columns from N on"));
  if (given && strchr(given, ',')) given = NULL;
  if ((given && ParseColumnRange(given, layout)) || (!given && settings->separator[0]))
    return ChooseStateSeparator(input, sample);
  PetscCall(FindPathColumn(input, settings, given, sample, layout));
  if (given && !layout->is_in_cell)
    Remark(layout->objection,
           "--columns %.50s names no column with whole %ss in it; for the %ss from column N on, "
           "say --columns N-",
           given, layout->words->list, layout->words->item);
  if (!given && layout->is_in_cell)
    Remark(layout->objection,
           "column %d holds whole %ss, between %s; say --columns %d, or if every field is a %s, "
           "--columns 1-",
           layout->first + 1, layout->words->list, layout->inner.separator_name, layout->first + 1,
           layout->words->item);
  return layout->is_in_cell ? PETSC_SUCCESS : ChooseStateSeparator(input, sample);
}

/* Do all rows have one length, with this only at their ends, or with `step` -1 at their starts? */
static bool FillsRows(const Sample *sample, Field filler, int step, int fewest)
{
  int longest = 0;
  for (const Row *row = sample->data; row < sample->end; row++) {
    int run = 0;
    for (int i = step > 0 ? 0 : row->count - 1; i >= 0 && i < row->count; i += step)
      if (FieldsEqual(row->fields[i], filler))
        run++;
      else if (run)
        return false;
    if (row->count != sample->data->count) return false;
    longest = PetscMax(longest, run);
  }
  return longest >= fewest;
}

static void FindPadding(const Sample *sample, PathLayout *layout)
{
  static const char *const words[] = {"-1", "<pad>", "[pad]", "-", NULL};
  for (const Row *row = sample->data; row < sample->end; row++) {
    const Field last = row->fields[row->count - 1];
    if (!FieldIsMissing(last) && !FieldIsOneOf(last, words)) continue;
    if (FillsRows(sample, last, 1, 1)) layout->padding = last;
    return;
  }
  if (FillsRows(sample, TextField("0"), 1, 2) || FillsRows(sample, TextField("0"), -1, 2))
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
  for (const Row *row = sample->data; row < sample->end; row++) {
    const Field *last = row->fields + row->count - 1;
    if (row->count == MOST_COLUMNS) continue;
    if (row->count < 2 || !FieldIsNumber(*last)) return false;
    plain_ends += ParseDigits(last->text, last->length, &id);
    for (const Field *state = row->fields + PetscMin(first, row->count); state < last;
         state++, states++)
      plain_states += ParseDigits(state->text, state->length, &id),
          numbers += FieldIsNumber(*state);
  }
  return 2 * numbers < states || (states > 0 && plain_states == states && plain_ends == 0);
}

/* The first field of a line that is no state differs from all states, unless both are numbers. */
static void DoubtFirstStates(const Sample *sample, PathLayout *layout)
{
  const Column *starts = sample->columns, *others = starts + 1;
  const int shared = ComparePair(sample, 0, 1).shared, rows = starts->filled;
  if (rows >= 3 && ColumnIsKey(starts) && 2 * shared <= rows &&
      3 * others->distinct <= 2 * others->filled)
    Remark(layout->doubt,
           "column 1 differs on every line, and was read as a %s; if it is the "
           "%s's id, say --columns 2-",
           layout->words->item, layout->words->list);
  if (rows >= 4 && starts->distinct > 1 && FillsRows(sample, TextField("\n"), 1, 0) &&
      starts->runs <= starts->distinct + 1 && 3 * starts->runs <= 2 * rows &&
      (2 * shared <= starts->distinct || (sample->data > sample->rows && sample->usual_width <= 4)))
    Remark(layout->doubt,
           "column 1 comes in runs, as where each row is one event of a %s; if so, %s",
           layout->words->list, layout->words->mend_for_rows);
}

PetscErrorCode ChoosePathLayout(TextInput *input, const ReadSettings *settings,
                                const ListWords *words, Sample *sample, PathLayout *layout)
{
  *layout = (PathLayout){words, .last = INT32_MAX, .has_counts = settings->counts == CHOICE_YES};
  input->dialect.has_long_rows = true;
  PetscCall(SampleTake(input, settings, false, sample));
  if (settings->comments != CHOICE_NO && !HasHashInNames(sample)) {
    input->dialect.remarks = REMARKS_SPACED;
    PetscCall(SampleTake(input, settings, false, sample));
  }
  PetscCall(ChoosePathColumns(input, settings, sample, layout));
  if (words == &hyperedge_words && !layout->objection[0] && !settings->columns &&
      !settings->header && SampleHasGroupHeader(sample))
    Remark(layout->objection,
           "the first line seems to name a table's columns; say --columns HYPEREDGE,NODE, "
           "or if each line is a hyperedge, --header yes or no");
  PetscCall(SampleRefuse(sample, input, layout->objection));
  SampleFindPathHeader(sample, settings->header, layout->first,
                       layout->is_in_cell ? &layout->inner : NULL);
  if (settings->names != CHOICE_YES && !layout->is_in_cell) FindPadding(sample, layout);
  PetscCall(DescribePaths(input, layout, sample));

  const Column *starts = sample->columns, *others = starts + 1;
  const int numbers = starts->kinds[CELL_ID] + starts->kinds[CELL_FRACTION] +
                      others->kinds[CELL_ID] + others->kinds[CELL_FRACTION];
  const Row *last = sample->end - 1;
  layout->is_named = settings->names ? settings->names == CHOICE_YES
                                     : 2 * numbers < starts->filled + others->filled ||
                                           starts->leading_zeros || others->leading_zeros;
  if (input->dialect.remarks && !layout->is_named) input->dialect.remarks = REMARKS_ANY;
  if (!settings->columns) DoubtFirstStates(sample, layout);
  if (starts->kind == CELL_PIECE && OpenBrackets(CellOf(last, layout->first)) + layout->is_in_cell)
    Remark(layout->objection, "the %ss are in brackets; " BRACKETS_ADVICE, words->list);
  if (last->count > 2 && FieldIs(last->fields[last->count - 1], "-2") &&
      FieldIs(last->fields[last->count - 2], "-1") && !settings->names)
    Remark(layout->objection, "-1 and -2 are the markers of SPMF, which mlpr does not read; remove "
                              "them, as with sed 's/ -[12]//g'");
  PetscCall(SampleRefuse(sample, input, layout->objection));
  const char *doubt = settings->header || layout->is_in_cell ? NULL : SampleDoubtHead(sample);
  if (!doubt && !settings->counts && layout->last == INT32_MAX && !layout->padding.length &&
      SeemsToHaveCounts(sample, layout->first))
    doubt = words == &path_words
                ? "lines end with what may be a count, or a state; say --counts yes or no"
                : "lines end with what may be a weight, or a member; say --counts yes or no, or "
                  "for a table with a row for each member, --columns HYPEREDGE,NODE";
  Require(input->context, !doubt, "%s:%" PRId64 ": %s", input->path, sample->data->line, doubt);
  return PETSC_SUCCESS;
}
