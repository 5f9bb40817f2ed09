/* The nodes with the highest values, in that order and a few thousand at a time, without gathering
   the values. Values that agree to 11 digits are a tie, which the earlier node wins: beyond that,
   rounding differs with the number of ranks. */
#ifndef MLPR_IO_RESULTS_RANKING_H
#define MLPR_IO_RESULTS_RANKING_H

#include "io/nodes/node_table.h"

/* Appends the row of this rank's node at `place`, which is the `position`-th highest, from 1. */
typedef PetscErrorCode (*RowMaker)(int64_t place, int64_t position, Buffer *text, void *state);
/* Collective. Takes the next rows, which are the same on all ranks. */
typedef PetscErrorCode (*RowSink)(const Buffer *rows, void *state);

/* As a node's value, this leaves it out. */
#define UNRANKED (-INFINITY)

/* Falls as the value rises, and is the same for a tie. */
uint64_t RankingKey(double value);
/* Collective. The nodes that are not left out. */
PetscErrorCode CountRanked(const Context *context, const NodeTable *nodes, const double *values,
                           int64_t *count);
/* Collective. The other values are not negative. `sink` may be NULL. */
PetscErrorCode ListHighest(const Context *context, const NodeTable *nodes, const double *values,
                           int64_t count, RowMaker make, RowSink sink, void *state);

#endif
