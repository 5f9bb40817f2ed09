/* From an input's ids or names to node numbers. */
#ifndef MLPR_IO_NODES_NUMBERING_H
#define MLPR_IO_NODES_NUMBERING_H

#include "io/formats/records.h"
#include "io/nodes/node_table.h"

/* Collective. Makes the table of the records' nodes, and rewrites their ids as node numbers. */
PetscErrorCode NumberNodes(const Context *context, Records *records, NodeTable *table);

/* While names are numbered, each one that a rank has met takes about this and twice its text. */
enum { NUMBERING_BYTES_PER_NAME = 56 };

/* The ways to do that, all collective. The first is for ids up to `largest` that are not far apart:
   the nodes are those that occur in the list. */
PetscErrorCode NodeTableFromDenseIds(const Context *context, IdList *list, uint64_t largest,
                                     NodeTable *table);
PetscErrorCode NodeTableFromSparseIds(const Context *context, IdList *list, NodeTable *table);
/* The ids are numbers in `seen`, which is used up. */
PetscErrorCode NodeTableFromNames(const Context *context, NameSet *seen, IdList *list,
                                  NodeTable *table);

/* Sets the table's splitters, so that the ranks get about as many of the names. */
PetscErrorCode ChooseSplitters(const Context *context, const NameSet *seen, NodeTable *table);

#endif
