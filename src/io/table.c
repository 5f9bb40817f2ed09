#include "io/table.h"

#include "io/values.h"

#include <ctype.h>

const char *DescribeSeparator(char separator)
{
  static const char separators[] = "\t;|,";
  static const char *const words[] = {"tabs", "semicolons", "bars", "commas", "blanks"};
  return words[strchr(separators, separator) - separators];
}

Scanner RowScanner(const TextInput *input, const Row *row)
{
  return (Scanner){.path = input->path, .line = row->line};
}

static void TakeRow(Scanner *head, const char *start, Row *row)
{
  const int count = TakeFields(head, row->fields, MOST_COLUMNS);
  row->count = PetscMin(count, MOST_COLUMNS);
  row->start = start;
  row->next = head->at;
  row->line = head->line;
  row->last_line = head->line + head->extra_lines;
}

/* Excel may begin a file with a line such as "sep=;". */
static bool IsSeparatorLine(const Scanner *head)
{
  return head->line == 1 && strncmp(head->field, "sep=", 4) == 0 && head->field[4] &&
         strchr("\t;|,", head->field[4]) && IsLineEnd(head->field[5]);
}

/* Returns how many rows have the commonest width, or for other than a table, any width above 1. */
static int Split(const TextInput *input, bool is_table, Sample *sample, Fault *fault)
{
  int widths[MOST_COLUMNS + 1] = {0}, split = 0;
  Scanner head = TextHead(input);
  *sample = (Sample){.rows = sample->rows, .usual_width = 1};
  for (const char *start = head.at; sample->count < SAMPLE_ROWS && NextLine(&head);
       start = head.at) {
    if (LineIsEmpty(&head)) continue;
    if (!LineIsComment(&head)) {
      TakeRow(&head, start, &sample->rows[sample->count]);
      sample->count += !head.fault.code;
    } else if (sample->count == 0) {
      head.field += strspn(head.field, "#% ");
      if (head.field < head.line_end) TakeRow(&head, start, &sample->comment);
    }
  }
  for (int row = 0; row < sample->count; row++) {
    const int width = sample->rows[row].count;
    split += width > 1;
    if (width > 1 && ++widths[width] >= widths[sample->usual_width]) sample->usual_width = width;
  }
  *fault = head.fault;
  return is_table ? widths[sample->usual_width] : split;
}

static int CountNumbers(const Row *row)
{
  int numbers = 0;
  for (int i = 0; i < row->count; i++) numbers += FieldIsNumber(row->fields[i]);
  return numbers;
}

/* Is the first field two numbers with blanks between? Then the separator is in a later field. */
static bool StartsWithTwoNumbers(const Row *row)
{
  const Field first = row->fields[0];
  Scanner inside = {.field = first.text, .line_end = first.text + first.length};
  Field parts[2];
  return !first.quoted && TakeFields(&inside, parts, 2) >= 2 && FieldIsNumber(parts[0]) &&
         FieldIsNumber(parts[1]);
}

/* Blanks occur inside names, and commas inside numbers, so those two come last. A separator must
   split nearly as many rows evenly as the best does; a title accounts for a few. */
static char ChooseSeparator(TextInput *input, bool is_table, Sample *sample)
{
  static const char separators[] = "\t;|,"; /* and the NUL, for blanks */
  int scores[sizeof separators], best = 0;
  Fault ignored;
  Scanner first = TextHead(input);
  if (NextLine(&first) && IsSeparatorLine(&first)) return first.field[4];
  for (size_t i = 0; i < sizeof separators; i++) {
    input->dialect.separator = separators[i];
    scores[i] = Split(input, is_table, sample, &ignored);
    if (sample->count == 0) continue;
    const Row *last = &sample->rows[sample->count - 1];
    const bool in_last_rows = last->count > 1 || (sample->count > 1 && last[-1].count > 1);
    if (separators[i] && (StartsWithTwoNumbers(last) || (is_table && !in_last_rows))) scores[i] = 0;
    best = PetscMax(best, scores[i]);
  }
  /* The sample is now split at blanks. Plain numbers may be aligned with any mix of them. */
  bool plain_numbers = true;
  for (int row = 0; row < sample->count; row++) plain_numbers &= RowIsNumbers(&sample->rows[row]);
  if (plain_numbers && scores[sizeof separators - 1] == best) return '\0';
  for (size_t i = 0; separators[i]; i++)
    if (scores[i] > 0 && 2 * scores[i] >= best && scores[i] + 2 >= 0.8 * best) return separators[i];
  return '\0';
}

PetscErrorCode SampleTake(TextInput *input, const ReadSettings *settings, bool is_table,
                          Sample *sample)
{
  Dialect *dialect = &input->dialect;
  Fault fault;
  PetscCall(NewZeroedArray(
      PetscMin(SAMPLE_ROWS, CountLines(input->head.data, input->head.size) + 1), &sample->rows));
  dialect->comments = settings->comments == CHOICE_NO ? COMMENTS_NO : COMMENTS_YES;
  dialect->separator = (char)(settings->separator ? SeparatorOf(settings)
                                                  : ChooseSeparator(input, is_table, sample));
  Split(input, is_table, sample, &fault);
  PetscCall(FaultAgree(input->context, &fault));
  Require(input->context, sample->count > 0, "%s has no data%s: it is empty, or only comments%s",
          input->path, input->head_is_whole ? "" : " in its first MiB",
          sample->comment.count > 1 ? " (see --comments)" : "");
  bool has_point = false;
  for (const Row *row = sample->rows; row < sample->rows + sample->count; row++) {
    for (int i = 0; i < row->count; i++) {
      dialect->decimal_comma |= ShowsDecimalComma(row->fields[i]);
      has_point |=
          memchr(row->fields[i].text, '.', row->fields[i].length) && FieldIsNumber(row->fields[i]);
    }
  }
  dialect->decimal_comma |= dialect->separator == ';' && !has_point;
  return PETSC_SUCCESS;
}

PetscErrorCode SampleFree(Sample *sample)
{
  PetscCall(PetscFree(sample->rows));
  return PETSC_SUCCESS;
}

/* Does one of the row's first two fields come again below, as a node would? The whole row again is
   the header of a second file. */
static bool Recurs(const Sample *sample, const Row *row)
{
  const Field first = row->fields[0], second = row->fields[row->count > 1];
  for (const Row *below = row + 1; below < sample->rows + sample->count; below++) {
    if (FieldsEqual(below->fields[0], first) &&
        FieldsEqual(below->fields[below->count > 1], second))
      continue;
    for (int i = 0; i < below->count; i++)
      if (below->fields[i].length &&
          (FieldsEqual(below->fields[i], first) || FieldsEqual(below->fields[i], second)))
        return true;
  }
  return false;
}

/* Is there a column with text in this row, and numbers in all the rows below? */
static bool HeadsNumbers(const Sample *sample, int row)
{
  const Row *candidate = &sample->rows[row];
  bool heads = false;
  for (int column = 0; column < candidate->count; column++) {
    int numbers = 0, others = 0;
    for (const Row *below = candidate + 1; below < sample->rows + sample->count; below++)
      if (column < below->count && below->fields[column].length)
        *(FieldIsNumber(below->fields[column]) ? &numbers : &others) += 1;
    /* The few others are bad lines, to be reported as such. */
    heads |= numbers > 4 * others && !FieldIsNumber(candidate->fields[column]);
  }
  /* A row with numbers of its own is a bad row of data, unless it is pandas's ",0,1". */
  if (!heads || candidate->fields[0].length == 0) return heads;
  return CountNumbers(candidate) == 0 && !Recurs(sample, candidate);
}

/* R leaves the column of row names out of the header. */
static int HeaderShift(const Sample *sample, const Row *header)
{
  if (header->count < 2 || header->count + 1 != sample->usual_width || header == &sample->comment)
    return 0;
  const Row *below = header + 1;
  uint64_t number;
  for (uint64_t expected = 1; below < sample->rows + sample->count; below++, expected++)
    if (!FieldIsWhole(below->fields[0], &number) || number != expected) return 0;
  return 1;
}

static bool IsTitle(const Sample *sample, int row)
{
  const Row *candidate = &sample->rows[row];
  return row + 1 < sample->count &&
         candidate->count + HeaderShift(sample, candidate) != sample->usual_width &&
         !FieldIsNumber(candidate->fields[0]);
}

bool RowIsNumbers(const Row *row)
{
  return CountNumbers(row) == row->count;
}

/* Below the first row, known words make a header only under a title, not under data. "start end"
   may also be an edge. */
static int FindKnownHeader(const Sample *sample, HeaderTest is_known)
{
  for (int row = 0; row < PetscMin(sample->count, MOST_TITLE_ROWS + 1); row++) {
    const Row *candidate = &sample->rows[row];
    if (is_known(candidate) && !(candidate->count == 2 && Recurs(sample, candidate)) &&
        (row == 0 || candidate[-1].count != candidate->count || HeadsNumbers(sample, row)))
      return row;
    if (RowIsNumbers(candidate)) break;
  }
  return -1;
}

void SampleFindHeader(Sample *sample, const ReadSettings *settings, HeaderTest is_known)
{
  if (settings->header == CHOICE_NO) return;
  int found = FindKnownHeader(sample, is_known), first = 0;
  while (first < MOST_TITLE_ROWS && IsTitle(sample, first)) first++;
  if (first + 1 < sample->count && CountNumbers(&sample->rows[first]) == 0 &&
      HeadsNumbers(sample, first + 1))
    first++;
  if (found < 0 && (settings->header == CHOICE_YES || HeadsNumbers(sample, first))) found = first;
  if (found >= 0) {
    sample->header = &sample->rows[found];
    sample->first_data = found + 1;
    return;
  }
  /* Above names, an odd row may as well be a broken one, so there it is no title. */
  if (RowIsNumbers(&sample->rows[first]) ||
      (first == 1 && strncmp(sample->rows->fields->text, "sep=", 4) == 0))
    sample->first_data = first;
  if (sample->comment.count == sample->usual_width && is_known(&sample->comment))
    sample->header = &sample->comment;
}

PetscErrorCode SampleSkipToData(const Sample *sample, TextInput *input)
{
  const Row *last = sample->first_data ? &sample->rows[sample->first_data - 1] : sample->header;
  Scanner head = TextHead(input);
  if (!last) return PETSC_SUCCESS;
  head.at = last->next;
  head.line = last->last_line;
  input->dialect.has_header = sample->header && input->dialect.separator;
  return TextSkipHeader(input, &head);
}

bool IsWordByte(char c)
{
  return (unsigned char)c >= 0x80 || isalnum((unsigned char)c);
}

static bool MatchesLoosely(Field field, const char *word)
{
  for (size_t i = 0; i < field.length; i++)
    if (IsWordByte(field.text[i]) && (!*word || tolower((unsigned char)field.text[i]) != *word++))
      return false;
  return !*word;
}

int SampleFindColumn(const Sample *sample, const Row *header, const char *const *words)
{
  for (; header && *words; words++)
    for (int column = 0; column < header->count; column++)
      if (MatchesLoosely(header->fields[column], *words))
        return column + (sample ? HeaderShift(sample, header) : 0);
  return -1;
}

int SampleIndexColumns(const Sample *sample)
{
  static const char *const words[] = {"", "unnamed0", "index", "rowid", NULL};
  const Row *header = sample->header;
  if (!header || sample->usual_width < 3) return 0;
  return HeaderShift(sample, header) || SampleFindColumn(NULL, header, words) == 0;
}

bool SampleHasNames(const Sample *sample, const ReadSettings *settings, const int columns[2],
                    int spared)
{
  int balance[2] = {0, 0}; /* names less numbers, in each of the two columns */
  if (settings->names) return settings->names == CHOICE_YES;
  for (const Row *row = sample->rows + sample->first_data; row < sample->rows + sample->count;
       row++) {
    for (int column = 0; column < row->count - spared; column++) {
      const Field field = row->fields[column];
      if ((columns[0] >= 0 && column != columns[0] && column != columns[1]) || field.length == 0)
        continue;
      if (HasLeadingZero(field)) return true;
      balance[column == columns[1]] += FieldIsNumber(field) ? -1 : 1;
    }
  }
  /* A little text among numbers is damage, and is refused where it stands. */
  return balance[0] > 0 || balance[1] > 0;
}
