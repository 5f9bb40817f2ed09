/* A model of what a rank's tiles hold, for any number of ranks and size of group. It takes the
   nodes to fall on the ranks at random, as they do where there is no locality. */
#ifndef MLPR_GRAPH_TRIANGLES_PLAN_H
#define MLPR_GRAPH_TRIANGLES_PLAN_H

#include "graph/triangles/rows.h"

enum { CENSUS_CLASSES = 64 };

/* The nodes of all ranks, in classes of about the same number of neighbours. */
typedef struct {
  struct {
    double nodes, lowers, edges; /* `edges` of their rows */
  } by_lowers[CENSUS_CLASSES];
  struct {
    double nodes, edges;
  } by_length[CENSUS_CLASSES];
  double edges;
  double scan;        /* the mean length of the part of a row before a pivot */
  double piled_bytes; /* of all masks; see masks.h */
  double tile_bytes;  /* see TilePlan */
} Census;

/* Of the busiest rank. */
typedef struct {
  int group_size;
  bool keeps_copies;
  double nodes;                    /* of the group's graph; 0 for a rank that is alone */
  double lower_edges, pivot_edges; /* of the copies of rows that it has at one time */
  double scratch_bytes;            /* of a sweep */
} TileLoad;

/* Collective. */
PetscErrorCode TakeCensus(const Graph *graph, Census *census);
/* For a size of 2 or more. */
TileLoad ExpectTileLoad(const Census *census, double ranks, int group_size);
/* For a size of 1, where the pivots of other ranks have `fetched` edges. */
TileLoad LoneTileLoad(const Census *census, double ranks, double fetched, bool keeps_copies);

/* Copies that are not kept come in strips of so many edges. */
static inline double StripEdges(double tile_bytes, double own_edges)
{
  return PetscMax(tile_bytes / sizeof(int32_t), own_edges / 16);
}

#endif
