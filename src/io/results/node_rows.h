/* Reads a table with a node on each row, and hands each row to that node's rank. */
#ifndef MLPR_IO_RESULTS_NODE_ROWS_H
#define MLPR_IO_RESULTS_NODE_ROWS_H

#include "io/nodes/node_table.h"
#include "io/text/input.h"

typedef struct {
  int64_t node; /* its number */
  double value; /* 1 if the table has none */
  int64_t part, line;
} NodeRow;

typedef PetscErrorCode (*RowTaker)(const NodeRow *row, void *state);

typedef struct {
  RowTaker take;
  void *state;
  bool is_bare; /* if set, each line is a node unless a header says otherwise; it gets whether that
                   was so */
  int64_t *skipped; /* counts the unknown nodes; if it is NULL, they are refused */
  /* Unless it is NULL, this gets the lines of a bare file that are no node, but may hold several.
     Each is a NodeRow and then the text, with a NUL after it. */
  Buffer *baskets;
} NodeRowReader;

/* Collective. Rows come in no order. */
PetscErrorCode ReadNodeRows(TextInput *input, const NodeTable *nodes, NodeRowReader *reader);

/* The separator between the nodes of such a line, or NULL if it has none. */
const char *FindBasketSeparator(Field line);
/* Counts the nodes that were left out, and says so. */
PetscErrorCode NoteSkipped(const Context *context, const char *where, int64_t count,
                           int64_t *skipped);

#endif
