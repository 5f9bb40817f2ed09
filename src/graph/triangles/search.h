/* The search that meets each triangle once.

   Call a triangle's nodes, from the last in the graph's order to the first, its lower node u, its
   pivot p and its top h. Then h is in the rows of both p and u, and in u's row it stands before p.
   For a pivot, we note the place of each node of its row. For each of its lower neighbours, we scan
   the part of that row before the pivot: every node with a noted place closes a triangle.

   In a directed graph the triangles are the cycles. If p -> u, then h -> p and u -> h; if u -> p,
   all three turn round. So for each port of the pivot in turn, we note its arcs at that same kind
   of port, and look for them at the other kind.

   The triangles on an edge (u, p) are its fan. The search gives each fan twice: as a list of places
   in p's row, and as a mask with a bit for each place before p in u's row. What they mean is the
   caller's matter, so counting and every product share it.

     row of p    a  b  c  d              its list: 2 4
                    |     |
     row of u       b  x  d  y  p  z     its mask: 1 0 1 0  */
#ifndef MLPR_GRAPH_TRIANGLES_SEARCH_H
#define MLPR_GRAPH_TRIANGLES_SEARCH_H

#include "graph/triangles/masks.h"

enum {
  BATCH_FANS = 128,
  BATCH_PLACES = 4096, /* a batch ends with the fan that passes this */
  SHORT_ROW = 16,
  FAN_PADDING = 16 /* the entries that may be touched past the last fan */
};

/* Some of one pivot's fans, by rising lower node. None is empty. */
typedef struct {
  RowSpan pivot;
  int count;
  int32_t lowers[BATCH_FANS + FAN_PADDING];
  /* The lists, one after another. Or, if `places` is NULL, masks over the pivot's row. */
  const uint16_t *places;   /* from 1 */
  int32_t ends[BATCH_FANS]; /* each list begins at the end of the one before */
  const uint8_t *masks;
  const struct Search *search; /* that has just found them, as lists; NULL if they were stored */
} Fans;

static inline RowSpan RowStretch(RowSpan row, int stretch)
{
  row.start += (int64_t)stretch * row.rows->longest_stretch;
  row.length =
      PetscMin(row.length - stretch * row.rows->longest_stretch, row.rows->longest_stretch);
  return row;
}

/* Starts zeroed. */
typedef struct Search {
  MaskTable *table; /* that gets the masks */
  void (*scan)(struct Search *search);
  uint16_t *noted; /* for each port, the place that it closes a triangle with, or 0 */
  /* A short row's ports are compared instead. They stand here, by place, and -1 after them. */
  int32_t sought[SHORT_ROW];
  int32_t longest_compared;
  int32_t port;              /* of the pivot */
  const int32_t *next, *end; /* its lower neighbours that are still to be scanned */
  int32_t last_prefix;

  Fans fans;
  int32_t prefixes[BATCH_FANS]; /* the pivot's place in each lower row, from 0 */
  uint16_t *places;
} Search;

PetscErrorCode SearchCreate(MaskTable *table, Search *search);
PetscErrorCode SearchDestroy(Search *search);
/* For the lower neighbours from `next` to `end` at one port of the pivot. They must lie in the
   table's block, and be followed by LIST_PADDING more, which are best those that come next. */
void SearchBegin(Search *search, const RowSpan *pivot, int32_t port, const int32_t *next,
                 const int32_t *end);
/* While `next` is before `end`: fills `fans`, which may be none. */
PetscErrorCode SearchNext(Search *search);

#endif
