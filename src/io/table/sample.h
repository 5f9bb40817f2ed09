/* Works out from the head of a file how its table is written, in phases that each take what the one
   before settled: split.c, head.c or path_head.c, describe.c, and then a layout for each use, which
   chooses the columns. What was read is audited in formats/. Every rank reaches the same verdict,
   and what the user has set is never guessed. */
#ifndef MLPR_IO_TABLE_SAMPLE_H
#define MLPR_IO_TABLE_SAMPLE_H

#include "io/table/settings.h"
#include "io/table/words.h"
#include "io/text/input.h"

enum { SAMPLE_ROWS = 200, DESCRIBED_ROWS = 4000, REMARK_SIZE = 400 };

typedef enum {
  CELL_EMPTY,
  CELL_ID,
  CELL_NAME,
  CELL_FRACTION,
  CELL_DATE,
  CELL_SIGN,  /* such as an arrow */
  CELL_PIECE, /* of something that was split in the wrong place, as inside brackets */
  CELL_KINDS
} CellKind;

/* What a column holds. A cell's value is 0 if it is empty, its id plus 1, or else a large hash. */
typedef struct {
  Field name;
  Buffer cells, values; /* of uint64_t: row by row; and those that differ, sorted, without 0 */
  int filled, distinct, runs, rises, steps, leading_zeros, kinds[CELL_KINDS];
  uint64_t last_number;
  CellKind kind;            /* of most cells that are filled */
  bool is_text, is_counter; /* most cells are no numbers; each ends with the next number */
  bool is_epoch, is_year;   /* all could be such times */
  const char *flaw;         /* what speaks against its holding nodes, or NULL */
} Column;

/* Does a row name columns in the words of this format? */
typedef bool (*HeaderTest)(const Row *row);

/* The first records. Starts zeroed. */
typedef struct {
  bool is_table;            /* false where rows may be of any length */
  Row *rows, *end, comment; /* that just before the first row, without its mark */
  int usual_width;          /* the commonest number of fields */
  /* Those that split the rows evenly enough, the likeliest first. */
  char separators[USUAL_SEPARATORS + 1][SEPARATOR_SIZE];
  int separator_count;

  const Row *header, *data;  /* NULL without a header; rows before the data are title or header */
  Row names;                 /* the header's, each above its column; or none */
  const char *given_columns; /* those of --columns, or NULL */
  HeaderTest is_known_header;
  bool parts_start_alike;

  Column *columns;
  int width, described_rows;
} Sample;

/* Split. Collective. Finds the separators, and splits at the first. */
PetscErrorCode SampleTake(TextInput *input, const ReadSettings *settings, bool is_table,
                          Sample *sample);
/* Sets the input's dialect, and takes the rows anew. Returns how many are split evenly. */
int SampleSplit(TextInput *input, const char *separator, Sample *sample, Fault *fault);
/* Signs that stand alone between blanks in the text, or else an arrow anywhere in it. */
bool FindJointIn(Field text, char joint[SEPARATOR_SIZE]);
/* Collective. Unless the objection is empty, refuses with it and the first rows as split. */
PetscErrorCode SampleRefuse(const Sample *sample, const TextInput *input, const char *objection);
PetscErrorCode SampleFree(Sample *sample);

/* Head. Finds the header and the first row of data. */
void SampleFindHeader(Sample *sample, int choice, HeaderTest is_known);
/* The first row that has a cell for each name in --columns. NULL if none has, or all are numbers.
 */
const Row *SampleFindNamedRow(const Sample *sample);
/* Likewise above paths that start in this column, or lie in it between separators of `inner`. */
void SampleFindPathHeader(Sample *sample, int choice, int column, const Dialect *inner);
/* Why the first row may be no record, though it was not taken for a header; or NULL. */
const char *SampleDoubtHead(const Sample *sample);
/* Does the first row name columns by words such as "paper" and "author_id"? */
bool SampleHasGroupHeader(const Sample *sample);
/* As where files were joined. */
bool RepeatsHeader(const Sample *sample, const Field *fields, int count);
/* How many fields have this text, from a row on. Copies of `but`, which may be NULL, are left out.
 */
int CountMentions(const Sample *sample, const Row *from, Field text, const Row *but);
/* Collective. Makes the input start at the data, and has a folder's parts held to the sample. */
PetscErrorCode SampleSkipToData(const Sample *sample, TextInput *input);

/* Describe. A scanner over the head from the first row of data on. */
Scanner SampleData(const Sample *sample, const TextInput *input);
PetscErrorCode SampleDescribe(const TextInput *input, Sample *sample);
/* Its steps, for columns that are not the table's. */
PetscErrorCode ColumnsBegin(Sample *sample, int width);
PetscErrorCode ColumnAdd(Column *column, Field cell, bool is_in_brackets);
PetscErrorCode ColumnsEnd(Sample *sample);
bool ColumnHas(const Column *column, Field cell);
/* 1 if the first column labels the rows, as pandas and R write it; else 0. */
int SampleIndexColumns(const Sample *sample);

typedef struct {
  double likeness;                /* the share of all their values that both have */
  int a, b, shared, fewest, most; /* the values that both have, and that one has */
  int loops, descents;            /* the rows in which a is equal to b, or greater */
  bool is_of_names;
  bool is_chance; /* they have as many loops as columns that have nothing to do with each other */
} Pair;

Pair ComparePair(const Sample *sample, int a, int b);
/* Has it fewer values, each of which goes with one of the owner's, but for a few? */
bool IsAttributeOf(const Column *column, const Column *owner);

static inline bool ColumnVaries(const Column *column)
{
  return 10 * column->distinct >= 9 * column->filled;
}

static inline bool ColumnIsKey(const Column *column)
{
  return column->distinct == column->filled;
}

#define Remark(text, ...) (void)snprintf(text, REMARK_SIZE, __VA_ARGS__)
#define BRACKETS_ADVICE "take them off, as with tr -d \"()[]{}'\""

#endif
