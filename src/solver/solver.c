/* The life of a solver object, and its setters and getters. */
#include "solver/solver.h"

#include "base/events.h"
#include "solver/plan.h"

void SolverSetDefaults(MLPR solver)
{
  solver->model = (ModelSettings){.alpha = 0.85, .beta = DEFAULT_BETA};
  solver->settings = (MethodSettings){.tolerance = DEFAULT_TOLERANCE,
                                      .epsilon = 1e-7,
                                      .gamma = -1,
                                      .max_evaluations = 100000,
                                      .extrapolation = stea2_defaults};
  solver->settings.extrapolation.norm = NORM_1;
  solver->job = (JobSettings){.checkpoint_interval = 600, .top = 10};
}

PetscErrorCode MLPRCreate(MPI_Comm comm, MLPR *solver)
{
  MLPR created;
  PetscCall(RegisterEvents());
  PetscCall(PetscHeaderCreate(created, solver_class, "MLPR", "Multilinear PageRank solver", "MLPR",
                              comm, MLPRDestroy, MLPRView));
  PetscCall(ContextInit(PetscObjectComm((PetscObject)created), &created->context));
  SolverSetDefaults(created);
  *solver = created;
  return PETSC_SUCCESS;
}

PetscErrorCode OperatorsReset(Operators *operators)
{
  PetscCall(VecDestroy(&operators->in));
  PetscCall(VecDestroy(&operators->out));
  PetscCall(MapDestroy(&operators->map));
  operators->point_mass = (PointMass){0};
  operators->ready = false;
  return PETSC_SUCCESS;
}

PetscErrorCode SolverClearResults(MLPR solver)
{
  PetscCall(SourceListFree(&solver->solves.sources));
  PetscCall(PetscFree(solver->solves.results));
  solver->solves = (Solves){0};
  solver->result = (SolveResult){0};
  solver->course = (Course){0};
  PetscCall(BufferFree(&solver->report));
  PetscCall(BufferFree(&solver->local_scores));
  PetscCall(BufferFree(&solver->lent_scores));
  return BufferFree(&solver->top.text);
}

PetscErrorCode MLPRDestroy(MLPR *solver)
{
  MLPR released = *solver;
  *solver = NULL;
  if (!released || --((PetscObject)released)->refct > 0) return PETSC_SUCCESS;
  PetscCall(OperatorsReset(&released->operators));
  PetscCall(MLPRTensorDestroy(&released->tensor));
  PetscCall(VecDestroy(&released->teleport));
  PetscCall(VecDestroy(&released->initial));
  PetscCall(BufferFree(&released->sources));
  PetscCall(SolverClearResults(released));
  PetscCall(ClaimsFree(&released->claims));
  PetscCall(PetscFree(released->runs.path));
  PetscCall(BufferFree(&released->runs.text));
  PetscCall(BufferFree(&released->runs.lines));
  PetscCall(PetscFree(released->job.from));
  for (int role = 0; role < FILE_COUNT; role++) PetscCall(PetscFree(released->job.files[role]));
  PetscCall(PetscHeaderDestroy(&released));
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRSetOptionsPrefix(MLPR solver, const char *prefix)
{
  return PetscObjectSetOptionsPrefix((PetscObject)solver, prefix);
}

PetscErrorCode MLPRSetTensor(MLPR solver, MLPRTensor tensor)
{
  PetscCall(CheckSameRanks(&solver->context, (PetscObject)tensor));
  PetscCall(OperatorsReset(&solver->operators));
  PetscCall(PetscObjectReference((PetscObject)tensor));
  PetscCall(MLPRTensorDestroy(&solver->tensor));
  solver->tensor = tensor;
  SolverAnnounceSolves(solver);
  return SolverClearResults(solver);
}

static PetscErrorCode SetProbability(MLPR solver, const char *name, double value, double *setting,
                                     RealList *list)
{
  Require(&solver->context, value >= 0 && value <= 1, "%s must be a number from 0 to 1, not %g",
          name, value);
  *setting = value;
  list->count = 0;
  return OperatorsReset(&solver->operators);
}

PetscErrorCode MLPRSetAlpha(MLPR solver, PetscReal alpha)
{
  return SetProbability(solver, "alpha", alpha, &solver->model.alpha, &solver->job.alphas);
}

PetscErrorCode MLPRSetBeta(MLPR solver, PetscReal beta)
{
  return SetProbability(solver, "beta", beta, &solver->model.beta, &solver->job.betas);
}

PetscErrorCode MLPRSetTolerances(MLPR solver, PetscReal tolerance, int64_t max_evaluations)
{
  MethodSettings *settings = &solver->settings;
  if (tolerance == PETSC_DEFAULT) tolerance = settings->tolerance;
  if (max_evaluations == PETSC_DEFAULT) max_evaluations = settings->max_evaluations;
  Require(&solver->context, tolerance >= SMALLEST_TOLERANCE && tolerance <= 2,
          "the tolerance must be above 0 and at most 2, not %g", tolerance);
  Require(&solver->context, max_evaluations > 0, "the budget must be positive, not %" PRId64,
          max_evaluations);
  settings->tolerance = tolerance;
  settings->max_evaluations = max_evaluations;
  return PETSC_SUCCESS;
}

/* A vector replaces a file that the options named earlier. */
static PetscErrorCode SetVector(MLPR solver, FileRole role, Vec vector, Vec *held)
{
  PetscCall(PetscObjectReference((PetscObject)vector));
  PetscCall(VecDestroy(held));
  *held = vector;
  PetscCall(PetscFree(solver->job.files[role]));
  return OperatorsReset(&solver->operators);
}

PetscErrorCode MLPRSetTeleport(MLPR solver, Vec teleport)
{
  PetscCall(PetscFree(solver->job.from));
  PetscCall(PetscFree(solver->job.files[FILE_FROM_EACH]));
  solver->job.parts = 0;
  solver->sources.size = 0;
  return SetVector(solver, FILE_TELEPORT, teleport, &solver->teleport);
}

PetscErrorCode MLPRSetSources(MLPR solver, PetscInt count, const PetscInt *nodes,
                              const PetscReal *weights)
{
  Require(&solver->context, count > 0 && nodes, "v needs at least one node");
  PetscCall(MLPRSetTeleport(solver, NULL));
  for (PetscInt i = 0; i < count; i++)
    PetscCall(BufferAppend(&solver->sources, &(NodeScore){nodes[i], weights ? weights[i] : 1},
                           sizeof(NodeScore)));
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRSetInitial(MLPR solver, Vec initial)
{
  return SetVector(solver, FILE_INITIAL, initial, &solver->initial);
}

PetscErrorCode MLPRGetConvergedReason(MLPR solver, MLPRConvergedReason *reason)
{
  *reason = solver->result.reason;
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckSolved(MLPR solver)
{
  PetscCheck(solver->result.reason, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE,
             "call MLPRSolve first");
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRGetResidual(MLPR solver, PetscReal *residual)
{
  *residual = solver->result.residual;
  return CheckSolved(solver);
}

PetscErrorCode MLPRGetEvaluations(MLPR solver, int64_t *evaluations)
{
  *evaluations = solver->result.evaluations;
  return CheckSolved(solver);
}

PetscErrorCode MLPRGetTensorMass(MLPR solver, PetscReal *mass)
{
  *mass = solver->result.mass;
  return CheckSolved(solver);
}

PetscErrorCode MLPRGetErrorBound(MLPR solver, PetscReal *bound)
{
  *bound = solver->result.error_bound;
  return CheckSolved(solver);
}

PetscErrorCode MLPRGetResultOfSolve(MLPR solver, int64_t solve, MLPRConvergedReason *reason,
                                    PetscReal *residual)
{
  const Solves *solves = &solver->solves;
  PetscCheck(solve >= 0 && solve < solves->count, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "solve %" PRId64 " is not among the last %" PRId64, solve, solves->count);
  const SolveResult *result = &solves->results[solve];
  *reason = result->reason ? result->reason : MLPR_DIVERGED_STOPPED;
  *residual = result->reason ? result->residual : INFINITY;
  return PETSC_SUCCESS;
}
