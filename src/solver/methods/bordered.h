/* The linear systems of continuation, solved matrix-free by a KSP:

     [ J         column ] [ x ]   [ b ]
     [ row^T     corner ] [ t ] = [ c ]

   where J is the Jacobian of x - f(x). The border keeps this regular where J turns singular. */
#ifndef MLPR_SOLVER_METHODS_BORDERED_H
#define MLPR_SOLVER_METHODS_BORDERED_H

#include "solver/run.h"

typedef struct {
  Run *run;
  /* The caller sets these before each solve. */
  AugmentedVec at; /* x and alpha, for J */
  Vec column;
  AugmentedVec row; /* with the corner */

  KSP ksp;
  Vec right, solution; /* of n + 1 entries; the last is on the last rank */
  Vec in, out;
} Bordered;

PetscErrorCode BorderedCreate(Run *run, Bordered *system);
/* `solution` holds a guess. A right side without a vector has b = 0. */
PetscErrorCode BorderedSolve(Bordered *system, AugmentedVec right, AugmentedVec *solution,
                             bool *solved);
PetscErrorCode BorderedDestroy(Bordered *system);

#endif
