#include "solver/problem.h"

#include "solver/checkpoint.h"

static PetscErrorCode PrepareRun(Problem *problem, Run *run)
{
  const ModelSettings *model = run->model;
  const int width = problem->teleport.vector ? WidthOf(problem->teleport.vector) : 1;
  Map *map = &run->map;
  if (width == 1)
    PetscCall(
        TensorRequireRoom(run->solver->tensor, SolveBytes(run->solver, 1), "the solver's vectors"));
  PetscCall(MapCreate(run->solver->tensor, model->alpha, model->beta, model->dangling, width, map));
  map->reduction = (Reduction){RunAddUp, run};
  map->teleport = problem->teleport.vector;
  run->teleport_fingerprint = problem->teleport.fingerprint;
  run->x = problem->start;
  run->has_start = run->x != NULL;
  problem->teleport.vector = problem->start = NULL;
  if (!run->has_start) PetscCall(VecDuplicate(map->term.values, &run->x));
  /* At alpha = 0 the solution is v, and the inner-outer method would never move. */
  if (!run->has_start || map->alpha == 0) PetscCall(MapGetTeleport(map, run->x));
  for (int lane = 0; lane < width; lane++) run->lanes[lane] = (RunLane){INFINITY, NAN, false, lane};
  PetscCall(VecDuplicate(run->x, &run->residual));
  PetscCall(VecDuplicate(run->x, &run->best));
  PetscCall(PetscObjectReference((PetscObject)run->best));
  run->solutions = problem->best = run->best;
  return VecCopy(run->x, run->best);
}

static PetscErrorCode FreeWorkVectors(Run *run)
{
  PetscCall(VecDestroy(&run->x));
  PetscCall(VecDestroy(&run->best));
  PetscCall(VecDestroy(&run->residual));
  PetscCall(VecDestroy(&run->curve.point.x));
  PetscCall(VecDestroy(&run->curve.tangent.x));
  return MapDestroy(&run->map);
}

static PetscErrorCode NoteResults(Run *run)
{
  Map *map = &run->map;
  double masses[MOST_LANES];
  bool lacks_mass = false;
  for (int lane = 0; lane < map->width; lane++)
    lacks_mass |= isnan(masses[lane] = run->lanes[lane].mass);
  if (lacks_mass && run->reason != MLPR_DIVERGED_STOPPED)
    PetscCall(MapMeasureMass(map, run->best, masses));
  for (int lane = 0; lane < map->width; lane++) run->lanes[lane].mass = masses[lane];
  return RunSettle(run);
}

static PetscErrorCode RunMethod(Problem *problem, Run *run)
{
  const Method *method = &methods[run->settings->method];
  const char *checkpoint = run->log.checkpoint;
  PetscCall(PrepareRun(problem, run));
  if (checkpoint) PetscCall(RunResume(run));
  run->has_start |= run->course->resumed;
  if (!run->reason) PetscCall(run->map.width > 1 ? method->solve_block(run) : method->solve(run));
  RunGiveUp(run);
  if (!run->course->stages) RunAddToRoute(run, method->first_stage);
  if (checkpoint && run->reason < 0) PetscCall(RunSave(run, run->x));
  return NoteResults(run);
}

PetscErrorCode ProblemSolve(MLPR solver, Problem *problem)
{
  problem->course = (Course){.gamma = NAN};
  Run run = {.solver = solver,
             .context = TensorGetContext(solver->tensor),
             .model = &problem->model,
             .settings = &problem->settings,
             .log = problem->log,
             .course = &problem->course,
             .best_residual = INFINITY,
             .results = problem->lanes,
             .halved_to = INFINITY,
             .save_at = INFINITY};
  const PetscErrorCode status = RunMethod(problem, &run);
  problem->history = run.history;
  problem->was_stopped = run.reason == MLPR_DIVERGED_STOPPED;
  PetscCall(FreeWorkVectors(&run));
  PetscCall(status);
  return Prove(&run.map, problem->best, run.has_fibre_sums ? run.fibre_sums : NULL, problem->lanes);
}

PetscErrorCode ProblemFree(Problem *problem)
{
  PetscCall(VecDestroy(&problem->teleport.vector));
  PetscCall(VecDestroy(&problem->start));
  PetscCall(VecDestroy(&problem->best));
  return BufferFree(&problem->history);
}
