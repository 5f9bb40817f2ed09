#include "solver/proof.h"

/* The share by which H x can be too small, since its plain sums have up to 2^32 terms. */
static const double fibre_sum_error = 0x1p-19;

/* The most by which a computed residual can be too small. No plain sum in the map has over 8,200
   terms and one for each rank, unless the tensor says so, and its error enters twice. */
static double ResidualError(const Map *map)
{
  return 0x1p-38 * fmax(1, (double)map->traits->longest_plain_sum / 8192);
}

/* For each lane: x' H x, and the largest entry of H x. */
typedef struct {
  double mass[MOST_LANES], peak[MOST_LANES];
} FibreSums;

static PetscErrorCode SumFibres(const Map *map, Vec x, FibreSums *sums)
{
  const int width = WidthOf(x);
  const double *values, *products;
  Vec product;
  PetscCall(VecDuplicate(x, &product));
  PetscCall(TensorSumFibres(map->tensor, x, product));
  PetscCall(VecGetArrayRead(x, &values));
  PetscCall(VecGetArrayRead(product, &products));
  for (size_t at = 0; at < (size_t)map->traits->own_nodes * (size_t)width;) {
    for (int lane = 0; lane < width; lane++, at++) {
      sums->mass[lane] += values[at] * products[at];
      sums->peak[lane] = PetscMax(sums->peak[lane], products[at]);
    }
  }
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(VecRestoreArrayRead(product, &products));
  PetscCall(VecDestroy(&product));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, sums->peak, width, MPI_DOUBLE, MPI_MAX, map->context->comm));
  return SumReals(map->context, sums->mass, width);
}

/* kappa, in the letters of the proof. */
static double Kappa(double q, double e, double mass, double peak)
{
  const double kept = 1 - q * fmin(1, mass), h = fmin(1, (peak + e) / kept),
               m = fmin(1, (mass + 2 * e) / (kept * kept));
  const double a = q * (1 + m - 2 * h), b = 1 - 2 * q * (h - m), c = q * m;
  /* The square root of a rounding error in the discriminant is under 2^-22. */
  const double divisor = b + sqrt(fmax(0, b * b - 4 * a * c)) - 0x1p-22;
  const double r = divisor > 0 ? fmin(1, fmax(1 - kept, 2 * c / divisor)) : 1;
  return 2 * q * (r + (1 - r) * h);
}

/* Of a graph's x from its ordinary PageRank at the damping alpha (1 - beta). */
static double PagerankDistance(const Map *map, const SolveResult *result)
{
  const double damping = map->alpha * map->walk_weight;
  if (!map->traits->takes_beta || map->dangling != DANGLING_TELEPORT || damping == 1) return NAN;
  return (2 * map->alpha * map->tensor_weight * result->mass + result->residual +
          ResidualError(map)) /
         (1 - damping);
}

PetscErrorCode Prove(const Map *map, Vec x, SolveResult *results)
{
  const double lipschitz = MapLipschitz(map), d = map->alpha * map->walk_weight;
  const int width = WidthOf(x);
  bool applies = map->traits->order == 3 && map->traits->has_entries &&
                 map->dangling == DANGLING_TELEPORT && map->alpha < 1;
  FibreSums sums = {0};
  /* A stopped job has little time. */
  for (int lane = 0; lane < width; lane++) applies &= results[lane].reason != MLPR_DIVERGED_STOPPED;
  if (applies && map->tensor_weight > 0) PetscCall(SumFibres(map, x, &sums));
  for (int lane = 0; lane < width; lane++) {
    SolveResult *result = &results[lane];
    const double residual = result->residual + ResidualError(map),
                 q = map->alpha * map->tensor_weight / (1 - d), e = residual / (1 - d);
    const double kappa = applies ? Kappa(q, e, sums.mass[lane] * (1 + fibre_sum_error),
                                         sums.peak[lane] * (1 + fibre_sum_error)) *
                                       (1 + ResidualError(map))
                                 : NAN;
    result->contraction = fmin(lipschitz, kappa);
    result->error_bound = fmin(lipschitz < 1 ? residual / (1 - lipschitz) : NAN,
                               kappa < 1 ? e * (1 + 2 * q / (1 - kappa)) : NAN);
    result->pagerank_distance = PagerankDistance(map, result);
  }
  return PETSC_SUCCESS;
}
