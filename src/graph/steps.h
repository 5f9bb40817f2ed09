/* The steps of GraphCreate, all collective. */
#ifndef MLPR_GRAPH_STEPS_H
#define MLPR_GRAPH_STEPS_H

#include "base/halo.h"
#include "graph/graph.h"
#include "graph/order.h"

/* An edge list as it was read, and the nodes that this rank's part of it names: its ends. Each node
   also has a home rank, by its user number. Starts zeroed. */
typedef struct {
  const Context *context;
  IdList *edges;
  Partition homes;
  uint32_t *degree; /* of the nodes at home here; repeats count, loops do not */

  /* The edges are rewritten as the numbers of their ends, which rise with the user numbers. Where
     there are few nodes beside the edges, the two are the same. */
  int64_t end_count;
  uint64_t *ends;  /* their user numbers, or NULL if they are the same */
  uint8_t *occurs; /* for each end, whether an edge of this rank has it */
} ListedGraph;

PetscErrorCode ListedGraphCreate(const Context *context, IdList *edges, int64_t nodes,
                                 ListedGraph *list);
/* `at_home` has a value of `size` bytes for each node at home here; `at_ends` gets those of the
   ends that occur. */
PetscErrorCode FetchForEnds(const ListedGraph *list, size_t size, const void *at_home,
                            void *at_ends);
/* Leaves the edges. */
PetscErrorCode ListedGraphDestroy(ListedGraph *list);

static inline uint64_t NodeOfEnd(const ListedGraph *list, uint64_t end)
{
  return list->ends ? list->ends[end] : end;
}

/* The first end whose user number is not below `node`. */
static inline int64_t FirstEndFrom(const ListedGraph *list, uint64_t node)
{
  return (int64_t)(list->ends ? CountBelow(list->ends, (size_t)list->end_count, node) : node);
}

/* Finds out from a sample whether the ordinary nodes are joined as if at random. If it cannot tell,
   they are not. */
PetscErrorCode LooksRandom(const ListedGraph *list, const Degrees *degrees, bool *is_random);

/* A sample of each node's neighbours, enough to show which nodes are near one another. It has a
   whole row for each node at home here. Starts zeroed. */
typedef struct {
  const ListedGraph *list;
  double hub_degree;
  Halo halo;
  Lists rows;
} Skeleton;

PetscErrorCode SkeletonCreate(const ListedGraph *list, double hub_degree, Skeleton *skeleton);
PetscErrorCode SkeletonDestroy(Skeleton *skeleton);

/* Small pieces of the graph, each with most of its nodes' neighbours inside. Starts zeroed. */
typedef struct {
  int32_t count;    /* this number itself is the cell of the nodes that no other has taken */
  int32_t *of_node; /* for each local node of the skeleton */
  int32_t *visited; /* the nodes at home here, near ones close together */
} Cells;

/* The three steps that make them. The last renumbers them, so that any run of cells is a compact
   region. */
PetscErrorCode GrowCells(const Skeleton *skeleton, Cells *cells);
PetscErrorCode RefineCells(const Skeleton *skeleton, Cells *cells);
PetscErrorCode OrderCells(const Skeleton *skeleton, Cells *cells);

/* Where a node is to live. A rank sorts its nodes by key, and otherwise keeps their order. */
typedef struct {
  int32_t node; /* at home here */
  int32_t rank;
  uint32_t key; /* ISOLATED_KEY for a node without edges */
} Placement;

#define ISOLATED_KEY UINT32_MAX

/* `placements` gets one for each node at home here. */
PetscErrorCode ChoosePlacements(const ListedGraph *list, Placement *placements, bool *has_locality);
/* Moves the nodes. Sets the graph's numbers of owned nodes and their cells, and makes `origin`.
   `positions` gets that of each node at home here. */
PetscErrorCode GraphPlaceNodes(const ListedGraph *list, const Placement *placements, Graph *graph,
                               PetscInt **origin, Position *positions);

/* Once the numbers of owned nodes are set. */
PetscErrorCode GraphBoundPositions(Graph *graph);

/* Uses up the records, pairs of positions. Makes the ghosts, and rows
   that are in no order and have repeats. */
PetscErrorCode GraphAssembleRows(Records *edges, Graph *graph);
/* Of sorted rows, makes the lower lists and the degrees. */
PetscErrorCode GraphFinishRows(Graph *graph);
/* Merges the repeats, sorts the rows, and makes the lower lists and the degrees. */
PetscErrorCode GraphSortRows(Graph *graph);

#endif
