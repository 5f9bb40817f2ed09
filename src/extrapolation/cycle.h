/* One cycle of restarted extrapolation, on a SNES's solution and function vectors. */
#ifndef MLPR_EXTRAPOLATION_CYCLE_H
#define MLPR_EXTRAPOLATION_CYCLE_H

#include "extrapolation/stea2.h"

typedef struct {
  Stea2Settings settings;
  Stea2Hooks hooks;

  /* Set for each solve. */
  SNES snes, preconditioner;
  Vec x, residual;
  /* Applies the SNES's own tests to an accepted vector in mid-cycle. */
  PetscErrorCode (*test)(SNES snes, double norm, bool *stop);

  Vec functional, preconditioned;
  Vec *kept; /* the directions that get weights */
  int kept_count;

  double norm, moment; /* of the residual: its norm, and its inner product with the functional */
  double kept_norm;    /* of the last extrapolated vector that the safeguard kept */
  int64_t cycles, rejected;
  bool stopped_by_hook, inner_failed;
} Cycle;

/* Makes the work vectors fit the settings, and measures the starting vector. */
PetscErrorCode CycleStart(Cycle *cycle, bool residual_is_known);
/* Evaluates x again after someone else has changed it. */
PetscErrorCode CycleRefresh(Cycle *cycle);
/* Ends with the residual that matches x; early if a test or hook says so. */
PetscErrorCode CycleRun(Cycle *cycle);
PetscErrorCode CycleFreeVectors(Cycle *cycle);

#endif
