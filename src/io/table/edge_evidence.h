/* What a table's header and values say about which two columns are the nodes. Those draw on the
   same values, and seldom have the same one in a row. edge_columns.c decides from this. */
#ifndef MLPR_IO_TABLE_EDGE_EVIDENCE_H
#define MLPR_IO_TABLE_EDGE_EVIDENCE_H

#include "io/table/edge_layout.h"

typedef struct {
  const Sample *sample;
  const Column *columns;
  int start; /* the first column after any row labels */

  Pair own;         /* the pair that the header names, or else the first */
  bool is_named;    /* it is the header's */
  bool is_period;   /* the header's pair seems to be the start and end of a time */
  int flawed;       /* a column of `own` */
  const char *flaw; /* what speaks against it, or NULL */

  int fit_count; /* of the columns against which nothing speaks */
  Pair fit;      /* the first two of them */
  Pair rest;     /* likewise, outside the header's pair */

  Pair rival, second; /* the two other pairs that share most values */
  bool is_beaten;     /* the rival looks more like nodes than `own` does */
} Evidence;

Evidence WeighEvidence(const Sample *sample);

static inline bool PairHas(Pair pair, int column)
{
  return pair.a == column || pair.b == column;
}

static inline bool PairsOverlap(Pair one, Pair other)
{
  return PairHas(one, other.a) || PairHas(one, other.b);
}

#endif
