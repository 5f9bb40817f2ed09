/* Takes the states of a path from a line. */
#include "io/table/path_layout.h"

static bool NextCell(PathCursor *path, Field *cell)
{
  const PathLayout *layout = path->layout;
  Scanner *line = path->line;
  while (!line->fault.code && NextField(line, cell)) {
    const int column = path->column;
    path->column += column < INT32_MAX - 1;
    if (layout->has_counts && LineIsEmpty(line)) {
      path->count = *cell;
      if (column == 0)
        return ScannerFail(line, "the line has one field, but needs states and then a count");
    } else if (column == layout->weight) {
      path->count = *cell;
    } else if (column >= layout->first && column <= layout->last) {
      return true;
    }
  }
  return false;
}

static bool NextInCell(PathCursor *path, Field *state)
{
  while (path->cell.length == 0)
    if (!NextCell(path, &path->cell)) return false;
  Scanner inside = FieldScanner(path->cell, &path->layout->inner);
  const bool found = NextField(&inside, state);
  path->cell = (Field){inside.field, found ? (size_t)(inside.line_end - inside.field) : 0, false};
  if (!found) *state = path->cell;
  return true;
}

bool NextState(PathCursor *path, Field *state)
{
  const Field padding = path->layout->padding;
  while (path->layout->is_in_cell ? NextInCell(path, state) : NextCell(path, state)) {
    const bool is_padding = padding.length && FieldsEqual(*state, padding);
    if (!is_padding)
      return !path->is_padded || ScannerFail(path->line,
                                             "'%.*s' pads the other rows, but here a state follows "
                                             "it; if it is a state, say --names yes",
                                             QUOTED(padding));
    path->is_padded = true;
  }
  return false;
}
