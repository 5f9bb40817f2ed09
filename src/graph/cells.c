/* Grows the cells, by a breadth-first search from many seeds at once. One from a single seed would
   take as many rounds as the graph is wide, cut it into strips, and reach only one component. It
   does not go through hubs, which are near everything. */
#include "graph/steps.h"

#include "base/exchange.h"

enum {
  USUAL_CELLS = 4096,
  USUAL_CELL_NODES = 512, /* what the cache holds with ease */
  CELLS_PER_RANK = 32,    /* with fewer, a rank's region cannot be made of whole cells */
  FEWEST_CELL_NODES = 16,
  MOST_LEVELS = 1024, /* a path would take forever; what is left keeps its order */
  BATCH = 1024
};

typedef struct {
  const Skeleton *skeleton;
  Cells *cells;
  /* A bit for each local node that is a hub or has been claimed. Unlike the nodes' cells, these fit
     in the cache. */
  uint64_t *is_taken;
  int32_t queued, expanded;
  int32_t level_end;                    /* in the queue */
  int32_t *queued_cells;                /* beside `visited`, which is the queue */
  int32_t *neighbours, *claiming_cells; /* each with room for a batch and a row */
} CellSearch;

typedef struct {
  PetscInt node, cell;
} CellClaim;

static bool IsTaken(const CellSearch *search, int32_t node)
{
  return search->is_taken[(uint32_t)node / 64] >> (uint32_t)node % 64 & 1;
}

static void MarkTaken(CellSearch *search, int32_t node)
{
  search->is_taken[(uint32_t)node / 64] |= UINT64_C(1) << (uint32_t)node % 64;
}

/* An owned node joins the cell, unless it is taken. */
static void Enqueue(CellSearch *search, int32_t node, int32_t cell)
{
  search->cells->visited[search->queued] = node;
  search->queued_cells[search->queued] = cell;
  search->queued += !IsTaken(search, node);
  MarkTaken(search, node);
}

static void PlantSeeds(CellSearch *search)
{
  const Partition *homes = &search->skeleton->list->homes;
  const uint64_t spacing = (uint64_t)PartitionSize(homes) / (uint64_t)search->cells->count;
  for (int32_t cell = 0; cell < search->cells->count; cell++) {
    const uint64_t seed = (uint64_t)cell * spacing + MixBits((uint64_t)cell) % spacing;
    if (PartitionIsOwn(homes, seed)) Enqueue(search, (int32_t)(seed - homes->first), cell);
  }
}

/* Lists the neighbours of some of the queue, from `*place` up to `end` at most. */
static int32_t ListNeighbours(const CellSearch *search, int32_t *place, int32_t end)
{
  enum { STEP = 16 };
  const Lists rows = search->skeleton->rows;
  const int32_t *queue = search->cells->visited, last = search->queued - 1;
  int32_t count = 0, at = *place;
  for (; at < end && count < BATCH; at++) {
    const int32_t *ahead = rows.nodes + rows.start[queue[PetscMin(at + AHEAD / 2, last)]],
                  *row = rows.nodes + rows.start[queue[at]], length = ListLength(&rows, queue[at]),
                  cell = search->queued_cells[at];
    __builtin_prefetch(&rows.start[queue[PetscMin(at + AHEAD, last)]]);
    __builtin_prefetch(ahead);
    __builtin_prefetch(ahead + STEP - 1);
    /* Whole steps spare most rows a branch that cannot be predicted. */
    for (int32_t done = 0; done < length; done += STEP) {
      memcpy(search->neighbours + count + done, row + done, STEP * sizeof *row);
      for (int i = 0; i < STEP; i++) search->claiming_cells[count + done + i] = cell;
    }
    count += length;
  }
  *place = at;
  return count;
}

/* Keeps those neighbours that are not taken, each once, and marks them. */
static int32_t KeepUntaken(CellSearch *search, int32_t count)
{
  int32_t *restrict nodes = search->neighbours, *restrict cells = search->claiming_cells, kept = 0;
  for (int32_t i = 0; i < count; i++) {
    const int32_t node = nodes[kept] = nodes[i];
    cells[kept] = cells[i];
    kept += !IsTaken(search, node);
    MarkTaken(search, node);
  }
  return kept;
}

static PetscErrorCode ExpandQueue(CellSearch *search, int32_t *place, int32_t end,
                                  Exchange *exchange)
{
  const Halo *halo = &search->skeleton->halo;
  int32_t *nodes = search->neighbours, *cells = search->claiming_cells, ghosts = 0;
  const int32_t count = KeepUntaken(search, ListNeighbours(search, place, end));
  for (int32_t i = 0; i < count; i++) {
    const int32_t node = search->cells->visited[search->queued] = nodes[ghosts] = nodes[i];
    search->queued_cells[search->queued] = cells[ghosts] = cells[i];
    search->queued += node < halo->owned;
    ghosts += node >= halo->owned;
    __builtin_prefetch(&halo->ghost_numbers[PetscMax(node - halo->owned, 0)]);
  }
  for (int32_t i = 0; i < ghosts; i++) {
    const uint64_t global = HaloGlobal(halo, nodes[i]);
    const CellClaim claim = {(PetscInt)global, cells[i]};
    PetscCall(ExchangePut(exchange, PartitionOwner(&search->skeleton->list->homes, global), &claim,
                          sizeof claim));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PutClaims(Exchange *exchange, void *state, bool *more)
{
  CellSearch *search = state;
  while (search->expanded < search->level_end && !ExchangeIsFull(exchange))
    PetscCall(ExpandQueue(search, &search->expanded, search->level_end, exchange));
  *more = search->expanded < search->level_end;
  return PETSC_SUCCESS;
}

static PetscErrorCode GrantClaims(const Parcel *parcel, void *state)
{
  CellSearch *search = state;
  const CellClaim *claims = parcel->data;
  for (size_t i = 0; i < parcel->size / sizeof *claims; i++)
    Enqueue(search, (int32_t)((uint64_t)claims[i].node - search->skeleton->halo.first),
            (int32_t)claims[i].cell);
  return PETSC_SUCCESS;
}

static PetscErrorCode SearchByLevels(CellSearch *search)
{
  const Context *context = search->skeleton->list->context;
  int64_t frontier = 1;
  for (int level = 0; level < MOST_LEVELS && frontier > 0; level++) {
    PetscCall(Progress(context, "ordering the nodes: %.0f%%",
                       100.0 * search->expanded / PetscMax(1, search->skeleton->halo.owned)));
    search->level_end = search->queued;
    PetscCall(ExchangeAll(context, PutClaims, GrantClaims, search));
    frontier = search->queued - search->expanded;
    PetscCall(SumCounts(context, &frontier, 1));
  }
  return PETSC_SUCCESS;
}

static int32_t CountCells(int64_t nodes, int ranks)
{
  const int64_t for_cache = PetscMin(USUAL_CELLS, nodes / USUAL_CELL_NODES);
  const int64_t for_ranks = PetscMin((int64_t)CELLS_PER_RANK * ranks, nodes / FEWEST_CELL_NODES);
  return (int32_t)PetscClipInterval(PetscMax(for_cache, for_ranks), 1, MOST_CELLS - 1);
}

/* The nodes that were not reached end the queue. */
static void NoteCells(const CellSearch *search)
{
  const Cells *cells = search->cells;
  const int32_t owned = search->skeleton->halo.owned;
  int32_t queued = search->queued;
  for (int32_t node = 0; node < owned; node++) cells->of_node[node] = cells->count;
  for (int32_t i = 0; i < queued; i++) {
    __builtin_prefetch(&cells->of_node[cells->visited[PetscMin(i + AHEAD, queued - 1)]], 1);
    cells->of_node[cells->visited[i]] = search->queued_cells[i];
  }
  for (int32_t node = 0; node < owned; node++) {
    cells->visited[queued] = node;
    queued += cells->of_node[node] == cells->count;
  }
}

PetscErrorCode GrowCells(const Skeleton *skeleton, Cells *cells)
{
  const ListedGraph *list = skeleton->list;
  const int32_t owned = skeleton->halo.owned;
  CellSearch search = {.skeleton = skeleton, .cells = cells};
  int64_t longest = 0;
  cells->count = CountCells(PartitionSize(&list->homes), list->context->ranks);
  PetscCall(NewArray(HaloSize(&skeleton->halo), &cells->of_node));
  PetscCall(NewArray(owned + 1, &cells->visited));
  PetscCall(NewArray(owned + 1, &search.queued_cells));
  PetscCall(NewZeroedArray(HaloSize(&skeleton->halo) / 64 + 1, &search.is_taken));
  for (int32_t node = 0; node < owned; node++) {
    longest = PetscMax(longest, ListLength(&skeleton->rows, node));
    if (list->degree[node] > skeleton->hub_degree) MarkTaken(&search, node);
  }
  PetscCall(NewArray(BATCH + longest + LIST_PADDING, &search.neighbours));
  PetscCall(NewArray(BATCH + longest + LIST_PADDING, &search.claiming_cells));
  PlantSeeds(&search);
  const PetscErrorCode status = SearchByLevels(&search);
  if (!status) NoteCells(&search);
  PetscCall(PetscFree(search.queued_cells));
  PetscCall(PetscFree(search.is_taken));
  PetscCall(PetscFree(search.neighbours));
  PetscCall(PetscFree(search.claiming_cells));
  return status;
}
