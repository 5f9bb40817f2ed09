/* Searches a strip, tile by tile. */
#ifndef MLPR_GRAPH_TRIANGLES_TILE_SEARCH_H
#define MLPR_GRAPH_TRIANGLES_TILE_SEARCH_H

#include "graph/triangles/triangles.h"

/* From `start` to the strip's end. Its copies must have their ports. Not collective. */
PetscErrorCode SearchStrip(Triangles *triangles, const Strip *strip, Bookmark start,
                           const Visitor *visitor, SweepProgress *progress);

#endif
