/* The steps of an evaluation, which the map and its Jacobian share. */
#ifndef MLPR_SOLVER_TERMS_H
#define MLPR_SOLVER_TERMS_H

#include "solver/map.h"

/* Over all ranks. */
typedef struct {
  double x, negative, walk, tensor, mass, slope;
} LaneSums;

/* What the image takes of each term, and its floor. */
typedef struct {
  double tensor[MOST_LANES], self[MOST_LANES], teleport[MOST_LANES], floor[MOST_LANES], walk;
} Factors;

/* Forms the term's values from the product that stands there, and from its fibre mass. */
PetscErrorCode CompleteTensorTerm(Map *map, Vec work);
/* Forms the map's tensor term, unless that is frozen, and the walk term; or their derivatives along
   `direction`. Sums them in one Allreduce. */
PetscErrorCode ApplyTerms(Map *map, Vec x, Vec direction, bool frozen, Vec walk_term,
                          LaneSums *lanes);
/* walk_term = x - max(the sum of the terms with their factors, the floor) */
PetscErrorCode CombineTerms(Map *map, Vec x, const Factors *of, Vec walk_term);
/* Sets the lane's LastEvaluation. */
void NoteEvaluation(Map *map, int lane, double scale, const LaneSums *sums);

static inline double ShareOfSelf(const Map *map, double alpha, double mass)
{
  return map->dangling == DANGLING_SELF ? alpha * map->tensor_weight * (1 - mass) : 0;
}

#endif
