/* The nodes of other ranks that this rank refers to, and the traffic of their values.
   Local numbers run over the owned nodes first, then over these ghosts in ascending order. */
#ifndef MLPR_BASE_HALO_H
#define MLPR_BASE_HALO_H

#include "base/id_set.h"
#include "base/partition.h"

#include <petscsf.h>

typedef struct {
  int32_t owned, ghosts;
  uint64_t first; /* the global number of local node 0 */
  PetscInt *ghost_numbers;
  PetscSF forest;
} Halo;

/* Collective. Rewrites `count` global numbers in place as int32_t local numbers. */
PetscErrorCode HaloCreate(const Context *context, const Partition *partition, PetscInt *references,
                          int64_t count, Halo *halo);
PetscErrorCode HaloDestroy(Halo *halo);

/* Collective, on arrays of owned + ghosts values; for a block, of as many lanes each. */
PetscErrorCode HaloFetchVec(const Halo *halo, Vec vector, double *values);
/* The vector gets each owned node's value plus those of its ghosts on other ranks. */
PetscErrorCode HaloReturnToVec(const Halo *halo, const double *values, Vec vector);

/* -sf_type may be meant for the application, so a type that we cannot use is not refused. */
PetscErrorCode WarnOfUnfitForests(const Context *context);

/* Collective. Refuses if any rank has more nodes than local numbers can tell apart. */
PetscErrorCode RequireLocalNumbers(const Context *context, int64_t count);

/* A star forest whose leaf i is roots[i]. It takes over that array. */
PetscErrorCode ForestFromRoots(const Context *context, PetscInt owned, PetscInt leaves,
                               PetscSFNode *roots, PetscSF *forest);
/* A star forest whose leaf i is the global node `numbers[i]`. */
PetscErrorCode ForestCreate(const Context *context, const Partition *partition,
                            const PetscInt *numbers, PetscInt count, PetscSF *forest);

static inline size_t HaloSize(const Halo *halo)
{
  return (size_t)halo->owned + (size_t)halo->ghosts;
}

static inline uint64_t HaloGlobal(const Halo *halo, int32_t local)
{
  return local < halo->owned ? halo->first + (uint64_t)local
                             : (uint64_t)halo->ghost_numbers[local - halo->owned];
}

#endif
