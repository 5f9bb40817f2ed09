#include "solver/map.h"

#include <float.h>
#include <math.h>

enum { SUM_X, SUM_NEGATIVE, SUM_STORED, SUM_WALKED, SUM_COUNT };
enum { SUM_BLOCK = 1024 };

PetscErrorCode MapCreate(MLPRTensor tensor, double alpha, double beta, bool dangling_walks,
                         Map *map)
{
  *map = (Map){.tensor = tensor, .alpha = alpha, .last = {.scale = 1}};
  map->tensor_weight = TensorIsGraph(tensor) ? beta : 1;
  map->walk_weight = dangling_walks ? 1 : 1 - map->tensor_weight;
  Require(&tensor->context, !dangling_walks || tensor->kind->walk,
          "--dangling walk needs the first-order steps of a graph or of sequences, which a tensor "
          "lacks");
  if (dangling_walks) PetscCall(TensorCreateInner(tensor, &map->covered));
  return TensorCreateInner(tensor, &map->stored);
}

PetscErrorCode MapDestroy(Map *map)
{
  PetscCall(VecDestroy(&map->teleport));
  PetscCall(VecDestroy(&map->covered));
  return VecDestroy(&map->stored);
}

double MapLipschitz(const Map *map)
{
  return map->alpha * (map->tensor_weight * (map->tensor->order - 1) + 1 - map->tensor_weight);
}

/* By blocks: one running sum over 10^7 entries would limit the residual to about 1e-13. */
static void AddUp(PetscInt size, const double *x, const double *stored, const double *walked,
                  double sums[SUM_COUNT])
{
  long double totals[SUM_COUNT] = {0};
  for (PetscInt start = 0; start < size; start += PetscMin(SUM_BLOCK, size - start)) {
    const PetscInt end = start + PetscMin(SUM_BLOCK, size - start);
    double of_x = 0, of_negative = 0, of_stored = 0, of_walked = 0;
#pragma omp simd reduction(+ : of_x, of_negative, of_stored, of_walked)
    for (PetscInt i = start; i < end; i++) {
      of_x += x[i];
      of_negative += fabs(x[i]) - x[i];
      of_stored += stored[i];
      of_walked += walked[i];
    }
    totals[SUM_X] += of_x;
    totals[SUM_NEGATIVE] += of_negative / 2;
    totals[SUM_STORED] += of_stored;
    totals[SUM_WALKED] += of_walked;
  }
  for (int i = 0; i < SUM_COUNT; i++) sums[i] = (double)totals[i];
}

/* Leaves the tensor term in map->stored and the walk term in `walked`, or their derivatives along
   `direction`, and sums them. */
static PetscErrorCode ApplyTerms(Map *map, Vec x, Vec direction, Vec walked, double sums[SUM_COUNT])
{
  const double *x_values, *stored, *walked_values;
  map->evaluations++;
  if (map->tensor_weight > 0) {
    map->tensor_passes++;
    PetscCall(TensorProduct(map->tensor, x, direction, map->stored, map->covered));
    if (map->covered) PetscCall(TensorWalk(map->tensor, map->covered, walked));
    if (map->covered) PetscCall(VecAXPY(map->stored, -1, walked));
  }
  PetscCall(map->walk_weight > 0 ? TensorWalk(map->tensor, direction ? direction : x, walked)
                                 : VecZeroEntries(walked));
  PetscCall(VecGetArrayRead(x, &x_values));
  PetscCall(VecGetArrayRead(map->stored, &stored));
  PetscCall(VecGetArrayRead(walked, &walked_values));
  AddUp(map->tensor->inner_size, x_values, stored, walked_values, sums);
  PetscCall(VecRestoreArrayRead(x, &x_values));
  PetscCall(VecRestoreArrayRead(map->stored, &stored));
  PetscCall(VecRestoreArrayRead(walked, &walked_values));
  return SumReals(&map->tensor->context, sums, SUM_COUNT);
}

typedef struct {
  double stored, walked, teleport, floor;
} Factors;

/* walked = x - max(the sum of the three terms with their factors, the floor) */
static PetscErrorCode Combine(const Map *map, Vec x, Factors of, Vec walked)
{
  const PetscInt size = map->tensor->inner_size;
  const double jump = of.teleport / (double)TensorNodes(map->tensor);
  const double *x_values, *stored, *teleport = NULL;
  double *values;
  PetscCall(VecGetArrayRead(x, &x_values));
  PetscCall(VecGetArrayRead(map->stored, &stored));
  PetscCall(VecGetArray(walked, &values));
  if (map->teleport) PetscCall(VecGetArrayRead(map->teleport, &teleport));
  for (PetscInt i = 0; i < size; i++) {
    const double image = of.stored * stored[i] + of.walked * values[i] +
                         (teleport ? of.teleport * teleport[i] : jump);
    values[i] = x_values[i] - (image < of.floor ? of.floor : image);
  }
  if (map->teleport) PetscCall(VecRestoreArrayRead(map->teleport, &teleport));
  PetscCall(VecRestoreArrayRead(x, &x_values));
  PetscCall(VecRestoreArrayRead(map->stored, &stored));
  return VecRestoreArray(walked, &values);
}

static void NoteEvaluation(Map *map, double scale, const double sums[SUM_COUNT])
{
  const double sum_error = fabs(sums[SUM_X] / scale - 1);
  map->stored_scale = pow(scale, 1 - map->tensor->order);
  map->last.scale = scale;
  map->last.defect = sums[SUM_NEGATIVE] + (sum_error > 8 * DBL_EPSILON ? sum_error : 0);
  map->last.mass =
      map->tensor_weight > 0 && !map->covered ? map->stored_scale * sums[SUM_STORED] : NAN;
}

PetscErrorCode MapResidual(Map *map, Vec x, Vec residual)
{
  double sums[SUM_COUNT];
  PetscCall(ApplyTerms(map, x, NULL, residual, sums));
  const double sum = sums[SUM_X];
  NoteEvaluation(map, sum, sums);
  const double of_stored = sum * map->alpha * map->tensor_weight * map->stored_scale;
  const double of_walked = map->alpha * map->walk_weight;
  const double rest = sum - of_stored * sums[SUM_STORED] - of_walked * sums[SUM_WALKED];
  /* The image of a distribution has no negative entry, but rounding could give it one. */
  return Combine(map, x,
                 (Factors){of_stored, of_walked, rest, map->last.defect == 0 ? 0 : -INFINITY},
                 residual);
}

static PetscErrorCode ApplyPolynomial(Map *map, double alpha, Vec x, Vec direction, Vec result)
{
  const double of_stored = alpha * map->tensor_weight, of_walked = alpha * map->walk_weight;
  double sums[SUM_COUNT];
  PetscCall(ApplyTerms(map, x, direction, result, sums));
  if (!direction) NoteEvaluation(map, 1, sums);
  const double rest =
      (direction ? 0 : 1) - of_stored * sums[SUM_STORED] - of_walked * sums[SUM_WALKED];
  return Combine(map, direction ? direction : x, (Factors){of_stored, of_walked, rest, -INFINITY},
                 result);
}

PetscErrorCode MapPolynomial(Map *map, double alpha, Vec x, Vec residual)
{
  return ApplyPolynomial(map, alpha, x, NULL, residual);
}

PetscErrorCode MapJacobian(Map *map, double alpha, Vec x, Vec direction, Vec result)
{
  return ApplyPolynomial(map, alpha, x, direction, result);
}

PetscErrorCode MapMeasureMass(Map *map, Vec x, double *mass)
{
  map->tensor_passes++;
  PetscCall(TensorProduct(map->tensor, x, NULL, map->stored, NULL));
  return VecSum(map->stored, mass);
}

PetscErrorCode MapGetTeleport(const Map *map, Vec teleport)
{
  if (map->teleport) return VecCopy(map->teleport, teleport);
  return VecSet(teleport, 1 / (double)TensorNodes(map->tensor));
}

PetscErrorCode ClipAndDivide(Vec x, double divisor)
{
  const double factor = 1 / divisor;
  PetscInt size;
  double *values;
  PetscCall(VecGetLocalSize(x, &size));
  PetscCall(VecGetArray(x, &values));
  for (PetscInt i = 0; i < size; i++) values[i] = values[i] <= 0 ? 0 : factor * values[i];
  return VecRestoreArray(x, &values);
}
