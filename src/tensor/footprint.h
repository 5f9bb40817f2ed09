/* The one model of a rank's memory. It serves the choice of tiles and of a block's width, and the
   estimates of `info` and `check`; docs/performance.md sets it beside measurements. */
#ifndef MLPR_TENSOR_FOOTPRINT_H
#define MLPR_TENSOR_FOOTPRINT_H

#include "graph/triangles/plan.h"

/* What a rank holds. A count that does not apply is 0. */
typedef struct {
  double ranks;
  double nodes, ghosts;
  double label_bytes; /* the mean, for nodes that have names or sparse ids */
  bool has_names;

  /* Of a graph. */
  GraphModel model;
  double linked; /* nodes that have an edge */
  double edges;
  TileLoad tiles;

  /* Of a graph's file, if that is in no useful order. */
  double listed_edges, record_bytes;
  double ends;           /* the nodes that this rank's part of it names */
  double skeleton_edges; /* see graph/skeleton.c */

  /* Of a hypergraph. */
  double hyperedges, memberships, pair_bytes;
} RankLoad;

/* In bytes. */
typedef struct {
  double idle;
  double building; /* a graph's peak, before its triangles */
  double graph;    /* what is left of that */
  double tiles;    /* all that the triangles take but stored tiles */
  double solving;  /* the vectors, and the arrays of the product and the walk */
} Footprint;

enum { USUAL_KEPT_VECTORS = 4 };

/* `kept` vectors are those of the extrapolation's window. */
Footprint EstimateFootprint(const RankLoad *load, int64_t kept, int width);

static inline double FootprintPeak(Footprint bytes, double stored)
{
  return bytes.idle + PetscMax(bytes.building, bytes.graph + bytes.tiles + stored + bytes.solving);
}

#endif
