/* The solver object. */
#ifndef MLPR_SOLVER_SOLVER_H
#define MLPR_SOLVER_SOLVER_H

#include "extrapolation/stea2.h"
#include "io/results/claims.h"
#include "io/stream/big_endian.h"
#include "local/local.h"
#include "solver/jacobian.h"
#include "solver/sources.h"

#include <petsc/private/petscimpl.h>

#include <float.h>
#include <math.h>

typedef struct Run Run;

typedef struct {
  const char *name;
  const char *first_stage; /* the route of a solve that ends before the method starts */
  PetscErrorCode (*solve)(Run *run);
  /* Refuses bad options of the method's own before any work. May be NULL. */
  PetscErrorCode (*check_options)(MLPR solver);
  bool takes_snes_options; /* so those of any SNES, KSP or PC may have an effect */
  /* Takes a block as far as it can. NULL if every solve must run alone. */
  PetscErrorCode (*solve_block)(Run *run);
} Method;

enum { METHOD_COUNT = 5 };

/* In methods/methods.c. */
extern const Method methods[METHOD_COUNT];

typedef enum {
  FILE_TELEPORT,
  FILE_INITIAL,
  FILE_FROM_EACH,
  FILE_OUTPUT,
  FILE_HISTORY,
  FILE_REPORT,
  FILE_CHECKPOINT,
  FILE_COUNT
} FileRole;

enum { RESIDUAL_AUTO, RESIDUAL_EXACT };

/* With the tensor and v, this says what the solution is. */
typedef struct {
  double alpha, beta;
  int dangling;
} ModelSettings;

/* How it is found. */
typedef struct {
  int method; /* its place in `methods` */
  double tolerance;
  double epsilon; /* of local solves */
  int residual;   /* may a bound on it end the solve? */
  double gamma;   /* negative: to be chosen */
  int64_t max_evaluations, cycles;
  Stea2Settings extrapolation;
} MethodSettings;

/* Which solves there are, and where their vectors come from and go. */
typedef struct {
  char *files[FILE_COUNT];
  char *from;             /* the labels of the nodes of v; see BETWEEN_LABELS */
  RealList alphas, betas; /* each in place of the model's value, unless it is empty */
  int64_t part, parts;    /* of the list of nodes, from 0; `parts` is 0 if it is not shared out */
  int64_t block_width;    /* the most solves that advance together; 0 for no cap */
  int64_t keep;           /* of each solve's scores; 0 for all */
  int64_t top;
  double checkpoint_interval;
  bool monitor, remove_checkpoint, view, appends;
  bool is_local, finds_community; /* the second implies the first; see IsLocal */
  bool excludes_sources, skips_unknown;
  bool names_beta, names_epsilon; /* an option has asked for one */
} JobSettings;

static inline bool AsksForMany(const JobSettings *job)
{
  return job->files[FILE_FROM_EACH] || job->alphas.count || job->betas.count;
}

static inline bool IsLocal(const JobSettings *job)
{
  return job->is_local || job->finds_community;
}

/* For fingerprints. */
static inline uint64_t KeptRowsCode(const JobSettings *job)
{
  return job->keep && job->excludes_sources ? ~(uint64_t)job->keep : (uint64_t)job->keep;
}

#define DEFAULT_BETA 0.5
#define DEFAULT_TOLERANCE 1e-8
#define SMALLEST_TOLERANCE 1e-300
#define LOCAL_ROUTE "local"

enum { LONGEST_ROUTE = 8 };

/* Of a solve. Of many together: the worst of each figure, and the sums of the counts. */
typedef struct {
  MLPRConvergedReason reason; /* 0 until it has ended */
  double residual, mass;
  double contraction, error_bound, pagerank_distance; /* see proof.h */
  int64_t evaluations, tensor_passes;
  int64_t round;                /* of a list of solves; see Account */
  double unplaced, conductance; /* these three are of local solves */
  int64_t community_size;
  bool residual_is_bound;
  bool went_alone; /* after its block had left it unfinished */
} SolveResult;

/* The way that led to a result, or to those of a block. */
typedef struct {
  const char *route[LONGEST_ROUTE]; /* the methods that were tried, in order */
  int stages;
  double gamma; /* the last shift */
  bool resumed;
  int64_t earlier_evaluations; /* of the runs that led to the checkpoint */
  int64_t skipped;             /* the unknown nodes that were left out of v */
  double solve_seconds, write_seconds;
} Course;

/* A solve for each alpha, within that for each beta, and within that for each v. Starts zeroed. */
typedef struct {
  RealList alphas, betas; /* both are empty unless the last call filled a table or a Mat */
  int64_t teleports;
  SourceList sources; /* the nodes that each v sits on, if it is known to */
  int64_t count, done;
  int64_t earlier; /* the solves of earlier calls, to which these will be appended */
  SolveResult *results;
  int width; /* of the widest block */
} Solves;

static inline double AlphaOfSolve(const Solves *solves, int64_t solve)
{
  return solves->alphas.values[solve / solves->teleports / solves->betas.count];
}

static inline double BetaOfSolve(const Solves *solves, int64_t solve)
{
  return solves->betas.values[solve / solves->teleports % solves->betas.count];
}

/* There may be none. */
static inline Sources SourcesOfSolve(const Solves *solves, int64_t solve)
{
  return solves->sources.ends.size ? SourcesAt(&solves->sources, solve % solves->teleports)
                                   : (Sources){0};
}

/* The file of -mlpr_runs. Starts zeroed. */
typedef struct {
  char *path;
  Buffer text;  /* its lines, each with a NUL after it */
  Buffer lines; /* of RunLine: those with options */
} RunList;

/* What MLPRComputeFunction and the public Jacobian keep between calls. Starts zeroed. */
typedef struct {
  bool ready;
  Map map;
  PointMass point_mass;
  Vec in, out; /* internal */
  PetscObjectState teleport_state;
} Operators;

struct MLPRObject {
  PETSCHEADER(int);
  Context context;
  ModelSettings model;
  MethodSettings settings;
  JobSettings job;
  Claims claims; /* the paths that the options name, and those of its runs */
  RunList runs;
  MLPR list_owner;  /* if it stands for a line of such a list, the solver that has the list; */
  char origin[256]; /* and that line's file and number */
  MLPRTensor tensor;
  Vec teleport, initial;
  Buffer sources; /* of NodeScore: v as MLPRSetSources gave it */
  Operators operators;
  SolveResult result;
  Course course;
  Solves solves;
  TopList top;                /* of the last solve */
  Buffer local_scores;        /* of NodeScore: those of the last single local solve */
  Buffer report, lent_scores; /* what MLPRGetReport and MLPRGetLocalScores gave last */
};

extern const char *const dangling_names[], *const residual_names[];
extern const char *const file_names[FILE_COUNT];

/* A computed residual below rounding level, even 0, says nothing more about the true one. */
static inline bool MeetsTolerance(const MethodSettings *settings, double residual)
{
  return fmax(residual, DBL_EPSILON / 2) <= settings->tolerance;
}

static inline bool IsOneLocalSolve(MLPR solver)
{
  return IsLocal(&solver->job) && !AsksForMany(&solver->job) && !solver->runs.path;
}

/* Where unknown nodes are counted, or NULL if they are refused. */
static inline int64_t *SkippedCount(MLPR solver)
{
  return solver->job.skips_unknown ? &solver->course.skipped : NULL;
}

/* For fingerprints; 0 for a global solve. */
static inline uint64_t HashOfLocalSettings(MLPR solver)
{
  return IsLocal(&solver->job)
             ? HashPair(RealBits(solver->settings.epsilon), solver->job.finds_community)
             : 0;
}

/* Call whenever the problem changes. */
PetscErrorCode OperatorsReset(Operators *operators);

/* It needs no more of the solver than its settings. */
void SolverSetDefaults(MLPR solver);
/* These refuse values that are out of range. The first reads all that a line of -mlpr_runs may
   have, and the second that option itself. */
PetscErrorCode SolverReadOptions(MLPR solver, OptionReader *reader);
PetscErrorCode SolverReadRunsOption(MLPR solver, OptionReader *reader);
/* Refuses settings that do not go together. */
PetscErrorCode SolverCheckSettings(MLPR solver);
/* Refuses those that local solves cannot take. */
PetscErrorCode SolverCheckLocalSettings(MLPR solver);
/* As FaultAgree, but the message starts with the solver's origin. */
PetscErrorCode SolverAgree(MLPR solver, const Fault *fault);

/* Forgets the last solve or solves. */
PetscErrorCode SolverClearResults(MLPR solver);

const char *ExplainReason(MLPR solver, MLPRConvergedReason reason);
PetscErrorCode WriteReport(MLPR solver, const char *path);

#endif
