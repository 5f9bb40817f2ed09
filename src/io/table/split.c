/* The first phase: takes the sample, and finds the quoting and the separators that could be its
 * own. */
#include "io/table/sample.h"

static void FindDecimalMark(const Sample *sample, Dialect *dialect)
{
  bool has_point = false;
  dialect->decimal_comma = dialect->decimal_point = false;
  for (const Row *row = sample->rows; row < sample->end; row++) {
    for (const Field *field = row->fields; field < row->fields + row->count; field++) {
      const char mark = ShownDecimalMark(*field);
      dialect->decimal_comma |= mark == ',';
      dialect->decimal_point |= mark == '.';
      has_point = has_point || (memchr(field->text, '.', field->length) && FieldIsNumber(*field));
    }
  }
  dialect->decimal_comma |= dialect->separator == ';' && !has_point && !dialect->decimal_point;
}

int SampleSplit(TextInput *input, const char *separator, Sample *sample, Fault *fault)
{
  int widths[MOST_COLUMNS + 1] = {0}, cells[MOST_COLUMNS + 1] = {0}, split = 0, even = 0;
  DialectSetSeparator(&input->dialect, separator);
  DialectFindQuoting(&input->dialect, TextHead(input));
  Scanner head = TextHead(input);
  sample->data = sample->end = sample->rows;
  sample->comment.count = sample->names.count = 0;
  sample->usual_width = 1;
  sample->header = NULL;
  for (const char *start = head.at; sample->end < sample->rows + SAMPLE_ROWS && NextLine(&head);
       start = head.at) {
    if (LineIsEmpty(&head)) continue;
    if (!LineIsComment(&head)) {
      TakeRow(&head, start, sample->end);
      sample->end += !head.fault.code;
      continue;
    }
    NoteCommentMark(&head, sample->end == sample->rows, &input->dialect);
    head.field += strspn(head.field, "#% ");
    /* Above plain numbers, names with blanks in them stand between tabs. */
    Scanner comment = head;
    if (!head.dialect.separator &&
        memchr(head.field, '\t', (size_t)PetscMax(head.line_end - head.field, 0)))
      comment.dialect.separator = '\t';
    if (sample->end == sample->rows && head.field < head.line_end)
      TakeRow(&comment, start, &sample->comment);
  }
  for (const Row *row = sample->rows; row < sample->end; row++) {
    if (row->count < 2) continue;
    split++;
    if (++widths[row->count] >= widths[sample->usual_width]) sample->usual_width = row->count;
    cells[row->cells]++;
    even = PetscMax(even, PetscMax(widths[row->count], cells[row->cells]));
  }
  if (fault) *fault = head.fault;
  FindDecimalMark(sample, &input->dialect);
  return sample->is_table ? even : split;
}

bool FindJointIn(Field text, char joint[SEPARATOR_SIZE])
{
  static const char *const arrows[] = {"<-->", "<->",          "-->",          "<--", "->", "<-",
                                       "=>",   "\xE2\x86\x92", "\xE2\x86\x90", ">>",  ">",  "--",
                                       "::"};
  Scanner words = FieldScanner(text, &(Dialect){0});
  Field word;
  for (int i = 0; i < MOST_COLUMNS && NextField(&words, &word) && !LineIsEmpty(&words); i++)
    if (i > 0 && !word.quoted && word.length <= 4 && FieldIsPunctuation(word) &&
        !strchr("\"#;|,", word.text[0]))
      return snprintf(joint, SEPARATOR_SIZE, " %.*s ", (int)word.length, word.text) > 0;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(arrows); i++) {
    const bool is_in_tags = arrows[i][0] == '>' && memchr(text.text, '<', text.length);
    if (!is_in_tags && memmem(text.text, text.length, arrows[i], strlen(arrows[i])))
      return snprintf(joint, SEPARATOR_SIZE, "%s", arrows[i]) > 0;
  }
  return false;
}

/* After two numbers with blanks between, the separator is in a later field. */
static int ScoreSeparator(TextInput *input, const char *separator, Sample *sample)
{
  const int score = SampleSplit(input, separator, sample, NULL);
  if (sample->end == sample->rows || !input->dialect.separator) return score;
  const Row *last = sample->end - 1;
  Scanner inside = FieldScanner(last->fields[0], &(Dialect){0});
  Field parts[2];
  if (!last->fields->quoted && TakeFields(&inside, parts, 2) >= 2 && FieldIsNumber(parts[0]) &&
      FieldIsNumber(parts[1]))
    return 0;
  return !sample->is_table || last->count > 1 || (last > sample->rows && last[-1].count > 1) ? score
                                                                                             : 0;
}

/* It must split nearly as many rows evenly as the best does; a title accounts for a few. */
static void AddSeparator(Sample *sample, const char *separator, int score, int best)
{
  if (score > 0 && 2 * score >= best && score + 2 >= 0.8 * best)
    (void)snprintf(sample->separators[sample->separator_count++], SEPARATOR_SIZE, "%s", separator);
}

static void FindSeparators(TextInput *input, Sample *sample)
{
  int scores[USUAL_SEPARATORS], best = 0;
  char joint[SEPARATOR_SIZE] = "";
  for (int i = 0; i < USUAL_SEPARATORS; i++) {
    scores[i] = ScoreSeparator(input, usual_separators[i].text, sample);
    best = PetscMax(best, scores[i]);
  }
  /* The sample is now split at blanks. Plain numbers may be aligned with any mix of them. */
  bool is_plain = scores[USUAL_SEPARATORS - 1] == best;
  for (const Row *row = sample->rows; row < sample->end; row++) {
    is_plain &= CountNumbers(row) == row->count;
    if (sample->end - row <= 5) (void)FindJointIn(row->text, joint);
  }
  if (is_plain) return;
  const int joint_score = joint[0] ? ScoreSeparator(input, joint, sample) : 0;
  const bool joint_leads = joint_score > (sample->is_table ? best : 2 * best);
  if (joint_leads) AddSeparator(sample, joint, joint_score, best);
  for (int i = 0; i < USUAL_SEPARATORS; i++)
    AddSeparator(sample, usual_separators[i].text, scores[i], best);
  if (!joint_leads) AddSeparator(sample, joint, joint_score, best);
}

PetscErrorCode SampleTake(TextInput *input, const ReadSettings *settings, bool is_table,
                          Sample *sample)
{
  Fault fault;
  if (!sample->rows)
    PetscCall(NewZeroedArray(
        PetscMin(SAMPLE_ROWS, CountLines(input->head.data, input->head.size) + 1), &sample->rows));
  sample->is_table = is_table;
  sample->given_columns = settings->columns;
  sample->parts_start_alike = input->parts_start_alike;
  sample->separator_count = 0;
  input->dialect.comments = settings->comments == CHOICE_NO ? COMMENTS_NO : COMMENTS_YES;
  Scanner first = TextHead(input);
  if (settings->separator[0])
    AddSeparator(sample, settings->separator, 1, 1);
  else if (NextLine(&first) && DeclaredSeparator(first.field))
    AddSeparator(sample, (char[]){DeclaredSeparator(first.field), '\0'}, 1, 1);
  else
    FindSeparators(input, sample);
  if (sample->separator_count == 0) AddSeparator(sample, " ", 1, 1);
  SampleSplit(input, sample->separators[0], sample, &fault);
  PetscCall(FaultAgree(input->context, &fault));
  Require(input->context, sample->end > sample->rows,
          "%s has no data%s: it is empty, or only comments%s", input->path,
          input->head_is_whole ? "" : " in its first MiB",
          sample->comment.count > 1 ? " (see --comments)" : "");
  return PETSC_SUCCESS;
}

PetscErrorCode SampleRefuse(const Sample *sample, const TextInput *input, const char *objection)
{
  enum { ROWS = 3, FIELDS = 7, BYTES = 24 };
  char shown[REMARK_SIZE] = "", *at = shown, *end = shown + sizeof shown;
  const Row *first = sample->data - (sample->header && sample->data > sample->rows);
  for (const Row *row = first; row < sample->end && row - first < ROWS; row++) {
    for (int i = 0; i < PetscMin(row->count, FIELDS + 1) && end - at > BYTES + 10; i++) {
      const Field field = row->fields[i];
      size_t size = PetscMin(field.length, BYTES);
      while (size > 0 && size < field.length && (field.text[size] & 0xC0) == 0x80) size--;
      at += snprintf(at, (size_t)(end - at), i == FIELDS ? " %s..." : " %s[%.*s%s]",
                     i == 0 && row > first ? "/ " : "", (int)size, field.text,
                     size < field.length ? "..." : "");
    }
  }
  Require(input->context, !objection[0], "%s: %s. Split at %s, it starts%s", input->path, objection,
          input->dialect.separator_name, shown);
  return PETSC_SUCCESS;
}

PetscErrorCode SampleFree(Sample *sample)
{
  for (int i = 0; sample->columns && i < MOST_COLUMNS; i++) {
    PetscCall(BufferFree(&sample->columns[i].cells));
    PetscCall(BufferFree(&sample->columns[i].values));
  }
  PetscCall(PetscFree(sample->columns));
  PetscCall(PetscFree(sample->rows));
  return PETSC_SUCCESS;
}
