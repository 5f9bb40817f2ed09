/* What can be proved of a solution: that it is the only one, and how far off it is.
   docs/design/proofs.md has the proof. */
#ifndef MLPR_SOLVER_PROOF_H
#define MLPR_SOLVER_PROOF_H

#include "solver/solver.h"

/* The share by which H x can be too small, since its plain sums have up to 2^32 terms. */
#define FIBRE_SUM_ERROR 0x1p-19

/* Of a lane: x' H x, and the largest entry of H x. */
typedef struct {
  double mass, peak;
} FibreSums;

/* Are the map's empty fibres such that H, the matrix of the others, says all that a proof needs? */
static inline bool HasFibreMatrix(const Map *map)
{
  return map->traits->order == 3 && map->traits->has_entries && map->dangling == DANGLING_TELEPORT;
}

/* The most by which a computed residual can be too small. */
double ResidualError(const Map *map);

/* Collective. `product` gets H x. */
PetscErrorCode SumFibres(const Map *map, Vec x, Vec product, FibreSums *sums);

/* Collective. Sets the contraction and the bounds of each lane of x, whose other figures are known.
   The map need not have its vectors any more. `known` has the sums of x, or is NULL. */
PetscErrorCode Prove(const Map *map, Vec x, const FibreSums *known, SolveResult *results);

#endif
