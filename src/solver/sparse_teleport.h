/* v as a list of its nodes, the same on all ranks. Making it takes no time in proportion to the
   graph, unless it was given as a Vec. */
#ifndef MLPR_SOLVER_SPARSE_TELEPORT_H
#define MLPR_SOLVER_SPARSE_TELEPORT_H

#include "solver/solver.h"

/* Starts zeroed. */
typedef struct {
  Buffer nodes;   /* of int64_t: user numbers, rising */
  Buffer weights; /* of double: positive, with the sum 1 */
  uint64_t fingerprint;
} SparseTeleport;

/* Collective. Refuses a uniform v. Free it even if this fails. */
PetscErrorCode SolverTakeSparseTeleport(MLPR solver, SparseTeleport *teleport);
PetscErrorCode SparseTeleportFree(SparseTeleport *teleport);

static inline Sources SourcesOfTeleport(const SparseTeleport *teleport)
{
  return (Sources){(const int64_t *)teleport->nodes.data, teleport->nodes.size / sizeof(int64_t)};
}

static inline const double *WeightsOfTeleport(const SparseTeleport *teleport)
{
  return (const double *)teleport->weights.data;
}

#endif
