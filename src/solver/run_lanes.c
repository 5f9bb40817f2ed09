/* The lanes of a run: their results, and dropping those that have finished. */
#include "solver/run.h"

/* Lane i of `from` goes to lane places[i] of `to`. */
static PetscErrorCode CopyLanes(Vec from, const int *places, Vec to)
{
  const size_t narrow = (size_t)WidthOf(from), wide = (size_t)WidthOf(to);
  const double *source;
  double *target;
  PetscInt size;
  PetscCall(VecGetLocalSize(from, &size));
  PetscCall(VecGetArrayRead(from, &source));
  PetscCall(VecGetArray(to, &target));
  for (size_t node = 0; node < (size_t)size / narrow; node++)
    for (size_t lane = 0; lane < narrow; lane++)
      target[node * wide + (size_t)places[lane]] = source[node * narrow + lane];
  PetscCall(VecRestoreArray(to, &target));
  return VecRestoreArrayRead(from, &source);
}

PetscErrorCode RunSettle(Run *run)
{
  const Map *map = &run->map;
  int places[MOST_LANES] = {0};
  for (int lane = 0; lane < map->width; lane++) {
    const RunLane own = run->lanes[lane];
    places[lane] = own.place;
    run->results[own.place] = (SolveResult){
        .reason = map->width > 1 && MeetsTolerance(run->settings, own.residual) ? MLPR_CONVERGED
                                                                                : run->reason,
        .evaluations = map->evaluations,
        .tensor_passes = map->tensor_passes,
        .residual = own.residual,
        .residual_is_bound = own.residual_is_bound,
        .mass = own.mass};
  }
  return run->best == run->solutions ? PETSC_SUCCESS : CopyLanes(run->best, places, run->solutions);
}

static PetscErrorCode NarrowVec(const Run *run, const LaneChoice *choice, Vec *block)
{
  const double *source;
  double *target;
  Vec narrow;
  if (!*block) return PETSC_SUCCESS;
  PetscCall(TensorCreateBlock(run->map.tensor, choice->count, &narrow));
  PetscCall(VecGetArrayRead(*block, &source));
  PetscCall(VecGetArrayWrite(narrow, &target));
  ChooseLanes(choice, source, (size_t)run->map.traits->own_nodes, sizeof *source, target);
  PetscCall(VecRestoreArrayWrite(narrow, &target));
  PetscCall(VecRestoreArrayRead(*block, &source));
  PetscCall(VecDestroy(block));
  *block = narrow;
  return PETSC_SUCCESS;
}

PetscErrorCode RunNarrow(Run *run, LaneChoice *choice)
{
  Map *map = &run->map;
  int open = 0;
  for (int lane = 0; lane < map->width; lane++)
    open += !MeetsTolerance(run->settings, run->lanes[lane].residual);
  *choice = (LaneChoice){.width = map->width, .count = map->width};
  while (choice->count > 2 && choice->count / 2 >= open) choice->count /= 2;
  if (choice->count == map->width) return PETSC_SUCCESS;
  /* Finished lanes fill up the width. */
  for (int lane = 0, kept = 0, spare = choice->count - open; lane < map->width; lane++)
    if (!MeetsTolerance(run->settings, run->lanes[lane].residual) || spare-- > 0)
      choice->lanes[kept++] = lane;
  PetscCall(RunSettle(run));
  Vec *blocks[] = {&run->x,        &run->residual,    &run->best,
                   &map->teleport, &map->term.values, &map->term.fibre_mass};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(blocks); i++)
    PetscCall(NarrowVec(run, choice, blocks[i]));
  ChooseLanes(choice, run->lanes, 1, sizeof *run->lanes, run->lanes);
  ChooseLanes(choice, map->last, 1, sizeof *map->last, map->last);
  double *sums[] = {map->term.scale, map->term.own_sum, map->term.own_mass};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sums); i++)
    ChooseLanes(choice, sums[i], 1, sizeof **sums, sums[i]);
  map->width = choice->count;
  return PETSC_SUCCESS;
}
