/* The simplified topological epsilon algorithms of Brezinski and Redivo-Zaglia.

   Given terms s_0 .. s_w, with w = 2k even, they need only the scalars
   moments[i] = <y, s_(i+1) - s_i>. The result is the vector

     s_w + sum over i of weights[i] (s_(i+1) - s_i).

   STEA2 gives no weight to the first k differences, so its caller keeps just k vectors. */
#ifndef MLPR_EXTRAPOLATION_EPSILON_H
#define MLPR_EXTRAPOLATION_EPSILON_H

#include "base/compat.h"

enum { LARGEST_WINDOW = 200 };

typedef enum { EXTRAPOLATION_STEA2, EXTRAPOLATION_STEA1, EXTRAPOLATION_NONE } Extrapolation;

/* `depth` gets the deepest k that is finite. At depth 0 all weights are 0. */
PetscErrorCode EpsilonWeights(Extrapolation variant, int window, const double *moments,
                              double *weights, int *depth);

/* The weights for a functional that makes the result a convex combination of the terms. */
void ConvexWeights(Extrapolation variant, int window, double *weights);

#endif
