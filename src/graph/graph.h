/* A graph without loops or repeated edges, spread over the ranks.

   The nodes stand in one order, roughly of falling degree. Of an edge's two ends, the earlier is
   the upper and the later the lower. An edge lives on the rank of its lower end, and only there. So
   no rank holds a hub's edges, the ghosts are upper ends alone, and a node has at most about sqrt(2
   edges) upper neighbours.

   Node i of rank r has the position i ranks + r in that order. A rank's local numbers run over its
   own nodes that have an edge, and then over its ghosts by position.

   A row names its nodes by their ports. In an undirected graph a node has one, its local number. In
   a directed graph that is the tail port, for an arc that leaves the upper node; the head port, for
   one that enters it, is GraphLocalCount more. So an edge is an arc there, two nodes may have two
   of them, and whatever is kept for each edge needs no change. */
#ifndef MLPR_GRAPH_GRAPH_H
#define MLPR_GRAPH_GRAPH_H

#include "base/halo.h"
#include "base/sum.h"
#include "io/formats/records.h"

#include <petscsf.h>

/* A position is less than the ranks times the largest rank's nodes. */
typedef UnsignedIndex Position;

/* Positions are dealt to the ranks in turn. Division is slow, so we multiply instead. */
typedef struct {
  Position ranks;
  uint64_t reciprocal;
} Dealing;

/* Valid entries that follow the last list, for vector loads and prefetching. */
enum { LIST_PADDING = 64 };

/* List i has the local numbers from nodes[start[i]] to just before nodes[start[i + 1]]. */
typedef struct {
  int32_t count;
  int64_t *start;
  int32_t *nodes;
  double *weights; /* beside the nodes, or NULL */
} Lists;

/* Starts zeroed. */
typedef struct {
  const Context *context;
  Dealing dealing;
  int32_t all_owned;     /* this rank's nodes; those without an edge come last */
  int32_t owned, ghosts; /* that have local numbers */
  GraphModel model;
  Lists upper;           /* the ports of each owned node's upper neighbours, by position: its row */
  Lists lower;           /* each port's lower neighbours on this rank */
  int32_t *degree;       /* owned; arcs count both ways */
  int32_t *cells;        /* owned, with locality: near nodes have near cells; kept for saving */
  int32_t longest_row;   /* on any rank */
  uint64_t position_end; /* a bound on all ranks' positions */

  Halo halo;
  uint64_t *ghost_positions;
  IdSet ghost_set;    /* of those */
  Position dense_end; /* the positions below this are the first ghosts */

  int64_t edges;        /* on all ranks */
  int64_t listed_edges; /* likewise, before merging */
  bool has_locality;    /* the ranks hold regions; otherwise the nodes are scattered at random */
} Graph;

/* Collective. Uses up the records, pairs of user numbers below `nodes`, and numbers the nodes anew
   for locality and balance. `origin` gets a new array with the user number of each of this rank's.
 */
PetscErrorCode GraphCreate(const Context *context, Records *edges, int64_t nodes, Graph *graph,
                           PetscInt **origin);
PetscErrorCode GraphDestroy(Graph *graph);
/* Collective. Gives the lower lists the weights that the rows have been given. */
PetscErrorCode GraphTransposeWeights(Graph *graph);
/* Collective. The members of `ghost_set` become the ghosts. */
PetscErrorCode GraphNumberGhosts(Graph *graph);

static inline int32_t ListLength(const Lists *lists, int32_t list)
{
  return (int32_t)(lists->start[list + 1] - lists->start[list]);
}

static inline Graph EmptyGraph(const Context *context, GraphModel model)
{
  return (Graph){.context = context,
                 .dealing = {(Position)context->ranks, UINT64_MAX / (uint64_t)context->ranks},
                 .model = model};
}

/* How many local numbers there are. This number itself stands for any node that has none. */
static inline int32_t GraphLocalCount(const Graph *graph)
{
  return graph->owned + graph->ghosts;
}

/* Likewise this number stands for the port of any node without a local number. */
static inline int32_t GraphPortCount(const Graph *graph)
{
  return GraphLocalCount(graph) << graph->model.is_directed;
}

static inline bool PortIsHead(int32_t port, int32_t local_count)
{
  return port >= local_count;
}

static inline int32_t PortNode(int32_t port, int32_t local_count)
{
  return (int32_t)PetscMin((uint32_t)port, (uint32_t)(port - local_count));
}

/* On this rank, at all its ports. */
static inline int32_t GraphLowerCount(const Graph *graph, int32_t node)
{
  return ListLength(&graph->lower, node) +
         (graph->model.is_directed ? ListLength(&graph->lower, node + GraphLocalCount(graph)) : 0);
}

static inline Position GraphPosition(const Graph *graph, int32_t local)
{
  const Context *context = graph->context;
  return local < graph->owned ? (Position)local * (Position)context->ranks + (Position)context->rank
                              : (Position)graph->ghost_positions[local - graph->owned];
}

/* The node's local number on its own rank. */
static inline Position PositionIndex(Dealing dealing, Position position)
{
#if defined(__SIZEOF_INT128__) && !defined(PETSC_USE_64BIT_INDICES)
  return (Position)(__extension__(unsigned __int128) dealing.reciprocal *
                        (position + UINT64_C(1)) >>
                    64);
#else
  return position / dealing.ranks;
#endif
}

static inline int PositionRank(Dealing dealing, Position position)
{
  return (int)(position - PositionIndex(dealing, position) * dealing.ranks);
}

/* Replaces positions by local numbers. */
void GraphLocalise(const Graph *graph, uint64_t *positions, int count);

static inline int32_t GraphLocal(const Graph *graph, uint64_t position)
{
  GraphLocalise(graph, &position, 1);
  return (int32_t)position;
}

#endif
