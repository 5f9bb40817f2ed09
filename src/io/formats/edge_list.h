/* What reading an edge list and auditing it share. */
#ifndef MLPR_IO_FORMATS_EDGE_LIST_H
#define MLPR_IO_FORMATS_EDGE_LIST_H

#include "io/formats/format.h"
#include "io/table/edge_layout.h"

typedef enum { FORWARD = 1, BACKWARD = 2, BOTH_WAYS = 3 } Direction;

typedef struct {
  Reading *reading;
  EdgeLayout layout;
  bool is_bipartite;
  bool is_symmetric; /* and directed, so that each row is two arcs */
  Direction joint;   /* of the separator */

  /* Of this rank's rows. */
  struct {
    int64_t edges, with_third_id, with_other_third, negative_signs;
    int64_t with_weight, second_arcs, without_nodes;
  } seen;
} EdgeList;

/* Collective. Warns where what was read betrays a misread. */
PetscErrorCode AuditEdgeList(EdgeList *list);

#endif
