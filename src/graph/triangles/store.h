/* What the search found in the first tiles of a strip, so that later sweeps need not search them.
 */
#ifndef MLPR_GRAPH_TRIANGLES_STORE_H
#define MLPR_GRAPH_TRIANGLES_STORE_H

#include "graph/triangles/visitor.h"

/* Starts zeroed. */
typedef struct {
  Buffer pages; /* of Buffer: the records of packing.h, in the order that they were found */
  Buffer tiles; /* where each ends */
  int64_t bytes;
} Store;

/* Stores what a search finds, and passes it on to another visitor. */
typedef struct {
  const Visitor *visitor;
  double room;  /* the bytes that are left */
  Store *store; /* of the strip that is being searched */
  PetscErrorCode status;
} Recorder;

/* Once the room is used up, it stores no more, and drops the tile that did not fit. */
Visitor RecorderVisitor(Recorder *recorder);

/* Shows the stored tiles to a visitor. The pivots' rows are among `own` and `copies`. */
PetscErrorCode StoreReplay(const Store *store, const Rows *own, const Rows *copies, RowMasks *masks,
                           const Visitor *visitor, SweepProgress *progress);

/* Where the tiles that are not stored begin. `start` is where all do. */
Bookmark StoreEnd(const Store *store, Bookmark start);
/* Frees the last tile. */
PetscErrorCode StoreDropTile(Store *store);
PetscErrorCode StoreFree(Store *store);

#endif
