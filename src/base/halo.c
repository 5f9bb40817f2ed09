#include "base/halo.h"

#include "base/lanes.h"

enum { BATCH = 1024 };

PetscErrorCode RequireLocalNumbers(const Context *context, int64_t count)
{
  PetscCall(MaxCounts(context, &count, 1));
  Require(context, count < INT32_MAX - 1,
          "one rank would refer to %" PRId64 " nodes, and the limit is 2^31: use more ranks",
          count);
  return PETSC_SUCCESS;
}

/* Windows need one-sided MPI, which not every transport has. The other types are for fixed
   patterns. */
static bool ServesForests(const char *type)
{
  return strcmp(type, PETSCSFBASIC) == 0 || strcmp(type, PETSCSFNEIGHBOR) == 0;
}

PetscErrorCode WarnOfUnfitForests(const Context *context)
{
  char type[64] = PETSCSFBASIC;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-sf_type", type, sizeof type, NULL));
  if (ServesForests(type)) return PETSC_SUCCESS;
  return Notice(context, "warning: -sf_type %s does not suit mlpr, which takes basic instead",
                type);
}

PetscErrorCode ForestFromRoots(const Context *context, PetscInt owned, PetscInt leaves,
                               PetscSFNode *roots, PetscSF *forest)
{
  PetscSFType type;
  PetscCall(PetscSFCreate(context->comm, forest));
  PetscCall(PetscSFSetFromOptions(*forest));
  PetscCall(PetscSFGetType(*forest, &type));
  if (!ServesForests(type)) PetscCall(PetscSFSetType(*forest, PETSCSFBASIC));
  return PetscSFSetGraph(*forest, owned, leaves, NULL, PETSC_OWN_POINTER, roots, PETSC_OWN_POINTER);
}

PetscErrorCode ForestCreate(const Context *context, const Partition *partition,
                            const PetscInt *numbers, PetscInt count, PetscSF *forest)
{
  PetscSFNode *roots;
  PetscCall(NewArray(count, &roots));
  for (PetscInt leaf = 0; leaf < count; leaf++) {
    const int owner = PartitionOwner(partition, (uint64_t)numbers[leaf]);
    roots[leaf].rank = owner;
    roots[leaf].index = numbers[leaf] - (PetscInt)partition->start[owner];
  }
  return ForestFromRoots(context, (PetscInt)PartitionOwnSize(partition), count, roots, forest);
}

/* Lists the other ranks' nodes, and their places. In a shuffled graph a branch on that would be
   mispredicted half of the time. */
static size_t ListForeign(const Partition partition, const PetscInt *references, int count,
                          uint64_t nodes[BATCH], int places[BATCH])
{
  size_t foreign = 0;
  for (int i = 0; i < count; i++) {
    places[foreign] = i;
    nodes[foreign] = (uint64_t)references[i];
    foreign += !PartitionIsOwn(&partition, (uint64_t)references[i]);
  }
  return foreign;
}

static PetscErrorCode CollectGhosts(const Partition *partition, const PetscInt *references,
                                    int64_t count, IdSet *ghosts, Halo *halo)
{
  int places[BATCH];
  uint64_t nodes[BATCH];
  for (int64_t done = 0; done < count; done += BATCH) {
    const int size = (int)PetscMin(BATCH, count - done);
    PetscCall(IdSetAddAll(ghosts, nodes,
                          ListForeign(*partition, references + done, size, nodes, places)));
  }
  uint64_t *members;
  PetscCall(IdSetFreeze(ghosts, &members));
  PetscCall(NewArray(ghosts->count, &halo->ghost_numbers));
  for (int64_t ghost = 0; ghost < ghosts->count; ghost++)
    halo->ghost_numbers[ghost] = (PetscInt)members[ghost];
  PetscCall(PetscFree(members));
  return PETSC_SUCCESS;
}

static void Localise(const Partition *partition, const Halo *halo, const IdSet *ghosts,
                     PetscInt *references, int64_t count)
{
  int places[BATCH];
  uint64_t nodes[BATCH];
  int32_t local[BATCH];
  for (int64_t done = 0; done < count; done += BATCH) {
    const PetscInt *batch = references + done;
    const int size = (int)PetscMin(BATCH, count - done);
    const size_t foreign = ListForeign(*partition, batch, size, nodes, places);
    IdSetFindAll(ghosts, nodes, foreign);
    for (int i = 0; i < size; i++) local[i] = (int32_t)(batch[i] - (PetscInt)halo->first);
    for (size_t i = 0; i < foreign; i++) local[places[i]] = halo->owned + (int32_t)nodes[i];
    memcpy((int32_t *)references + done, local, (size_t)size * sizeof *local);
  }
  ReleasePages((int32_t *)references + count, (size_t)count * (sizeof(PetscInt) - sizeof(int32_t)));
}

PetscErrorCode HaloCreate(const Context *context, const Partition *partition, PetscInt *references,
                          int64_t count, Halo *halo)
{
  IdSet ghosts = {0};
  *halo = (Halo){.first = partition->first};
  PetscCall(IdSetExpect(&ghosts, (uint64_t)PartitionSize(partition), count));
  PetscCall(CollectGhosts(partition, references, count, &ghosts, halo));
  PetscCall(RequireLocalNumbers(context, PartitionOwnSize(partition) + ghosts.count));
  halo->owned = (int32_t)PartitionOwnSize(partition);
  halo->ghosts = (int32_t)ghosts.count;
  Localise(partition, halo, &ghosts, references, count);
  PetscCall(IdSetFree(&ghosts));
  return ForestCreate(context, partition, halo->ghost_numbers, halo->ghosts, &halo->forest);
}

PetscErrorCode HaloDestroy(Halo *halo)
{
  PetscCall(PetscFree(halo->ghost_numbers));
  PetscCall(PetscSFDestroy(&halo->forest));
  return PETSC_SUCCESS;
}

PetscErrorCode HaloFetchVec(const Halo *halo, Vec vector, double *values)
{
  const size_t size = (size_t)halo->owned * (size_t)WidthOf(vector);
  const double *owned;
  MPI_Datatype lanes;
  PetscCall(LaneTypeCreate(WidthOf(vector), &lanes));
  PetscCall(VecGetArrayRead(vector, &owned));
  PetscCall(PetscSFBcastBegin(halo->forest, lanes, owned, values + size, MPI_REPLACE));
  PetscCall(PetscArraycpy(values, owned, size));
  PetscCall(PetscSFBcastEnd(halo->forest, lanes, owned, values + size, MPI_REPLACE));
  PetscCall(VecRestoreArrayRead(vector, &owned));
  return LaneTypeFree(&lanes);
}

PetscErrorCode HaloReturnToVec(const Halo *halo, const double *values, Vec vector)
{
  const size_t size = (size_t)halo->owned * (size_t)WidthOf(vector);
  double *sums;
  MPI_Datatype lanes;
  PetscCall(LaneTypeCreate(WidthOf(vector), &lanes));
  PetscCall(VecGetArrayWrite(vector, &sums));
  PetscCall(PetscArraycpy(sums, values, size));
  PetscCall(PetscSFReduceBegin(halo->forest, lanes, values + size, sums, MPI_SUM));
  PetscCall(PetscSFReduceEnd(halo->forest, lanes, values + size, sums, MPI_SUM));
  PetscCall(VecRestoreArrayWrite(vector, &sums));
  return LaneTypeFree(&lanes);
}
