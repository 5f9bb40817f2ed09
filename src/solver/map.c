#include "solver/terms.h"

#include <float.h>

PetscErrorCode MapCreate(MLPRTensor tensor, double alpha, double beta, int dangling, int width,
                         Map *map)
{
  const bool dangling_walks = dangling == DANGLING_WALK;
  *map = (Map){.tensor = tensor,
               .traits = TensorGetTraits(tensor),
               .context = TensorGetContext(tensor),
               .alpha = alpha,
               .dangling = dangling,
               .width = width};
  for (int lane = 0; lane < width; lane++) map->last[lane].scale = 1;
  map->tensor_weight = map->traits->takes_beta ? beta : 1;
  map->walk_weight = dangling_walks ? 1 : 1 - map->tensor_weight;
  Require(map->context, !dangling_walks || map->traits->has_walk,
          "--dangling walk needs the first-order steps of a graph, a hypergraph or sequences, "
          "which a tensor "
          "lacks");
  if (dangling_walks) PetscCall(TensorCreateBlock(tensor, width, &map->term.fibre_mass));
  return TensorCreateBlock(tensor, width, &map->term.values);
}

PetscErrorCode MapDestroy(Map *map)
{
  PetscCall(VecDestroy(&map->teleport));
  PetscCall(VecDestroy(&map->term.slope));
  PetscCall(VecDestroy(&map->term.fibre_mass));
  return VecDestroy(&map->term.values);
}

/* The mass at x over that at x0, where the term was formed, as if H had rank one. Most of what a
   frozen term misses is this factor, and it costs only an inner product. */
static double GrowthOfMass(double scale, const LaneSums *sums)
{
  const double root = sums->slope / (sums->x * sums->mass * sqrt(scale));
  return sums->mass > 0 && isfinite(root) ? PetscClipInterval(root * root, 0.5, 2) : 1;
}

/* residual = x - s f(x / s), with s = sum(x) */
static PetscErrorCode ApplyHomogeneous(Map *map, Vec x, bool frozen, Vec residual)
{
  LaneSums lanes[MOST_LANES];
  Factors of = {.walk = map->alpha * map->walk_weight};
  PetscCall(ApplyTerms(map, x, NULL, frozen, residual, lanes));
  for (int i = 0; i < map->width; i++) {
    const LaneSums sums = lanes[i];
    if (!frozen) map->term.scale[i] = pow(sums.x, 1 - map->traits->order);
    NoteEvaluation(map, i, sums.x, &sums);
    if (map->term.slope) map->last[i].growth = GrowthOfMass(map->term.scale[i], &sums);
    const double scale = map->term.scale[i] * map->last[i].growth;
    of.tensor[i] = sums.x * map->alpha * map->tensor_weight * scale;
    of.self[i] = ShareOfSelf(map, map->alpha, scale * sums.mass);
    of.teleport[i] =
        sums.x - of.tensor[i] * sums.tensor - of.walk * sums.walk - of.self[i] * sums.x;
    /* The image of a distribution has no negative entry, but rounding could give it one. */
    of.floor[i] = map->last[i].defect == 0 && !frozen ? 0 : -INFINITY;
  }
  return CombineTerms(map, x, &of, residual);
}

PetscErrorCode MapResidual(Map *map, Vec x, Vec residual)
{
  return ApplyHomogeneous(map, x, false, residual);
}

PetscErrorCode MapFrozenResidual(Map *map, Vec x, Vec residual)
{
  return ApplyHomogeneous(map, x, true, residual);
}

PetscErrorCode MapFollowMass(Map *map, Vec x)
{
  PetscCall(VecDuplicate(x, &map->term.slope));
  return TensorSumFibres(map->tensor, x, map->term.slope);
}

/* A node gets about as much of the term as its own fibres have mass, so T / x stands for H x. */
PetscErrorCode MapWeighMassByTerm(const Map *map, Vec x, double *mass)
{
  const int width = map->width;
  const double *values, *terms;
  double sums[2 * MOST_LANES] = {0}, *weighted = sums + width;
  PetscCall(VecGetArrayRead(x, &values));
  PetscCall(VecGetArrayRead(map->term.values, &terms));
  for (size_t at = 0; at < (size_t)map->traits->own_nodes * (size_t)width;) {
    for (int lane = 0; lane < width; lane++, at++) {
      const double term = fabs(terms[at]);
      sums[lane] += term;
      weighted[lane] += term * term / (PetscMax(term, values[at]) + DBL_MIN);
    }
  }
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(VecRestoreArrayRead(map->term.values, &terms));
  PetscCall(SumReals(map->context, sums, 2 * width));
  *mass = 0;
  for (int lane = 0; lane < width; lane++)
    if (sums[lane] > 0) *mass = fmax(*mass, weighted[lane] / sums[lane]);
  return PETSC_SUCCESS;
}

PetscErrorCode MapMeasureMass(Map *map, Vec x, double *mass)
{
  if (map->traits->has_stand_in) {
    PetscCall(TensorStandIn(map->tensor, x, NULL, map->term.values));
    PetscCall(VecPointwiseMult(map->term.values, map->term.values, x));
  } else {
    TensorNumberPass(map->tensor, ++map->tensor_passes);
    PetscCall(TensorProduct(map->tensor, x, NULL, map->term.values, NULL));
  }
  PetscCall(SumOwnLanes(map->context, map->term.values, mass, NULL));
  return SumReals(map->context, mass, map->width);
}

/* NaN if any is. */
double MapLargestResidual(const Map *map, double norm)
{
  double largest = MapLaneResidual(map, 0, norm);
  for (int lane = 1; lane < map->width && !isnan(largest); lane++)
    if (!(MapLaneResidual(map, lane, norm) <= largest)) largest = MapLaneResidual(map, lane, norm);
  return largest;
}

double MapLargestMass(const Map *map)
{
  double largest = map->last->mass;
  for (int lane = 1; lane < map->width; lane++) largest = fmax(largest, map->last[lane].mass);
  return largest;
}

PetscErrorCode MapGetTeleport(const Map *map, Vec teleport)
{
  if (map->teleport) return VecCopy(map->teleport, teleport);
  return VecSet(teleport, 1 / (double)map->traits->nodes);
}

PetscErrorCode MapClipAndScale(const Map *map, Vec x)
{
  double factors[MOST_LANES];
  for (int lane = 0; lane < map->width; lane++) factors[lane] = 1 / map->last[lane].scale;
  return ScaleLanes(map->context, x, factors, true, x);
}
