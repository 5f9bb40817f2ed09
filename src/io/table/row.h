/* A line of a table, in its fields. */
#ifndef MLPR_IO_TABLE_ROW_H
#define MLPR_IO_TABLE_ROW_H

#include "io/text/values.h"

enum { MOST_COLUMNS = 256 };

typedef struct {
  Field fields[MOST_COLUMNS], text;
  int count, cells;         /* at most MOST_COLUMNS; the cells include empty ones at its end */
  const char *start, *next; /* its line, and the one after it */
  int64_t line, last_line;
} Row;

static inline void TakeRow(Scanner *head, const char *start, Row *row)
{
  const int padding =
      (int)PetscMin(strspn(head->line_end, (char[]){head->dialect.separator, 0}), MOST_COLUMNS);
  row->text = (Field){head->field, (size_t)(head->line_end - head->field), false};
  const int count = TakeFields(head, row->fields, MOST_COLUMNS);
  row->count = PetscMin(count, MOST_COLUMNS);
  row->cells = PetscMin(row->count + padding, MOST_COLUMNS);
  row->start = start;
  row->next = head->at;
  row->line = head->line;
  row->last_line = head->line + head->extra_lines;
}

static inline Field CellOf(const Row *row, int column)
{
  return column < row->count ? row->fields[column] : TextField("");
}

static inline int CountNumbers(const Row *row)
{
  int numbers = 0;
  for (int i = 0; i < row->count; i++) numbers += FieldIsNumber(row->fields[i]);
  return numbers;
}

#endif
