/* Finds a table's column that holds a whole list in each cell, as in "u17,Home;Cart;Pay,ok". */
#include "io/table/inner_separator.h"
#include "io/table/path_layout.h"
#include "io/table/row_signs.h"

typedef struct {
  TextInput *input;
  const ReadSettings *settings;
  Sample *sample;
  PathLayout *layout;
  bool is_likeliest_split;
} Search;

/* Have four rows in five the same width? A row may leave out its last cells, if they are empty. */
static bool IsSplitEvenly(const Sample *sample)
{
  int even = 0;
  for (const Row *row = sample->rows; row < sample->end; row++)
    even += row->count == sample->usual_width || row->cells == sample->end[-1].cells;
  return 5L * even >= 4 * (sample->end - sample->rows);
}

/* The first row is left out where it may be a header. */
static PetscErrorCode SplitColumn(const Search *search, const Row *header, int column,
                                  CellSplit *split)
{
  Sample *sample = search->sample;
  const Row *data = sample->data;
  sample->data = header ? header + 1 : sample->rows + (sample->end - sample->rows > 1);
  const PetscErrorCode status =
      FindInnerSplit(search->input, sample, column, search->settings->separator, split);
  sample->data = data;
  return status;
}

static void DoubtSplit(const CellSplit *split, PathLayout *layout)
{
  enum { TELLING_CELLS = 5 };
  if (CutsOffInitials(split))
    Remark(layout->objection,
           "the names in column %d have commas of their own, as in Byron, A.; "
           "put semicolons between the names, as with sed 's/\\., /.; /g'",
           layout->first + 1);
  else if (split->endings && strpbrk(split->separator, ",&a"))
    Remark(layout->doubt,
           "some pieces of column %d are only the end of a name, such as 'Inc.' or "
           "'Jr.'; put semicolons between the names",
           layout->first + 1);
  else if (split->separator[0] == ',' && split->cells >= 2 * TELLING_CELLS &&
           split->even_cells == split->cells)
    Remark(layout->doubt,
           "every cell of column %d has an even number of pieces between commas; if "
           "they are names such as 'Byron, Ada', put semicolons between the names",
           layout->first + 1);
  else if (IsAtBlanks(split) && split->cells >= TELLING_CELLS &&
           10 * split->pairs >= 8 * split->cells)
    Remark(layout->doubt,
           "the cells of column %d were split at blanks, but most have two words; if "
           "each is one name, give what stands between several as --separator",
           layout->first + 1);
}

static void TakeColumn(const Search *search, const Row *header, int column, const CellSplit *split)
{
  PathLayout *layout = search->layout;
  layout->is_in_cell = true;
  layout->first = layout->last = column;
  layout->header = header;
  DialectSetSeparator(&layout->inner, split->separator);
  DoubtSplit(split, layout);
}

static void AskToConfirm(PathLayout *layout)
{
  Remark(layout->objection,
         "column %d holds whole %ss, between %s; say --columns %d, or if every field is a %s, "
         "--columns 1-",
         layout->first + 1, layout->words->list, layout->inner.separator_name, layout->first + 1,
         layout->words->item);
}

/* The row that names the column is the header, wherever it stands. */
static PetscErrorCode TryWantedColumn(const Search *search, const char *wanted)
{
  const Sample *sample = search->sample;
  const Row *header = SampleFindNamedRow(sample);
  const int column = FindColumn(header ? header : sample->rows, TextField(wanted));
  CellSplit split;
  if (header ? header->count < sample->usual_width : !IsSplitEvenly(sample)) return PETSC_SUCCESS;
  if (column < 0 || column >= (header ? header->count : sample->usual_width)) return PETSC_SUCCESS;
  PetscCall(SplitColumn(search, header, column, &split));
  if (split.lists) TakeColumn(search, header, column, &split);
  return PETSC_SUCCESS;
}

/*   ref,authors,year
     r1,Ada Byron; Bo Park,1843 */
static PetscErrorCode TryNamedColumn(const Search *search, const Row *header)
{
  const Sample *sample = search->sample;
  PathLayout *layout = search->layout;
  if (header->count < PetscMax(sample->usual_width, 2) || !IsWords(sample, header))
    return PETSC_SUCCESS;
  for (int column = 0; column < header->count; column++) {
    CellSplit split = {0};
    if (HasRole(header->fields[column], layout->words->role))
      PetscCall(SplitColumn(search, header, column, &split));
    if (!split.lists || IsAtBlanks(&split)) continue;
    if (layout->is_in_cell) {
      Remark(layout->objection,
             "both '%.*s' and '%.*s' hold lists; say --columns %d or --columns %d",
             QUOTED(header->fields[layout->first]), QUOTED(header->fields[column]),
             layout->first + 1, column + 1);
      break;
    }
    TakeColumn(search, header, column, &split);
    /* A log's column "path" may as well hold one address in each row. */
    if (layout->words->role == ROLE_PATH) AskToConfirm(layout);
  }
  return PETSC_SUCCESS;
}

/*   "Home,Cart,Pay" */
static PetscErrorCode TryQuotedLines(const Search *search)
{
  const Sample *sample = search->sample;
  CellSplit split;
  int quoted = 0;
  for (const Row *row = sample->rows; row < sample->end; row++) {
    if (row->count > 1) return PETSC_SUCCESS;
    quoted += row->fields->quoted;
  }
  PetscCall(SplitColumn(search, NULL, 0, &split));
  if (quoted && split.lists && !IsAtBlanks(&split)) TakeColumn(search, NULL, 0, &split);
  return PETSC_SUCCESS;
}

static bool LooksLikeIds(const Sample *sample, const Column *column)
{
  return column->kind == CELL_ID || 2 * column->distinct > sample->described_rows + 2;
}

/* Then the split between the two may itself be wrong, as in "Home,Cart;Pay,Home". */
static PetscErrorCode LooksLikeLists(const Search *search, int other, int column,
                                     const CellSplit *split, bool *does)
{
  const Sample *sample = search->sample;
  CellSplit own = {0};
  /* In a log with a key on each row, the other columns may well name states. */
  const bool is_log =
      search->is_likeliest_split && ColumnIsKey(sample->columns) && !IsAtBlanks(split);
  if (!IsAtBlanks(split)) PetscCall(SplitColumn(search, NULL, other, &own));
  *does = sample->columns[other].kind == CELL_PIECE ||
          (!is_log && ComparePair(sample, other, column).shared) ||
          (!is_log && SplitsMost(&own) && strcmp(own.separator, split->separator) == 0);
  return PETSC_SUCCESS;
}

/* Unasked, a column passes for lists only if the others are plainly something else. */
static PetscErrorCode StandsApart(const Search *search, int column, const CellSplit *split,
                                  bool *does)
{
  enum { SHORTEST_TELLING_LIST = 3, FEWEST_ROWS = 3 };
  const Sample *sample = search->sample;
  bool has_ids = false, is_mixed = false;
  *does = false;
  if (split->most < SHORTEST_TELLING_LIST || sample->end - sample->rows < FEWEST_ROWS)
    return PETSC_SUCCESS;
  for (int other = 0; other < sample->usual_width && !is_mixed; other++) {
    if (other == column) continue;
    PetscCall(LooksLikeLists(search, other, column, split, &is_mixed));
    has_ids |= LooksLikeIds(sample, &sample->columns[other]);
  }
  if (is_mixed) return PETSC_SUCCESS;
  /* Names have blanks in them too, but not so many more in one row than in another. */
  if (IsAtBlanks(split))
    *does = has_ids && split->most > split->fewest + 1;
  else if (SplitsMost(split))
    *does = has_ids || search->is_likeliest_split;
  else
    *does = has_ids && search->is_likeliest_split && split->lists > 1 &&
            2 * split->recurring > split->items;
  return PETSC_SUCCESS;
}

/* Titles fall apart at blanks too, so a column with some other mark goes first. */
static PetscErrorCode TryAnyColumn(const Search *search)
{
  Sample *sample = search->sample;
  PathLayout *layout = search->layout;
  CellSplit best = {0};
  int chosen = -1;
  if (sample->usual_width == 1 || !IsSplitEvenly(sample)) return PETSC_SUCCESS;
  PetscCall(SampleDescribe(search->input, sample));
  for (int column = 0; column < sample->usual_width && (chosen < 0 || IsAtBlanks(&best));
       column++) {
    CellSplit split;
    bool is_apart;
    PetscCall(SplitColumn(search, NULL, column, &split));
    PetscCall(StandsApart(search, column, &split, &is_apart));
    if (!is_apart || (chosen >= 0 && IsAtBlanks(&split))) continue;
    best = split;
    chosen = column;
  }
  if (chosen < 0) return PETSC_SUCCESS;
  TakeColumn(search, NULL, chosen, &best);
  AskToConfirm(layout);
  return PETSC_SUCCESS;
}

static PetscErrorCode TrySplit(const Search *search, const char *wanted)
{
  const Sample *sample = search->sample;
  if (wanted) return TryWantedColumn(search, wanted);
  for (const Row *row = sample->rows;
       search->settings->header != CHOICE_NO && row + 1 < sample->end &&
       row - sample->rows <= MOST_TITLE_ROWS && !search->layout->is_in_cell;
       row++)
    PetscCall(TryNamedColumn(search, row));
  return search->layout->is_in_cell ? PETSC_SUCCESS : TryAnyColumn(search);
}

/* --separator may be meant for the table or for the lists, so it is tried as both. The table is
   split at its likeliest separator, and then at each usual one. */
PetscErrorCode FindPathColumn(TextInput *input, const ReadSettings *settings, const char *wanted,
                              Sample *sample, PathLayout *layout)
{
  Search search = {input, settings, sample, layout, false};
  for (int turn = 0; turn <= USUAL_SEPARATORS && !layout->is_in_cell; turn++) {
    search.is_likeliest_split = turn == 0;
    SampleSplit(input, turn == 0 ? sample->separators[0] : usual_separators[turn - 1].text, sample,
                NULL);
    if (sample->usual_width > 1) PetscCall(TrySplit(&search, wanted));
  }
  if (layout->is_in_cell || !wanted) return PETSC_SUCCESS;
  SampleSplit(input, "\t", sample, NULL);
  return sample->usual_width == 1 ? TryWantedColumn(&search, wanted) : PETSC_SUCCESS;
}

PetscErrorCode FindQuotedLists(TextInput *input, const ReadSettings *settings, Sample *sample,
                               PathLayout *layout)
{
  SampleSplit(input, ",", sample, NULL);
  return TryQuotedLines(&(Search){input, settings, sample, layout, true});
}
