/* The fourth phase for a list of edges: its separator, its nodes' columns and its weight. */
#ifndef MLPR_IO_TABLE_EDGE_LAYOUT_H
#define MLPR_IO_TABLE_EDGE_LAYOUT_H

#include "io/table/sample.h"

typedef struct {
  int columns[2], weight;      /* from 0; -1 for none */
  int sign, direction;         /* a column that may be the weight; one with each row's direction */
  int width;                   /* of a whole row */
  bool is_certain;             /* the options or the header gave the columns */
  bool is_named;               /* the nodes are names, and not ids */
  bool has_free_text;          /* after the nodes */
  bool share_values;           /* the two columns do, in the head */
  bool has_spare_columns;      /* that could hold nodes */
  char reason[REMARK_SIZE];    /* why these are not the first two columns; for the user */
  char doubt[REMARK_SIZE];     /* a warning */
  char objection[REMARK_SIZE]; /* a refusal */
  char other_way[REMARK_SIZE]; /* to split the table, should the two columns share no value */
} EdgeLayout;

/* Collective. Takes the sample through all phases. */
PetscErrorCode ChooseEdgeLayout(TextInput *input, const ReadSettings *given, Sample *sample,
                                EdgeLayout *layout);

/* How much a split looks like a list of edges. */
typedef enum { SPLIT_IS_BROKEN, SPLIT_IS_POSSIBLE, SPLIT_IS_LIKELY, SPLIT_IS_PLAIN } SplitGrade;

SplitGrade ChooseNodeColumns(const Sample *sample, const ReadSettings *settings,
                             EdgeLayout *layout);

/* Tables that are no list of edges at all. A matrix may have labels for its rows and columns. */
bool IsMatrix(const Sample *sample);
/* A node on each row, and then all its neighbours: in one cell, or as many in a column each. */
bool HasListsInCells(const Sample *sample);
bool HasListsInRows(const Sample *sample, int first);
/* A few long rows, the first two of which draw on the same values. */
bool HasEdgesInColumns(const Sample *sample);
bool RowsAreInBrackets(const Sample *sample);

#endif
