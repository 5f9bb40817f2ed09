/* Takes the sample of a table, and finds its separator. */
#include "io/table/sample.h"

#include "io/text/values.h"

static const char separators[] = "\t;|,"; /* and the NUL, for blanks */

const char *DescribeSeparator(char separator)
{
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
         strchr(separators, head->field[4]) && IsLineEnd(head->field[5]);
}

bool SampleDeclaresSeparator(const Sample *sample)
{
  return strncmp(sample->rows->fields->text, "sep=", 4) == 0;
}

/* Returns how many rows have the commonest width, or for other than a table, any width above 1. */
static int SplitRows(const TextInput *input, bool is_table, Sample *sample, Fault *fault)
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

int CountNumbers(const Row *row)
{
  int numbers = 0;
  for (int i = 0; i < row->count; i++) numbers += FieldIsNumber(row->fields[i]);
  return numbers;
}

bool RowIsNumbers(const Row *row)
{
  return CountNumbers(row) == row->count;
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
  int scores[sizeof separators], best = 0;
  Fault ignored;
  Scanner first = TextHead(input);
  if (NextLine(&first) && IsSeparatorLine(&first)) return first.field[4];
  for (size_t i = 0; i < sizeof separators; i++) {
    input->dialect.separator = separators[i];
    scores[i] = SplitRows(input, is_table, sample, &ignored);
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
  SplitRows(input, is_table, sample, &fault);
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
