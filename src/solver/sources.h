/* The nodes that v sits on, for one solve or for each of many. */
#ifndef MLPR_SOLVER_SOURCES_H
#define MLPR_SOLVER_SOURCES_H

#include "io/nodes/node_table.h"

/* Stands between the labels in the value of -mlpr_from. It is ASCII's unit separator. */
#define BETWEEN_LABELS "\x1F"

/* Sets of nodes, by their user numbers, the same on all ranks. Starts zeroed. */
typedef struct {
  Buffer nodes; /* of int64_t; each set's are sorted, and differ */
  Buffer ends;  /* of size_t: the count of nodes up to each set's end */
} SourceList;

typedef struct {
  const int64_t *nodes;
  size_t count;
} Sources;

static inline int64_t SourceListLength(const SourceList *list)
{
  return (int64_t)(list->ends.size / sizeof(size_t));
}

Sources SourcesAt(const SourceList *list, int64_t place);
/* Makes a set of the nodes that were appended to `nodes` since the last one. */
PetscErrorCode SourceListEndSet(SourceList *list);
/* Collective. Adds the set that the value of -mlpr_from names. Here and below, `skipped` counts the
   unknown nodes; if it is NULL, they are refused. */
PetscErrorCode SourceListAddLabels(const Context *context, const NodeTable *table,
                                   const char *labels, int64_t *skipped, SourceList *list);
/* Collective. Adds the sets of a file of -mlpr_from_each, or the `part`-th of so many shares of
 * them. */
PetscErrorCode SourceListRead(const Context *context, const NodeTable *table, const char *path,
                              int64_t part, int64_t parts, int64_t *skipped, SourceList *list);
PetscErrorCode SourceListFree(SourceList *list);

/* Collective. Appends the set's labels as one name, with semicolons between them. */
PetscErrorCode AppendSources(const Context *context, const NodeTable *table, Sources sources,
                             LabelStyle style, Buffer *text);
/* For a checkpoint. A single node gives its number, and no node -1. */
uint64_t HashSources(Sources sources);

#endif
