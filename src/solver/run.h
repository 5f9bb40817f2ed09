/* One solve. A method moves `x` and shows each residual to RunObserve, which alone keeps the best
   vector and says when the solve has ended. To add a method, write one file and add a row to the
   table in solve.c. */
#ifndef MLPR_SOLVER_RUN_H
#define MLPR_SOLVER_RUN_H

#include "solver/map.h"
#include "solver/solver.h"

/* A vector with one more entry, which every rank holds. */
typedef struct {
  Vec x;
  double t;
} Extended;

/* How far continuation has come. */
typedef struct {
  bool is_known;
  Extended point;   /* x and a */
  Extended tangent; /* of 2-norm 1, with t = ||x||_2 da */
  double step, longest_step;
} Curve;

typedef struct {
  MLPR solver;
  const Context *context;
  const Settings *settings;
  Outcome *outcome; /* its reason ends the solve; its residual and mass are those of `best` */
  Map map;
  Vec x, residual;
  Vec best;                   /* the distribution with the smallest residual so far */
  int64_t best_at, halved_at; /* the evaluations when that last fell, and last halved */
  double halved_to, last_residual;
  bool is_evaluated; /* `residual` is that of x, and has been observed */
  int stage;         /* of the method "auto" */
  Curve curve;
  uint64_t fingerprint;
  Buffer history;
} Run;

/* Takes note of the vector that the map evaluated last, and of its residual's norm. */
PetscErrorCode RunObserve(Run *run, Vec x, double norm, const char *step);
/* Evaluates run->x into run->residual, and observes it. */
PetscErrorCode RunEvaluate(Run *run);
/* Evaluates and observes run->best. */
PetscErrorCode RunEvaluateBest(Run *run);
/* Takes note of a step whose residual is not that of the whole map. */
PetscErrorCode RunPass(Run *run, Vec x, double residual, const char *step);
/* Gives the solve its reason, if the last method left it without one. */
void RunGiveUp(Run *run);
void RunAddToRoute(Run *run, const char *name);

/* With a checkpoint file: takes up what it holds, if it exists; and saves, with `x` as the iterate.
 */
PetscErrorCode RunResume(Run *run);
PetscErrorCode RunSave(Run *run, Vec x);

/* Makes the curve's vectors, unless they exist. */
PetscErrorCode CurveCreate(Run *run);

static inline int64_t RunEvaluationsSinceHalving(const Run *run)
{
  return run->map.evaluations - run->halved_at;
}

/* Has it been told to stop, or no evaluations left? */
static inline bool RunIsSpent(const Run *run)
{
  return run->map.stop_is_wanted || run->map.evaluations >= run->settings->max_evaluations;
}

static inline bool RunMustStop(const Run *run)
{
  return run->outcome->reason || RunIsSpent(run);
}

/* An iteration on another map stops here, and leaves the last evaluation for the whole one. */
static inline bool RunIsNearlySpent(const Run *run)
{
  return run->map.evaluations + 1 >= run->settings->max_evaluations;
}

/* An iteration has stalled after this many steps without halving the residual. */
static inline int64_t Patience(const Stea2Settings *settings)
{
  enum { PATIENT_CYCLES = 8 };
  return PATIENT_CYCLES * (settings->window + 1);
}

/* A restarted iteration of the SNES type. */
typedef struct {
  PetscErrorCode (*function)(SNES snes, Vec x, Vec residual, void *data);
  Stea2Settings settings;
  Stea2Hooks hooks; /* their data also goes to `function` */
  int64_t cycles;   /* 0: no limit */
} Iteration;

PetscErrorCode IterationCreate(const Run *run, const Iteration *iteration, Vec residual,
                               SNES *snes);

/* Heeds -snes_monitor. Other -snes options may be meant for the application's own SNES. */
PetscErrorCode IterationMonitor(SNES snes);
/* Runs one on run->x, until a hook stops it, it overflows, or its cycles are spent. */
PetscErrorCode IterationRun(Run *run, const Iteration *iteration);

/* The shifted fixed-point method. With `patience`, it leaves the solve open after that many
   evaluations without halving the residual. */
PetscErrorCode IterateShifted(Run *run, double gamma, const Stea2Settings *settings,
                              int64_t patience);
/* The same with the tensor term frozen, for as long as that pays. It may do nothing. */
PetscErrorCode IterateFrozen(Run *run, double gamma);
double ChooseShift(const Run *run);

PetscErrorCode SolveAutomatically(Run *run);
PetscErrorCode SolveShifted(Run *run);
PetscErrorCode SolveInnerOuter(Run *run);
PetscErrorCode SolveByContinuation(Run *run);
PetscErrorCode SolveWithAnySnes(Run *run);

#endif
