/* One solve. A method moves `x` and shows each residual to RunObserve, which alone keeps the best
   vector and says when the solve has ended. */
#ifndef MLPR_SOLVER_RUN_H
#define MLPR_SOLVER_RUN_H

#include "solver/map.h"
#include "solver/proof.h"

/* The vector (x, t) of n + 1 entries. Every rank holds t. */
typedef struct {
  Vec x;
  double t;
} AugmentedVec;

/* How far continuation has come. */
typedef struct {
  bool is_known;
  AugmentedVec point;   /* x, and the alpha that it solves */
  AugmentedVec tangent; /* of 2-norm 1, with t the change of alpha times ||x||_2 */
  double step, longest_step;
} Curve;

typedef struct {
  double residual, mass; /* of its best vector */
  bool residual_is_bound;
  int place; /* among the lanes that the run began with */
} RunLane;

/* What a run writes down as it goes. */
typedef struct {
  const char *checkpoint; /* or NULL */
  double checkpoint_interval;
  bool keeps_history, monitor;
} RunLog;

struct Run {
  MLPR solver;
  const Context *context;
  const ModelSettings *model;
  const MethodSettings *settings;
  RunLog log;
  Course *course;
  MLPRConvergedReason reason; /* ends the solve */
  double best_residual;       /* the largest of `lanes` */
  Map map;
  PointMass point_mass;
  Vec x, residual;
  Vec best; /* in each lane, the distribution with the smallest residual so far */
  RunLane lanes[MOST_LANES];
  Vec solutions; /* these two have all the lanes that it began with; see RunSettle */
  SolveResult *results;
  int64_t best_at, halved_at; /* the evaluations when all unfinished lanes last improved, and the
                                 residual last halved */
  double halved_to, last_residual;
  bool is_evaluated; /* `residual` is that of x, and has been observed */
  bool has_start;    /* the user or a checkpoint gave the first x */
  int stage;         /* of the method "auto" */
  Curve curve;
  bool has_fibre_sums; /* of `solutions`, which the proof then need not compute */
  FibreSums fibre_sums[MOST_LANES];
  uint64_t fingerprint, teleport_fingerprint;
  double save_at;                   /* on rank 0's MPI clock */
  bool save_is_due, stop_is_wanted; /* all ranks learn of these in the same evaluation */
  Buffer history;
};

/* The map's Reduction, whose state is the run. */
PetscErrorCode RunAddUp(double *sums, int count, void *state);

/* Takes note of the vector that the map evaluated last, and of its residual's norm. */
PetscErrorCode RunObserve(Run *run, Vec x, double norm, const char *step);
/* Evaluates run->x into run->residual, and observes it. */
PetscErrorCode RunEvaluate(Run *run);
/* Evaluates and observes run->best. */
PetscErrorCode RunEvaluateBest(Run *run);
/* Logs a step whose residual is not that of the whole map, and so cannot end the solve. */
PetscErrorCode RunLogStep(Run *run, Vec x, double residual, const char *step);
/* Ends the solve with run->x, a distribution with these sums, in the lanes whose bound on its
   residual is finite. The others must be finished. */
PetscErrorCode RunEndByBound(Run *run, const double *bounds, const FibreSums *sums);
/* Gives the solve its reason, if the last method left it without one. */
void RunGiveUp(Run *run);
void RunAddToRoute(Run *run, const char *name);

/* Brings `solutions` and `results` up to date. */
PetscErrorCode RunSettle(Run *run);
/* Halves a block as often as its finished lanes allow, and says which lanes are left. */
PetscErrorCode RunNarrow(Run *run, LaneChoice *choice);

/* Makes the curve's vectors, unless they exist. */
PetscErrorCode CurveCreate(Run *run);

static inline int64_t RunEvaluationsSinceHalving(const Run *run)
{
  return run->map.evaluations - run->halved_at;
}

/* Has the run been told to stop, or used up its evaluations? */
static inline bool RunIsSpent(const Run *run)
{
  return run->stop_is_wanted || run->map.evaluations >= run->settings->max_evaluations;
}

static inline bool RunMustStop(const Run *run)
{
  return run->reason || RunIsSpent(run);
}

/* Is only one evaluation left? An inner iteration then stops, so that the whole map gets it. */
static inline bool RunIsNearlySpent(const Run *run)
{
  return run->map.evaluations + 1 >= run->settings->max_evaluations;
}

#endif
