/* A tile's masks. The search finds them pivot by pivot, and they are used row by row. */
#ifndef MLPR_GRAPH_TRIANGLES_MASKS_H
#define MLPR_GRAPH_TRIANGLES_MASKS_H

#include "graph/triangles/search.h"

/* The masks that a tile has of one lower row. Places in that row count from 0. */
typedef struct {
  RowSpan lower; /* up to the last of these pivots */
  int32_t count;
  int32_t *prefixes; /* the pivots' places, which mostly rise */
  const uint8_t **bits;
} RowMasks;

enum { PILED_FAN_BYTES = 8 }; /* besides its mask */

/* Starts zeroed. */
typedef struct {
  size_t usual_bytes; /* room that is made at once, since growing would touch twice the pages */
  Buffer fans, bits;
  Buffer lowers;   /* of int32_t: those that have a fan */
  uint32_t *sizes; /* for each lower node, of its part of the sorted masks */
  size_t sorted_bytes;
  Buffer sorted; /* room for those, where they are not stored */
  RowMasks row;
} MaskPile;

PetscErrorCode MaskPileCreate(const Rows *lower_rows, size_t usual_bytes, MaskPile *pile);
/* Frees what only piling needs, which is made again on first use. */
PetscErrorCode MaskPileShrink(MaskPile *pile);
PetscErrorCode MaskPileDestroy(MaskPile *pile);
/* Takes the masks of the search's batch. */
PetscErrorCode MaskPileAdd(MaskPile *pile, const Search *search);
/* Empties the pile into `sorted_bytes` bytes. */
void MaskPileSort(MaskPile *pile, uint8_t *sorted);
/* Reads one row of sorted masks into `row`, and returns where the next begins. It may look at one
   byte more. */
const uint8_t *TakeRowMasks(const uint8_t *sorted, RowMasks *row);

static inline size_t MaskPileBytes(const MaskPile *pile)
{
  return pile->fans.size + pile->bits.size;
}

static inline double TotalOfEight(const double *terms)
{
  return ((terms[0] + terms[4]) + (terms[2] + terms[6])) +
         ((terms[1] + terms[5]) + (terms[3] + terms[7]));
}

/* Each triangle joins two places of the row. Each gets the w of the other: the top in `at_tops`,
   and the pivot in `at_pivots`. The arrays are padded to whole bytes of a mask, and w with finite
   values. Two masks at a time share their loads and stores. */
ALWAYS_INLINE void AddUnderMasks(const RowMasks *masks, const double *restrict w,
                                 double *restrict at_tops, double *restrict at_pivots)
{
  for (int32_t last = masks->count - 1; last >= 0; last -= 2) {
    /* A mask that is left over goes with an empty one. */
    const int32_t other = PetscMax(last - 1, 0),
                  longest = masks->prefixes[other] > masks->prefixes[last] ? other : last,
                  shortest = last + other - longest;
    const int32_t places[2] = {last ? masks->prefixes[shortest] : 0, masks->prefixes[longest]},
                  shorter = MaskBytes(places[0]), longer = MaskBytes(places[1]);
    const uint8_t *bits[2] = {masks->bits[shortest], masks->bits[longest]};
    const double w_first = w[places[0]], w_second = w[places[1]];
    double to_first[8] = {0}, to_second[8] = {0};
    for (int32_t byte = 0; byte < longer; byte++) {
      const int32_t within = -(byte < shorter);
      const double *first = bit_tables.reals[bits[0][byte & within] & within],
                   *second = bit_tables.reals[bits[1][byte]], *terms = w + 8 * (size_t)byte;
      double *sums = at_tops + 8 * (size_t)byte;
      FOR_LANES(bit, 8)
      {
        to_first[bit] += first[bit] * terms[bit];
        to_second[bit] += second[bit] * terms[bit];
        sums[bit] = sums[bit] + first[bit] * w_first + second[bit] * w_second;
      }
    }
    at_pivots[places[0]] += TotalOfEight(to_first);
    at_pivots[places[1]] += TotalOfEight(to_second);
  }
}

#endif
