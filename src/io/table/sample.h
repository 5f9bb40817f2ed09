/* Works out from the head of a file how its table is written: separator, title, header. Every rank
   reaches the same verdict, and each choice can be overruled by a setting. */
#ifndef MLPR_IO_TABLE_SAMPLE_H
#define MLPR_IO_TABLE_SAMPLE_H

#include "io/table/settings.h"
#include "io/text/input.h"

enum { SAMPLE_ROWS = 200, MOST_COLUMNS = 256, MOST_TITLE_ROWS = 10 };

typedef struct {
  Field fields[MOST_COLUMNS];
  int count;                /* at most MOST_COLUMNS */
  const char *start, *next; /* this row, and the line after it */
  int64_t line, last_line;
} Row;

/* The first records. Starts zeroed. */
typedef struct {
  Row *rows;
  int count;
  Row comment;       /* the comment just before the first, without its mark; perhaps a header */
  int usual_width;   /* the commonest number of fields */
  int first_data;    /* rows before this are title or header */
  const Row *header; /* NULL if there is none */
} Sample;

/* Collective. Sets the input's dialect and takes the sample. `is_table` is false where rows may be
   of any length. */
PetscErrorCode SampleTake(TextInput *input, const ReadSettings *settings, bool is_table,
                          Sample *sample);
PetscErrorCode SampleFree(Sample *sample);

/* Does the first row start as Excel's "sep=;" does? */
bool SampleDeclaresSeparator(const Sample *sample);

/* Does one of the row's first two fields recur in a later row, as a node's name would and a
   column's would not? A later copy of the whole row does not count: it is the header of an appended
   file. */
bool SampleRepeatsRowNodes(const Sample *sample, const Row *row);

/* Does a row name columns in the words of this format? */
typedef bool (*HeaderTest)(const Row *row);
/* Finds the header and the first row of data. */
void SampleFindHeader(Sample *sample, const ReadSettings *settings, HeaderTest is_known);
/* Collective. Makes the input's data start at the first row of data. */
PetscErrorCode SampleSkipToData(const Sample *sample, TextInput *input);

/* How many columns of row numbers, as pandas and R write them, come before the data: 0 or 1. */
int SampleIndexColumns(const Sample *sample);
/* The column of the data under a header that is one of `words`, or -1. Case, and anything but
   letters and digits, is ignored. `words` ends with NULL. */
int SampleFindColumn(const Sample *sample, const Row *header, const char *const *words);
bool IsWordByte(char c);
/* Do these two columns of the data hold names, or else ids? With columns of -1 it looks at all
   fields of a row but the last `trailing`. */
bool SampleHasNames(const Sample *sample, const ReadSettings *settings, const int columns[2],
                    int trailing);

int CountNumbers(const Row *row);
bool RowIsNumbers(const Row *row);
/* A scanner at a row, only for its faults. */
Scanner RowScanner(const TextInput *input, const Row *row);
const char *DescribeSeparator(char separator);

#endif
