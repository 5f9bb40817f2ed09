/* Makes a graph from a saved one. Each rank reads its share of the rows, keeps their upper entries,
   and sends those to the rows' owners. There they wait until the ghosts have their numbers. */
#include "graph/saved/rows.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "graph/lists.h"
#include "graph/saved/shares.h"
#include "graph/steps.h"

/* A row travels as this, then its entries, and then any weights. */
typedef struct {
  int32_t node, length;
  uint32_t user, degree;
} RowHeading;

/* It is the neighbour's position, whether the port is a head, and the count of triangles; so
   entries sort as a row must. */
typedef uint64_t Entry;
enum { HEAD_BIT = 31 };

/* Up to so many edges on a rank, the parcels' pages are kept for the arrays that follow. */
enum { MOST_KEPT_EDGES = 1 << 25 };

typedef struct {
  Graph *graph;
  Shares shares;
  const RowRange *range; /* that is being read, */
  uint64_t row;          /* and its next row */
  Buffer rooms[5], scratch;
  Buffer parcels; /* of Buffer */
  PetscInt *origin;
  int32_t *degrees; /* as the file has them */
} Loading;

/* The rows that were read together. The arrays start with the first of them. */
typedef struct {
  uint64_t first_entry;
  const uint32_t *users, *neighbours, *positions; /* the last, of those, only in a region */
  const uint16_t *counts;
  const double *weights;
} Batch;

static PetscErrorCode ReadBatch(Loading *self, uint64_t end, Batch *batch)
{
  SavedGraph *file = self->shares.file;
  const RowRange *range = self->range;
  const uint64_t first = range->starts[self->row], count = range->starts[end] - first;
  *batch = (Batch){.first_entry = first};
  PetscCall(SavedRead(file, SECTION_USERS, range->first + self->row, end - self->row,
                      &self->rooms[0], &batch->users));
  PetscCall(SavedRead(file, SECTION_NEIGHBOURS, first, count, &self->rooms[1], &batch->neighbours));
  PetscCall(SavedRead(file, SECTION_COUNTS, first, count, &self->rooms[2], &batch->counts));
  if (self->graph->model.is_weighted)
    PetscCall(SavedRead(file, SECTION_WEIGHTS, first, count, &self->rooms[3], &batch->weights));
  if (file->fault.code) return PETSC_SUCCESS;
  uint32_t largest = 0;
  for (uint64_t i = 0; i < count; i++) largest = PetscMax(largest, batch->neighbours[i]);
  if (largest >> self->graph->model.is_directed >= file->header.linked)
    SavedIsDamaged(file, "an edge leads to no node");
  if (file->fault.code || range == &self->shares.dealt) return PETSC_SUCCESS;
  PetscCall(BufferReserve(&self->rooms[4], count * sizeof(uint32_t)));
  FindPositions(&self->shares, batch->neighbours, count, (uint32_t *)self->rooms[4].data);
  batch->positions = (const uint32_t *)self->rooms[4].data;
  return PETSC_SUCCESS;
}

/* Keeps the entries that come before this position. In place of its count, each gets its place in
   the row. Returns their number. */
static size_t KeepUpperEntries(const Loading *self, const Batch *batch, uint64_t start,
                               uint32_t degree, Position position, Entry *kept)
{
  const uint32_t is_directed = self->graph->model.is_directed,
                 *neighbours = batch->neighbours + start;
  size_t length = 0;
  for (uint32_t i = 0; i < degree; i++) {
    const uint64_t neighbour =
        batch->positions ? batch->positions[start + i] : neighbours[i] >> is_directed;
    if (!batch->positions && neighbour >= position) break;
    kept[length] = neighbour << 32 | (neighbours[i] & is_directed) << HEAD_BIT | i;
    length += neighbour < position;
  }
  return length;
}

static bool RisesStrictly(const Entry *entries, size_t length)
{
  bool rises = true;
  for (size_t i = 1; i < length; i++) rises &= entries[i - 1] >> HEAD_BIT < entries[i] >> HEAD_BIT;
  return rises;
}

static PetscErrorCode PutRow(Loading *self, const Batch *batch, uint32_t user, Exchange *exchange)
{
  SavedGraph *file = self->shares.file;
  const uint64_t *starts = self->range->starts + self->row, start = starts[0] - batch->first_entry;
  const uint32_t degree = (uint32_t)(starts[1] - starts[0]);
  const Position position = batch->positions ? self->shares.region_positions[self->row]
                                             : (Position)(self->range->first + self->row);
  if (self->scratch.capacity <= degree * sizeof(Entry))
    PetscCall(BufferReserve(&self->scratch, degree * sizeof(Entry)));
  Entry *kept = (Entry *)self->scratch.data;
  const size_t length = KeepUpperEntries(self, batch, start, degree, position, kept);
  if (!RisesStrictly(kept, length)) {
    PetscCall(SortKeys(kept, length));
    if (!RisesStrictly(kept, length)) SavedIsDamaged(file, "a row has an edge twice");
  }
  RowHeading *heading;
  PetscCall(ExchangeReserve(exchange, PositionRank(self->graph->dealing, position),
                            sizeof *heading +
                                length * (sizeof(Entry) + (batch->weights ? sizeof(double) : 0)),
                            &heading));
  *heading = (RowHeading){(int32_t)PositionIndex(self->graph->dealing, position), (int32_t)length,
                          user, degree};
  Entry *entries = (Entry *)(heading + 1);
  double *weights = (double *)(entries + length);
  const uint64_t most = PetscMin(file->header.nodes, INT32_MAX);
  bool is_sound = true;
  for (size_t i = 0; i < length; i++) {
    const uint64_t place = kept[i] & INT32_MAX;
    uint32_t count = batch->counts[start + place];
    if (PetscUnlikely(count == SAVED_WIDE_COUNT)) count = SavedWideCount(file, starts[0] + place);
    entries[i] = kept[i] - place + count;
    is_sound &= count < most;
    if (!batch->weights) continue;
    weights[i] = batch->weights[start + place];
    is_sound &= weights[i] > 0 && weights[i] < 0x1p990;
  }
  if (!is_sound) SavedIsDamaged(file, "an edge has an impossible weight or count");
  return PETSC_SUCCESS;
}

static PetscErrorCode PutRows(Exchange *exchange, void *state, bool *more)
{
  Loading *self = state;
  const Fault *fault = &self->shares.file->fault;
  const RowRange *range = self->range;
  if (range->count)
    PetscCall(Progress(exchange->context, "reading the rows: %.0f%%",
                       100.0 * (double)self->row / (double)range->count));
  while (self->row < range->count && !ExchangeIsFull(exchange) && !fault->code) {
    const uint64_t first = self->row, end = BatchEnd(range, first);
    Batch batch;
    PetscCall(ReadBatch(self, end, &batch));
    for (; self->row < end && !fault->code; self->row++)
      PetscCall(PutRow(self, &batch, batch.users[self->row - first], exchange));
  }
  *more = self->row < range->count;
  return FaultAgree(exchange->context, fault);
}

static const RowHeading *NextRow(const Graph *graph, const RowHeading *row)
{
  return (const RowHeading *)((const Entry *)(row + 1) +
                              ((size_t)row->length << graph->model.is_weighted));
}

static PetscErrorCode TakeRows(const Parcel *parcel, void *state)
{
  Loading *self = state;
  Graph *graph = self->graph;
  const Dealing dealing = graph->dealing;
  const int rank = graph->context->rank;
  uint64_t ghosts[PAIR_BATCH];
  size_t found = 0;
  Buffer copy = {.size = parcel->size};
  const char *end = (const char *)parcel->data + parcel->size;
  for (const RowHeading *row = parcel->data; (const char *)row < end; row = NextRow(graph, row)) {
    const Entry *entries = (const Entry *)(row + 1);
    graph->upper.start[row->node + 2] = row->length;
    self->origin[row->node] = (PetscInt)row->user;
    self->degrees[row->node] = (int32_t)row->degree;
    for (int32_t i = 0; graph->context->ranks > 1 && i < row->length; i++) {
      ghosts[found] = entries[i] >> 32;
      found += PositionRank(dealing, (Position)(entries[i] >> 32)) != rank;
      if (found < PAIR_BATCH) continue;
      PetscCall(IdSetAddAll(&graph->ghost_set, ghosts, found));
      found = 0;
    }
  }
  PetscCall(IdSetAddAll(&graph->ghost_set, ghosts, found));
  PetscCall(NewBytes(copy.size, false, &copy.data));
  memcpy(copy.data, parcel->data, copy.size);
  return BufferAppend(&self->parcels, &copy, sizeof copy);
}

/* `locals` has the local number of each entry's node. */
static PetscErrorCode FileRow(Graph *graph, const RowHeading *row, const uint64_t *locals,
                              const EdgeCounts *counts)
{
  const Entry *entries = (const Entry *)(row + 1);
  const int64_t start = graph->upper.start[row->node + 1];
  const int32_t to_head = GraphLocalCount(graph);
  for (int32_t i = 0; i < row->length; i++) {
    const uint32_t triangles = entries[i] & INT32_MAX;
    graph->upper.nodes[start + i] = (int32_t)locals[i] + (entries[i] >> HEAD_BIT & 1 ? to_head : 0);
    if (PetscLikely(triangles < WIDE_COUNT))
      counts->narrow[start + i] = (uint16_t)triangles;
    else
      PetscCall(EdgeCountsAdd(counts, start + i, 1, &triangles));
  }
  if (graph->upper.weights)
    memcpy(graph->upper.weights + start, entries + row->length,
           (size_t)row->length * sizeof(double));
  graph->upper.start[row->node + 1] += row->length;
  return PETSC_SUCCESS;
}

/* All its nodes are looked up together, so that the cache misses overlap. */
static PetscErrorCode FileParcel(Loading *self, const Buffer *parcel, const EdgeCounts *counts)
{
  Graph *graph = self->graph;
  const RowHeading *first = (const RowHeading *)parcel->data,
                   *end = (const RowHeading *)(parcel->data + parcel->size);
  PetscCall(BufferReserve(&self->scratch, parcel->size));
  uint64_t *locals = (uint64_t *)self->scratch.data;
  int count = 0;
  for (const RowHeading *row = first; row < end; row = NextRow(graph, row))
    for (int32_t i = 0; i < row->length; i++) locals[count++] = ((const Entry *)(row + 1))[i] >> 32;
  if (graph->context->ranks > 1) GraphLocalise(graph, locals, count);
  for (const RowHeading *row = first; row < end; locals += row->length, row = NextRow(graph, row))
    PetscCall(FileRow(graph, row, locals, counts));
  return PETSC_SUCCESS;
}

static PetscErrorCode FileParcels(Loading *self, EdgeCounts *counts)
{
  Graph *graph = self->graph;
  Buffer *parcels = (Buffer *)self->parcels.data;
  PetscCall(GraphNumberGhosts(graph));
  /* The rows take no more than the parcels give back meanwhile, so the memory is not checked. */
  PetscCall(ListsAllocate(NULL, sizeof(int32_t), &graph->upper));
  if (graph->model.is_weighted)
    PetscCall(NewArray(ListsCapacity(&graph->upper), &graph->upper.weights));
  PetscCall(EdgeCountsCreate(ListsCapacity(&graph->upper), counts));
  for (size_t i = 0; i < self->parcels.size / sizeof *parcels; i++) {
    PetscCall(FileParcel(self, &parcels[i], counts));
    if (counts->edges > MOST_KEPT_EDGES) ReleasePages(parcels[i].data, parcels[i].size);
    PetscCall(PetscFree(parcels[i].data));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadIsolatedNodes(Loading *self)
{
  const Graph *graph = self->graph;
  SavedGraph *file = self->shares.file;
  const int64_t isolated = (int64_t)(file->header.nodes - file->header.linked);
  const uint64_t first = file->header.linked +
                         (uint64_t)EvenStart(isolated, graph->context->ranks, graph->context->rank);
  const int32_t count = graph->all_owned - graph->owned;
  const uint32_t *users;
  PetscCall(SavedRead(file, SECTION_USERS, first, (uint64_t)count, &self->rooms[0], &users));
  for (int32_t i = 0; users && i < count; i++) self->origin[graph->owned + i] = (PetscInt)users[i];
  return FaultAgree(graph->context, &file->fault);
}

/* Checksums do not show a file that was written wrongly. */
static PetscErrorCode CheckAgainstHeader(const Loading *self, const EdgeCounts *counts)
{
  const Graph *graph = self->graph;
  const Context *context = graph->context;
  SavedGraph *file = self->shares.file;
  const int64_t nodes = (int64_t)file->header.nodes;
  int64_t sums[2] = {counts->edges, 0};
  uint64_t imbalance = 0;
  bool is_sound = true;
  for (int64_t edge = 0; edge < counts->edges; edge++) sums[1] += EdgeCount(counts, edge);
  for (int32_t node = 0; node < graph->owned; node++)
    is_sound &= graph->degree[node] == self->degrees[node];
  for (int32_t node = 0; node < graph->all_owned; node++) {
    is_sound &= self->origin[node] >= 0 && self->origin[node] < nodes;
    imbalance += HashPair(0, (uint64_t)self->origin[node]);
  }
  const int64_t end = EvenStart(nodes, context->ranks, context->rank + 1);
  for (int64_t user = EvenStart(nodes, context->ranks, context->rank); user < end; user++)
    imbalance -= HashPair(0, (uint64_t)user);
  PetscCall(SumCounts(context, sums, 2));
  PetscCall(SumHashes(context, &imbalance));
  if (!is_sound || imbalance || sums[0] != graph->edges ||
      sums[1] != 3 * (int64_t)file->header.triangles)
    SavedIsDamaged(file, "its rows do not agree with one another, or with its header");
  return FaultAgree(context, &file->fault);
}

static PetscErrorCode Load(SavedGraph *file, Loading *self, EdgeCounts *counts)
{
  Graph *graph = self->graph;
  const Context *context = graph->context;
  const double own_edges = (double)graph->edges / context->ranks;
  PetscCall(MemoryRequire(context, own_edges * (graph->model.is_weighted ? 26 : 10), "the graph"));
  PetscCall(SharesCreate(file, graph, &self->shares));
  Require(context, graph->position_end <= UINT32_MAX,
          "%s has too many nodes for this number of ranks", file->path);
  PetscCall(NewArray(graph->all_owned, &self->origin));
  PetscCall(NewArray(graph->owned, &self->degrees));
  PetscCall(ListsCreate(graph->owned, &graph->upper));
  PetscCall(IdSetExpect(&graph->ghost_set, graph->position_end,
                        (int64_t)own_edges / (graph->has_locality ? 4 : 1)));
  for (int part = 0; part < 2; part++) {
    self->range = part ? &self->shares.region : &self->shares.dealt;
    self->row = 0;
    PetscCall(ExchangeAll(context, PutRows, TakeRows, self));
  }
  PetscCall(ReadIsolatedNodes(self));
  PetscCall(SharesDestroy(&self->shares));
  PetscCall(FileParcels(self, counts));
  PetscCall(GraphFinishRows(graph));
  return CheckAgainstHeader(self, counts);
}

PetscErrorCode GraphLoad(const Context *context, SavedGraph *file, Graph *graph, EdgeCounts *counts,
                         PetscInt **origin)
{
  Loading self = {.graph = graph};
  *graph = EmptyGraph(context,
                      (GraphModel){SavedHas(file, SAVED_DIRECTED), SavedHas(file, SAVED_WEIGHTED)});
  graph->edges = graph->listed_edges = (int64_t)file->header.edges;
  const PetscErrorCode status = Load(file, &self, counts);
  *origin = self.origin;
  for (size_t i = 0; i < self.parcels.size / sizeof(Buffer); i++)
    PetscCall(PetscFree(((Buffer *)self.parcels.data)[i].data));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(self.rooms); i++)
    PetscCall(BufferFree(&self.rooms[i]));
  PetscCall(BufferFree(&self.parcels));
  PetscCall(BufferFree(&self.scratch));
  PetscCall(PetscFree(self.degrees));
  PetscCall(SharesDestroy(&self.shares));
  return status;
}
