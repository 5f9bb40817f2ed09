/* Finds what stands between the members in the cells of one column, as in "Ada Byron; Bo Park". */
#ifndef MLPR_IO_TABLE_INNER_SEPARATOR_H
#define MLPR_IO_TABLE_INNER_SEPARATOR_H

#include "io/table/sample.h"

/* How the cells of a column fall apart at some separator. */
typedef struct {
  char separator[SEPARATOR_SIZE]; /* empty if none splits any cell */
  int cells, lists;               /* that are filled; and of those, the ones with several items */
  int fewest, most;               /* items in a cell */
  int items, recurring;           /* the second occur more than once */
  int initials;                   /* items such as "J." or "J.-P." */
  int endings;                    /* items such as "Inc." or "Jr." */
  int with_one_comma;             /* items such as "Byron, Ada" */
  int even_cells, pairs;          /* cells with an even number of items, and with two */
} CellSplit;

/* Of the column's cells in the head, from the sample's data on. `given` may be empty. */
PetscErrorCode FindInnerSplit(const TextInput *input, const Sample *sample, int column,
                              const char *given, CellSplit *split);

static inline bool SplitsMost(const CellSplit *split)
{
  return split->lists > 0 && 2 * split->lists >= split->cells;
}

static inline bool IsAtBlanks(const CellSplit *split)
{
  return strcmp(split->separator, " ") == 0;
}

/* "Byron, A., Park, B." */
static inline bool CutsOffInitials(const CellSplit *split)
{
  return split->separator[0] == ',' && 3 * split->initials >= split->items;
}

#endif
