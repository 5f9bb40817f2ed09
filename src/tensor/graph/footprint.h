/* The model of a rank's memory for a graph. */
#ifndef MLPR_TENSOR_GRAPH_FOOTPRINT_H
#define MLPR_TENSOR_GRAPH_FOOTPRINT_H

#include "graph/triangles/plan.h"
#include "tensor/footprint.h"

/* What a rank holds. */
typedef struct {
  double ranks;
  double nodes, ghosts;
  LabelSize labels;
  GraphModel model;
  double linked; /* nodes that have an edge */
  double edges;
  TileLoad tiles;

  /* Of its file, if that is in no useful order. */
  double listed_edges, record_bytes;
  double ends;           /* the nodes that this rank's part of it names */
  double skeleton_edges; /* see graph/skeleton.c */
} RankLoad;

/* All that the triangles take but stored tiles. */
double TileBytes(const RankLoad *load);
/* The arrays of the product and the walk. */
double GraphProductBytes(const RankLoad *load, int width);
/* Of the whole job for one solve or block, with `stored` bytes of tiles. */
double GraphPeakBytes(const RankLoad *load, int64_t kept, int width, double stored);

#endif
