/* From an input's ids or names to node numbers. */
#ifndef MLPR_IO_NODES_NUMBERING_H
#define MLPR_IO_NODES_NUMBERING_H

#include "io/formats/records.h"
#include "io/nodes/node_table.h"

/* Collective. Makes the table of the records' nodes, and rewrites their ids as node numbers. */
PetscErrorCode NumberNodes(const Context *context, Records *records, NodeTable *table);

/* Collective. The nodes are the ids that occur in the list, which is rewritten to node numbers. */
PetscErrorCode NodeTableFromIds(const Context *context, IdList *list, NodeTable *table);
/* Likewise, where the ids are numbers of names in `seen`. */
PetscErrorCode NodeTableFromNames(const Context *context, const KeyTable *seen, IdList *list,
                                  NodeTable *table);

#endif
