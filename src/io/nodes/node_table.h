/* What the user calls the nodes. Nodes are numbered from 0 in ascending order of their ids or
   names, on any number of ranks; this is the numbering of every vector that crosses the public
   interface. */
#ifndef MLPR_IO_NODES_NODE_TABLE_H
#define MLPR_IO_NODES_NODE_TABLE_H

#include "base/partition.h"
#include "io/saved/labels.h"
#include "io/text/scanner.h"

typedef struct {
  Partition layout;    /* of the node numbers */
  Partition id_ranges; /* of the ids */
  uint64_t *ids;       /* of this rank's nodes, or NULL if they run on from id_ranges.first */

  /* If the nodes have names, these stand in for `id_ranges` and `ids`. */
  bool has_names;
  Name *names;     /* of this rank's nodes */
  Name *splitters; /* rank r has the names above splitter r - 1, up to splitter r */
  char *name_bytes, *splitter_bytes;

  /* A caption is what --labels gives a node beside its id or name. */
  bool has_captions;
  Name *captions; /* of this rank's nodes; NULL if they are those of `saved` */
  char *caption_bytes;

  /* Unless NULL, this has the ids or names, and then a place may be that of any rank's node. It is
     not the table's own. */
  SavedGraph *saved;

  /* For estimates: the mean bytes of a name, 8 for sparse ids, or 0 for dense ones. */
  double label_bytes;
} NodeTable;

/* Collective. Nodes with consecutive ids; `own_count` may be PETSC_DECIDE. */
PetscErrorCode NodeTableFromRange(const Context *context, uint64_t first_id, uint64_t count,
                                  int64_t own_count, NodeTable *table);
/* Collective. */
PetscErrorCode NodeTableFromSaved(const Context *context, SavedGraph *saved, NodeTable *table);
PetscErrorCode NodeTableFree(NodeTable *table);
/* Both collective. The first raises any damage that was met in a saved graph. The second looks for
   it first, at every node. */
PetscErrorCode NodeTableAgree(const Context *context, const NodeTable *table);
PetscErrorCode NodeTableCheck(const Context *context, const NodeTable *table);

static inline int64_t PlaceOfNode(const NodeTable *table, int64_t node)
{
  return node - (int64_t)table->layout.first;
}

/* Of this rank's node at `place`. A caption may be empty. */
uint64_t NodeId(const NodeTable *table, int64_t place);
Name NodeName(const NodeTable *table, int64_t place);
Name NodeCaption(const NodeTable *table, int64_t place);

/* Collective. The least and the greatest id, of a table without names. */
PetscErrorCode NodeTableIdRange(const Context *context, const NodeTable *table, uint64_t range[2]);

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
/* If the table has captions, appends the separator and that node's. */
PetscErrorCode NodeTableCaption(const NodeTable *table, int64_t place, const char *separator,
                                LabelStyle style, Buffer *text);
/* Collective. Appends the label of any node, on all ranks. For a saved graph it is not collective.
 */
PetscErrorCode NodeTableShareLabel(const Context *context, const NodeTable *table, int64_t node,
                                   LabelStyle style, Buffer *text);

size_t CountNamesBelow(const Name *sorted, size_t count, Name name);

#endif
