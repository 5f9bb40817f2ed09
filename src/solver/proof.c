#include "solver/proof.h"

/* No plain sum in the map has over 8,200 terms and one for each rank, unless the tensor says so,
   and its error enters twice. */
double ResidualError(const Map *map)
{
  return 0x1p-38 * fmax(1, (double)map->traits->longest_plain_sum / 8192);
}

PetscErrorCode SumFibres(const Map *map, Vec x, Vec product, FibreSums *sums)
{
  const int width = WidthOf(x);
  const double *values, *products;
  double masses[MOST_LANES] = {0}, peaks[MOST_LANES] = {0};
  PetscCall(TensorSumFibres(map->tensor, x, product));
  PetscCall(VecGetArrayRead(x, &values));
  PetscCall(VecGetArrayRead(product, &products));
  for (size_t at = 0; at < (size_t)map->traits->own_nodes * (size_t)width;) {
    for (int lane = 0; lane < width; lane++, at++) {
      masses[lane] += values[at] * products[at];
      peaks[lane] = PetscMax(peaks[lane], products[at]);
    }
  }
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(VecRestoreArrayRead(product, &products));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, peaks, width, MPI_DOUBLE, MPI_MAX, map->context->comm));
  PetscCall(SumReals(map->context, masses, width));
  for (int lane = 0; lane < width; lane++) sums[lane] = (FibreSums){masses[lane], peaks[lane]};
  return PETSC_SUCCESS;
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
  /* Without a last pass, the mass comes from H x. */
  const double mass = result->mass * (result->residual_is_bound ? 1 + FIBRE_SUM_ERROR : 1);
  return (2 * map->alpha * map->tensor_weight * mass + result->residual + ResidualError(map)) /
         (1 - damping);
}

PetscErrorCode Prove(const Map *map, Vec x, const FibreSums *known, SolveResult *results)
{
  const double lipschitz = MapLipschitz(map), d = map->alpha * map->walk_weight;
  const int width = WidthOf(x);
  bool applies = HasFibreMatrix(map) && map->alpha < 1;
  FibreSums found[MOST_LANES] = {0};
  const FibreSums *sums = known ? known : found;
  /* A stopped job has little time. */
  for (int lane = 0; lane < width; lane++) applies &= results[lane].reason != MLPR_DIVERGED_STOPPED;
  if (applies && map->tensor_weight > 0 && !known) {
    Vec product;
    PetscCall(VecDuplicate(x, &product));
    PetscCall(SumFibres(map, x, product, found));
    PetscCall(VecDestroy(&product));
  }
  for (int lane = 0; lane < width; lane++) {
    SolveResult *result = &results[lane];
    const double residual = result->residual + ResidualError(map),
                 q = map->alpha * map->tensor_weight / (1 - d), e = residual / (1 - d);
    const double kappa = applies ? Kappa(q, e, sums[lane].mass * (1 + FIBRE_SUM_ERROR),
                                         sums[lane].peak * (1 + FIBRE_SUM_ERROR)) *
                                       (1 + ResidualError(map))
                                 : NAN;
    result->contraction = fmin(lipschitz, kappa);
    result->error_bound = fmin(lipschitz < 1 ? residual / (1 - lipschitz) : NAN,
                               kappa < 1 ? e * (1 + 2 * q / (1 - kappa)) : NAN);
    result->pagerank_distance = PagerankDistance(map, result);
  }
  return PETSC_SUCCESS;
}
