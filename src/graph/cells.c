/* A breadth-first search from many seeds at once. One from a single seed would take as many rounds
   as the graph is wide, cut it into strips, and reach only one component. */
#include "graph/steps.h"

#include "base/exchange.h"

enum {
  MOST_CELLS = 4096, /* every rank holds a bit for each pair of cells */
  NODES_PER_CELL = 512,
  MOST_ROUNDS = 1024, /* a path would take forever; what is left keeps its order */
  UNREACHED = UINT16_MAX,
  LOOKAHEAD = 8,
  BATCH = 256
};

typedef struct {
  int32_t node;
  uint16_t cell;
} Contact;

typedef struct {
  const Graph *graph;
  int cells, words; /* `words` to a row of `touching` */
  uint64_t *touching;
  uint16_t *cell; /* owned + ghosts; a ghost's is the first that reached it from here */
  int32_t *queue, queued;
  Contact *contacts; /* room for a batch and a row */
} Search;

typedef struct {
  PetscInt node, cell;
} Claim;

static void NoteTouching(Search *search, int cell, int other)
{
  search->touching[(size_t)cell * (size_t)search->words + (size_t)other / 64] |= UINT64_C(1)
                                                                                 << (other % 64);
}

static void PlantSeeds(Search *search)
{
  const Partition *partition = &search->graph->partition;
  const uint64_t spacing = (uint64_t)PartitionSize(partition) / (uint64_t)search->cells;
  for (int cell = 0; cell < search->cells; cell++) {
    const uint64_t seed = (uint64_t)cell * spacing + MixBits((uint64_t)cell) % spacing;
    if (!PartitionIsOwn(partition, seed)) continue;
    search->cell[seed - partition->first] = (uint16_t)cell;
    search->queue[search->queued++] = (int32_t)(seed - partition->first);
  }
}

static PetscErrorCode ClaimNode(Search *search, int32_t next, uint16_t cell, Exchange *exchange)
{
  const Graph *graph = search->graph;
  search->cell[next] = cell;
  if (next < graph->halo.owned) {
    search->queue[search->queued++] = next;
    return PETSC_SUCCESS;
  }
  const uint64_t global = HaloGlobal(&graph->halo, next);
  const Claim claim = {(PetscInt)global, cell};
  return ExchangePut(exchange, PartitionOwner(&graph->partition, global), &claim, sizeof claim);
}

/* Most neighbours are in the node's own cell already. They are skipped without a branch, so that
   their cache misses overlap. Returns how many others were added. */
static size_t ListOtherCells(const Search *search, int32_t place, Contact *contacts)
{
  const Graph *graph = search->graph;
  if (place + 2 * LOOKAHEAD < search->queued) {
    const int32_t *row = graph->neighbours + graph->row_start[search->queue[place + LOOKAHEAD]];
    __builtin_prefetch(&graph->row_start[search->queue[place + 2 * LOOKAHEAD]]);
    __builtin_prefetch(row);
    __builtin_prefetch(row + 16);
  }
  const int32_t node = search->queue[place];
  const uint16_t *cells = search->cell, cell = cells[node];
  size_t count = 0;
  for (const int32_t *next = graph->neighbours + graph->row_start[node],
                     *end = next + RowLength(graph, node);
       next < end; next++) {
    contacts[count] = (Contact){*next, cell};
    count += cells[*next] != cell;
  }
  return count;
}

/* Expands some of the queue, from `*place` up to `end` at most. */
static PetscErrorCode ExpandQueue(Search *search, int32_t *place, int32_t end, Exchange *exchange)
{
  size_t count = 0;
  for (; *place < end && count < BATCH; ++*place) {
    count += ListOtherCells(search, *place, search->contacts + count);
  }
  for (const Contact *contact = search->contacts; count > 0; contact++, count--) {
    const uint16_t found = search->cell[contact->node];
    if (found == UNREACHED)
      PetscCall(ClaimNode(search, contact->node, contact->cell, exchange));
    else
      NoteTouching(search, contact->cell, found);
  }
  return PETSC_SUCCESS;
}

static void GrantClaims(Search *search, const Parcel *parcel)
{
  const Claim *claims = parcel->data;
  for (size_t i = 0; i < parcel->size / sizeof *claims; i++) {
    const int32_t node = (int32_t)((uint64_t)claims[i].node - search->graph->partition.first);
    if (search->cell[node] == UNREACHED) {
      search->cell[node] = (uint16_t)claims[i].cell;
      search->queue[search->queued++] = node;
    } else {
      NoteTouching(search, (int)claims[i].cell, search->cell[node]);
    }
  }
}

static PetscErrorCode GrowCells(Search *search)
{
  const Context *context = search->graph->context;
  int32_t expanded = 0;
  int64_t frontier = 1;
  Exchange exchange;
  PetscCall(ExchangeCreate(context, &exchange));
  for (int round = 0; round < MOST_ROUNDS && frontier > 0; round++) {
    const int32_t end = search->queued;
    PetscCall(Progress(context, "ordering the nodes: %.0f%%",
                       100.0 * expanded / PetscMax(1, search->graph->halo.owned)));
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

/* Puts `cells` in breadth-first order, from the last of them. */
static void SweepCells(const Search *search, uint16_t *cells, int count)
{
  uint64_t waiting[MOST_CELLS / 64] = {0};
  uint16_t order[MOST_CELLS];
  int ordered = 0, expanded = 0;
  for (int i = 0; i < count; i++) waiting[cells[i] / 64] |= UINT64_C(1) << (cells[i] % 64);
  for (int root = count - 1; root >= 0; root--) {
    if (!(waiting[cells[root] / 64] >> (cells[root] % 64) & 1)) continue;
    waiting[cells[root] / 64] ^= UINT64_C(1) << (cells[root] % 64);
    for (order[ordered++] = cells[root]; expanded < ordered; expanded++) {
      const uint64_t *row = search->touching + (size_t)order[expanded] * (size_t)search->words;
      for (int word = 0; word < search->words; word++) {
        for (uint64_t bits = row[word] & waiting[word]; bits; bits &= bits - 1)
          order[ordered++] = (uint16_t)(64 * word + __builtin_ctzll(bits));
        waiting[word] &= ~row[word];
      }
    }
  }
  memcpy(cells, order, (size_t)count * sizeof *cells);
}

/* Halves the cells again and again, so that any run of them is a compact region. Sweeping twice
   starts the second sweep at the region's rim. */
static void OrderCells(const Search *search, uint16_t *place_of)
{
  uint16_t cells[MOST_CELLS];
  for (int cell = 0; cell < search->cells; cell++) cells[cell] = (uint16_t)cell;
  for (int parts = 1; 2 * parts < search->cells; parts *= 2) {
    for (int part = 0; part < parts; part++) {
      const int start = search->cells * part / parts, end = search->cells * (part + 1) / parts;
      SweepCells(search, cells + start, end - start);
      SweepCells(search, cells + start, end - start);
    }
  }
  for (int place = 0; place < search->cells; place++) place_of[cells[place]] = (uint16_t)place;
}

static PetscErrorCode ShareTouching(Search *search)
{
  const int words = search->cells * search->words;
  for (int word = 0; word < words; word++)
    for (uint64_t bits = search->touching[word]; bits; bits &= bits - 1)
      NoteTouching(search, 64 * (word % search->words) + __builtin_ctzll(bits),
                   word / search->words);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, search->touching, words, MPI_UINT64_T, MPI_BOR,
                             search->graph->context->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode GraphGrowCells(const Graph *graph, uint16_t *cell, int32_t *visited, int *cell_count)
{
  Search search = {.graph = graph, .queue = visited};
  uint16_t place_of[MOST_CELLS];
  search.cells = (int)PetscMin(MOST_CELLS, PartitionSize(&graph->partition) / NODES_PER_CELL + 1);
  search.words = (search.cells + 63) / 64;
  PetscCall(NewZeroedArray(search.cells * search.words, &search.touching));
  PetscCall(NewArray(HaloSize(&graph->halo), &search.cell));
  for (size_t node = 0; node < HaloSize(&graph->halo); node++) search.cell[node] = UNREACHED;
  int32_t longest = 0;
  for (int32_t node = 0; node < graph->halo.owned; node++)
    longest = PetscMax(longest, RowLength(graph, node));
  PetscCall(NewArray((int64_t)BATCH + longest, &search.contacts));
  PlantSeeds(&search);
  PetscCall(GrowCells(&search));
  PetscCall(ShareTouching(&search));
  OrderCells(&search, place_of);
  for (int32_t node = 0; node < graph->halo.owned; node++) {
    const bool reached = search.cell[node] != UNREACHED;
    cell[node] = reached ? place_of[search.cell[node]] : (uint16_t)search.cells;
    if (!reached) visited[search.queued++] = node;
  }
  *cell_count = search.cells + 1;
  PetscCall(PetscFree(search.touching));
  PetscCall(PetscFree(search.cell));
  PetscCall(PetscFree(search.contacts));
  return PETSC_SUCCESS;
}
