/* The solver object. */
#ifndef MLPR_SOLVER_SOLVER_H
#define MLPR_SOLVER_SOLVER_H

#include "extrapolation/stea2.h"
#include "solver/operators.h"

#include <float.h>
#include <math.h>

/* Checkpoints store these numbers. */
typedef enum {
  METHOD_AUTO,
  METHOD_SFPM,
  METHOD_IOM,
  METHOD_CONTINUATION,
  METHOD_SNES,
  METHOD_COUNT
} Method;

typedef enum {
  FILE_TELEPORT,
  FILE_INITIAL,
  FILE_OUTPUT,
  FILE_HISTORY,
  FILE_REPORT,
  FILE_CHECKPOINT,
  FILE_COUNT
} FileRole;

enum { DANGLING_TELEPORT, DANGLING_WALK };

typedef struct {
  double alpha, beta, tolerance;
  double gamma; /* negative: to be chosen */
  int method, dangling;
  int64_t max_evaluations, cycles;
  Stea2Settings extrapolation;
  double checkpoint_interval;
  int64_t top;
  bool monitor, view;
  char *files[FILE_COUNT];
} Settings;

enum { LONGEST_ROUTE = 8 };

typedef struct {
  MLPRConvergedReason reason;
  double residual, mass, lipschitz, gamma;
  int64_t evaluations, tensor_passes;
  bool resumed;
  int64_t earlier_evaluations;      /* of the runs that led to the checkpoint */
  const char *route[LONGEST_ROUTE]; /* the methods that were tried, in order */
  int stages;
  double solve_seconds, write_seconds;
} Outcome;

struct MLPRObject {
  PETSCHEADER(int);
  Context context;
  Settings settings;
  MLPRTensor tensor;
  Vec teleport, initial;
  Operators operators;
  Outcome outcome;
  Buffer top_nodes; /* of the last solve, as text */
};

extern const char *const method_names[METHOD_COUNT + 1];
extern const char *const dangling_names[];
extern const char *const file_names[FILE_COUNT];

/* NaN where there is none. The residual itself is known only to within rounding. */
static inline double ErrorBound(const Outcome *outcome)
{
  return outcome->lipschitz < 1
             ? fmax(outcome->residual, DBL_EPSILON / 2) / (1 - outcome->lipschitz)
             : NAN;
}

/* The SNES of the method "snes", before it has seen the options. */
PetscErrorCode SolverCreateSnes(MLPR solver, SNES *snes);

const char *ExplainReason(MLPRConvergedReason reason);
PetscErrorCode WriteReport(MLPR solver, const char *path);

#endif
