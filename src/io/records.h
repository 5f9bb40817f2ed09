/* Files to records: the edges of a graph, or the entries of a tensor. */
#ifndef MLPR_IO_RECORDS_H
#define MLPR_IO_RECORDS_H

#include "io/node_table.h"

enum { LARGEST_ORDER = 32 };

typedef struct {
  bool given;
  uint64_t first, last;
} IdRange;

typedef struct {
  IdRange nodes;
  int64_t order; /* 0: as the file says */
  bool ignore_weights;
  char *variable; /* of a MATLAB file, or NULL */
} ReadSettings;

/* Each rank holds some of the records, in no particular order. Starts zeroed. */
typedef struct {
  int width;      /* ids in a record */
  IdList ids;     /* node numbers, once the nodes are known */
  Buffer weights; /* a double for each record of a tensor; empty for a graph */
  NodeTable nodes;
} Records;

/* Collective. Call RecordsFree even if this fails. */
PetscErrorCode ReadRecords(const Context *context, MLPRSource source, const char *path,
                           const ReadSettings *settings, Records *records);
PetscErrorCode RecordsFree(Records *records);

#endif
