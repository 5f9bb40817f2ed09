/* The fourth phase for paths: where the states stand on a line, and what else there is. */
#ifndef MLPR_IO_TABLE_PATH_LAYOUT_H
#define MLPR_IO_TABLE_PATH_LAYOUT_H

#include "io/table/sample.h"

/* A hyperedge's line is laid out as a path's, but messages have other words for it. */
typedef struct {
  const char *list, *item;
  Role role;                 /* of a column that holds whole lists */
  const char *mend_for_rows; /* for a table with a row for each item */
  const char *last_number;   /* asks what a number at the end of each line is */
  const char *table_header;  /* refuses a first line with a table's words; NULL to let it pass */
} ListWords;

extern const ListWords path_words, hyperedge_words;

typedef struct {
  const ListWords *words;
  int first, last; /* the columns of the states, from 0 */
  bool is_in_cell; /* the path is all in column `first`, between the separators of `inner` */
  Dialect inner;
  const Row *header;                    /* if that has named the column; else NULL */
  int weight;                           /* the column of a weight beside it, or -1 */
  bool has_counts, has_sizes, is_named; /* a size stands before the states */
  Field padding;                        /* fills rows up at their end; empty if nothing does */
  char doubt[REMARK_SIZE], objection[REMARK_SIZE];
} PathLayout;

/* Collective. Takes the sample through all phases. */
PetscErrorCode ChoosePathLayout(TextInput *input, const ReadSettings *settings,
                                const ListWords *words, Sample *sample, PathLayout *layout);

/* Finds the column that holds whole paths, which must be `wanted` unless that is NULL. If there is
   one, the sample is left split at the separator around it. */
PetscErrorCode FindPathColumn(TextInput *input, const ReadSettings *settings, const char *wanted,
                              Sample *sample, PathLayout *layout);

/* Likewise where each line is one quoted cell, as a spreadsheet saves a single column. */
PetscErrorCode FindQuotedLists(TextInput *input, const ReadSettings *settings, Sample *sample,
                               PathLayout *layout);

/* Goes through the states on the line that a scanner has just begun. Faults are the line's. All but
   the first two fields start zeroed. */
typedef struct {
  const PathLayout *layout;
  Scanner *line;
  int column;
  bool is_padded;
  Field cell;  /* what is left of it */
  Field count; /* once the states are through */
} PathCursor;

bool NextState(PathCursor *path, Field *state);

#endif
