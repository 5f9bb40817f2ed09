/* The nodes of other ranks that this rank refers to, and the traffic of their values.
   Local numbers run over the owned nodes first, then over these ghosts in ascending order. */
#ifndef MLPR_BASE_HALO_H
#define MLPR_BASE_HALO_H

#include "base/id_set.h"
#include "base/partition.h"

#include <petscsf.h>

typedef struct {
  int32_t owned, ghosts;
  PetscSF forest;
  /* Only from HaloCreate. */
  uint64_t first; /* the global number of local node 0 */
  PetscInt *ghost_numbers;
} Halo;

/* All that follow are collective. */

/* Rewrites `count` global numbers in place as int32_t local numbers. */
PetscErrorCode HaloCreate(const Context *context, const Partition *partition, PetscInt *references,
                          int64_t count, Halo *halo);
/* Ghost i is the global node numbers[i], which may be this rank's own. */
PetscErrorCode HaloCreateFromNumbers(const Context *context, const Partition *partition,
                                     const PetscInt *numbers, PetscInt ghosts, Halo *halo);
/* Ghost i is the entry homes[i] of a vector, of which this rank has `entries`. The first `owned` of
   those have local numbers. It takes over the array. */
PetscErrorCode HaloCreateFromHomes(const Context *context, PetscInt entries, int32_t owned,
                                   int32_t ghosts, PetscSFNode *homes, Halo *halo);
PetscErrorCode HaloDestroy(Halo *halo);

/* Values that are under way. Work that touches neither array may run until HaloEnd. */
typedef struct {
  PetscSF forest;
  MPI_Datatype node; /* the values of one */
  bool has_lanes, is_return;
  const void *from;
  void *to;
} HaloTransfer;

/* Each node has `width` values of this type. A fetch copies the owners' values to their ghosts, and
   a return adds the ghosts' values to their owners'. */
PetscErrorCode HaloBeginFetch(const Halo *halo, MPI_Datatype type, int width, const void *owned,
                              void *ghosts, HaloTransfer *transfer);
PetscErrorCode HaloBeginReturn(const Halo *halo, MPI_Datatype type, int width, const void *ghosts,
                               void *owned, HaloTransfer *transfer);
PetscErrorCode HaloEnd(HaloTransfer *transfer);

/* The same from begin to end. */
PetscErrorCode HaloFetch(const Halo *halo, MPI_Datatype type, int width, const void *owned,
                         void *ghosts);
PetscErrorCode HaloReturn(const Halo *halo, MPI_Datatype type, int width, const void *ghosts,
                          void *owned);

/* Likewise between a vector or block, and an array with its lanes for each local node. The second
   sets the vector's entries that have no local number to 0. */
PetscErrorCode HaloFetchVec(const Halo *halo, Vec vector, double *values);
PetscErrorCode HaloReturnToVec(const Halo *halo, const double *values, Vec vector);

/* -sf_type may be meant for the application, so a type that we cannot use is not refused. */
PetscErrorCode WarnOfUnfitForests(const Context *context);
/* Refuses if any rank has more nodes than local numbers can tell apart. */
PetscErrorCode RequireLocalNumbers(const Context *context, int64_t count);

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
