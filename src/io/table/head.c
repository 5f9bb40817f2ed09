/* The second phase: which of the first rows are title, header or data, in a file and in each part.
 */
#include "io/table/sample.h"

enum { MOST_TITLE_ROWS = 10, CHECKED_ROWS = 20 };

int CountMentions(const Sample *sample, const Row *from, Field text, const Row *but)
{
  int mentions = 0;
  for (const Row *row = from; row < sample->end && text.length; row++)
    if (!but || !FieldsEqual(row->fields[0], but->fields[0]) ||
        !FieldsEqual(CellOf(row, 1), CellOf(but, 1)))
      for (int i = 0; i < row->count; i++) mentions += FieldsEqual(row->fields[i], text);
  return mentions;
}

/* As a node's name would, and a column's would not. A copy of the row heads an appended file. */
static bool Recurs(const Sample *sample, const Row *row, int column)
{
  return CountMentions(sample, row + 1, CellOf(row, column), row) > 0;
}

static bool NodesRecur(const Sample *sample, const Row *row)
{
  return Recurs(sample, row, 0) || Recurs(sample, row, 1);
}

static bool IsWords(const Sample *sample, const Row *row)
{
  return CountNumbers(row) == 0 && !NodesRecur(sample, row);
}

/* Does a field below start as this one does, but for its last character? */
static bool StemRecurs(const Sample *sample, const Row *row, Field name, int first_column)
{
  for (row++; row < sample->end && name.length; row++)
    for (const Field *field = row->fields + first_column; field < row->fields + row->count; field++)
      if (field->length + 1 >= name.length && memcmp(field->text, name.text, name.length - 1) == 0)
        return true;
  return false;
}

static bool IsRule(const Row *row)
{
  return strspn(row->text.text, "-=+|:, \t") >= row->text.length &&
         memmem(row->text.text, row->text.length, "--", 2);
}

/* And not a row of numbers with a bad first cell. */
static bool MayBeTitle(const Row *row)
{
  const Field first = row->fields[0];
  const bool is_wide_digit =
      first.length >= 3 && memcmp(first.text, "\xEF\xBC", 2) == 0 && (first.text[2] & 0xF0) == 0x90;
  return !FieldIsNumber(first) && !FieldIsMissing(first) && !is_wide_digit &&
         (first.length > 0 || CountNumbers(row) == 0);
}

static bool HasDigit(Field field)
{
  return strcspn(field.text, "0123456789") < field.length;
}

/* Is there a column with text in this row, and numbers below? Below a row without a digit, dates
   and the like count too. A few others are bad lines. */
static bool HeadsNumbers(const Sample *sample, const Row *row)
{
  const bool is_letters = !HasDigit(row->text);
  for (int column = 0; column < row->count && CountNumbers(row) == 0; column++) {
    int lead = 0;
    for (const Row *below = row + 1; below < sample->end; below++)
      if (CellOf(below, column).length)
        lead += FieldIsAmount(below->fields[column]) ||
                        (is_letters && sample->end - row > 8 && HasDigit(below->fields[column]))
                    ? 1
                    : -4;
    if (lead > 0 && !FieldIsAmount(row->fields[column]) && !FieldIsMissing(row->fields[column]))
      return true;
  }
  return false;
}

/* Are its fields from `first` on one stem with 0, 1, 2 or the like after it? */
static bool NumbersColumns(const Row *row, int first, uint64_t start)
{
  size_t stem, first_stem = 0;
  uint64_t number;
  for (int i = first; i < row->count; i++) {
    if (!SplitOffNumber(row->fields[i], &stem, &number) || number != start++) return false;
    if (i == first) first_stem = stem;
    if (stem != first_stem || memcmp(row->fields[i].text, row->fields[first].text, stem) != 0)
      return false;
  }
  return row->count > first;
}

/* R leaves the column of row names out of the header. They count from 1, or are quoted and differ.
 */
static bool LeavesOutIndex(const Sample *sample, const Row *row)
{
  bool counts = row->count + 1 == sample->usual_width && row != &sample->comment,
       differ = counts && row->fields->quoted;
  uint64_t number;
  for (const Row *below = row + 1; (counts || differ) && below < sample->end; below++) {
    counts = counts && FieldIsWhole(below->fields[0], &number) && number == (uint64_t)(below - row);
    for (const Row *other = below; differ && other < sample->end; other++)
      differ = other->fields->quoted &&
               (other == below || !FieldsEqual(other->fields[0], below->fields[0]));
  }
  return (row->count > 1 || row->fields->quoted) && (counts || differ);
}

/* The rows below may be short of it by their empty last cells. */
static bool SpansTable(const Sample *sample, const Row *row)
{
  return row->count + LeavesOutIndex(sample, row) == sample->usual_width ||
         (row->count > sample->usual_width && row->count == sample->end[-1].cells);
}

/* Known words make a header only at the top or under a title, and "node1 node2" may be an edge. */
static bool IsKnownHeader(const Sample *sample, const Row *row)
{
  int pair[2];
  const bool heads = HeadsNumbers(sample, row);
  if (!sample->is_known_header(row) ||
      (row > sample->rows && row[-1].count == row->count && !heads))
    return false;
  if (FindNamedPair(row, pair) == NAMED_ALIKE && !heads &&
      StemRecurs(sample, row, row->fields[pair[0]], 0))
    return false;
  return heads || !NodesRecur(sample, row) ||
         (row->count > 2 && !HasDigit(row->text) && !Recurs(sample, row, row->count - 1));
}

/* Whatever its words: above numbers or a rule, with pandas' unnamed index or a word like "date", or
 * atop every part. */
static bool HasMarksOfHeader(const Sample *sample, const Row *row)
{
  if (HeadsNumbers(sample, row) && !NodesRecur(sample, row)) return true;
  if (row + 1 == sample->end || !SpansTable(sample, row)) return false;
  const bool has_index = row->fields->length == 0;
  const bool counts = FieldIsNumber(CellOf(row, has_index)) && NumbersColumns(row, has_index, 0);
  bool has_role =
      row->count > 2 && (FindRole(row, ROLE_TIME) >= 0 || FindRole(row, ROLE_RELATION) >= 0 ||
                         FindRole(row, ROLE_INDEX) == 0 || FindRole(row, ROLE_ROW_ID) == 0);
  for (int i = 2; i < row->count; i++) has_role = has_role && !Recurs(sample, row, i);
  return IsRule(row + 1) || ((has_index || sample->parts_start_alike) && counts) ||
         (((has_index && row->count > 2) || has_role || sample->parts_start_alike) &&
          IsWords(sample, row));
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
  const Row *first = sample->rows, *last = sample->end - 1, *found = NULL;
  sample->is_known_header = is_known;
  if (choice == CHOICE_NO || sample->end == sample->rows) return;
  for (const Row *row = first; !found && row <= last && row - first <= MOST_TITLE_ROWS; row++) {
    if (IsKnownHeader(sample, row)) found = row;
    if (CountNumbers(row) == row->count) break;
  }
  while (first < last && first - sample->rows < MOST_TITLE_ROWS && !SpansTable(sample, first) &&
         MayBeTitle(first))
    first++;
  first += first < last && CountNumbers(first) == 0 && HeadsNumbers(sample, first + 1) &&
           !NodesRecur(sample, first + 1);
  if (found || choice == CHOICE_YES || HasMarksOfHeader(sample, first)) {
    if (!found) found = first;
    TakeHeader(sample, found);
    /* Sizes may stand on a line each. */
    const bool is_size = found->count == 1 && CountNumbers(found) && sample->usual_width > 1;
    for (sample->data = found + 1;
         sample->data < last && (IsRule(sample->data) || (is_size && sample->data->count == 1));)
      sample->data++;
    return;
  }
  /* Above names, an odd row may as well be a broken one, so there it is no title. */
  if (CountNumbers(first) == first->count ||
      (first == sample->rows + 1 && DeclaredSeparator(sample->rows->text.text)))
    sample->data = first;
  if (sample->comment.count == sample->usual_width && is_known(&sample->comment))
    TakeHeader(sample, &sample->comment);
}

/* The end of rows of text that stand above ids, or that end with "count" above numbers. */
static const Row *SkipTextAbovePaths(const Sample *sample)
{
  const Row *row = sample->rows;
  while (row + 1 < sample->end && row - sample->rows < MOST_TITLE_ROWS && MayBeTitle(row) &&
         2 * CountNumbers(row) <= row->count)
    if (row++->count > 1 && HasRole(row[-1].fields[row[-1].count - 1], ROLE_AMOUNT) &&
        row->count > 1 && FieldIsNumber(row->fields[row->count - 1]))
      return row;
  for (const Row *below = row; below < sample->end; below++)
    if (!FieldIsNumber(below->fields[0]) ||
        (below->count > 1 && !FieldIsNumber(below->fields[1]) && !FieldIsMissing(below->fields[1])))
      return sample->rows;
  return row - sample->rows < sample->end - row ? row : sample->rows;
}

/* Among names a header looks like a path, so it takes some evidence. */
static bool IsPathHeader(const Sample *sample, const Row *row, int column, const Dialect *inner)
{
  if (row + 1 == sample->end || column >= row->count) return false;
  const Field cell = row->fields[column];
  for (int start = 0; start < 3 && !inner && row->count > 2; start++)
    if (NumbersColumns(row, 1, (uint64_t)start) &&
        (!row->fields->length || !StemRecurs(sample, row, row->fields[1], 1)))
      return true;
  if (CountNumbers(row) ||
      memmem(row->next, (size_t)(sample->end[-1].next - row->next), cell.text, cell.length))
    return false;
  if (inner) return CountItems(cell, inner) == 1;
  return sample->parts_start_alike ? !NodesRecur(sample, row)
                                   : row->count == 1 && HasRole(cell, ROLE_PATH);
}

void SampleFindPathHeader(Sample *sample, int choice, int column, const Dialect *inner)
{
  sample->data =
      sample->rows + (sample->end - sample->rows > 1 && DeclaredSeparator(sample->rows->text.text));
  if (choice == CHOICE_NO) return;
  sample->data += choice == CHOICE_YES || IsPathHeader(sample, sample->data, column, inner);
  if (!inner) sample->data = PetscMax(sample->data, SkipTextAbovePaths(sample));
}

const char *SampleDoubtHead(const Sample *sample)
{
  const Row *row = sample->data;
  uint64_t size = 0;
  if (row + 1 >= sample->end) return NULL;
  if (!sample->is_table)
    return row->count == 1 && memchr(row->fields->text, ' ', row->fields->length) &&
                   !NodesRecur(sample, row)
               ? "this may be a title, or a list of one name; say --header yes or no"
               : NULL;
  if (sample->header || row > sample->rows || !FieldIsWhole(row->fields[row->count - 1], &size))
    return NULL;
  if (row->count == 1 && sample->usual_width > 1)
    return "an edge needs two nodes, but the line has one number; if it gives a size, say --header "
           "yes";
  bool is_only_long_row =
      CountNumbers(row) == 3 && row->count == 3 && size > 1 && sample->end - row > 2;
  while (++row < sample->end) is_only_long_row &= row->count == 2;
  return is_only_long_row ? "this may be a header, or an edge; say --header yes or no" : NULL;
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
  bool same = header && header->count == count;
  for (int i = 0; same && i < count; i++) same = FieldsEqual(fields[i], header->fields[i]);
  return same;
}

/* A file that was cut into pieces has its header in the first alone. */
static bool IsOtherHeader(const Sample *sample, const Row *row)
{
  const Row *top = sample->rows;
  for (int i = 0; i < row->count; i++)
    for (int j = 0; j < sample->names.count; j++)
      if (row->fields[i].length && !FieldIsNumber(row->fields[i]) &&
          FieldsEqual(row->fields[i], sample->names.fields[j]))
        return true;
  if (sample->data > top && sample->parts_start_alike) return true;
  if (!sample->is_table || CountNumbers(row)) return false;
  return (sample->end - top > 2 && !FieldsEqual(row->text, top->text) && !NodesRecur(sample, top) &&
          FieldsEqual(row->fields[0], CellOf(top, 1)) &&
          FieldsEqual(CellOf(row, 1), top->fields[0])) ||
         (sample->is_known_header(row) && FindNamedPair(row, (int[2]){0}) != NAMED_ALIKE &&
          CountMentions(sample, sample->data, row->fields[0], NULL) < 2);
}

static bool FitsSample(const Sample *sample, const Row *row)
{
  if (!sample->is_table)
    return row->count > 1 || strcspn(row->text.text, "\t;|, >") >= row->text.length;
  return row->count == sample->usual_width ||
         (sample->header && row->count == sample->header->count) ||
         (row->count < PetscMax(sample->usual_width, sample->names.count) &&
          row->cells > row->count);
}

static void CheckPart(Scanner *head, bool has_header, const void *layout)
{
  const Sample *sample = layout;
  Scanner rows = *head;
  Row row, first = {0};
  bool fits = false, is_header = false;
  if (rows.dialect.comments == COMMENTS_DOUBTED) rows.dialect.comments = COMMENTS_YES;
  for (int taken = 0; taken < CHECKED_ROWS && !fits && !is_header && NextLine(&rows);) {
    const bool is_comment = LineIsComment(&rows);
    if (is_comment) rows.field += strspn(rows.field, "#% ");
    if (rows.field >= rows.line_end ||
        (is_comment && (taken || sample->header != &sample->comment)))
      continue;
    TakeRow(&rows, rows.field, &row);
    is_header = is_comment ? row.count == sample->usual_width && sample->is_known_header(&row)
                           : !taken && !has_header && IsOtherHeader(sample, &row);
    if (is_header || (!is_comment && taken++ == 0)) first = row;
    fits = !is_comment && FitsSample(sample, &row);
  }
  if (!first.count || (fits && !is_header)) return;
  head->line = first.line;
  if (is_header)
    ScannerFail(
        head, "the parts disagree: this one starts with '%.*s', and the others with %s header",
        QUOTED(first.text), sample->data > sample->rows || sample->header ? "another" : "no");
  else
    ScannerFail(head, "the parts disagree: '%.*s' is not %s between %s, as in other parts",
                QUOTED(first.text), sample->is_table ? "as many fields" : "states",
                head->dialect.separator_name);
}

PetscErrorCode SampleSkipToData(const Sample *sample, TextInput *input)
{
  const Row *last = sample->data > sample->rows ? sample->data - 1 : sample->header;
  Scanner head = TextHead(input);
  input->check_part = CheckPart;
  input->layout = sample;
  if (!last) return PETSC_SUCCESS;
  head.at = last->next;
  head.line = last->last_line;
  input->dialect.has_header = sample->header && input->dialect.separator;
  return TextSkipHeader(input, &head);
}
