/* From memberships that came in any order to whole hyperedges. */
#ifndef MLPR_IO_NODES_MEMBERSHIPS_H
#define MLPR_IO_NODES_MEMBERSHIPS_H

#include "io/formats/records.h"

/* Collective, once the nodes have their numbers. Joins the pieces that have the same owner, and
   leaves one record for each hyperedge. */
PetscErrorCode JoinPieces(const Context *context, Records *records);

#endif
