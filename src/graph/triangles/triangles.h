/* A graph's triangles: how many each edge has, and sweeps that meet each triangle once.

   A rank cuts its lower nodes into blocks, and its pivots into strips. A sweep searches strip by
   strip, within that block by block, and within that pivot by pivot. Whenever the masks that it has
   found fill a tile, it turns to their rows. So a tile is some lower nodes by some pivots, and each
   of their rows is taken up once for all the tile's triangles. A stored tile needs no search. */
#ifndef MLPR_GRAPH_TRIANGLES_TRIANGLES_H
#define MLPR_GRAPH_TRIANGLES_TRIANGLES_H

#include "graph/triangles/group.h"
#include "graph/triangles/masks.h"
#include "graph/triangles/plan.h"
#include "graph/triangles/store.h"

typedef struct {
  int group_size;
  bool keeps_copies; /* of the pivots' rows; otherwise each sweep fetches them, a strip at a time */
  int64_t tile_bytes;
  double scan; /* see Census */
} TilePlan;

/* The pivots from `first` to the last of `copies`. Only the first strip has owned ones. */
typedef struct {
  int32_t first;
  Rows copies;
  Store store;
} Strip;

/* Starts zeroed, and must not move in memory. */
typedef struct {
  TilePlan plan;
  Rows own;
  Group group;            /* unless a rank is alone */
  const Rows *lower_rows; /* those of the group, or `own`; a sweep's nodes are of their graph */
  int block_count, strip_count;
  int32_t *block_starts;
  Strip *strips;
  int64_t edges; /* of all these Rows */

  MaskPile pile; /* its pages cost more to touch anew than to keep */

  bool is_counted;
  bool *has_fans;         /* for each pivot */
  int64_t total;          /* on all ranks */
  int64_t storable_bytes; /* about what all this rank's tiles take if they are stored */
} Triangles;

/* A sweep shows each triangle twice: in a fan of its pivot, and in a mask of its lower row. */
typedef struct {
  void (*at_pivot)(const Fans *fans, void *state);
  /* If this is NULL, stored tiles too are searched, and the fans come with their search. */
  void (*at_lower)(const RowMasks *masks, void *state);
  void *state;
  const char *activity; /* for the progress line */
} Visitor;

/* All collective. The first lays out the tiles, and fetches the rows that are kept. */
PetscErrorCode TrianglesCreate(const Graph *graph, TilePlan plan, Triangles *triangles);
/* The first sweep. It stores tiles until they would take more than `room` bytes on this rank. */
PetscErrorCode TrianglesCount(Triangles *triangles, double room);
PetscErrorCode TrianglesSweep(Triangles *triangles, const Visitor *visitor, double room);

/* None of these is collective. */
PetscErrorCode TrianglesDestroy(Triangles *triangles);
int64_t TrianglesStoredBytes(const Triangles *triangles);
bool TrianglesAreAllStored(const Triangles *triangles);
/* Frees stored tiles of at least so many bytes, or all. */
PetscErrorCode TrianglesDropTiles(Triangles *triangles, double bytes);

/* Collective. For each of the ghosts, the length of its row if it is a pivot here, and else 0. */
PetscErrorCode FetchPivotLengths(const Graph *own, const Graph *graph, int32_t *lengths);

static inline Bookmark FirstUnstored(const Strip *strip)
{
  const size_t pieces = StorePieceCount(&strip->store);
  return pieces ? StorePiece(&strip->store, pieces - 1)->next : (Bookmark){0, strip->first};
}

#endif
