/* The rows of a range of local nodes, with their counts: this rank's own, or copies of its ghosts'.
 */
#ifndef MLPR_GRAPH_TRIANGLES_ROWS_H
#define MLPR_GRAPH_TRIANGLES_ROWS_H

#include "graph/graph.h"
#include "graph/triangles/edge_counts.h"

enum { COPY_BYTES_PER_EDGE = sizeof(int32_t) + sizeof(uint16_t) };

/* Starts zeroed. */
typedef struct {
  const Graph *graph;      /* whose local numbers these are */
  int32_t first;           /* the node of list 0 */
  int32_t longest_stretch; /* a place has two bytes, so a pivot's longer row is searched in parts */
  Lists lists;
  EdgeCounts counts;
  int64_t first_edge; /* in a numbering of the edges of all this rank's Rows */
  Buffer orders;      /* with copies: what the other ranks' copies need of this rank's own rows */
} Rows;

/* A row, or a stretch of one. */
typedef struct {
  const Rows *rows;
  int32_t node, length;
  int64_t start; /* among the edges of `rows` */
} RowSpan;

static inline RowSpan RowOf(const Rows *rows, int32_t node)
{
  const int32_t list = node - rows->first;
  return (RowSpan){rows, node, ListLength(&rows->lists, list), rows->lists.start[list]};
}

/* Of an owned node, or of a ghost that has its copy there. */
static inline RowSpan PivotRow(const Rows *own, const Rows *copies, int32_t node)
{
  return RowOf(node < copies->first ? own : copies, node);
}

static inline const int32_t *RowPorts(const RowSpan *row)
{
  return row->rows->lists.nodes + row->start;
}

static inline int64_t RowsEdges(const Rows *rows)
{
  return rows->lists.start[rows->lists.count];
}

/* All that follow are collective. `own` are the rows that every rank's copies are made from. */

/* Lays out copies of the first lengths[i] edges of the ghost first + i, and tells their owners. */
PetscErrorCode CopiesCreate(const Rows *own, const Graph *graph, int32_t first, int32_t count,
                            const int32_t *lengths, Rows *copies);
/* A node that has no local number here gets GraphPortCount. */
PetscErrorCode CopiesFetchPorts(Rows *copies, const Rows *own);
PetscErrorCode CopiesFetchCounts(Rows *copies, const Rows *own);
/* Adds the copies' counts to their owners'. */
PetscErrorCode CopiesReturnCounts(const Rows *copies, const Rows *own);
/* Likewise for `width` values on each edge, in an array by `first_edge`. */
PetscErrorCode CopiesFetchValues(const Rows *copies, const Rows *own, int width, double *values);
PetscErrorCode CopiesReturnValues(const Rows *copies, const Rows *own, int width, double *values);

/* Not collective. The first frees the ports and counts, which can be fetched again. */
PetscErrorCode CopiesDrop(Rows *copies);
PetscErrorCode CopiesDestroy(Rows *copies);

#endif
