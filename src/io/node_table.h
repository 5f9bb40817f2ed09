/* What the user calls the nodes. Nodes are numbered from 0 in ascending order of their ids, on any
   number of ranks; this is the numbering of every vector that crosses the public interface. */
#ifndef MLPR_IO_NODE_TABLE_H
#define MLPR_IO_NODE_TABLE_H

#include "base/partition.h"

typedef struct {
  Partition layout;    /* of the node numbers */
  Partition id_ranges; /* of the ids */
  uint64_t *ids;       /* of this rank's nodes, or NULL if they run on from id_ranges.first */
} NodeTable;

/* Collective. Nodes with consecutive ids; `own_count` may be PETSC_DECIDE. */
PetscErrorCode NodeTableFromRange(const Context *context, uint64_t first_id, uint64_t count,
                                  int64_t own_count, NodeTable *table);
/* Collective. The nodes are the ids that occur in the list, which is rewritten to node numbers. */
PetscErrorCode NodeTableFromIds(const Context *context, IdList *list, NodeTable *table);
PetscErrorCode NodeTableFree(NodeTable *table);

/* The place of `id` among this rank's nodes, or -1. Ask the owner in `id_ranges`. */
int64_t NodeTableFind(const NodeTable *table, uint64_t id);
/* Appends the id of this rank's node at `place`. */
PetscErrorCode NodeTableLabel(const NodeTable *table, int64_t place, Buffer *text);

#endif
