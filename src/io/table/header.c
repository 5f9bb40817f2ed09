/* Finds the title, the header and the kinds of columns in the sample of a table. */
#include "io/table/sample.h"

#include "io/text/values.h"

#include <ctype.h>

bool SampleRepeatsRowNodes(const Sample *sample, const Row *row)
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
  return CountNumbers(candidate) == 0 && !SampleRepeatsRowNodes(sample, candidate);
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

/* Below the first row, known words make a header only under a title, not under data. "start end"
   may also be an edge. */
static int FindKnownHeader(const Sample *sample, HeaderTest is_known)
{
  for (int row = 0; row < PetscMin(sample->count, MOST_TITLE_ROWS + 1); row++) {
    const Row *candidate = &sample->rows[row];
    if (is_known(candidate) &&
        !(candidate->count == 2 && SampleRepeatsRowNodes(sample, candidate)) &&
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
  if (RowIsNumbers(&sample->rows[first]) || (first == 1 && SampleDeclaresSeparator(sample)))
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
                    int trailing)
{
  int balance[2] = {0, 0}; /* names less numbers, in each of the two columns */
  if (settings->names) return settings->names == CHOICE_YES;
  for (const Row *row = sample->rows + sample->first_data; row < sample->rows + sample->count;
       row++) {
    for (int column = 0; column < row->count - trailing; column++) {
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
