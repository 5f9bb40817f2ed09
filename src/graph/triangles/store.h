/* What the counting search does besides if the triangles are to be stored. */
#ifndef MLPR_GRAPH_TRIANGLES_STORE_H
#define MLPR_GRAPH_TRIANGLES_STORE_H

#include "graph/triangles/triangles.h"

/* Starts zeroed. */
typedef struct {
  int64_t *mask_start; /* of each owned node, and then of the next ghost */
  size_t *stored_at;   /* for each ghost, 1 + where its row is stored, or 0 */
  uint32_t *bits;      /* the panel that is being made, from place 1 */
} Store;

/* Collective. Makes room for the masks, and has the search write them. */
PetscErrorCode StoreCreate(Triangles *triangles, Store *store);
/* Searches at a pivot, and keeps what it finds. `tally` gets the triangles on each edge of the row,
   from place 1. */
void StorePivot(Triangles *triangles, Store *store, const Pivot *pivot, uint32_t *tally);
/* Collective. After the last pivot: adds the row masks to the counts, and gives the ghosts' rows
 * theirs. */
PetscErrorCode StoreFinish(Triangles *triangles, Store *store);
PetscErrorCode StoreDestroy(Store *store);

#endif
