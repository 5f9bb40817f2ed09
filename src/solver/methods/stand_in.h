/* Lets a frozen tensor term T follow x between two passes, by the tensor's cheap stand-in T~:

     T(x) ~ T~(x) .* T(x0) ./ T~(x0)

   where x0 is the vector of the last pass; before the first, it is T~(x) alone. Each use of the
   stand-in also gives the term its slope, with which it follows the mass at every step. */
#ifndef MLPR_SOLVER_METHODS_STAND_IN_H
#define MLPR_SOLVER_METHODS_STAND_IN_H

#include "solver/map.h"

/* Just after a pass at x. Makes `*ratio`, T(x) ./ T~(x). */
PetscErrorCode StandInAnchor(Map *map, Vec x, Vec *ratio);
/* Moves the map's term to the distribution x. `ratio` is NULL before the first pass. */
PetscErrorCode StandInFollow(Map *map, Vec x, Vec ratio);

#endif
