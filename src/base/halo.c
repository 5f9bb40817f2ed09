#include "base/halo.h"

enum { BATCH = 1024 };

PetscErrorCode ForestCreate(const Context *context, const Partition *partition,
                            const uint64_t *numbers, PetscInt count, PetscSF *forest)
{
  PetscSFNode *roots;
  PetscCall(NewArray(count, &roots));
  for (PetscInt leaf = 0; leaf < count; leaf++) {
    const int owner = PartitionOwner(partition, numbers[leaf]);
    roots[leaf].rank = owner;
    roots[leaf].index = (PetscInt)(numbers[leaf] - partition->start[owner]);
  }
  PetscCall(PetscSFCreate(context->comm, forest));
  PetscCall(PetscSFSetFromOptions(*forest));
  PetscCall(PetscSFSetGraph(*forest, (PetscInt)PartitionOwnSize(partition), count, NULL,
                            PETSC_OWN_POINTER, roots, PETSC_OWN_POINTER));
  return PETSC_SUCCESS;
}

/* Lists the places that hold another rank's node. In a shuffled graph a branch on that would be
   mispredicted half of the time. */
static int ListForeign(const Partition *partition, const PetscInt *references, int count,
                       int places[BATCH])
{
  int foreign = 0;
  for (int i = 0; i < count; i++) {
    places[foreign] = i;
    foreign += !PartitionIsOwn(partition, (uint64_t)references[i]);
  }
  return foreign;
}

static PetscErrorCode CollectGhosts(const Partition *partition, const PetscInt *references,
                                    int64_t count, Halo *halo)
{
  int places[BATCH];
  for (int64_t done = 0; done < count; done += BATCH) {
    const PetscInt *batch = references + done;
    const int foreign = ListForeign(partition, batch, (int)PetscMin(BATCH, count - done), places);
    for (int i = 0; i < foreign; i++)
      PetscCall(IdSetAdd(&halo->ghost_set, (uint64_t)batch[places[i]]));
  }
  return IdSetFreeze(&halo->ghost_set, &halo->ghost_numbers);
}

static void Localise(const Partition *partition, const Halo *halo, PetscInt *references,
                     int64_t count)
{
  int places[BATCH];
  int32_t local[BATCH];
  for (int64_t done = 0; done < count; done += BATCH) {
    const PetscInt *batch = references + done;
    const int size = (int)PetscMin(BATCH, count - done);
    const int foreign = ListForeign(partition, batch, size, places);
    for (int i = 0; i < size; i++) local[i] = (int32_t)(batch[i] - (PetscInt)halo->first);
    for (int i = 0; i < foreign; i++)
      local[places[i]] =
          halo->owned + (int32_t)IdSetFind(&halo->ghost_set, (uint64_t)batch[places[i]]);
    memcpy((int32_t *)references + done, local, (size_t)size * sizeof *local);
  }
  ReleasePages((int32_t *)references + count, (size_t)count * (sizeof(PetscInt) - sizeof(int32_t)));
}

PetscErrorCode HaloCreate(const Context *context, const Partition *partition, PetscInt *references,
                          int64_t count, Halo *halo)
{
  *halo = (Halo){.first = partition->first};
  PetscCall(CollectGhosts(partition, references, count, halo));
  int64_t largest = PartitionOwnSize(partition) + halo->ghost_set.count;
  PetscCall(MaxCounts(context, &largest, 1));
  Require(context, largest < INT32_MAX,
          "one rank would refer to %" PRId64 " nodes, and the limit is 2^31: use more ranks",
          largest);
  halo->owned = (int32_t)PartitionOwnSize(partition);
  halo->ghosts = (int32_t)halo->ghost_set.count;
  halo->ghosts_below = (int32_t)CountBelow(halo->ghost_numbers, (size_t)halo->ghosts, halo->first);
  Localise(partition, halo, references, count);
  return ForestCreate(context, partition, halo->ghost_numbers, halo->ghosts, &halo->forest);
}

PetscErrorCode HaloDestroy(Halo *halo)
{
  PetscCall(PetscFree(halo->ghost_numbers));
  PetscCall(IdSetFree(&halo->ghost_set));
  PetscCall(PetscSFDestroy(&halo->forest));
  return PETSC_SUCCESS;
}

PetscErrorCode HaloFetch(const Halo *halo, MPI_Datatype type, void *values)
{
  int size;
  PetscCallMPI(MPI_Type_size(type, &size));
  void *ghosts = (char *)values + (size_t)halo->owned * (size_t)size;
  PetscCall(PetscSFBcastBegin(halo->forest, type, values, ghosts, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(halo->forest, type, values, ghosts, MPI_REPLACE));
  return PETSC_SUCCESS;
}

PetscErrorCode HaloFetchVec(const Halo *halo, Vec vector, double scale, double *values)
{
  const double *owned;
  PetscCall(VecGetArrayRead(vector, &owned));
  for (int32_t node = 0; node < halo->owned; node++) values[node] = scale * owned[node];
  PetscCall(VecRestoreArrayRead(vector, &owned));
  return HaloFetch(halo, MPI_DOUBLE, values);
}

PetscErrorCode HaloReturnToVec(const Halo *halo, const double *values, Vec vector)
{
  double *sums;
  PetscCall(VecGetArrayWrite(vector, &sums));
  PetscCall(PetscArraycpy(sums, values, halo->owned));
  PetscCall(PetscSFReduceBegin(halo->forest, MPI_DOUBLE, values + halo->owned, sums, MPI_SUM));
  PetscCall(PetscSFReduceEnd(halo->forest, MPI_DOUBLE, values + halo->owned, sums, MPI_SUM));
  return VecRestoreArrayWrite(vector, &sums);
}
