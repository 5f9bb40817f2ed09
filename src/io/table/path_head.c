/* The second phase for paths: which of the first rows are title or header. Among names a header
   looks like a path, so it takes some evidence. */
#include "io/table/row_signs.h"
#include "io/table/words.h"

static Field LastCell(const Row *row)
{
  return row->fields[row->count - 1];
}

/*   path,count
     a b c,17 */
static bool HeadsCounts(const Row *row)
{
  const Row *below = row + 1;
  if (row->count < 2 || below->count < 2) return false;
  return HasRole(LastCell(row), ROLE_AMOUNT) && FieldIsNumber(LastCell(below));
}

static bool IsMostlyText(const Row *row)
{
  return MayBeTitle(row) && 2 * CountNumbers(row) <= row->count;
}

static bool StartsWithIds(const Row *row)
{
  if (!FieldIsNumber(row->fields[0])) return false;
  return row->count < 2 || FieldIsNumber(row->fields[1]) || FieldIsMissing(row->fields[1]);
}

/* The end of rows of text that stand above counts, or above more rows of ids:
     Visits in March
     17 42 8 */
static const Row *SkipTextAbovePaths(const Sample *sample)
{
  const Row *row = sample->rows;
  for (; row + 1 < sample->end && row - sample->rows < MOST_TITLE_ROWS && IsMostlyText(row); row++)
    if (HeadsCounts(row)) return row + 1;
  for (const Row *below = row; below < sample->end; below++)
    if (!StartsWithIds(below)) return sample->rows;
  return row - sample->rows < sample->end - row ? row : sample->rows;
}

/*   user,step1,step2,step3 */
static bool NumbersSteps(const Sample *sample, const Row *row)
{
  enum { LATEST_START = 2 };
  if (row->count <= 2) return false;
  const bool has_unnamed_index = row->fields[0].length == 0;
  /* Bare numbers may as well be a list, unless they start at 0 and stand above names. */
  if (!has_unnamed_index && FieldIsNumber(row->fields[1]))
    return NumbersColumns(row, 0, 0) && !CountNumbers(row + 1);
  if (!has_unnamed_index && StemRecurs(sample, row, row->fields[1], 1)) return false;
  for (uint64_t start = 0; start <= LATEST_START; start++)
    if (NumbersColumns(row, 1, start)) return true;
  return false;
}

static bool OccursBelow(const Sample *sample, const Row *row, Field text)
{
  return memmem(row->next, (size_t)(sample->end[-1].next - row->next), text.text, text.length);
}

static bool IsItemBelow(const Sample *sample, const Row *row, int column, const Dialect *inner)
{
  for (const Row *below = row + 1; below < sample->end; below++) {
    Scanner inside = FieldScanner(CellOf(below, column), inner);
    for (Field item; NextField(&inside, &item);)
      if (FieldsEqual(item, row->fields[column])) return true;
  }
  return false;
}

static bool IsPathHeader(const Sample *sample, const Row *row, int column, const Dialect *inner)
{
  if (row + 1 == sample->end || column >= row->count) return false;
  if (!inner && NumbersSteps(sample, row)) return true;
  const Field cell = row->fields[column];
  if (CountNumbers(row)) return false;
  /* One word above cells with whole paths. */
  if (inner) return CountItems(cell, inner) == 1 && !IsItemBelow(sample, row, column, inner);
  if (OccursBelow(sample, row, cell)) return false;
  if (sample->parts_start_alike) return !NodesRecur(sample, row);
  return row->count == 1 && HasRole(cell, ROLE_PATH);
}

void SampleFindPathHeader(Sample *sample, int choice, int column, const Dialect *inner)
{
  const bool declares_separator =
      sample->end - sample->rows > 1 && DeclaredSeparator(sample->rows->text.text);
  sample->data = declares_separator ? sample->rows + 1 : sample->rows;
  if (choice == CHOICE_NO) return;
  if (choice == CHOICE_YES || IsPathHeader(sample, sample->data, column, inner)) sample->data++;
  if (!inner) sample->data = PetscMax(sample->data, SkipTextAbovePaths(sample));
}
