/* The SNES type "stea2": the iteration x <- x - damping F(x), restarted from an extrapolated vector
   after every `window` steps. One SNES iteration is one such cycle. */
#ifndef MLPR_EXTRAPOLATION_STEA2_H
#define MLPR_EXTRAPOLATION_STEA2_H

#include "base/options.h"
#include "extrapolation/epsilon.h"

#include <petscsnes.h>

/* The vector y whose inner products with the steps feed the scalar table. */
typedef enum {
  FUNCTIONAL_DIFFERENCE, /* the cycle's first step */
  FUNCTIONAL_LAST,       /* the last extrapolated vector; random at first */
  FUNCTIONAL_RANDOM,
  FUNCTIONAL_STOCHASTIC /* see ConvexWeights */
} Functional;

typedef struct {
  int64_t window;
  double damping;
  int extrapolation, functional;
  bool safeguard; /* keep an extrapolated vector only if its residual beats the last iterate's */
  int64_t seed;
  NormType norm;
} Stea2Settings;

/* The steps of a cycle that it holds at once. */
static inline int64_t Stea2KeptVectors(const Stea2Settings *settings)
{
  return settings->extrapolation == EXTRAPOLATION_STEA2   ? settings->window / 2
         : settings->extrapolation == EXTRAPOLATION_STEA1 ? settings->window
                                                          : 0;
}

/* For a caller that knows more of the problem than a SNES does. Any may be NULL. */
typedef struct {
  /* Mends an extrapolated vector before the safeguard judges it. */
  PetscErrorCode (*project)(Vec x, void *data);
  /* Sees every evaluation, of rejected vectors too, and ends the solve by setting `stop`. */
  PetscErrorCode (*observe)(Vec x, double norm, bool extrapolated, bool *stop, void *data);
  void *data;
  /* The steps of the cycle that is about to start: an even number, and at most the window. */
  int (*choose_window)(void *data);
} Stea2Hooks;

extern const Stea2Settings stea2_defaults;
extern const char *const extrapolation_names[], *const functional_names[];

PetscErrorCode Stea2Configure(SNES snes, const Stea2Settings *settings, const Stea2Hooks *hooks);

/* Reads window, extrapolation, functional, safeguard and seed, as options that start with `stem`.
 */
PetscErrorCode Stea2ReadOptions(OptionReader *reader, const char *stem, Stea2Settings *settings);

#endif
