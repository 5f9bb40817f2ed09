/* Groups of ranks that share their lower rows.

   Alone, a rank needs the row of every pivot of its lower nodes: with hubs, that is nearly every
   pivot's. In a group, each member has the lower rows of all members, and takes an equal share of
   the pivots. A pivot's row then goes to one rank of each group. The groups are runs of `size`
   ranks, and the last may be shorter. */
#ifndef MLPR_GRAPH_TRIANGLES_GROUP_H
#define MLPR_GRAPH_TRIANGLES_GROUP_H

#include "graph/triangles/rows.h"

/* Starts zeroed. */
typedef struct {
  /* This member's part of the group's graph. All its nodes are ghosts, and its lower lists are
     those of its own pivots. */
  Graph graph;
  Rows rows; /* each up to the last of those pivots */
} Group;

/* Collective. The group must not move in memory. */
PetscErrorCode GroupCreate(const Rows *own, int size, Group *group);
PetscErrorCode GroupDestroy(Group *group);

#endif
