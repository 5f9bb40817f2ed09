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

PetscErrorCode HaloCreateFromHomes(const Context *context, PetscInt entries, int32_t owned,
                                   int32_t ghosts, PetscSFNode *homes, Halo *halo)
{
  PetscSFType type;
  halo->owned = owned;
  halo->ghosts = ghosts;
  PetscCall(PetscSFCreate(context->comm, &halo->forest));
  PetscCall(PetscSFSetFromOptions(halo->forest));
  PetscCall(PetscSFGetType(halo->forest, &type));
  if (!ServesForests(type)) PetscCall(PetscSFSetType(halo->forest, PETSCSFBASIC));
  return PetscSFSetGraph(halo->forest, entries, ghosts, NULL, PETSC_OWN_POINTER, homes,
                         PETSC_OWN_POINTER);
}

PetscErrorCode HaloCreateFromNumbers(const Context *context, const Partition *partition,
                                     const PetscInt *numbers, PetscInt ghosts, Halo *halo)
{
  const PetscInt owned = (PetscInt)PartitionOwnSize(partition);
  PetscSFNode *homes;
  PetscCall(NewArray(ghosts, &homes));
  for (PetscInt ghost = 0; ghost < ghosts; ghost++) {
    const int owner = PartitionOwner(partition, (uint64_t)numbers[ghost]);
    homes[ghost].rank = owner;
    homes[ghost].index = numbers[ghost] - (PetscInt)partition->start[owner];
  }
  return HaloCreateFromHomes(context, owned, (int32_t)owned, (int32_t)ghosts, homes, halo);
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
  return HaloCreateFromNumbers(context, partition, halo->ghost_numbers, halo->ghosts, halo);
}

PetscErrorCode HaloDestroy(Halo *halo)
{
  PetscCall(PetscFree(halo->ghost_numbers));
  PetscCall(PetscSFDestroy(&halo->forest));
  return PETSC_SUCCESS;
}

static PetscErrorCode Begin(int width, HaloTransfer *transfer)
{
  transfer->has_lanes = width > 1;
  if (transfer->has_lanes) {
    MPI_Datatype lane = transfer->node;
    PetscCallMPI(MPI_Type_contiguous(width, lane, &transfer->node));
    PetscCallMPI(MPI_Type_commit(&transfer->node));
  }
  if (transfer->is_return)
    return PetscSFReduceBegin(transfer->forest, transfer->node, transfer->from, transfer->to,
                              MPI_SUM);
  return PetscSFBcastBegin(transfer->forest, transfer->node, transfer->from, transfer->to,
                           MPI_REPLACE);
}

PetscErrorCode HaloBeginFetch(const Halo *halo, MPI_Datatype type, int width, const void *owned,
                              void *ghosts, HaloTransfer *transfer)
{
  *transfer = (HaloTransfer){halo->forest, type, .from = owned, .to = ghosts};
  return Begin(width, transfer);
}

PetscErrorCode HaloBeginReturn(const Halo *halo, MPI_Datatype type, int width, const void *ghosts,
                               void *owned, HaloTransfer *transfer)
{
  *transfer = (HaloTransfer){halo->forest, type, .is_return = true, .from = ghosts, .to = owned};
  return Begin(width, transfer);
}

PetscErrorCode HaloEnd(HaloTransfer *transfer)
{
  if (transfer->is_return)
    PetscCall(
        PetscSFReduceEnd(transfer->forest, transfer->node, transfer->from, transfer->to, MPI_SUM));
  else
    PetscCall(PetscSFBcastEnd(transfer->forest, transfer->node, transfer->from, transfer->to,
                              MPI_REPLACE));
  if (transfer->has_lanes) PetscCallMPI(MPI_Type_free(&transfer->node));
  return PETSC_SUCCESS;
}

PetscErrorCode HaloFetch(const Halo *halo, MPI_Datatype type, int width, const void *owned,
                         void *ghosts)
{
  HaloTransfer transfer;
  PetscCall(HaloBeginFetch(halo, type, width, owned, ghosts, &transfer));
  return HaloEnd(&transfer);
}

PetscErrorCode HaloReturn(const Halo *halo, MPI_Datatype type, int width, const void *ghosts,
                          void *owned)
{
  HaloTransfer transfer;
  PetscCall(HaloBeginReturn(halo, type, width, ghosts, owned, &transfer));
  return HaloEnd(&transfer);
}

PetscErrorCode HaloFetchVec(const Halo *halo, Vec vector, double *values)
{
  const size_t size = (size_t)halo->owned * (size_t)WidthOf(vector);
  const double *owned;
  HaloTransfer transfer;
  PetscCall(VecGetArrayRead(vector, &owned));
  PetscCall(HaloBeginFetch(halo, MPI_DOUBLE, WidthOf(vector), owned, values + size, &transfer));
  PetscCall(PetscArraycpy(values, owned, size));
  PetscCall(HaloEnd(&transfer));
  return VecRestoreArrayRead(vector, &owned);
}

PetscErrorCode HaloReturnToVec(const Halo *halo, const double *values, Vec vector)
{
  const size_t size = (size_t)halo->owned * (size_t)WidthOf(vector);
  PetscInt entries;
  double *sums;
  PetscCall(VecGetLocalSize(vector, &entries));
  PetscCall(VecGetArrayWrite(vector, &sums));
  PetscCall(PetscArraycpy(sums, values, size));
  PetscCall(PetscArrayzero(sums + size, (size_t)entries - size));
  PetscCall(HaloReturn(halo, MPI_DOUBLE, WidthOf(vector), values + size, sums));
  return VecRestoreArrayWrite(vector, &sums);
}
