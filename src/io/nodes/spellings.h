/* Finds a name that is two nodes, because it is written in two Unicode forms. */
#ifndef MLPR_IO_NODES_SPELLINGS_H
#define MLPR_IO_NODES_SPELLINGS_H

#include "io/nodes/node_table.h"

/* Collective. Does nothing without utf8proc. */
PetscErrorCode WarnOfTwoSpellings(const Context *context, const NodeTable *table);

#endif
