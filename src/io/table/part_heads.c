/* Skips what the sample found above the data, and holds each further part of a folder to it. */
#include "io/table/row_signs.h"
#include "io/table/words.h"

enum { CHECKED_ROWS = 20 };

/*   source,target    in the first part, and here    target,source,weight */
static bool SharesNameWithHeader(const Sample *sample, const Row *row)
{
  for (int i = 0; i < row->count; i++) {
    if (!row->fields[i].length || FieldIsNumber(row->fields[i])) continue;
    for (int j = 0; j < sample->names.count; j++)
      if (FieldsEqual(row->fields[i], sample->names.fields[j])) return true;
  }
  return false;
}

/* Words that were not known to be a header:
     mentor,pupil    in the first part, and here    pupil,mentor */
static bool SwapsFirstRow(const Sample *sample, const Row *row)
{
  const Row *top = sample->rows;
  if (sample->end - top <= 2 || FieldsEqual(row->text, top->text) || NodesRecur(sample, top))
    return false;
  return FieldsEqual(row->fields[0], CellOf(top, 1)) && FieldsEqual(CellOf(row, 1), top->fields[0]);
}

/*   from,to    where those are no nodes of the first part */
static bool HasHeaderWords(const Sample *sample, const Row *row)
{
  if (!sample->is_known_header(row) || FindNamedPair(row, (int[2]){0}) == NAMED_ALIKE) return false;
  return CountMentions(sample, sample->data, row->fields[0], NULL) < 2;
}

/* For a part's first row, if that is not the sample's header. It may well be data, since a file
   that was cut into pieces has its header in the first alone. */
static bool IsOtherHeader(const Sample *sample, const Row *row)
{
  if (SharesNameWithHeader(sample, row)) return true;
  if (sample->data > sample->rows && sample->parts_start_alike) return true;
  if (!sample->is_table || CountNumbers(row)) return false;
  return SwapsFirstRow(sample, row) || HasHeaderWords(sample, row);
}

static bool FitsSample(const Sample *sample, const Row *row)
{
  /* A path of one state must not be a longer one between other separators. */
  if (!sample->is_table)
    return row->count > 1 || strcspn(row->text.text, "\t;|, >") >= row->text.length;
  if (row->count == sample->usual_width) return true;
  if (sample->header && row->count == sample->header->count) return true;
  const bool ends_with_empty_cells = row->cells > row->count;
  return ends_with_empty_cells && row->count < PetscMax(sample->usual_width, sample->names.count);
}

static void RefuseHeader(Scanner *head, const Sample *sample, const Row *row)
{
  const bool others_have_one = sample->data > sample->rows || sample->header;
  head->line = row->line;
  ScannerFail(head,
              "the parts disagree: this one starts with '%.*s', and the others with %s header",
              QUOTED(row->text), others_have_one ? "another" : "no");
}

static void RefuseShape(Scanner *head, const Sample *sample, const Row *row)
{
  head->line = row->line;
  ScannerFail(head, "the parts disagree: '%.*s' is not %s between %s, as in other parts",
              QUOTED(row->text), sample->is_table ? "as many fields" : "states",
              head->dialect.separator_name);
}

/* Takes the comment that the scanner has begun as a row:
     # FromNodeId ToNodeId */
static bool CommentIsHeader(Scanner *rows, const Sample *sample, Row *row)
{
  rows->field += strspn(rows->field, "#% ");
  if (rows->field >= rows->line_end) return false;
  TakeRow(rows, rows->field, row);
  return row->count == sample->usual_width && sample->is_known_header(row);
}

/* A part passes once one of its first rows fits. */
static void CheckPart(Scanner *head, bool has_header, const void *layout)
{
  const Sample *sample = layout;
  const bool header_is_comment = sample->header == &sample->comment;
  Scanner rows = *head;
  Row row, first = {0};
  if (rows.dialect.comments == COMMENTS_DOUBTED) rows.dialect.comments = COMMENTS_YES;
  for (int taken = 0; taken < CHECKED_ROWS && NextLine(&rows);) {
    bool is_header;
    if (LineIsComment(&rows)) {
      is_header = taken == 0 && header_is_comment && CommentIsHeader(&rows, sample, &row);
    } else {
      if (rows.field >= rows.line_end) continue;
      TakeRow(&rows, rows.field, &row);
      if (taken++ == 0) first = row;
      is_header = taken == 1 && !has_header && IsOtherHeader(sample, &row);
      if (!is_header && FitsSample(sample, &row)) return;
    }
    if (is_header) {
      RefuseHeader(head, sample, &row);
      return;
    }
  }
  if (first.count) RefuseShape(head, sample, &first);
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
