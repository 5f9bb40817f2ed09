#include "io/table/edge_layout.h"

#include <math.h>

static bool HasSameLabelsOnBothSides(const Sample *sample, const Row *labels, int corner)
{
  const int rows = (int)(sample->end - labels) - 1, columns = labels->count - corner;
  bool same = PetscMin(rows, columns) >= 3 && sample->usual_width > 3 &&
              (rows == columns || sample->end - sample->rows == SAMPLE_ROWS) &&
              !(corner && FieldIsNumber(labels->fields[0]));
  for (int i = 0; same && i < PetscMin(rows, columns); i++)
    same = FieldsEqual(labels->fields[corner + i], labels[1 + i].fields[0]) &&
           labels[1 + i].count <= columns + 1;
  return same;
}

static double NumberAt(const Row *row, int column)
{
  double value = NAN;
  Scanner ignored = {.path = ""};
  return FieldIsAmount(row->fields[column]) && FieldToReal(&ignored, row->fields[column], &value)
             ? value
             : NAN;
}

/* A small edge list with weights can be square too, so there it takes another sign. */
static bool IsMatrixFrom(const Sample *sample, const Row *rows, int left)
{
  const int count = (int)(sample->end - rows), width = count > 0 ? rows->count - left : 0;
  bool zero_diagonal = true, symmetric = width > 3, binary = true;
  int loops = 0;
  if (width < 3 || count < 3) return false;
  for (int i = 0; i < count; i++) {
    if (rows[i].count != rows->count) return false;
    for (int j = 0; j < width; j++) {
      const double value = NumberAt(&rows[i], left + j);
      if (isnan(value)) return false;
      zero_diagonal &= i != j || value == 0;
      binary &= value == 0 || value == 1;
      if (j < i && i < width) symmetric &= value == NumberAt(&rows[j], left + i);
    }
    loops += NumberAt(&rows[i], left) == 0 && NumberAt(&rows[i], left + 1) == 0;
  }
  /* Between two sets of nodes. */
  const bool has_labels = sample->header && ColumnIsKey(sample->columns) &&
                          (sample->columns->is_text || SampleIndexColumns(sample));
  if ((left ? has_labels : width >= 5 && count >= 5) &&
      (binary || (3 * loops > count && loops > 1)))
    return true;
  if (count == width && !left)
    return zero_diagonal || symmetric || binary || width > 7 || (width > 3 && loops > 0);
  /* Or the start of a large one. */
  return (zero_diagonal || symmetric) && count <= width && count >= (count == width ? 4 : 5);
}

bool IsMatrix(const Sample *sample)
{
  const Row *first = sample->data;
  size_t stem;
  uint64_t last;
  const bool may_be_labels = first < sample->end && !sample->header && first->count > 3 &&
                             SplitOffNumber(first->fields[first->count - 1], &stem, &last) &&
                             last + 2 >= (uint64_t)first->count;
  for (int left = 0; left < 2 && first < sample->end; left++)
    if ((first > sample->rows && HasSameLabelsOnBothSides(sample, first - 1, left)) ||
        HasSameLabelsOnBothSides(sample, first, left) || IsMatrixFrom(sample, first, left) ||
        (may_be_labels && IsMatrixFrom(sample, first + 1, left)))
      return true;
  return false;
}

bool HasListsInCells(const Sample *sample)
{
  const Column *owners = sample->columns;
  for (int i = 0; i < USUAL_SEPARATORS && ColumnIsKey(owners) && owners[1].kind != CELL_DATE; i++) {
    int lead = 0, lists = 0;
    Dialect inner = {0};
    DialectSetSeparator(&inner, usual_separators[i].text);
    for (const Row *row = sample->data; row < sample->end; row++) {
      if (ColumnHas(owners, CellOf(row, 1)) || CountItems(CellOf(row, 1), &inner) < 2) continue;
      Scanner items = FieldScanner(row->fields[1], &inner);
      lists++;
      for (Field item; NextField(&items, &item);) {
        item = StripBrackets(item);
        lead += ColumnHas(owners, item) || (owners->kind == CELL_ID &&
                                            ParseDigits(item.text, item.length, &(uint64_t){0}))
                    ? 1
                    : -3;
      }
    }
    if (lists >= 2 && lead > 0) return true;
  }
  return false;
}

bool HasListsInRows(const Sample *sample, int first)
{
  const Column *third = &sample->columns[first + 2];
  const Pair outer = ComparePair(sample, first, first + 2);
  if (third->flaw) return false;
  if (outer.is_of_names && 2 * outer.shared > third->distinct && third->distinct > 2 &&
      ComparePair(sample, first, first + 1).shared)
    return true;
  bool alike = sample->described_rows >= 5 && ColumnIsKey(sample->columns);
  for (int b = 1; alike && b < sample->usual_width; b++) {
    const Column *column = &sample->columns[b];
    alike = 2 * ComparePair(sample, 0, b).shared >= column->distinct &&
            3 * column->distinct > column->filled;
    for (int a = 0; alike && a < b; a++) alike = !ComparePair(sample, a, b).loops;
  }
  return alike;
}

bool HasEdgesInColumns(const Sample *sample)
{
  const Row *rows = sample->data;
  int shared = 0;
  if (rows == sample->end || sample->end - rows > 3 || rows->count < 5) return false;
  if (rows + 1 == sample->end || rows->count == MOST_COLUMNS) return rows->count > 16;
  for (int i = 0; i < rows[0].count; i++) {
    bool is_shared = false;
    for (int j = 0; j < rows[1].count; j++)
      is_shared |= i != j && FieldsEqual(rows[0].fields[i], rows[1].fields[j]);
    shared += is_shared;
  }
  return rows[0].count == rows[1].count &&
         (2 * shared > rows->count || (rows->count > 16 && !sample->header));
}

bool RowsAreInBrackets(const Sample *sample)
{
  for (const Row *row = sample->data; row < sample->end; row++) {
    const char *text = row->text.text, *closed = text + strcspn(text, ")]}");
    if (!strchr("([{", *text) || closed + strspn(closed, ",;)]}") < text + row->text.length)
      return false;
  }
  return sample->data < sample->end;
}
