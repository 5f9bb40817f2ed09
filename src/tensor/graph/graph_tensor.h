/* The tensor of a graph's triangles. */
#ifndef MLPR_TENSOR_GRAPH_GRAPH_TENSOR_H
#define MLPR_TENSOR_GRAPH_GRAPH_TENSOR_H

#include "graph/triangles/cycles.h"
#include "tensor/graph/footprint.h"
#include "tensor/graph/pass.h"
#include "tensor/kind.h"

enum { STORAGE_AUTO, STORAGE_STORED, STORAGE_RECOMPUTED };
extern const char *const storage_names[];

typedef struct {
  int storage;             /* of the triangles */
  int64_t group_size;      /* 0: to be chosen */
  int64_t most_tile_bytes; /* 0, unless a test wants many tiles of a small graph */
} GraphOptions;

_Static_assert(sizeof(GraphOptions) <= sizeof(BuilderOptions), "the tensor has room for them");

typedef struct {
  GraphOptions options;
  bool is_built;      /* one from a saved graph is not, until it is prepared */
  RankLoad load;      /* of this rank */
  int storage_in_use; /* STORAGE_AUTO if only some tiles are stored */
  Graph graph;
  Triangles triangles;
  int64_t stored_bytes, storable_bytes; /* of tiles, on all ranks */
  int storing_pass;                     /* the pass that will store the tiles, or 0 */
  bool defers_storing;                  /* as only one pass is expected */
  int64_t passes;
  Vec triangle_shares; /* 1 ./ (C 1) of the stand-in; made on first use */
  double *reciprocals; /* see Pass */
  double *divisors;    /* of an owned node's value in the walk; NULL if they are the degrees */
  int16_t
      *exponents; /* for each local node: the weights beside it were divided by this power of 2 */
  LaneArray to_ghosts; /* what the walk has for each ghost */

  /* For each local node. */
  LaneArray x;       /* as wide as the last vector, and with zeros for the head ports too */
  LaneArray group_x; /* for the nodes of the group's graph */
  LaneArray sums,
      errors;        /* a single vector frees them after each pass, which keeps its peak down */
  double *direction; /* made on first use */
  int32_t first_short, first_short_ghost; /* see NodeSums */
} GraphTensor;

/* Collective. The first plans the tiles, counts the triangles, and stores what it may. Given
   `counts`, those of a saved graph, it takes them over instead, and leaves the storing to a pass.
 */
PetscErrorCode GraphTensorFindTriangles(MLPRTensor tensor, EdgeCounts *counts);
/* A pass, which stores the tiles that were deferred once there turn out to be more. */
PetscErrorCode GraphTensorPass(MLPRTensor tensor, const Pass *pass);
PetscErrorCode GraphTensorDropTiles(MLPRTensor tensor, double bytes);
/* Sets the tiles of a rank's load, if it has `room` bytes for them and for a solve. Alone, it would
   fetch rows with `fetched` edges. */
void ChooseTiles(MLPRTensor tensor, const Census *census, double fetched, int storage, double room,
                 RankLoad *load);

/* Collective. The first fetches the factors for the nodes of `graph`, which is the tensor's own or
   its group's, and zeroes the sums. Only exact sums are compensated. The second adds them up in y.
 */
PetscErrorCode BeginSums(GraphTensor *self, const Graph *graph, Vec x, Vec direction, bool is_exact,
                         Pass *pass);
PetscErrorCode EndSums(GraphTensor *self, const Graph *graph, const Pass *pass, Vec y);

/* The mass of a mix of the uniform vector and the degrees, which is what PageRank is roughly like.
   Without `counts`, every edge is taken to have a triangle. */
PetscErrorCode GraphTensorGuessMass(const GraphTensor *self, const EdgeCounts *counts,
                                    double *mass);
PetscErrorCode GraphTensorStandIn(MLPRTensor tensor, Vec x, Vec y, Vec slope);
PetscErrorCode GraphTensorSumFibres(MLPRTensor tensor, Vec x, Vec y);
PetscErrorCode GraphTensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass);
PetscErrorCode GraphTensorWeighByTriangles(GraphTensor *self);
PetscErrorCode GraphTensorFindDivisors(GraphTensor *self);
PetscErrorCode GraphTensorSave(MLPRTensor tensor, const char *path);
PetscErrorCode GraphTensorWalk(MLPRTensor tensor, Vec x, Vec y);
PetscErrorCode GraphTensorWalkTranspose(MLPRTensor tensor, Vec z, Vec y);
PetscErrorCode GraphTensorGradient(MLPRTensor tensor, Vec x, Vec z, Vec mass_weights, Vec y);
PetscErrorCode GraphTensorListFibres(MLPRTensor tensor, Buffer *fibres, Triplets *entries);
PetscErrorCode GraphTensorMultiplyFibres(MLPRTensor tensor, Vec products, Vec y);
PetscErrorCode GraphTensorMultiplyRows(MLPRTensor tensor, Vec z, Vec products);
PetscErrorCode GraphTensorListContraction(MLPRTensor tensor, Vec x, Triplets *entries);

/* Of this rank's graph or of its group's, and one more for any node that has no number there. */
static inline size_t GraphTensorMostNodes(const GraphTensor *self)
{
  return 1 + (size_t)PetscMax(GraphLocalCount(&self->graph), self->triangles.group.graph.ghosts);
}

static inline PetscErrorCode GraphTensorSetWidth(GraphTensor *self, int width)
{
  const size_t size = ((size_t)GraphPortCount(&self->graph) + 1) * (size_t)width;
  if (self->x.values && self->x.count == size) return PETSC_SUCCESS;
  PetscCall(LaneArrayResize(&self->x, size));
  return PetscArrayzero(self->x.values, size);
}

/* The lower lists along which the walk leaves the lower nodes, for each local node. */
static inline Lists RisingLists(const Graph *graph)
{
  Lists lists = graph->lower;
  lists.count = GraphLocalCount(graph);
  lists.start += GraphPortCount(graph) - lists.count;
  return lists;
}

FileEstimate EstimateGraphFile(MLPRTensor tensor, const EstimateRequest *request);
/* Collective. The peak bytes of one rank. */
PetscErrorCode EstimateGraphMemory(MLPRTensor tensor, int64_t ranks, double *stored,
                                   double *recomputed);

#endif
