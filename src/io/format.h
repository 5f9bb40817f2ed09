/* What a file format's reader works with. To add a format, write one file and add a row to the
   table in records.c. */
#ifndef MLPR_IO_FORMAT_H
#define MLPR_IO_FORMAT_H

#include "io/records.h"
#include "io/text_input.h"

typedef struct {
  const Context *context;
  const ReadSettings *settings;
  MLPRSource source;
  TextInput input;
  Records *records;
  IdRange declared; /* the file's own nodes; if not given, the ids that occur */
  Buffer staged;    /* of uint64_t: the ids of the current block */
} Reading;

typedef struct {
  const char *title;
  unsigned sources; /* a bit for each MLPRSource that it can be */
  /* Judges from the head alone. NULL accepts anything. */
  bool (*recognise)(const TextInput *input);
  /* Collective. Sets the records' width, and adds them with the ids that the file uses. */
  PetscErrorCode (*read)(Reading *reading);
} Format;

extern const Format edge_list_format, matlab_format, matrix_market_format, petsc_format, tns_format;

/* Collective. TextScan, which also moves each block's staged ids into the records. */
PetscErrorCode ScanRecords(Reading *reading, BlockParser parse, void *state);

/* A matrix is a graph's adjacency matrix or a tensor's unfolding. Returns the records' width, or 0
   if it has the wrong shape, for which ShapeRule gives the reason. */
int UnfoldedWidth(const Reading *reading, uint64_t rows, uint64_t columns);
const char *ShapeRule(const Reading *reading);
/* Adds an entry of such a matrix unless it is 0, or records a fault if it is no weight. Row and
   column count from 0, and the ids from the first declared one. */
PetscErrorCode StageUnfolded(Reading *reading, Scanner *scanner, uint64_t nodes, uint64_t row,
                             uint64_t column, double value);

/* Judges a graph's weight, which is not used otherwise. Records a fault if it is bad. */
bool CheckGraphWeight(const Reading *reading, Scanner *scanner, Field field, double *weight);

/* Adds a record's ids, or records a fault if one lies outside the nodes that the user named. */
static inline PetscErrorCode StageIds(Reading *reading, Scanner *scanner, const uint64_t *ids,
                                      int count)
{
  const IdRange *nodes = &reading->settings->nodes;
  for (int i = 0; nodes->given && i < count; i++)
    if (ids[i] < nodes->first || ids[i] > nodes->last)
      ScannerFail(scanner, "node %" PRIu64 " is outside --nodes %" PRIu64 ":%" PRIu64, ids[i],
                  nodes->first, nodes->last);
  return BufferAppend(&reading->staged, ids, (size_t)count * sizeof *ids);
}

#endif
