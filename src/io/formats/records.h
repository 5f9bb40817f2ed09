/* What an input holds: the edges of a graph, the entries of a tensor, paths or hyperedges. */
#ifndef MLPR_IO_FORMATS_RECORDS_H
#define MLPR_IO_FORMATS_RECORDS_H

#include "base/id_list.h"
#include "base/name_set.h"
#include "io/saved/file.h"
#include "io/table/settings.h"

/* What of a graph's input counts. A weighted graph has a weight for each edge, or none at all if
   they are all 1. */
typedef struct {
  bool is_directed, is_weighted;
} GraphModel;

static inline GraphModel GraphModelOf(const ReadSettings *settings)
{
  return (GraphModel){settings->directed, settings->weights == WEIGHTS_USE};
}

/* A hypergraph has no direction, and the other sources have no such model at all. */
static inline GraphModel ModelOfSource(MLPRSource source, const ReadSettings *settings)
{
  if (source == MLPR_SOURCE_GRAPH) return GraphModelOf(settings);
  return (GraphModel){.is_weighted =
                          source == MLPR_SOURCE_HYPERGRAPH && settings->weights == WEIGHTS_USE};
}

enum { LARGEST_HYPEREDGE = 100000 }; /* in the tensor */

enum { EXAMPLE_COUNT = 3, EXAMPLE_SIZE = 400 };

/* As a piece's weight: these are nodes, and belong to no hyperedge. */
#define LONE_NODES (-1.0)

/* Each rank holds some of the records, in no particular order. A record lies within one block of
   ids. Starts zeroed. */
typedef struct {
  int width;      /* ids in a record; 1 for lists, which are paths or hyperedges */
  IdList ids;     /* as the input has them, until NumberNodes makes them node numbers */
  Buffer weights; /* a double for each entry of a tensor or each list; see GraphModel for edges */
  Buffer lengths; /* an int64_t for each list */

  GraphModel model; /* zeroed unless this is a graph or a hypergraph */

  /* Of a hypergraph. */
  Buffer long_places; /* for each list over LARGEST_HYPEREDGE, a text that names it */
  bool is_in_pieces;  /* each list is a part of a hyperedge, and its weight may be NAN */
  IdList owners;      /* if so, that hyperedge's number in `owner_names` */
  NameSet owner_names;

  SavedGraph *saved; /* unless NULL, this is the graph, and there are no records */

  IdRange declared; /* the ids of the nodes; if not given, those that occur */
  bool named;       /* the ids are then numbers in this rank's `names` */
  NameSet names;
  char description[768]; /* of the file, for the user */
  char examples[EXAMPLE_COUNT]
               [EXAMPLE_SIZE]; /* likewise, its first records; empty if there are fewer */
} Records;

/* Once its ids are staged. */
static inline PetscErrorCode EndList(Records *records, int64_t length, double weight)
{
  PetscCall(BufferAppend(&records->lengths, &length, sizeof length));
  return BufferAppend(&records->weights, &weight, sizeof weight);
}

PetscErrorCode NoteLongPlace(Records *records, const char *format, ...) PRINTF_LIKE(2);
PetscErrorCode RecordsFree(Records *records);

#endif
