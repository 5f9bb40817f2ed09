/* What the user calls the nodes. Nodes are numbered from 0 in ascending order of their ids or
   names, on any number of ranks; this is the numbering of every vector that crosses the public
   interface. */
#ifndef MLPR_IO_NODES_NODE_TABLE_H
#define MLPR_IO_NODES_NODE_TABLE_H

#include "base/name_set.h"
#include "base/partition.h"
#include "io/text/scanner.h"

typedef struct {
  Partition layout;    /* of the node numbers */
  Partition id_ranges; /* of the ids */
  uint64_t *ids;       /* of this rank's nodes, or NULL if they run on from id_ranges.first */

  /* If the nodes have names, these stand in for `id_ranges` and `ids`. */
  Name *names;     /* of this rank's nodes */
  Name *splitters; /* rank r has the names above splitter r - 1, up to splitter r */
  char *name_bytes, *splitter_bytes;

  /* For estimates: the mean bytes of a name, 8 for sparse ids, or 0 for dense ones. */
  double label_bytes;
} NodeTable;

/* Collective. Nodes with consecutive ids; `own_count` may be PETSC_DECIDE. */
PetscErrorCode NodeTableFromRange(const Context *context, uint64_t first_id, uint64_t count,
                                  int64_t own_count, NodeTable *table);
PetscErrorCode NodeTableFree(NodeTable *table);

/* A label is a node's name, or its id as text. The rank that has the node, if any has. */
int NodeTableOwner(const NodeTable *table, Field label);
/* Its place among this rank's nodes, or -1. */
int64_t NodeTableFind(const NodeTable *table, Field label);
/* A plain label is safe in TSV and on a terminal. */
typedef enum { LABEL_PLAIN, LABEL_CSV, LABEL_RAW } LabelStyle;

PetscErrorCode AppendLabel(Field name, LabelStyle style, Buffer *text);
/* Appends the label of this rank's node at `place`. */
PetscErrorCode NodeTableLabel(const NodeTable *table, int64_t place, LabelStyle style,
                              Buffer *text);
/* Collective. Appends that of any node, on all ranks. */
PetscErrorCode NodeTableShareLabel(const Context *context, const NodeTable *table, int64_t node,
                                   LabelStyle style, Buffer *text);

/* The order of named nodes, that of their bytes, as qsort wants it. */
int CompareNames(const void *first, const void *second);
size_t CountNamesBelow(const Name *sorted, size_t count, Name name);

#endif
