/* A breadth-first search from many seeds at once. One from a single seed would take as many rounds
   as the graph is wide, cut it into strips, and reach only one component. */
#include "graph/steps.h"

#include "base/exchange.h"

enum {
  USUAL_CELLS = 4096,
  USUAL_CELL_NODES = 512, /* what the cache holds with ease */
  CELLS_PER_RANK = 32,    /* with fewer, a rank's region cannot be made of whole cells */
  FEWEST_CELL_NODES = 16,
  MOST_ROUNDS = 1024, /* a path would take forever; what is left keeps its order */
  UNREACHED = -1,
  LOOKAHEAD = 8,
  BATCH = 256
};

typedef struct {
  int32_t node;
  int32_t cell;
} Contact;

typedef struct {
  const Skeleton *skeleton;
  int cells;
  int32_t *touching; /* see OrderCells */
  int32_t *cell;     /* owned + ghosts; a ghost's is the first that reached it from here */
  int32_t *queue, queued;
  Contact *contacts; /* room for a batch and a row */
} CellSearch;

typedef struct {
  PetscInt node, cell;
} CellClaim;

/* Where two neighbours fall into one slot, the larger stays, on all ranks alike. The other pair may
   still be noted from its other side. */
static void NoteTouching(CellSearch *search, int cell, int other)
{
  int32_t *slot = &search->touching[(size_t)cell * CELL_NEIGHBOURS +
                                    HashPair((uint64_t)cell, (uint64_t)other) % CELL_NEIGHBOURS];
  if (other != cell) *slot = PetscMax(*slot, other + 1);
}

static void PlantSeeds(CellSearch *search)
{
  const Partition *partition = search->skeleton->homes;
  const uint64_t spacing = (uint64_t)PartitionSize(partition) / (uint64_t)search->cells;
  for (int cell = 0; cell < search->cells; cell++) {
    const uint64_t seed = (uint64_t)cell * spacing + MixBits((uint64_t)cell) % spacing;
    if (!PartitionIsOwn(partition, seed)) continue;
    search->cell[seed - partition->first] = cell;
    search->queue[search->queued++] = (int32_t)(seed - partition->first);
  }
}

static PetscErrorCode ClaimNode(CellSearch *search, int32_t next, int32_t cell, Exchange *exchange)
{
  const Skeleton *skeleton = search->skeleton;
  search->cell[next] = cell;
  if (next < skeleton->halo.owned) {
    search->queue[search->queued++] = next;
    return PETSC_SUCCESS;
  }
  const uint64_t global = HaloGlobal(&skeleton->halo, next);
  const CellClaim claim = {(PetscInt)global, cell};
  return ExchangePut(exchange, PartitionOwner(skeleton->homes, global), &claim, sizeof claim);
}

/* Most neighbours are in the node's own cell already. They are skipped without a branch, so that
   their cache misses overlap. Returns how many others were added. */
static size_t ListOtherCells(const CellSearch *search, int32_t place, Contact *contacts)
{
  const Skeleton *skeleton = search->skeleton;
  if (place + 2 * LOOKAHEAD < search->queued) {
    const int32_t *row =
        skeleton->rows.nodes + skeleton->rows.start[search->queue[place + LOOKAHEAD]];
    __builtin_prefetch(&skeleton->rows.start[search->queue[place + 2 * LOOKAHEAD]]);
    __builtin_prefetch(row);
    __builtin_prefetch(row + 16);
  }
  const int32_t node = search->queue[place];
  const int32_t *cells = search->cell, cell = cells[node];
  size_t count = 0;
  for (const int32_t *next = skeleton->rows.nodes + skeleton->rows.start[node],
                     *end = next + ListLength(&skeleton->rows, node);
       next < end; next++) {
    contacts[count] = (Contact){*next, cell};
    count += cells[*next] != cell;
  }
  return count;
}

/* Expands some of the queue, from `*place` up to `end` at most. */
static PetscErrorCode ExpandQueue(CellSearch *search, int32_t *place, int32_t end,
                                  Exchange *exchange)
{
  size_t count = 0;
  for (; *place < end && count < BATCH; ++*place) {
    count += ListOtherCells(search, *place, search->contacts + count);
  }
  for (const Contact *contact = search->contacts; count > 0; contact++, count--) {
    const int32_t found = search->cell[contact->node];
    if (found == UNREACHED)
      PetscCall(ClaimNode(search, contact->node, contact->cell, exchange));
    else
      NoteTouching(search, contact->cell, found);
  }
  return PETSC_SUCCESS;
}

static void GrantClaims(CellSearch *search, const Parcel *parcel)
{
  const CellClaim *claims = parcel->data;
  for (size_t i = 0; i < parcel->size / sizeof *claims; i++) {
    const int32_t node = (int32_t)((uint64_t)claims[i].node - search->skeleton->homes->first);
    if (search->cell[node] == UNREACHED) {
      search->cell[node] = (int32_t)claims[i].cell;
      search->queue[search->queued++] = node;
    } else {
      NoteTouching(search, (int)claims[i].cell, search->cell[node]);
    }
  }
}

static PetscErrorCode GrowCells(CellSearch *search)
{
  const Context *context = search->skeleton->context;
  int32_t expanded = 0;
  int64_t frontier = 1;
  Exchange exchange;
  PetscCall(ExchangeCreate(context, &exchange));
  for (int round = 0; round < MOST_ROUNDS && frontier > 0; round++) {
    const int32_t end = search->queued;
    PetscCall(Progress(context, "ordering the nodes: %.0f%%",
                       100.0 * expanded / PetscMax(1, search->skeleton->halo.owned)));
    do {
      while (expanded < end && !ExchangeIsFull(&exchange))
        PetscCall(ExpandQueue(search, &expanded, end, &exchange));
      PetscCall(ExchangeStart(&exchange, expanded < end));
      for (Parcel parcel; ExchangeNext(&exchange, &parcel);) GrantClaims(search, &parcel);
      PetscCall(ExchangeFinish(&exchange));
    } while (exchange.more);
    frontier = search->queued - expanded;
    PetscCall(SumCounts(context, &frontier, 1));
  }
  return ExchangeDestroy(&exchange);
}

static int CountCells(int64_t nodes, int ranks)
{
  const int64_t for_cache = PetscMin(USUAL_CELLS, nodes / USUAL_CELL_NODES);
  const int64_t for_ranks = PetscMin((int64_t)CELLS_PER_RANK * ranks, nodes / FEWEST_CELL_NODES);
  return (int)PetscClipInterval(PetscMax(for_cache, for_ranks), 1, MOST_CELLS - 1);
}

PetscErrorCode SkeletonGrowCells(const Skeleton *skeleton, int32_t *cell, int32_t *visited,
                                 int *cell_count)
{
  const Context *context = skeleton->context;
  const int cells = CountCells(PartitionSize(skeleton->homes), context->ranks);
  CellSearch search = {.skeleton = skeleton, .cells = cells, .queue = visited};
  int32_t longest = 0, *place;
  PetscCall(NewZeroedArray(cells * CELL_NEIGHBOURS, &search.touching));
  PetscCall(NewArray(HaloSize(&skeleton->halo), &search.cell));
  for (size_t node = 0; node < HaloSize(&skeleton->halo); node++) search.cell[node] = UNREACHED;
  for (int32_t node = 0; node < skeleton->halo.owned; node++)
    longest = PetscMax(longest, ListLength(&skeleton->rows, node));
  PetscCall(NewArray((int64_t)BATCH + longest, &search.contacts));
  PlantSeeds(&search);
  PetscCall(GrowCells(&search));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, search.touching, cells * CELL_NEIGHBOURS, MPI_INT32_T,
                             MPI_MAX, context->comm));
  PetscCall(NewArray(cells, &place));
  PetscCall(OrderCells(search.touching, cells, place));
  for (int32_t node = 0; node < skeleton->halo.owned; node++) {
    const bool reached = search.cell[node] != UNREACHED;
    cell[node] = reached ? place[search.cell[node]] : cells;
    if (!reached) visited[search.queued++] = node;
  }
  *cell_count = cells + 1;
  PetscCall(PetscFree(place));
  PetscCall(PetscFree(search.touching));
  PetscCall(PetscFree(search.cell));
  PetscCall(PetscFree(search.contacts));
  return PETSC_SUCCESS;
}
