#include "io/table/row_signs.h"

static bool StartAlike(const Row *one, const Row *other)
{
  return FieldsEqual(one->fields[0], other->fields[0]) &&
         FieldsEqual(CellOf(one, 1), CellOf(other, 1));
}

int CountMentions(const Sample *sample, const Row *from, Field text, const Row *but)
{
  int mentions = 0;
  if (!text.length) return 0;
  for (const Row *row = from; row < sample->end; row++) {
    if (but && StartAlike(row, but)) continue;
    for (int i = 0; i < row->count; i++) mentions += FieldsEqual(row->fields[i], text);
  }
  return mentions;
}

/* A copy of the whole row does not count, since it may head an appended file. */
bool CellRecurs(const Sample *sample, const Row *row, int column)
{
  return CountMentions(sample, row + 1, CellOf(row, column), row) > 0;
}

bool NodesRecur(const Sample *sample, const Row *row)
{
  return CellRecurs(sample, row, 0) || CellRecurs(sample, row, 1);
}

bool IsWords(const Sample *sample, const Row *row)
{
  return CountNumbers(row) == 0 && !NodesRecur(sample, row);
}

bool StemRecurs(const Sample *sample, const Row *row, Field name, int first_column)
{
  if (!name.length) return false;
  const size_t stem = name.length - 1;
  for (const Row *below = row + 1; below < sample->end; below++) {
    for (int i = first_column; i < below->count; i++) {
      const Field field = below->fields[i];
      if (field.length >= stem && memcmp(field.text, name.text, stem) == 0) return true;
    }
  }
  return false;
}

/* U+FF10 and on, as East Asian keyboards type digits. */
static bool StartsWithWideDigit(Field field)
{
  return field.length >= 3 && memcmp(field.text, "\xEF\xBC", 2) == 0 &&
         (field.text[2] & 0xF0) == 0x90;
}

bool MayBeTitle(const Row *row)
{
  const Field first = row->fields[0];
  if (FieldIsNumber(first) || FieldIsMissing(first) || StartsWithWideDigit(first)) return false;
  return first.length > 0 || CountNumbers(row) == 0;
}

bool NumbersColumns(const Row *row, int first, uint64_t start)
{
  size_t stem, first_stem = 0;
  uint64_t number;
  for (int i = first; i < row->count; i++) {
    if (!SplitOffNumber(row->fields[i], &stem, &number)) return false;
    if (i == first) first_stem = stem;
    if (number != start + (uint64_t)(i - first) || stem != first_stem) return false;
    if (memcmp(row->fields[i].text, row->fields[first].text, stem) != 0) return false;
  }
  return row->count > first;
}
