/* Files to records: the edges of a graph, the entries of a tensor, or paths. */
#ifndef MLPR_IO_FORMATS_RECORDS_H
#define MLPR_IO_FORMATS_RECORDS_H

#include "io/nodes/node_table.h"
#include "io/table/settings.h"

/* Each rank holds some of the records, in no particular order. Starts zeroed. */
typedef struct {
  int width;           /* ids in a record; 1 for the states of paths */
  IdList ids;          /* node numbers, once the nodes are known */
  Buffer weights;      /* a double for each entry of a tensor, or each path */
  Buffer path_lengths; /* an int64_t for each path */
  NodeTable nodes;
  char description[768]; /* of the file, for the user */
} Records;

/* Collective. Call RecordsFree even if this fails. */
PetscErrorCode ReadRecords(const Context *context, MLPRSource source, const char *path,
                           const ReadSettings *settings, Records *records);
PetscErrorCode RecordsFree(Records *records);

#endif
