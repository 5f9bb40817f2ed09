/* From edges on any rank to rows on their owners. The edges are sent twice, to count and then to
   fill, so that the rows are the only copy that is ever made of them. */
#include "graph/steps.h"

#include "base/exchange.h"
#include "graph/lists.h"

#include <float.h>

typedef struct {
  Position upper;
  int32_t
      lower; /* its local number; the complement of that, for an arc that enters the upper node */
} Edge;

typedef struct {
  Graph *graph;
  const double *const *block_weights; /* the first weight of each block of edges, or NULL */
  IdTour tour;
} EdgeTraffic;

/* In a weighted graph each edge is followed by its weight. `weights` is NULL if all are 1. */
static PetscErrorCode PutEdges(const Graph *graph, const IdBlock *run, const double *weights,
                               Exchange *exchange)
{
  const Dealing dealing = graph->dealing;
  const GraphModel model = graph->model;
  for (size_t i = 0; i < run->count; i += 2) {
    const Position from = (Position)IdBlockGet(run, i), to = (Position)IdBlockGet(run, i + 1),
                   lower = PetscMax(from, to);
    const Edge edge = {PetscMin(from, to),
                       (int32_t)PositionIndex(dealing, lower) ^ -(model.is_directed & (to < from))};
    const double weight = weights ? weights[i / 2] : 1;
    if (from == to || weight == 0) continue;
    PetscCall(ExchangePut(exchange, PositionRank(dealing, lower), &edge, sizeof edge));
    if (model.is_weighted)
      PetscCall(ExchangePut(exchange, PositionRank(dealing, lower), &weight, sizeof weight));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CollectUpperGhosts(const Edge *edges, size_t count, Graph *graph)
{
  const Dealing dealing = graph->dealing;
  uint64_t foreign[PAIR_BATCH];
  size_t found = 0;
  for (size_t i = 0; i < count; i++) {
    foreign[found] = edges[i].upper;
    found += PositionRank(dealing, edges[i].upper) != graph->context->rank;
  }
  return IdSetAddAll(&graph->ghost_set, foreign, found);
}

static void FindPorts(const Graph *graph, const Edge *edges, size_t count, int32_t *ports)
{
  const int32_t to_head = GraphLocalCount(graph);
  uint64_t uppers[PAIR_BATCH];
  for (size_t i = 0; i < count; i++) uppers[i] = edges[i].upper;
  GraphLocalise(graph, uppers, (int)count);
  for (size_t i = 0; i < count; i++)
    ports[i] = (int32_t)uppers[i] + (edges[i].lower < 0 ? to_head : 0);
}

static PetscErrorCode FileBatch(const Edge *edges, const double *weights, size_t count,
                                Graph *graph)
{
  int32_t lowers[PAIR_BATCH], uppers[PAIR_BATCH];
  for (size_t i = 0; i < count; i++) lowers[i] = PetscMax(edges[i].lower, ~edges[i].lower);
  if (graph->upper.nodes)
    FindPorts(graph, edges, count, uppers);
  else
    PetscCall(CollectUpperGhosts(edges, count, graph));
  ListsAdd(&graph->upper, (int)count, lowers, uppers, sizeof *uppers, weights);
  return PETSC_SUCCESS;
}

static PetscErrorCode FileEdges(const Parcel *parcel, void *state)
{
  Graph *graph = ((EdgeTraffic *)state)->graph;
  const bool is_weighted = graph->model.is_weighted;
  const size_t size = sizeof(Edge) + (is_weighted ? sizeof(double) : 0);
  const char *at = parcel->data;
  Edge edges[PAIR_BATCH];
  double weights[PAIR_BATCH];
  for (size_t left = parcel->size / size, count; left > 0; left -= count, at += count * size) {
    count = PetscMin(left, PAIR_BATCH);
    for (size_t i = 0; is_weighted && i < count; i++) {
      memcpy(&edges[i], at + i * size, sizeof(Edge));
      memcpy(&weights[i], at + i * size + sizeof(Edge), sizeof(double));
    }
    PetscCall(FileBatch(is_weighted ? edges : (const Edge *)at, weights, count, graph));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PutRuns(Exchange *exchange, void *state, bool *more)
{
  EdgeTraffic *traffic = state;
  const Graph *graph = traffic->graph;
  IdTour *tour = &traffic->tour;
  PetscCall(Progress(graph->context, "filing the edges: %.0f%%",
                     (graph->upper.nodes ? 50 : 0) + StridePercent(&tour->runs) / 2));
  for (IdBlock run; !ExchangeIsFull(exchange) && IdTourNext(tour, &run);) {
    const double *weights = traffic->block_weights[tour->block];
    PetscCall(PutEdges(graph, &run, weights ? weights + tour->start / 2 : NULL, exchange));
  }
  *more = StrideHasMore(&tour->runs);
  return PETSC_SUCCESS;
}

static PetscErrorCode SendEdges(const IdList *edges, const double *const *block_weights,
                                Graph *graph)
{
  EdgeTraffic traffic = {graph, block_weights, IdListTour(edges, 2, graph->context->rank)};
  return ExchangeAll(graph->context, PutRuns, FileEdges, &traffic);
}

static PetscErrorCode SendEdgesTwice(const IdList *edges, const double *const *block_weights,
                                     Graph *graph)
{
  PetscCall(SendEdges(edges, block_weights, graph));
  PetscCall(GraphNumberGhosts(graph));
  PetscCall(ListsAllocate(graph->context, sizeof(int32_t), &graph->upper));
  if (graph->model.is_weighted) PetscCall(ListsAllocateWeights(graph->context, &graph->upper));
  return SendEdges(edges, block_weights, graph);
}

/* Only the weights' ratios matter, and their sums must not overflow. */
static PetscErrorCode KeepSumsFinite(const Context *context, double *weights, size_t count)
{
  int64_t has_huge = 0;
  for (size_t i = 0; i < count; i++) has_huge |= weights[i] > 0x1p950;
  PetscCall(MaxCounts(context, &has_huge, 1));
  for (size_t i = 0; has_huge && i < count; i++)
    if (weights[i] > 0) weights[i] = fmax(0x1p-64 * weights[i], DBL_TRUE_MIN);
  return PETSC_SUCCESS;
}

PetscErrorCode GraphAssembleRows(Records *edges, Graph *graph)
{
  const double **block_weights;
  double *weights = (double *)edges->weights.data;
  if (graph->model.is_weighted)
    PetscCall(KeepSumsFinite(graph->context, weights, edges->weights.size / sizeof *weights));
  PetscCall(ListsCreate(graph->owned, &graph->upper));
  /* Where the ranks hold regions, few edges lead to a ghost. */
  const int64_t own_edges = graph->listed_edges / graph->context->ranks;
  PetscCall(IdSetExpect(&graph->ghost_set, graph->position_end,
                        graph->has_locality ? own_edges / 4 : own_edges));
  PetscCall(NewZeroedArray(IdListBlockCount(&edges->ids), &block_weights));
  for (size_t b = 0; edges->weights.size && b < IdListBlockCount(&edges->ids);
       weights += IdListBlock(&edges->ids, b++)->count / 2)
    block_weights[b] = weights;
  const PetscErrorCode status = SendEdgesTwice(&edges->ids, block_weights, graph);
  PetscCall(PetscFree(block_weights));
  PetscCall(BufferFree(&edges->weights));
  PetscCall(IdListFree(&edges->ids));
  return status;
}
