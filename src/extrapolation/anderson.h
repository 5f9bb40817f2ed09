/* Anderson mixing for an iteration x <- g(x) with few and costly steps. Of the last few steps it
   takes the combination whose changes g(x) - x cancel best, in the 2-norm. The epsilon algorithms
   would need 2k steps before they gave anything. Each lane of a block gets its own combination. */
#ifndef MLPR_EXTRAPOLATION_ANDERSON_H
#define MLPR_EXTRAPOLATION_ANDERSON_H

#include "base/lanes.h"

enum { ANDERSON_DEPTH = 5 };

/* Starts zeroed. Only differences are kept, and these enter with weights about as small as the
   present change over theirs, so single precision is enough. */
typedef struct {
  int steps;
  float *changes[ANDERSON_DEPTH]; /* g(x) - x of earlier steps */
  float *images[ANDERSON_DEPTH];  /* their g(x), less the present iterate */
} Anderson;

/* Collective. `next` comes as g(x), and leaves as the next iterate, which must be the next `x`. */
PetscErrorCode AndersonMix(Anderson *anderson, const Context *context, Vec x, Vec next);
/* Keeps those lanes of the history. */
void AndersonNarrow(Anderson *anderson, const LaneChoice *choice, size_t nodes);
PetscErrorCode AndersonFree(Anderson *anderson);

#endif
