#include "solver/map.h"

#include <petsc/private/petscimpl.h>

#include <float.h>

/* Each but the last is one for each lane. They are packed by the width, for one short Allreduce. */
enum { SUM_X, SUM_NEGATIVE, SUM_WALK, SUM_TENSOR, SUM_MASS, SUM_SIGNALS };

typedef struct {
  double x, negative, walk, tensor, mass;
} LaneSums;

PetscErrorCode MapCreate(MLPRTensor tensor, double alpha, double beta, int dangling, int width,
                         Map *map)
{
  const bool dangling_walks = dangling == DANGLING_WALK;
  *map = (Map){.tensor = tensor,
               .traits = TensorGetTraits(tensor),
               .context = TensorGetContext(tensor),
               .alpha = alpha,
               .dangling = dangling,
               .order = TensorGetTraits(tensor)->order + (dangling == DANGLING_SELF),
               .width = width,
               .save_at = INFINITY};
  for (int lane = 0; lane < width; lane++) map->last[lane].scale = 1;
  map->tensor_weight = map->traits->takes_beta ? beta : 1;
  map->walk_weight = dangling_walks ? 1 : 1 - map->tensor_weight;
  Require(map->context, !dangling_walks || map->traits->has_walk,
          "--dangling walk needs the first-order steps of a graph or of sequences, which a tensor "
          "lacks");
  if (dangling_walks) PetscCall(TensorCreateBlock(tensor, width, &map->fibre_mass));
  return TensorCreateBlock(tensor, width, &map->tensor_term);
}

PetscErrorCode MapDestroy(Map *map)
{
  PetscCall(VecDestroy(&map->teleport));
  PetscCall(VecDestroy(&map->fibre_mass));
  return VecDestroy(&map->tensor_term);
}

double MapLipschitz(const Map *map)
{
  return map->alpha * (map->tensor_weight * (map->order - 1) + 1 - map->tensor_weight);
}

double MapPagerankDistance(const Map *map, double mass, double residual)
{
  const double damping = map->alpha * map->walk_weight;
  if (!map->traits->takes_beta || map->dangling != DANGLING_TELEPORT || damping == 1) return NAN;
  return (2 * map->alpha * map->tensor_weight * mass + fmax(residual, DBL_EPSILON / 2)) /
         (1 - damping);
}

static PetscErrorCode PassOverTensor(Map *map, Vec x, Vec direction, Vec work)
{
  TensorNumberPass(map->tensor, ++map->tensor_passes);
  PetscCall(TensorProduct(map->tensor, x, direction, map->tensor_term, map->fibre_mass));
  PetscCall(SumOwnLanes(map->context, map->tensor_term, map->own_mass, NULL));
  memcpy(map->own_tensor_sum, map->own_mass, sizeof map->own_mass);
  if (!map->fibre_mass) return PETSC_SUCCESS;
  PetscCall(TensorWalk(map->tensor, map->fibre_mass, work));
  PetscCall(VecAXPY(map->tensor_term, -1, work));
  return SumOwnLanes(map->context, map->tensor_term, map->own_tensor_sum, NULL);
}

/* Leaves the tensor term in map->tensor_term, unless that is frozen, and the walk term in
   `walk_term`; or their derivatives along `direction`. Sums them in one Allreduce. */
static PetscErrorCode ApplyTerms(Map *map, Vec x, Vec direction, bool frozen, Vec walk_term,
                                 LaneSums *lanes)
{
  const size_t width = (size_t)map->width;
  double sums[SUM_SIGNALS * MOST_LANES + 2], *signals = sums + SUM_SIGNALS * width;
  map->evaluations++;
  if (map->tensor_weight > 0 && !frozen) PetscCall(PassOverTensor(map, x, direction, walk_term));
  PetscCall(map->walk_weight > 0 ? TensorWalk(map->tensor, direction ? direction : x, walk_term)
                                 : VecZeroEntries(walk_term));
  PetscCall(SumOwnLanes(map->context, x, sums + SUM_X * width, sums + SUM_NEGATIVE * width));
  PetscCall(SumOwnLanes(map->context, walk_term, sums + SUM_WALK * width, NULL));
  memcpy(sums + SUM_TENSOR * width, map->own_tensor_sum, width * sizeof *sums);
  memcpy(sums + SUM_MASS * width, map->own_mass, width * sizeof *sums);
  signals[0] = map->context->rank == 0 && MPI_Wtime() >= map->save_at;
  signals[1] = TensorWantsStop(map->tensor);
  PetscCall(SumReals(map->context, sums, SUM_SIGNALS * map->width + 2));
  map->save_is_due = signals[0] > 0;
  map->stop_is_wanted |= signals[1] > 0;
  for (const double *at = sums; at < sums + width; at++)
    *lanes++ = (LaneSums){at[SUM_X * width], at[SUM_NEGATIVE * width], at[SUM_WALK * width],
                          at[SUM_TENSOR * width], at[SUM_MASS * width]};
  return PETSC_SUCCESS;
}

/* What the image takes of each term, and its floor. */
typedef struct {
  double tensor[MOST_LANES], self[MOST_LANES], teleport[MOST_LANES], floor[MOST_LANES], walk;
} Factors;

typedef struct {
  const double *x, *tensor, *teleport; /* the last is NULL if v is `uniform` */
  double *walk, uniform;
  size_t size;
} Terms;

ALWAYS_INLINE void CombineValues(Terms terms, const Factors *factors, double *norms, size_t width)
{
  const Factors of = *factors;
  double totals[MOST_LANES] = {0};
  for (size_t at = 0; at < terms.size; at += width) {
    for (size_t lane = 0, i = at; lane < width; lane++, i++) {
      const double image =
          of.tensor[lane] * terms.tensor[i] + of.walk * terms.walk[i] + of.self[lane] * terms.x[i] +
          of.teleport[lane] * (width > 1 || terms.teleport ? terms.teleport[i] : terms.uniform);
      terms.walk[i] = terms.x[i] - (image < of.floor[lane] ? of.floor[lane] : image);
      if (width > 1) totals[lane] += fabs(terms.walk[i]);
    }
  }
  memcpy(norms, totals, sizeof totals);
}

FOR_EACH_ISA(combine_lanes, (Terms terms, const Factors *factors, double *norms, int width),
             WITH_LANES(width, CombineValues, terms, factors, norms));

/* walk_term = x - max(the sum of the terms with their factors, the floor) */
static PetscErrorCode CombineTerms(Map *map, Vec x, const Factors *of, Vec walk_term)
{
  Terms terms = {.uniform = 1 / (double)map->traits->nodes,
                 .size = (size_t)map->traits->own_nodes * (size_t)map->width};
  double norms[MOST_LANES];
  PetscCall(VecGetArrayRead(x, &terms.x));
  PetscCall(VecGetArrayRead(map->tensor_term, &terms.tensor));
  PetscCall(VecGetArray(walk_term, &terms.walk));
  if (map->teleport) PetscCall(VecGetArrayRead(map->teleport, &terms.teleport));
  if (map->width == 1) {
    CombineValues(terms, of, norms, 1);
  } else {
    combine_lanes[map->context->isa](terms, of, norms, map->width);
    PetscCall(SumReals(map->context, norms, map->width));
    for (int lane = 0; lane < map->width; lane++) map->last[lane].norm = norms[lane];
  }
  if (map->teleport) PetscCall(VecRestoreArrayRead(map->teleport, &terms.teleport));
  PetscCall(VecRestoreArrayRead(x, &terms.x));
  PetscCall(VecRestoreArrayRead(map->tensor_term, &terms.tensor));
  return VecRestoreArray(walk_term, &terms.walk);
}

static void NoteEvaluation(Map *map, int lane, double scale, const LaneSums *sums)
{
  const double sum_error = fabs(sums->x / scale - 1);
  map->last[lane] =
      (LastEvaluation){.scale = scale,
                       .defect = sums->negative + (sum_error > 8 * DBL_EPSILON ? sum_error : 0),
                       .mass = map->tensor_weight > 0 ? map->tensor_scale[lane] * sums->mass : NAN};
}

static double ShareOfSelf(const Map *map, double alpha, double mass)
{
  return map->dangling == DANGLING_SELF ? alpha * map->tensor_weight * (1 - mass) : 0;
}

/* residual = x - s f(x / s), with s = sum(x) */
static PetscErrorCode ApplyHomogeneous(Map *map, Vec x, bool frozen, Vec residual)
{
  LaneSums lanes[MOST_LANES];
  Factors of = {.walk = map->alpha * map->walk_weight};
  PetscCall(ApplyTerms(map, x, NULL, frozen, residual, lanes));
  for (int i = 0; i < map->width; i++) {
    const LaneSums sums = lanes[i];
    if (!frozen) map->tensor_scale[i] = pow(sums.x, 1 - map->traits->order);
    NoteEvaluation(map, i, sums.x, &sums);
    of.tensor[i] = sums.x * map->alpha * map->tensor_weight * map->tensor_scale[i];
    of.self[i] = ShareOfSelf(map, map->alpha, map->tensor_scale[i] * sums.mass);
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

/* All but that of v, which is what is left. */
static Factors PolynomialFactors(const Map *map, double alpha, double mass)
{
  return (Factors){.tensor = {alpha * map->tensor_weight},
                   .self = {ShareOfSelf(map, alpha, mass)},
                   .floor = {-INFINITY},
                   .walk = alpha * map->walk_weight};
}

PetscErrorCode MapPolynomial(Map *map, double alpha, Vec x, Vec residual)
{
  LaneSums sums = {0};
  PetscCall(ApplyTerms(map, x, NULL, false, residual, &sums));
  map->tensor_scale[0] = 1;
  NoteEvaluation(map, 0, 1, &sums);
  Factors of = PolynomialFactors(map, alpha, sums.mass);
  *of.teleport = 1 - *of.tensor * sums.tensor - of.walk * sums.walk - *of.self * sums.x;
  return CombineTerms(map, x, &of, residual);
}

PetscErrorCode MapMeasurePoint(Map *map, Vec x)
{
  PetscObjectId id;
  PetscObjectState state;
  if (map->dangling != DANGLING_SELF || map->tensor_weight == 0) return PETSC_SUCCESS;
  PetscCall(PetscObjectGetId((PetscObject)x, &id));
  PetscCall(PetscObjectStateGet((PetscObject)x, &state));
  int64_t has_moved = id != map->point.id || state != map->point.state;
  PetscCall(MaxCounts(map->context, &has_moved, 1));
  map->point.id = id;
  map->point.state = state;
  return has_moved ? MapMeasureMass(map, x, &map->point.mass) : PETSC_SUCCESS;
}

PetscErrorCode MapJacobian(Map *map, double alpha, Vec x, Vec direction, Vec result)
{
  const bool has_self = map->dangling == DANGLING_SELF && map->tensor_weight > 0;
  double sum_of_direction = 0;
  LaneSums sums = {0};
  PetscCall(MapMeasurePoint(map, x));
  if (has_self) PetscCall(SumEntries(map->context, direction, &sum_of_direction));
  PetscCall(ApplyTerms(map, x, direction, false, result, &sums));
  map->tensor_scale[0] = 1;
  /* The derivative of (1 - mass) x has a multiple of the direction, and one of x. */
  Factors of = PolynomialFactors(map, alpha, map->point.mass);
  const double of_x = has_self ? -*of.tensor * sums.mass : 0;
  *of.teleport =
      -*of.tensor * sums.tensor - of.walk * sums.walk - *of.self * sum_of_direction - of_x * sums.x;
  PetscCall(CombineTerms(map, direction, &of, result));
  return has_self ? VecAXPY(result, -of_x, x) : PETSC_SUCCESS;
}

PetscErrorCode MapMeasureMass(Map *map, Vec x, double *mass)
{
  TensorNumberPass(map->tensor, ++map->tensor_passes);
  PetscCall(TensorProduct(map->tensor, x, NULL, map->tensor_term, NULL));
  PetscCall(SumOwnLanes(map->context, map->tensor_term, mass, NULL));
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
