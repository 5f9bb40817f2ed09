/* What a row looks like beside the rows below it, for telling titles and headers from data. */
#ifndef MLPR_IO_TABLE_ROW_SIGNS_H
#define MLPR_IO_TABLE_ROW_SIGNS_H

#include "io/table/sample.h"

enum { MOST_TITLE_ROWS = 10 };

/* Does the cell's text come again below, as a node's name would, and a column's would not? */
bool CellRecurs(const Sample *sample, const Row *row, int column);
/* Does either of the first two? */
bool NodesRecur(const Sample *sample, const Row *row);
/* Has it no number, and no node's name? */
bool IsWords(const Sample *sample, const Row *row);
/* Does a field below, from that column on, start as this name does, but for its last character? So
   "node1" above "node7" is a node. */
bool StemRecurs(const Sample *sample, const Row *row, Field name, int first_column);
/* And not a row of numbers with a bad first cell. */
bool MayBeTitle(const Row *row);
/* Are its fields from `first` on one stem with rising numbers from `start`, as in "step0,step1"? */
bool NumbersColumns(const Row *row, int first, uint64_t start);

#endif
