/* A graph's triangles: how many each edge has, and sweeps that meet each triangle once.

   Each mark in this matrix is an edge from a lower node u to a pivot p. The triangles on it are its
   fan: see search.h.

                    strip 0                    strip 1
            owned pivots, then ghosts        more ghosts
          +-------+-------+------------+-----------+-------+
          | x   x |  x    |    x    x  |   x       |  x  x |
     u -> |   x   | x  x  |  x         |       x   | x     |  block 0
          | x   x |    x  |       x    | x         |    x  |
          +-------+--+----+------------+-----------+-------+
          |   x  x   |  x      x       |     x          x  |  block 1
          | x      x |     x        x  |  x       x        |
          +----------+-----------------+-------------------+
            a tile      ^ p

   A block is a run of lower nodes, whose rows this rank has. A strip is a run of pivots, whose rows
   it has at one time; those of ghosts are copies. A sweep searches strip by strip, within that
   block by block, and within that pivot by pivot. Whenever the masks that it has found fill their
   table, it takes up their rows: see masks.h. That ends a tile. A stored tile needs no search. */
#ifndef MLPR_GRAPH_TRIANGLES_TRIANGLES_H
#define MLPR_GRAPH_TRIANGLES_TRIANGLES_H

#include "graph/triangles/group.h"
#include "graph/triangles/plan.h"
#include "graph/triangles/store.h"

typedef struct {
  int group_size;
  bool keeps_copies; /* of the pivots' rows; otherwise each sweep fetches them, a strip at a time */
  int64_t tile_bytes; /* of a tile's piled masks; also the most edges of a block */
  double scan;        /* see Census */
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

  /* Their pages cost more to touch anew for each sweep than to keep. */
  MaskTable table;
  Search search;
  RowMasks row;

  bool *may_have_fans;    /* for each pivot; the count finds out */
  int64_t total;          /* on all ranks */
  int64_t tiles;          /* of this rank; 0 if the counts were adopted */
  int64_t storable_bytes; /* what they take if they are stored */
} Triangles;

/* All collective. The first lays out the tiles, and fetches the rows that are kept. */
PetscErrorCode TrianglesCreate(const Graph *graph, TilePlan plan, Triangles *triangles);
/* The first sweep. It stores tiles until they would take more than `room` bytes on this rank. */
PetscErrorCode TrianglesCount(Triangles *triangles, double room);
/* In place of that, takes over the counts of the rank's own edges. */
PetscErrorCode TrianglesAdoptCounts(Triangles *triangles, EdgeCounts *counts);
/* Replays the stored tiles and searches the others. It stores those as the count does. */
PetscErrorCode TrianglesSweep(Triangles *triangles, const Visitor *visitor, double room);
/* Searches all tiles, so that every fan comes with its search. */
PetscErrorCode TrianglesSearch(Triangles *triangles, const Visitor *visitor);

/* None of these is collective. */
PetscErrorCode TrianglesDestroy(Triangles *triangles);
int64_t TrianglesStoredBytes(const Triangles *triangles);
bool TrianglesAreAllStored(const Triangles *triangles);
/* Frees stored tiles of at least so many bytes, or all. */
PetscErrorCode TrianglesDropTiles(Triangles *triangles, double bytes);
/* Frees what only a search needs, if the next sweep will need none. */
PetscErrorCode TrianglesEndSweep(Triangles *triangles);

/* Collective. For each of the ghosts, the length of its row if it is a pivot here, and else 0. */
PetscErrorCode FetchPivotLengths(const Graph *own, const Graph *graph, int32_t *lengths);

static inline Strip *StripsEnd(const Triangles *triangles)
{
  return triangles->strips + triangles->strip_count;
}

static inline Bookmark StripStart(const Strip *strip)
{
  return (Bookmark){0, strip->first};
}

/* The pivot after its last. */
static inline int32_t StripEnd(const Strip *strip)
{
  return strip->copies.first + strip->copies.lists.count;
}

static inline Bookmark FirstUnstored(const Strip *strip)
{
  return StoreEnd(&strip->store, StripStart(strip));
}

#endif
