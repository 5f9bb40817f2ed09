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
   caller's matter, so counting and every product share it. */
#ifndef MLPR_GRAPH_TRIANGLES_SEARCH_H
#define MLPR_GRAPH_TRIANGLES_SEARCH_H

#include "graph/triangles/bit_tables.h"
#include "graph/triangles/rows.h"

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
  int32_t ends[BATCH_FANS];    /* in `places`, where each begins at the end of the one before */
  const uint16_t *places;      /* from 1 */
  const struct Search *search; /* that has just found them; NULL if they were stored */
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
  const Rows *lower_rows;
  void (*scan)(struct Search *search);
  uint16_t *noted; /* for each port, the place that it closes a triangle with, or 0 */
  /* Where that table is large and read at random, a short row's ports are compared instead. They
     stand here, by place, and -1 after them. */
  int32_t sought[SHORT_ROW];
  bool may_compare, compares;
  int32_t port;              /* of the pivot */
  const int32_t *next, *end; /* its lower neighbours that are still to be scanned */
  int32_t last_prefix;

  Fans fans;
  int32_t prefixes[BATCH_FANS]; /* the pivot's place in each lower row, from 0 */
  uint8_t *masks;               /* one after another, each padded to whole bytes */
  uint16_t *places;
} Search;

PetscErrorCode SearchCreate(const Rows *lower_rows, Search *search);
/* Makes the large arrays, unless they exist. */
PetscErrorCode SearchPrepare(Search *search);
PetscErrorCode SearchDestroy(Search *search);
/* For the lower neighbours from `next` to `end` at one port of the pivot. */
void SearchBegin(Search *search, const RowSpan *pivot, int32_t port, const int32_t *next,
                 const int32_t *end);
/* Fills `fans`. Must be called until it returns false. */
bool SearchNext(Search *search);

#endif
