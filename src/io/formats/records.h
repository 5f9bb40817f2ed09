/* What an input holds: the edges of a graph, the entries of a tensor, or paths. */
#ifndef MLPR_IO_FORMATS_RECORDS_H
#define MLPR_IO_FORMATS_RECORDS_H

#include "base/id_list.h"
#include "base/name_set.h"
#include "io/table/settings.h"

/* Each rank holds some of the records, in no particular order. A record lies within one block of
   ids. Starts zeroed. */
typedef struct {
  int width;           /* ids in a record; 1 for the states of paths */
  IdList ids;          /* as the input has them, until NumberNodes makes them node numbers */
  Buffer weights;      /* a double for each entry of a tensor, or each path */
  Buffer path_lengths; /* an int64_t for each path */

  IdRange declared; /* the ids of the nodes; if not given, those that occur */
  bool named;       /* the ids are then numbers in this rank's `names` */
  NameSet names;
  char description[768]; /* of the file, for the user */
} Records;

PetscErrorCode RecordsFree(Records *records);

#endif
