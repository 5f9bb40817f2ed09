/* One solve through the public interface, with the current options. */
#ifndef MLPR_TESTS_SOLVING_H
#define MLPR_TESTS_SOLVING_H

#include "dense.h"

typedef struct {
  MLPRConvergedReason reason;
  double residual, mass, error_bound, x[MOST_NODES];
  int64_t evaluations;
  bool residual_is_bound;
} Solution;

/* Checks, whatever the reason, that x is a distribution and has the residual, or is within the
 * bound, and the mass that the library claims. `initial` may be NULL. */
Solution SolveAndVerify(const Dense *dense, MLPRTensor tensor, DenseProblem problem,
                        const double *initial);

#endif
