/* Fits a graph's tiles into the memory: the size of the groups, and what is kept and stored. */
#include "tensor/graph/graph_tensor.h"

#include "base/memory.h"

#include <math.h>

enum { DEFERRED_STORING_PASS = 3 }; /* a second is most likely the last */
enum { GROUP_OVERHEAD = 2048 };     /* of its messages, in edges */

const char *const storage_names[] = {"auto", "stored", "recomputed", NULL};

static double BytesToCome(MLPRTensor tensor, const RankLoad *load)
{
  return TileBytes(load) + GraphProductBytes(load, 1) +
         VectorBytes(load->nodes, tensor->plan.kept_vectors, 1);
}

void ChooseTiles(MLPRTensor tensor, const Census *census, double fetched, int storage, double room,
                 RankLoad *load)
{
  const GraphTensor *self = tensor->data;
  const int wanted = (int)fmin((double)self->options.group_size, load->ranks);
  RankLoad trial = *load;
  if (wanted > 1) {
    load->tiles = ExpectTileLoad(census, load->ranks, wanted);
    return;
  }
  /* Fetching the rows in every pass costs little where few ranks need each. */
  load->tiles = LoneTileLoad(census, load->ranks, fetched, storage != STORAGE_RECOMPUTED);
  if (BytesToCome(tensor, load) > room)
    load->tiles = LoneTileLoad(census, load->ranks, fetched, false);
  /* A group takes memory and more traffic of x, so it has to save a good share of the work. */
  double least_work = 0.8 * (2 * census->edges / load->ranks + fetched);
  for (int size = 2; !wanted && size <= fmin(load->ranks, 4 * sqrt(load->ranks)); size++) {
    trial.tiles = ExpectTileLoad(census, load->ranks, size);
    const double work =
        trial.tiles.lower_edges + trial.tiles.pivot_edges + trial.tiles.nodes + GROUP_OVERHEAD;
    if (work >= least_work || BytesToCome(tensor, &trial) > room) continue;
    least_work = work;
    load->tiles = trial.tiles;
  }
}

static PetscErrorCode CountFetched(const Graph *graph, double *fetched)
{
  int32_t *lengths;
  PetscCall(NewArray(graph->ghosts, &lengths));
  PetscCall(FetchPivotLengths(graph, graph, lengths));
  *fetched = 0;
  for (int32_t ghost = 0; ghost < graph->ghosts; ghost++) *fetched += lengths[ghost];
  PetscCall(PetscFree(lengths));
  return PETSC_SUCCESS;
}

/* All ranks must come to the same plan, so it is made for the mean of them. */
static PetscErrorCode PlanTiles(MLPRTensor tensor, TilePlan *plan)
{
  const Context *context = &tensor->context;
  GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  RankLoad *own = &self->load;
  Census census;
  double room, sums[5] = {own->nodes, own->ghosts, own->linked, own->edges};
  PetscCall(TakeCensus(graph, &census));
  if (self->options.most_tile_bytes)
    census.tile_bytes = fmin(census.tile_bytes, (double)self->options.most_tile_bytes);
  PetscCall(CountFetched(graph, &sums[4]));
  PetscCall(SumReals(context, sums, 5));
  PetscCall(MemorySpare(context, 0, &room));
  int64_t negated_room = (int64_t)-fmin(room, 0x1p60);
  PetscCall(MaxCounts(context, &negated_room, 1));
  RankLoad mean = {.ranks = own->ranks,
                   .nodes = sums[0] / own->ranks,
                   .ghosts = sums[1] / own->ranks,
                   .model = own->model,
                   .linked = sums[2] / own->ranks,
                   .edges = sums[3] / own->ranks};
  ChooseTiles(tensor, &census, sums[4] / own->ranks, self->options.storage, -(double)negated_room,
              &mean);
  /* A rank above the mean may lack the room, and yet have enough for the leanest plan. */
  MemoryVerdict verdict;
  own->tiles = mean.tiles;
  PetscCall(MemoryJudge(context, BytesToCome(tensor, own), &verdict));
  if (!MemoryFits(&verdict))
    ChooseTiles(tensor, &census, sums[4] / own->ranks, self->options.storage, 0, &mean);
  own->tiles = mean.tiles;
  tensor->summary.group_size = mean.tiles.group_size;
  *plan = (TilePlan){mean.tiles.group_size, mean.tiles.keeps_copies, (int64_t)census.tile_bytes,
                     census.scan};
  return PETSC_SUCCESS;
}

/* Sets the sizes, and the storage that is in use. */
static PetscErrorCode NoteStorage(MLPRTensor tensor)
{
  GraphTensor *self = tensor->data;
  const Triangles *triangles = &self->triangles;
  const int asked = self->options.storage;
  struct {
    int64_t stored, storable, unfinished_ranks;
  } all = {TrianglesStoredBytes(triangles), triangles->storable_bytes,
           !TrianglesAreAllStored(triangles)};
  tensor->droppable_bytes = asked == STORAGE_AUTO ? (double)all.stored : 0;
  PetscCall(SumCounts(&tensor->context, (int64_t *)&all, 3));
  const bool is_whole = !all.unfinished_ranks;
  self->stored_bytes = all.stored;
  self->storable_bytes = is_whole ? all.stored : PetscMax(all.stored, all.storable);
  self->storage_in_use = asked;
  if (asked == STORAGE_AUTO && is_whole) self->storage_in_use = STORAGE_STORED;
  if (asked == STORAGE_AUTO && !is_whole && !all.stored) self->storage_in_use = STORAGE_RECOMPUTED;
  tensor->summary.storage = storage_names[self->storage_in_use];

  const double stored = (double)all.stored, storable = (double)self->storable_bytes;
  Require(&tensor->context, asked != STORAGE_STORED || is_whole || self->storing_pass,
          "not enough memory for stored triangles (try --triangles auto): they take %.2f GiB, and "
          "%.2f GiB of them fit; ask for more memory or more machines",
          storable / GIB, stored / GIB);
  if (asked != STORAGE_AUTO || is_whole || self->storing_pass) return PETSC_SUCCESS;
  return Notice(&tensor->context,
                "%.0f%% of the triangles will be recomputed: to store them all takes %.2f GiB, and "
                "there is room for %.2f GiB",
                ceil(100 - 100 * stored / fmax(storable, 1)), storable / GIB, stored / GIB);
}

/* Storing the tiles takes about as long as one pass saves by them. A small graph's are always
   stored, since its solve ends with an exact pass. */
static PetscErrorCode DecideToDefer(MLPRTensor tensor)
{
  GraphTensor *self = tensor->data;
  double mass;
  if (self->options.storage != STORAGE_AUTO) return PETSC_SUCCESS;
  self->defers_storing = tensor->plan.is_local;
  if (self->defers_storing || self->graph.edges < COSTLY_PASS) return PETSC_SUCCESS;
  PetscCall(GraphTensorGuessMass(self, NULL, &mass));
  self->defers_storing = mass < tensor->plan.one_pass_mass;
  return PETSC_SUCCESS;
}

PetscErrorCode GraphTensorFindTriangles(MLPRTensor tensor, EdgeCounts *counts)
{
  const Context *context = &tensor->context;
  GraphTensor *self = tensor->data;
  TilePlan plan;
  double room = 0;
  ReleaseFreedPages();
  PetscCall(PlanTiles(tensor, &plan));
  PetscCall(MemoryRequire(context, BytesToCome(tensor, &self->load),
                          plan.group_size > 1
                              ? "the edges that ranks share (try a smaller --group-size)"
                              : "the solver's vectors"));
  PetscCall(DecideToDefer(tensor));
  if (self->options.storage != STORAGE_RECOMPUTED && (self->defers_storing || counts))
    self->storing_pass = self->defers_storing ? DEFERRED_STORING_PASS : 1;
  else if (self->options.storage != STORAGE_RECOMPUTED)
    PetscCall(MemorySpare(context, BytesToCome(tensor, &self->load), &room));
  PetscCall(TrianglesCreate(&self->graph, plan, &self->triangles));
  PetscCall(counts ? TrianglesAdoptCounts(&self->triangles, counts)
                   : TrianglesCount(&self->triangles, room));
  if (counts)
    self->triangles.storable_bytes = (int64_t)tensor->saved->header.tile_bytes / context->ranks;
  return NoteStorage(tensor);
}

PetscErrorCode GraphTensorPass(MLPRTensor tensor, const Pass *pass)
{
  GraphTensor *self = tensor->data;
  const bool stores = ++self->passes == self->storing_pass;
  char activity[48];
  double room = 0;
  (void)snprintf(activity, sizeof activity, "tensor pass %" PRId64, tensor->pass_number);
  if (stores)
    PetscCall(MemorySpare(&tensor->context,
                          TensorSolveBytes(tensor, tensor->plan.kept_vectors, pass->width), &room));
  PetscCall(PassOverTriangles(&self->triangles, pass, room, activity));
  if (!stores) return PETSC_SUCCESS;
  self->storing_pass = 0;
  return NoteStorage(tensor);
}

PetscErrorCode GraphTensorDropTiles(MLPRTensor tensor, double bytes)
{
  PetscCall(TrianglesDropTiles(&((GraphTensor *)tensor->data)->triangles, bytes));
  TrimHeap();
  return NoteStorage(tensor);
}
