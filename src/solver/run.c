#include "solver/run.h"

#include "base/number.h"
#include "solver/checkpoint.h"

#include <float.h>
#include <math.h>

/* A residual this small that has stopped falling is rounding noise. */
static const double noise_level = 1e-13;
enum { NOISE_PATIENCE = 100 };

void RunAddToRoute(Run *run, const char *name)
{
  Course *course = run->course;
  if (course->stages < LONGEST_ROUTE) course->route[course->stages++] = name;
}

PetscErrorCode RunAddUp(double *sums, int count, void *state)
{
  Run *run = state;
  sums[count] = run->context->rank == 0 && MPI_Wtime() >= run->save_at;
  sums[count + 1] = TensorWantsStop(run->map.tensor);
  PetscCall(SumReals(run->context, sums, count + MAP_RIDERS));
  run->save_is_due = sums[count] > 0;
  run->stop_is_wanted |= sums[count + 1] > 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode LogResidual(Run *run, double residual, const char *step)
{
  const int64_t evaluations = run->map.evaluations;
  if (run->log.keeps_history && run->context->rank == 0) {
    char number[NUMBER_TEXT_SIZE];
    const int length = (int)FormatReal(residual, number);
    if (!run->history.size)
      PetscCall(BufferPrintf(&run->history, "evaluations,tensor_passes,residual,step\n"));
    PetscCall(BufferPrintf(&run->history, "%" PRId64 ",%" PRId64 ",%.*s,%s\n", evaluations,
                           run->map.tensor_passes, length, number, step));
  }
  if (run->log.monitor)
    PetscCall(PetscPrintf(run->context->comm, "%6" PRId64 " MLPR residual %.6e %s\n", evaluations,
                          residual, step));
  return Progress(run->context, "solving: %" PRId64 " evaluations, residual %.1e", evaluations,
                  residual);
}

static PetscErrorCode KeepIfBest(Run *run, Vec x, double norm, const char *step)
{
  const Map *map = &run->map;
  double factors[MOST_LANES] = {0}, largest = 0;
  int improved = 0, lagging = 0;
  PetscCall(LogResidual(run, MapLargestResidual(map, norm), step));
  for (int lane = 0; lane < map->width; lane++) {
    const double residual = MapLaneResidual(map, lane, norm);
    if (!(map->last[lane].defect > 0) && residual < run->lanes[lane].residual) {
      factors[lane] = 1 / map->last[lane].scale;
      run->lanes[lane].residual = residual;
      run->lanes[lane].mass = map->last[lane].mass;
      improved++;
    } else {
      lagging += !MeetsTolerance(run->settings, run->lanes[lane].residual);
    }
    largest = fmax(largest, run->lanes[lane].residual);
  }
  if (!improved) return PETSC_SUCCESS;
  PetscCall(ScaleLanes(run->context, x, factors, false, run->best));
  run->best_residual = largest;
  if (!lagging) run->best_at = map->evaluations;
  if (largest <= run->halved_to / 2) {
    run->halved_to = largest;
    run->halved_at = map->evaluations;
  }
  return PETSC_SUCCESS;
}

/* A fixed point's negative entries may be mere error, so the clipped vector is judged too. */
static PetscErrorCode TryClipped(Run *run, Vec x)
{
  Vec clipped, residual;
  double norm;
  PetscCall(VecDuplicate(x, &clipped));
  PetscCall(VecDuplicate(x, &residual));
  PetscCall(VecCopy(x, clipped));
  PetscCall(MapClipAndScale(&run->map, clipped));
  PetscCall(MapResidual(&run->map, clipped, residual));
  PetscCall(VecNorm(residual, NORM_1, &norm));
  PetscCall(KeepIfBest(run, clipped, norm, "clipped"));
  PetscCall(VecDestroy(&clipped));
  return VecDestroy(&residual);
}

static MLPRConvergedReason JudgeRun(const Run *run)
{
  const double best = run->best_residual;
  if (MeetsTolerance(run->settings, best)) return MLPR_CONVERGED;
  if (best <= DBL_EPSILON / 2 ||
      (best < noise_level && run->map.evaluations - run->best_at >= NOISE_PATIENCE))
    return MLPR_DIVERGED_ROUNDING;
  if (run->stop_is_wanted) return MLPR_DIVERGED_STOPPED;
  return RunIsSpent(run) ? MLPR_DIVERGED_BUDGET : MLPR_ITERATING;
}

static PetscErrorCode SaveIfDue(Run *run, Vec x)
{
  return run->save_is_due && !run->reason ? RunSave(run, x) : PETSC_SUCCESS;
}

PetscErrorCode RunObserve(Run *run, Vec x, double norm, const char *step)
{
  const double residual = MapLargestResidual(&run->map, norm),
               negative = run->map.width == 1 ? run->map.last->defect : 0;
  const bool fixed_but_negative =
      negative > 0 && residual <= fmax(run->settings->tolerance, noise_level);
  run->last_residual = residual;
  run->is_evaluated = false;
  PetscCall(KeepIfBest(run, x, norm, step));
  if (fixed_but_negative && !JudgeRun(run)) PetscCall(TryClipped(run, x));
  run->reason = JudgeRun(run);
  /* Negative entries far larger than this residual's error belong to the fixed point itself. */
  if (!run->reason && fixed_but_negative && negative > 1e4 * fmax(residual, DBL_EPSILON))
    run->reason = MLPR_DIVERGED_NOT_DISTRIBUTION;
  /* An extrapolated vector may yet be rejected, so it is a poor one to resume from. */
  return SaveIfDue(run, run->best_at == run->map.evaluations || strcmp(step, "extrapolated") != 0
                            ? x
                            : run->best);
}

PetscErrorCode RunEndByBound(Run *run, const double *bounds, const FibreSums *sums)
{
  double is_taken[MOST_LANES], largest = 0;
  run->has_fibre_sums = run->best == run->solutions;
  for (int lane = 0; lane < run->map.width; lane++) {
    RunLane *own = &run->lanes[lane];
    is_taken[lane] = isfinite(bounds[lane]);
    if (isfinite(bounds[lane])) *own = (RunLane){bounds[lane], sums[lane].mass, true, own->place};
    run->has_fibre_sums &= own->residual_is_bound;
    run->fibre_sums[lane] = sums[lane];
    largest = fmax(largest, own->residual);
  }
  PetscCall(ScaleLanes(run->context, run->x, is_taken, false, run->best));
  run->best_residual = largest;
  run->reason = MLPR_CONVERGED;
  return LogResidual(run, largest, "bound");
}

void RunGiveUp(Run *run)
{
  if (!run->reason) run->reason = JudgeRun(run);
  if (!run->reason)
    run->reason =
        run->best_residual < noise_level ? MLPR_DIVERGED_ROUNDING : MLPR_DIVERGED_BREAKDOWN;
}

PetscErrorCode RunLogStep(Run *run, Vec x, double residual, const char *step)
{
  PetscCall(LogResidual(run, residual, step));
  if (run->stop_is_wanted) run->reason = MLPR_DIVERGED_STOPPED;
  return SaveIfDue(run, x);
}

static PetscErrorCode EvaluateAndObserve(Run *run, Vec x, const char *step)
{
  double norm;
  PetscCall(MapResidual(&run->map, x, run->residual));
  PetscCall(VecNorm(run->residual, NORM_1, &norm));
  return RunObserve(run, x, norm, step);
}

PetscErrorCode RunEvaluate(Run *run)
{
  PetscCall(EvaluateAndObserve(run, run->x, "plain"));
  run->is_evaluated = true;
  return PETSC_SUCCESS;
}

PetscErrorCode RunEvaluateBest(Run *run)
{
  return EvaluateAndObserve(run, run->best, "resumed");
}

PetscErrorCode CurveCreate(Run *run)
{
  if (run->curve.point.x) return PETSC_SUCCESS;
  PetscCall(VecDuplicate(run->x, &run->curve.point.x));
  return VecDuplicate(run->x, &run->curve.tangent.x);
}
