/* One cell with a mark such as ';' proves that separator, however few cells have several members.
   Where several marks occur, one is the separator and the others are parts of names. The members
   recur from row to row, so the right one gives the most items that do. */
#include "io/table/inner_separator.h"

#include "base/sort.h"

#include <ctype.h>

typedef struct {
  Buffer cells;  /* of Field */
  Buffer hashes; /* of the items of the last split */
} Cells;

static bool IsInitials(Field item)
{
  for (size_t i = 0; i < item.length; i++)
    if (islower((unsigned char)item.text[i]) || isdigit((unsigned char)item.text[i])) return false;
  return item.length > 1 && item.length <= 8 && item.text[item.length - 1] == '.';
}

static bool IsEndingOfName(Field item)
{
  static const char *const endings[] = {"inc", "ltd", "co",  "corp", "sons",
                                        "jr",  "sr",  "phd", NULL};
  item.length -= item.length > 0 && item.text[item.length - 1] == '.';
  return FieldIsOneOf(item, endings) && isupper((unsigned char)item.text[0]) &&
         islower((unsigned char)item.text[1]);
}

static bool HasOneComma(Field item)
{
  const char *comma = memchr(item.text, ',', item.length);
  return comma && comma + 1 < item.text + item.length &&
         comma == memrchr(item.text, ',', item.length);
}

static PetscErrorCode SplitCells(Cells *column, const char *separator, CellSplit *split)
{
  enum { MOST_ITEMS = 100000 };
  const Field *cells = (const Field *)column->cells.data;
  Dialect inner = {0};
  *split = (CellSplit){.fewest = INT32_MAX};
  column->hashes.size = 0;
  if (!separator[0] || !cells) return PETSC_SUCCESS;
  DialectSetSeparator(&inner, separator);
  for (; (size_t)split->cells < column->cells.size / sizeof *cells && split->items < MOST_ITEMS;
       split->cells++) {
    Scanner inside = FieldScanner(cells[split->cells], &inner);
    int items = 0;
    for (Field item; NextField(&inside, &item); items++) {
      PetscCall(BufferAppend(&column->hashes, &(uint64_t){HashText(item.text, item.length)},
                             sizeof(uint64_t)));
      split->initials += IsInitials(item);
      split->endings += items > 0 && IsEndingOfName(item);
      split->with_one_comma += HasOneComma(item);
    }
    split->items += items;
    split->lists += items > 1;
    split->pairs += items == 2;
    split->even_cells += items % 2 == 0;
    split->fewest = PetscMin(split->fewest, items);
    split->most = PetscMax(split->most, items);
  }
  uint64_t *hashes = (uint64_t *)column->hashes.data;
  PetscCall(SortKeys(hashes, (size_t)split->items));
  for (int i = 0; hashes && i < split->items; i++)
    split->recurring += (i > 0 && hashes[i] == hashes[i - 1]) ||
                        (i + 1 < split->items && hashes[i] == hashes[i + 1]);
  if (split->lists) (void)snprintf(split->separator, sizeof split->separator, "%s", separator);
  return PETSC_SUCCESS;
}

static double ShareRecurring(const CellSplit *split)
{
  return (double)split->recurring / PetscMax(split->items, 1);
}

/* "Byron, Ada; Park, Bo" */
static bool HasCommaInEachName(const CellSplit *split)
{
  return 10 * split->with_one_comma >= 8 * split->items;
}

/* `other` is the less likely mark. Finer pieces recur more even if they are no members, so it has
   to be far better. */
static bool IsBetter(const CellSplit *other, const CellSplit *chosen)
{
  if (!other->lists || !chosen->lists) return other->lists;
  if (HasCommaInEachName(chosen)) return false;
  if (HasCommaInEachName(other) && SplitsMost(other)) return true;
  /* Names have blanks, so those count only where the other mark is rare, and the cells are long. */
  if (IsAtBlanks(other))
    return 10 * chosen->lists < chosen->cells && other->most > 4 &&
           other->most > other->fewest + 2 && ShareRecurring(other) > 0.7 &&
           ShareRecurring(chosen) < 0.3;
  if (10 * chosen->lists < other->lists && ShareRecurring(other) > ShareRecurring(chosen))
    return true;
  return ShareRecurring(other) > 1.3 * ShareRecurring(chosen) + 0.1;
}

static bool IsArrow(const char *joint)
{
  return strpbrk(joint, "<>\xE2");
}

static PetscErrorCode ChooseSplit(Cells *column, const char *given, CellSplit *chosen)
{
  const Field *cells = (const Field *)column->cells.data;
  char joint[SEPARATOR_SIZE] = "";
  PetscCall(SplitCells(column, given, chosen));
  if (chosen->lists) return PETSC_SUCCESS;
  for (size_t i = column->cells.size / sizeof *cells; i-- > 0 && !joint[0];)
    (void)FindJointIn(cells[i], joint);
  const char *const likeliest_first[] = {IsArrow(joint) ? joint : "", "\t", ";", "|", ",", " and ",
                                         IsArrow(joint) ? "" : joint, " "};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(likeliest_first); i++) {
    CellSplit other;
    PetscCall(SplitCells(column, likeliest_first[i], &other));
    if (IsBetter(&other, chosen) && (!IsAtBlanks(&other) || SplitsMost(&other))) *chosen = other;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode FindInnerSplit(const TextInput *input, const Sample *sample, int column,
                              const char *given, CellSplit *split)
{
  Cells cells = {0};
  Scanner data = SampleData(sample, input);
  data.dialect.has_header = true; /* so that a cell may start with a brace */
  for (Row row; cells.cells.size < DESCRIBED_ROWS * sizeof(Field) && NextRecord(&data);) {
    TakeRow(&data, data.field, &row);
    if (CellOf(&row, column).length)
      PetscCall(BufferAppend(&cells.cells, &row.fields[column], sizeof(Field)));
  }
  PetscCall(ChooseSplit(&cells, given, split));
  PetscCall(BufferFree(&cells.cells));
  return BufferFree(&cells.hashes);
}
