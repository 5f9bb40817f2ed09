/* What the user has said about how to read an input. Zeroed, it leaves everything to the reader. */
#ifndef MLPR_IO_TABLE_SETTINGS_H
#define MLPR_IO_TABLE_SETTINGS_H

#include "io/text/scanner.h"

enum { LARGEST_ORDER = 32 };
enum { CHOICE_AUTO, CHOICE_YES, CHOICE_NO };
enum { WEIGHTS_CHECK, WEIGHTS_IGNORE, WEIGHTS_USE, WEIGHTS_TRIANGLES };

typedef struct {
  bool given;
  uint64_t first, last;
} IdRange;

typedef struct {
  int format;                          /* 1 + its place in the table of formats */
  char separator[SEPARATOR_SIZE];      /* as for DialectSetSeparator */
  int header, comments, names, counts; /* each a CHOICE */
  int weights;                         /* a WEIGHTS */
  bool directed, bipartite;
  bool names_directed, names_weights; /* an option has said so; a saved graph must then agree */
  int64_t order, block_size;
  IdRange nodes;
  char *columns, *variable, *member, *labels;
} ReadSettings;

#endif
