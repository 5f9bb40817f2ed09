/* The steps of GraphCreate, all collective. */
#ifndef MLPR_GRAPH_STEPS_H
#define MLPR_GRAPH_STEPS_H

#include "base/halo.h"
#include "graph/graph.h"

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

typedef struct {
  double mean_degree; /* of the nodes that have an edge */
  double hub_degree;  /* nodes above this are hubs */
} Degrees;

static inline bool IsOrdinary(const Degrees *degrees, uint32_t degree)
{
  return degree > 0 && degree <= degrees->hub_degree;
}

/* Finds out from a sample whether the ordinary nodes are joined as if at random. If it cannot tell,
   they are not. */
PetscErrorCode LooksRandom(const ListedGraph *list, const Degrees *degrees, bool *is_random);

/* A sample of the edges between ordinary nodes, enough to show which nodes are near one another. It
   has a whole row for each node at home here. Starts zeroed. */
typedef struct {
  const Context *context;
  const Partition *homes;
  Halo halo;
  Lists rows;
} Skeleton;

/* Nodes above `hub_degree` are left out: a hub is near everything, and would hide all locality. */
PetscErrorCode SkeletonCreate(const ListedGraph *list, double hub_degree, Skeleton *skeleton);
PetscErrorCode SkeletonDestroy(Skeleton *skeleton);

/* Each cell remembers so many of the cells that it touches. */
enum { CELL_NEIGHBOURS = 16, MOST_CELLS = 1 << 19 };

/* Groups the nodes into connected cells, and orders these so that near cells come close together.
   `cell` gets that of each node at home here, below `*cell_count`; `visited` those nodes, seeds
   first. The last cell, and the end of `visited`, has the nodes that no seed reached. */
PetscErrorCode SkeletonGrowCells(const Skeleton *skeleton, int32_t *cell, int32_t *visited,
                                 int *cell_count);
/* Not collective. `touching` has CELL_NEIGHBOURS slots for each cell, each 0 or 1 + another cell.
   `place` gets each cell's place in an order in which any run of cells is a compact region. */
PetscErrorCode OrderCells(const int32_t *touching, int cells, int32_t *place);

/* Where a node is to live. A rank sorts its nodes by key, and otherwise keeps their order. */
typedef struct {
  int32_t node; /* at home here */
  int32_t rank;
  uint32_t key; /* ISOLATED_KEY for a node without edges */
} Placement;

#define ISOLATED_KEY UINT32_MAX

/* `placements` gets one for each node at home here. */
PetscErrorCode ChoosePlacements(const ListedGraph *list, Placement *placements, bool *has_locality);
/* Moves the nodes. Sets the graph's numbers of owned nodes, and makes `origin`. `positions` gets
   that of each node at home here. */
PetscErrorCode GraphPlaceNodes(const ListedGraph *list, const Placement *placements, Graph *graph,
                               PetscInt **origin, Position *positions);

/* Uses up the records, pairs of positions. Makes the ghosts, and rows
   that are in no order and have repeats. */
PetscErrorCode GraphAssembleRows(Records *edges, Graph *graph);
/* Merges the repeats, sorts the rows, and makes the lower lists and the degrees. */
PetscErrorCode GraphSortRows(Graph *graph);

#endif
