/* What the user calls the nodes. Nodes are numbered from 0 in ascending order of their ids or
   names, on any number of ranks; this is the numbering of every vector that crosses the public
   interface. */
#ifndef MLPR_IO_NODES_NODE_TABLE_H
#define MLPR_IO_NODES_NODE_TABLE_H

#include "base/id_set.h"
#include "base/key_table.h"
#include "base/partition.h"
#include "io/text/scanner.h"

typedef struct {
  const char *text;
  size_t length;
} Name;

typedef struct {
  Partition layout;    /* of the node numbers */
  Partition id_ranges; /* of the ids */
  uint64_t *ids;       /* of this rank's nodes, or NULL if they run on from id_ranges.first */

  /* In place of the last two, if the nodes have names. */
  Name *names;     /* of this rank's nodes */
  Name *splitters; /* rank r has the names above splitter r - 1, up to splitter r */
  char *name_bytes, *splitter_bytes;
} NodeTable;

/* Collective. Refuses more nodes than the indices or the memory can hold. */
PetscErrorCode RequireRoomForNodes(const Context *context, uint64_t count);

/* Collective. Nodes with consecutive ids; `own_count` may be PETSC_DECIDE. */
PetscErrorCode NodeTableFromRange(const Context *context, uint64_t first_id, uint64_t count,
                                  int64_t own_count, NodeTable *table);
/* Collective. The nodes are the ids that occur in the list, which is rewritten to node numbers. */
PetscErrorCode NodeTableFromIds(const Context *context, IdList *list, NodeTable *table);
/* Likewise, where the ids are numbers of names in `seen`. */
PetscErrorCode NodeTableFromNames(const Context *context, const KeyTable *seen, IdList *list,
                                  NodeTable *table);
PetscErrorCode NodeTableFree(NodeTable *table);

/* A label is a node's name, or its id as text. The rank that has the node, if any has. */
int NodeTableOwner(const NodeTable *table, Field label);
/* Its place among this rank's nodes, or -1. */
int64_t NodeTableFind(const NodeTable *table, Field label);
/* Appends the label of this rank's node at `place`, made safe for CSV, or for TSV and a terminal.
 */
PetscErrorCode NodeTableLabel(const NodeTable *table, int64_t place, bool for_csv, Buffer *text);

/* Shared by the two ways of numbering. */
size_t CountNamesBelow(const Name *names, size_t count, Name name);
/* Each id becomes its number in the set, or without one, numbers[id]. */
PetscErrorCode RenumberIds(IdList *list, const IdSet *set, const uint64_t *numbers);

#endif
