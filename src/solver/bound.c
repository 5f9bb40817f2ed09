/* The frozen map had the term rho T(x0) = T(y), with y = sqrt(rho) x0. Let r be its residual at x,
   and e = |x - y|. Then

     ||f(x) - x||  <=  r + alpha beta (2 e'Hx + (sum e)^2 + |x'Hx - y'Hy|)

   The last term is a small difference of sums that are not exact. So it is not computed, but
   bounded by 2 |(x - y)'Hx| + (sum e)^2, in which rounding errs only in proportion to e. */
#include "solver/bound.h"

bool MayEndByBound(const Run *run)
{
  const Map *map = &run->map;
  return run->settings->residual == RESIDUAL_AUTO && map->traits->has_costly_pass &&
         HasFibreMatrix(map) && run->settings->tolerance > 4 * ResidualError(map);
}

/* Of a lane: sum(e), e'Hx and (x - y)'Hx. */
typedef struct {
  double distance, weighted, drift;
} Move;

/* `products` is H x. */
static PetscErrorCode MeasureMoves(const Run *run, Vec products, Move *moves)
{
  const Map *map = &run->map;
  const double *x, *x0, *values;
  double roots[MOST_LANES];
  for (int lane = 0; lane < map->width; lane++) roots[lane] = sqrt(map->last[lane].growth);
  PetscCall(VecGetArrayRead(run->x, &x));
  PetscCall(VecGetArrayRead(run->best, &x0));
  PetscCall(VecGetArrayRead(products, &values));
  for (size_t at = 0; at < (size_t)map->traits->own_nodes * (size_t)map->width;) {
    for (int lane = 0; lane < map->width; lane++, at++) {
      const double step = x[at] - roots[lane] * x0[at];
      moves[lane].distance += fabs(step);
      moves[lane].weighted += fabs(step) * values[at];
      moves[lane].drift += step * values[at];
    }
  }
  PetscCall(VecRestoreArrayRead(run->x, &x));
  PetscCall(VecRestoreArrayRead(run->best, &x0));
  PetscCall(VecRestoreArrayRead(products, &values));
  return SumReals(map->context, (double *)moves,
                  map->width * (int)(sizeof *moves / sizeof(double)));
}

static double ExcessOfBound(const Map *map, Move move)
{
  const double of_pairs = 2 * move.weighted + move.distance * move.distance,
               of_mass = 2 * fabs(move.drift) + move.distance * move.distance;
  return map->alpha * map->tensor_weight * (of_pairs + of_mass) * (1 + 8 * FIBRE_SUM_ERROR) +
         ResidualError(map);
}

PetscErrorCode TryToEndByBound(Run *run, double norm, double *excess)
{
  const Map *map = &run->map;
  Move moves[MOST_LANES] = {0};
  FibreSums sums[MOST_LANES];
  double bounds[MOST_LANES];
  bool holds = true;
  PetscCall(MapClipAndScale(map, run->x));
  PetscCall(SumFibres(map, run->x, run->residual, sums));
  PetscCall(MeasureMoves(run, run->residual, moves));
  *excess = 0;
  for (int lane = 0; lane < map->width; lane++) {
    bounds[lane] = INFINITY; /* a finished lane keeps what it has */
    if (MeetsTolerance(run->settings, run->lanes[lane].residual)) continue;
    bounds[lane] = MapLaneResidual(map, lane, norm) + ExcessOfBound(map, moves[lane]);
    *excess = fmax(*excess, ExcessOfBound(map, moves[lane]));
    holds &= map->last[lane].defect == 0 && bounds[lane] <= run->settings->tolerance;
  }
  return holds ? RunEndByBound(run, bounds, sums) : PETSC_SUCCESS;
}
