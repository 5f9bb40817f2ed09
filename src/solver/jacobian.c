#include "solver/jacobian.h"

#include "solver/terms.h"

#include <petsc/private/petscimpl.h>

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
  map->term.scale[0] = 1;
  NoteEvaluation(map, 0, 1, &sums);
  Factors of = PolynomialFactors(map, alpha, sums.mass);
  *of.teleport = 1 - *of.tensor * sums.tensor - of.walk * sums.walk - *of.self * sums.x;
  return CombineTerms(map, x, &of, residual);
}

static PetscErrorCode MeasurePoint(Map *map, PointMass *point, Vec x)
{
  PetscObjectId id;
  PetscObjectState state;
  if (map->dangling != DANGLING_SELF || map->tensor_weight == 0) return PETSC_SUCCESS;
  PetscCall(PetscObjectGetId((PetscObject)x, &id));
  PetscCall(PetscObjectStateGet((PetscObject)x, &state));
  int64_t has_moved = id != point->id || state != point->state;
  PetscCall(MaxCounts(map->context, &has_moved, 1));
  point->id = id;
  point->state = state;
  return has_moved ? MapMeasureMass(map, x, &point->mass) : PETSC_SUCCESS;
}

PetscErrorCode MapJacobian(Map *map, PointMass *point, double alpha, Vec x, Vec direction,
                           Vec result)
{
  const bool has_self = map->dangling == DANGLING_SELF && map->tensor_weight > 0;
  double sum_of_direction = 0;
  LaneSums sums = {0};
  PetscCall(MeasurePoint(map, point, x));
  if (has_self) PetscCall(SumEntries(map->context, direction, &sum_of_direction));
  PetscCall(ApplyTerms(map, x, direction, false, result, &sums));
  map->term.scale[0] = 1;
  /* The derivative of (1 - mass) x has a multiple of the direction, and one of x. */
  Factors of = PolynomialFactors(map, alpha, point->mass);
  const double of_x = has_self ? -*of.tensor * sums.mass : 0;
  *of.teleport =
      -*of.tensor * sums.tensor - of.walk * sums.walk - *of.self * sum_of_direction - of_x * sums.x;
  PetscCall(CombineTerms(map, direction, &of, result));
  return has_self ? VecAXPY(result, -of_x, x) : PETSC_SUCCESS;
}

/* result = the transposed derivative of the tensor term, times q. `walked` is M^T q. */
static PetscErrorCode ApplyTensorTerm(Map *map, const PointMass *point, Vec x, Vec q, Vec walked,
                                      Vec result)
{
  double shift = 0;
  /* The derivative of (1 - mass) x takes each entry of that of S x^(m-1) off x. */
  if (map->dangling == DANGLING_SELF) PetscCall(VecDot(x, q, &shift));
  PetscCall(VecCopy(q, map->term.values));
  PetscCall(VecShift(map->term.values, -shift));
  if (map->term.fibre_mass) PetscCall(VecAXPBY(map->term.fibre_mass, -1, 0, walked));
  map->tensor_passes++;
  PetscCall(TensorGradient(map->tensor, x, map->term.values, map->term.fibre_mass, result));
  return map->dangling == DANGLING_SELF ? VecAXPY(result, 1 - point->mass, q) : PETSC_SUCCESS;
}

/* The transpose of the Jacobian, which is I - (I - v e^T) B, where B is the derivative of y,
   the sum of the terms, and e is all ones. */
static PetscErrorCode Apply(Map *map, const PointMass *point, Vec x, Vec z, Vec q, Vec walked,
                            Vec result)
{
  double teleported;
  PetscCall(MapGetTeleport(map, q));
  PetscCall(VecDot(q, z, &teleported));
  PetscCall(VecCopy(z, q));
  PetscCall(VecShift(q, -teleported));
  if (map->walk_weight > 0) PetscCall(TensorWalkTranspose(map->tensor, q, walked));
  PetscCall(map->tensor_weight > 0 ? ApplyTensorTerm(map, point, x, q, walked, result)
                                   : VecZeroEntries(result));
  return VecAXPBYPCZ(result, 1, -map->alpha * map->walk_weight, -map->alpha * map->tensor_weight, z,
                     walked);
}

PetscErrorCode MapJacobianTranspose(Map *map, PointMass *point, Vec x, Vec z, Vec result)
{
  Vec q, walked;
  map->evaluations++;
  PetscCall(MeasurePoint(map, point, x));
  PetscCall(TensorCreateInternalVec(map->tensor, &q));
  PetscCall(TensorCreateInternalVec(map->tensor, &walked));
  const PetscErrorCode status = Apply(map, point, x, z, q, walked, result);
  PetscCall(VecDestroy(&q));
  PetscCall(VecDestroy(&walked));
  return status;
}
