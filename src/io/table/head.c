/* The second phase for a table: which of the first rows are title, header or data. */
#include "io/table/row_signs.h"
#include "io/table/words.h"

/*   ---|--- */
static bool IsRule(const Row *row)
{
  const Field text = row->text;
  return strspn(text.text, "-=+|:, \t") >= text.length && memmem(text.text, text.length, "--", 2);
}

static bool HasDigit(Field field)
{
  return strcspn(field.text, "0123456789") < field.length;
}

/* Below a row without a digit, dates and the like count too, if there are enough rows to tell. */
static bool HasNumbersBelow(const Sample *sample, const Row *row, int column)
{
  enum { NUMBERS_PER_BAD_CELL = 4, TELLING_ROWS = 8 };
  const bool any_digit_counts = !HasDigit(row->text) && sample->end - row > TELLING_ROWS;
  int numbers = 0, others = 0;
  for (const Row *below = row + 1; below < sample->end; below++) {
    const Field cell = CellOf(below, column);
    if (!cell.length) continue;
    if (FieldIsAmount(cell) || (any_digit_counts && HasDigit(cell)))
      numbers++;
    else
      others++;
  }
  return numbers > NUMBERS_PER_BAD_CELL * others;
}

/* It has no number, and text above a column of numbers:
     who,whom,calls
     Ada,Bo,17 */
static bool HeadsNumbers(const Sample *sample, const Row *row)
{
  if (CountNumbers(row)) return false;
  for (int column = 0; column < row->count; column++) {
    const Field cell = row->fields[column];
    if (!FieldIsAmount(cell) && !FieldIsMissing(cell) && HasNumbersBelow(sample, row, column))
      return true;
  }
  return false;
}

static bool RowsBelowAreNumbered(const Sample *sample, const Row *row)
{
  uint64_t number;
  for (const Row *below = row + 1; below < sample->end; below++)
    if (!FieldIsWhole(below->fields[0], &number) || number != (uint64_t)(below - row)) return false;
  return true;
}

static bool RowsBelowHaveQuotedKeys(const Sample *sample, const Row *row)
{
  for (const Row *below = row + 1; below < sample->end; below++) {
    if (!below->fields[0].quoted) return false;
    for (const Row *other = below + 1; other < sample->end; other++)
      if (FieldsEqual(other->fields[0], below->fields[0])) return false;
  }
  return true;
}

/* R leaves the column of row names out of the header:
     "from" "to"
     "1" "Ada" "Bo" */
static bool LeavesOutIndex(const Sample *sample, const Row *row)
{
  if (row->count + 1 != sample->usual_width || row == &sample->comment) return false;
  if (row->fields[0].quoted)
    return RowsBelowAreNumbered(sample, row) || RowsBelowHaveQuotedKeys(sample, row);
  return row->count > 1 && RowsBelowAreNumbered(sample, row);
}

/* Is it as wide as the table? The rows below may be short of it by their empty last cells. */
static bool SpansTable(const Sample *sample, const Row *row)
{
  if (row->count == sample->usual_width || LeavesOutIndex(sample, row)) return true;
  return row->count > sample->usual_width && row->count == sample->end[-1].cells;
}

/* These only look like a header's words:
     node1 node2
     node2 node7 */
static bool IsEdgeOfNumberedNames(const Sample *sample, const Row *row)
{
  int pair[2];
  return FindNamedPair(row, pair) == NAMED_ALIKE &&
         StemRecurs(sample, row, row->fields[pair[0]], 0);
}

/*   source,target */
static bool IsKnownHeader(const Sample *sample, const Row *row)
{
  if (!sample->is_known_header(row)) return false;
  if (HeadsNumbers(sample, row)) return true;
  const bool follows_data = row > sample->rows && row[-1].count == row->count;
  if (follows_data || IsEdgeOfNumberedNames(sample, row)) return false;
  if (!NodesRecur(sample, row)) return true;
  /* A node may be called "source", but the word after the two would then recur as well. */
  return row->count > 2 && !HasDigit(row->text) && !CellRecurs(sample, row, row->count - 1);
}

/*   mentor,pupil,date          id,mentor,pupil */
static bool NamesOtherColumn(const Sample *sample, const Row *row)
{
  if (row->count <= 2) return false;
  for (int i = 2; i < row->count; i++)
    if (CellRecurs(sample, row, i)) return false;
  return FindRole(row, ROLE_TIME) >= 0 || FindRole(row, ROLE_RELATION) >= 0 ||
         FindRole(row, ROLE_INDEX) == 0 || FindRole(row, ROLE_ROW_ID) == 0;
}

/* As pandas writes a frame without names. Without its index, that may be an edge, unless every part
   starts so.
     ,0,1 */
static bool NumbersItsColumns(const Sample *sample, const Row *row)
{
  const int first = row->fields[0].length == 0 ? 1 : 0;
  if (first == 0 && !sample->parts_start_alike) return false;
  return FieldIsNumber(CellOf(row, first)) && NumbersColumns(row, first, 0);
}

/*   ,mentor,pupil */
static bool HasUnnamedIndex(const Row *row)
{
  return row->count > 2 && row->fields[0].length == 0;
}

/* Whatever its words are. */
static bool HasMarksOfHeader(const Sample *sample, const Row *row)
{
  if (HeadsNumbers(sample, row) && !NodesRecur(sample, row)) return true;
  if (row + 1 == sample->end || !SpansTable(sample, row)) return false;
  if (IsRule(row + 1) || NumbersItsColumns(sample, row)) return true;
  if (!IsWords(sample, row)) return false;
  if (row->count > 1 && NameTwoKinds(row->fields[0], row->fields[1])) return true;
  return HasUnnamedIndex(row) || NamesOtherColumn(sample, row) || sample->parts_start_alike;
}

/* NULL if there is none above the first row of numbers. */
static const Row *FindKnownHeader(const Sample *sample)
{
  for (const Row *row = sample->rows; row < sample->end && row - sample->rows <= MOST_TITLE_ROWS;
       row++) {
    if (IsKnownHeader(sample, row)) return row;
    if (CountNumbers(row) == row->count) break;
  }
  return NULL;
}

static bool HasGivenNames(const Row *row, const char *given)
{
  int names = 0;
  for (const char *at = given; *at; at += *at == ',') {
    const Field name = {at, strcspn(at, ","), false};
    at += name.length;
    if (strspn(name.text, "0123456789") >= name.length) continue;
    if (FindColumn(row, name) < 0) return false;
    names++;
  }
  return names > 0;
}

const Row *SampleFindNamedRow(const Sample *sample)
{
  for (const Row *row = sample->rows;
       sample->given_columns && row < sample->end && row - sample->rows <= MOST_TITLE_ROWS; row++)
    if (HasGivenNames(row, sample->given_columns)) return row;
  return NULL;
}

/* A title is narrower or wider than the table, or stands just above a header:
     Calls in March,by office
     who,calls
     Ada,17 */
static const Row *SkipTitles(const Sample *sample)
{
  const Row *row = sample->rows, *last = sample->end - 1;
  while (row < last && row - sample->rows < MOST_TITLE_ROWS && !SpansTable(sample, row) &&
         MayBeTitle(row))
    row++;
  if (row == last || CountNumbers(row)) return row;
  const bool is_above_header = HeadsNumbers(sample, row + 1) && !NodesRecur(sample, row + 1);
  return is_above_header ? row + 1 : row;
}

/* After any rules; and if the header is a size on a line of its own, after more such lines. */
static const Row *FirstRowBelow(const Sample *sample, const Row *header)
{
  const bool is_size = header->count == 1 && CountNumbers(header) && sample->usual_width > 1;
  const Row *row = header + 1;
  while (row < sample->end - 1 && (IsRule(row) || (is_size && row->count == 1))) row++;
  return row;
}

static void TakeHeader(Sample *sample, const Row *header)
{
  const int shift = LeavesOutIndex(sample, header);
  sample->header = header;
  sample->names = (Row){{TextField("")}, .count = header->count + shift};
  memcpy(sample->names.fields + shift, header->fields, (size_t)header->count * sizeof(Field));
}

void SampleFindHeader(Sample *sample, int choice, HeaderTest is_known)
{
  sample->is_known_header = is_known;
  if (choice == CHOICE_NO || sample->end == sample->rows) return;
  const Row *header = SampleFindNamedRow(sample), *first = SkipTitles(sample);
  if (!header) header = FindKnownHeader(sample);
  if (header || choice == CHOICE_YES || HasMarksOfHeader(sample, first)) {
    if (!header) header = first;
    TakeHeader(sample, header);
    sample->data = FirstRowBelow(sample, header);
    return;
  }
  /* Above names, an odd row may as well be a broken one, so there it is no title. */
  const bool follows_declaration =
      first == sample->rows + 1 && DeclaredSeparator(sample->rows->text.text);
  if (CountNumbers(first) == first->count || follows_declaration) sample->data = first;
  if (sample->comment.count == sample->usual_width && is_known(&sample->comment))
    TakeHeader(sample, &sample->comment);
}

/* Among paths:
     Visits in March
     Home,Cart */
static const char *DoubtTitle(const Sample *sample, const Row *row)
{
  const bool is_phrase = row->count == 1 && memchr(row->fields[0].text, ' ', row->fields[0].length);
  if (!is_phrase || NodesRecur(sample, row)) return NULL;
  return "this may be a title, or a list of one name; say --header yes or no";
}

/*   34
     1 2 */
static const char *DoubtLoneNumber(const Sample *sample, const Row *row)
{
  if (row->count != 1 || sample->usual_width == 1) return NULL;
  return "an edge needs two nodes, but the line has one number; if it gives a size, say --header "
         "yes";
}

/* The rows, the columns and the entries:
     34 34 78
     1 2 */
static const char *DoubtThreeSizes(const Sample *sample, const Row *row, uint64_t last_number)
{
  if (row->count != 3 || CountNumbers(row) != 3 || last_number <= 1 || sample->end - row <= 2)
    return NULL;
  for (const Row *below = row + 1; below < sample->end; below++)
    if (below->count != 2) return NULL;
  return "this may be a header, or an edge; say --header yes or no";
}

const char *SampleDoubtHead(const Sample *sample)
{
  const Row *row = sample->data;
  uint64_t last_number = 0;
  if (row + 1 >= sample->end) return NULL;
  if (!sample->is_table) return DoubtTitle(sample, row);
  if (sample->header || row > sample->rows) return NULL;
  if (!FieldIsWhole(row->fields[row->count - 1], &last_number)) return NULL;
  const char *doubt = DoubtLoneNumber(sample, row);
  return doubt ? doubt : DoubtThreeSizes(sample, row, last_number);
}

bool SampleHasGroupHeader(const Sample *sample)
{
  const Row *row = sample->rows;
  int known = 0;
  for (int i = 0; i < row->count; i++) known += NamesGroupColumn(row->fields[i]);
  return known >= 2 && IsWords(sample, row);
}

bool RepeatsHeader(const Sample *sample, const Field *fields, int count)
{
  const Row *header = sample->header;
  if (!header || header->count != count) return false;
  for (int i = 0; i < count; i++)
    if (!FieldsEqual(fields[i], header->fields[i])) return false;
  return true;
}
