/* Finds a table's column that holds a whole path in each cell, as in "u17,Home;Cart;Pay,ok". */
#include "io/table/path_layout.h"

/* How the cells of a column fall apart at some separator. */
typedef struct {
  char separator[SEPARATOR_SIZE];
  int fewest, most; /* items in a cell */
  bool splits_most; /* of the cells */
} CellSplit;

/* The first row is left out, since it may be a header. */
static CellSplit SplitCells(const Sample *sample, int column, const char *separator)
{
  const ptrdiff_t rows = sample->end - sample->rows;
  CellSplit split = {.fewest = INT32_MAX};
  Dialect inner = {0};
  ptrdiff_t lists = 0;
  (void)snprintf(split.separator, sizeof split.separator, "%s", separator);
  DialectSetSeparator(&inner, separator);
  for (const Row *row = rows > 1 ? sample->rows + 1 : sample->rows; row < sample->end; row++) {
    const int items = CountItems(CellOf(row, column), &inner);
    lists += items > 1;
    split.fewest = PetscMin(split.fewest, items);
    split.most = PetscMax(split.most, items);
  }
  split.splits_most = separator[0] && lists > 0 && 2 * lists >= rows - 1;
  return split;
}

/* Tries the given separator, then signs such as " > " in the last rows, and then the usual ones. */
static CellSplit FindInnerSplit(const Sample *sample, int column, const char *given)
{
  enum { SEARCHED_ROWS = 5 };
  CellSplit split = SplitCells(sample, column, given);
  for (ptrdiff_t back = 1; back <= PetscMin(SEARCHED_ROWS, sample->end - sample->rows); back++) {
    char joint[SEPARATOR_SIZE];
    if (split.splits_most) return split;
    if (FindJointIn(CellOf(sample->end - back, column), joint))
      split = SplitCells(sample, column, joint);
  }
  for (int i = 0; i < USUAL_SEPARATORS && !split.splits_most; i++)
    split = SplitCells(sample, column, usual_separators[i].text);
  return split;
}

/* Then the split between the two may itself be wrong, as in "Home,Cart;Pay,Home". */
static bool LooksLikePaths(const Sample *sample, int other, int column, const char *inner)
{
  if (sample->columns[other].kind == CELL_PIECE || ComparePair(sample, other, column).shared)
    return true;
  return strcmp(inner, " ") != 0 && SplitCells(sample, other, inner).splits_most;
}

static bool LooksLikeIds(const Sample *sample, const Column *column)
{
  return column->kind == CELL_ID || 2 * column->distinct > sample->described_rows + 2;
}

/* Unasked, a column passes for paths only if the others are plainly something else. */
static bool StandsApart(const Sample *sample, int column, const CellSplit *split,
                        bool is_likeliest_split)
{
  enum { SHORTEST_TELLING_PATH = 3, FEWEST_ROWS = 3 };
  bool has_ids = false;
  if (split->most < SHORTEST_TELLING_PATH || sample->end - sample->rows < FEWEST_ROWS) return false;
  for (int other = 0; other < sample->usual_width; other++) {
    if (other == column) continue;
    if (LooksLikePaths(sample, other, column, split->separator)) return false;
    has_ids |= LooksLikeIds(sample, &sample->columns[other]);
  }
  /* Names have blanks in them too, but not so many more in one row than in another. */
  if (strcmp(split->separator, " ") == 0) return has_ids && split->most > split->fewest + 1;
  return has_ids || is_likeliest_split;
}

/* Have four rows in five the same width? */
static bool IsSplitEvenly(const Sample *sample)
{
  int even = 0;
  for (const Row *row = sample->rows; row < sample->end; row++)
    even += row->count == sample->usual_width;
  return 5L * even >= 4 * (sample->end - sample->rows);
}

/* In the table as it is split now. */
static void ChooseColumn(const Sample *sample, const ReadSettings *settings, const char *wanted,
                         bool is_likeliest_split, PathLayout *layout)
{
  for (int column = 0; column < sample->usual_width; column++) {
    if (wanted && column != FindColumn(sample->rows, TextField(wanted))) continue;
    const CellSplit split = FindInnerSplit(sample, column, settings->separator);
    if (!split.splits_most) continue;
    if (!wanted && !StandsApart(sample, column, &split, is_likeliest_split)) continue;
    layout->is_in_cell = true;
    layout->first = layout->last = column;
    DialectSetSeparator(&layout->inner, split.separator);
    return;
  }
}

/* --separator may be meant for the table or for the path, so it is tried as both. The table is
   split at its likeliest separator, and then at each usual one. */
PetscErrorCode FindPathColumn(TextInput *input, const ReadSettings *settings, const char *wanted,
                              Sample *sample, PathLayout *layout)
{
  for (int turn = 0; turn <= USUAL_SEPARATORS && !layout->is_in_cell; turn++) {
    const bool is_likeliest = turn == 0, may_be_one_column = wanted && turn == 1;
    SampleSplit(input, is_likeliest ? sample->separators[0] : usual_separators[turn - 1].text,
                sample, NULL);
    if (!IsSplitEvenly(sample) || (sample->usual_width == 1 && !may_be_one_column)) continue;
    if (!wanted) PetscCall(SampleDescribe(input, sample));
    ChooseColumn(sample, settings, wanted, is_likeliest, layout);
  }
  return PETSC_SUCCESS;
}
