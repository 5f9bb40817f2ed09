/* Finds a table's column that holds a whole path in each cell, as in "u17,Home;Cart;Pay,ok". */
#include "io/table/path_layout.h"

/* Does this split most cells of the column? The first row is left out, since it may be a header. */
static bool SplitsMost(const Sample *sample, int column, const char *separator, int extremes[2])
{
  Dialect inner = {0};
  int lists = 0;
  DialectSetSeparator(&inner, separator);
  extremes[0] = INT32_MAX, extremes[1] = 0;
  for (const Row *row = sample->rows + (sample->end - sample->rows > 1); row < sample->end; row++) {
    const int items = CountItems(CellOf(row, column), &inner);
    lists += items > 1;
    extremes[0] = PetscMin(extremes[0], items), extremes[1] = PetscMax(extremes[1], items);
  }
  return separator[0] && lists > 0 && 2L * lists >= sample->end - sample->rows - 1;
}

static bool FindInner(const Sample *sample, const char *given, int column,
                      char inner[SEPARATOR_SIZE], int extremes[2])
{
  memcpy(inner, given, SEPARATOR_SIZE);
  for (const Row *row = sample->end;
       row > sample->rows && sample->end - row < 5 && !SplitsMost(sample, column, inner, extremes);)
    (void)FindJointIn(CellOf(--row, column), inner);
  for (int i = 0; i < USUAL_SEPARATORS && !SplitsMost(sample, column, inner, extremes); i++)
    (void)snprintf(inner, SEPARATOR_SIZE, "%s", usual_separators[i].text);
  return SplitsMost(sample, column, inner, extremes);
}

/* Unasked, a column passes for paths only if the others are plainly something else. */
static bool StandsApart(const Sample *sample, int column, const char *inner, const int extremes[2],
                        bool is_likeliest_split)
{
  const bool is_blank = strcmp(inner, " ") == 0;
  bool has_ids = false;
  for (int other = 0; other < sample->usual_width; other++) {
    const Column *cells = &sample->columns[other];
    if (other == column) continue;
    if (cells->kind == CELL_PIECE || ComparePair(sample, other, column).shared ||
        (!is_blank && SplitsMost(sample, other, inner, (int[2]){0})))
      return false;
    has_ids |= cells->kind == CELL_ID || 2 * cells->distinct > sample->described_rows + 2;
  }
  return extremes[1] >= 3 && sample->end - sample->rows > 2 &&
         (is_blank ? has_ids && extremes[1] > extremes[0] + 1 : has_ids || is_likeliest_split);
}

/* --separator may be meant for the table or for the path, so it is tried as both. */
PetscErrorCode FindPathColumn(TextInput *input, const ReadSettings *settings, const char *wanted,
                              Sample *sample, PathLayout *layout)
{
  char inner[SEPARATOR_SIZE];
  for (int i = -1, extremes[2]; i < USUAL_SEPARATORS; i++) {
    int even = 0;
    SampleSplit(input, i < 0 ? sample->separators[0] : usual_separators[i].text, sample, NULL);
    for (const Row *row = sample->rows; row < sample->end; row++)
      even += row->count == sample->usual_width;
    if (5L * even < 4 * (sample->end - sample->rows) ||
        (sample->usual_width == 1 && !(wanted && i == 0)))
      continue;
    if (!wanted) PetscCall(SampleDescribe(input, sample));
    for (int column = 0; column < sample->usual_width; column++) {
      if ((wanted && column != FindColumn(sample->rows, TextField(wanted))) ||
          !FindInner(sample, settings->separator, column, inner, extremes) ||
          (!wanted && !StandsApart(sample, column, inner, extremes, i < 0)))
        continue;
      layout->is_in_cell = true;
      layout->first = layout->last = column;
      DialectSetSeparator(&layout->inner, inner);
      return PETSC_SUCCESS;
    }
  }
  return PETSC_SUCCESS;
}
