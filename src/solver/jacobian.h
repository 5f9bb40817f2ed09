/* The map as the polynomial that Newton's method needs, and its derivative. For a single vector. */
#ifndef MLPR_SOLVER_JACOBIAN_H
#define MLPR_SOLVER_JACOBIAN_H

#include "solver/map.h"

/* The mass at the point of the last Jacobian, which empty fibres need if they lead to x. A linear
   solve asks for many directions at one point, and so measures it once. Starts zeroed. */
typedef struct {
  PetscObjectId id;
  PetscObjectState state;
  double mass;
} PointMass;

/* residual = x - f(x) for any x, at the given alpha. */
PetscErrorCode MapPolynomial(Map *map, double alpha, Vec x, Vec residual);
/* The derivative of that at x along `direction`. */
PetscErrorCode MapJacobian(Map *map, PointMass *point, double alpha, Vec x, Vec direction,
                           Vec result);
/* Its transpose at the map's alpha, for a tensor that has entries. */
PetscErrorCode MapJacobianTranspose(Map *map, PointMass *point, Vec x, Vec z, Vec result);

#endif
