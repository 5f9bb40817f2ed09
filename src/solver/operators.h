/* What MLPRComputeFunction and the public Jacobian keep between calls. Starts zeroed. */
#ifndef MLPR_SOLVER_OPERATORS_H
#define MLPR_SOLVER_OPERATORS_H

#include "solver/map.h"

typedef struct {
  bool ready;
  Map map;
  Vec in, out; /* inner */
  PetscObjectState teleport_state;
} Operators;

/* Call whenever the problem changes. */
PetscErrorCode OperatorsReset(Operators *operators);

#endif
