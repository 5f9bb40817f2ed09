/* From edges on any rank to rows on their owners. The edges are sent twice, to count and then to
   fill, so that the rows are the only copy that is ever made of them. */
#include "graph/steps.h"

#include "base/exchange.h"
#include "graph/lists.h"

typedef struct {
  Position upper;
  int32_t lower; /* its local number */
} Edge;

static PetscErrorCode PutEdges(const IdBlock *run, Position ranks, Exchange *exchange)
{
  for (size_t i = 0; i < run->count; i += 2) {
    const Position upper = (Position)IdBlockGet(run, i), lower = (Position)IdBlockGet(run, i + 1);
    const Edge edge = {upper, (int32_t)(lower / ranks)};
    if (upper != lower) PetscCall(ExchangePut(exchange, (int)(lower % ranks), &edge, sizeof edge));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CollectUpperGhosts(const Edge *edges, size_t count, Graph *graph)
{
  const Position ranks = (Position)graph->context->ranks, rank = (Position)graph->context->rank;
  Position foreign[PAIR_BATCH];
  size_t found = 0;
  for (size_t i = 0; i < count; i++) {
    foreign[found] = edges[i].upper;
    found += edges[i].upper % ranks != rank;
  }
  for (size_t i = 0; i < found; i++) PetscCall(IdSetAdd(&graph->ghost_set, foreign[i]));
  return PETSC_SUCCESS;
}

static PetscErrorCode FileEdges(const Parcel *parcel, Graph *graph)
{
  const Edge *edges = parcel->data;
  int32_t lowers[PAIR_BATCH], uppers[PAIR_BATCH];
  for (size_t left = parcel->size / sizeof *edges, count; left > 0; left -= count, edges += count) {
    count = PetscMin(left, PAIR_BATCH);
    for (size_t i = 0; i < count; i++) lowers[i] = edges[i].lower;
    if (graph->upper.nodes)
      for (size_t i = 0; i < count; i++) uppers[i] = GraphLocal(graph, edges[i].upper);
    else
      PetscCall(CollectUpperGhosts(edges, count, graph));
    ListsAdd(&graph->upper, (int)count, lowers, uppers, sizeof *uppers);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SendEdges(const IdList *edges, Graph *graph)
{
  const Context *context = graph->context;
  IdTour tour = IdListTour(edges, 2, context->rank);
  Exchange exchange;
  PetscCall(ExchangeCreate(context, &exchange));
  do {
    PetscCall(Progress(context, "filing the edges: %.0f%%",
                       (graph->upper.nodes ? 50 : 0) + StridePercent(&tour.runs) / 2));
    for (IdBlock run; !ExchangeIsFull(&exchange) && IdTourNext(&tour, &run);)
      PetscCall(PutEdges(&run, (Position)context->ranks, &exchange));
    PetscCall(ExchangeStart(&exchange, StrideHasMore(&tour.runs)));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) PetscCall(FileEdges(&parcel, graph));
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
}

static PetscErrorCode NumberGhosts(Graph *graph)
{
  const uint64_t ranks = (uint64_t)graph->context->ranks;
  PetscSFNode *roots;
  PetscCall(IdSetFreeze(&graph->ghost_set, &graph->ghost_positions));
  PetscCall(RequireLocalNumbers(graph->context, graph->owned + graph->ghost_set.count));
  graph->ghosts = (int32_t)graph->ghost_set.count;
  PetscCall(NewArray(graph->ghosts, &roots));
  for (int32_t ghost = 0; ghost < graph->ghosts; ghost++) {
    roots[ghost].rank = (int)(graph->ghost_positions[ghost] % ranks);
    roots[ghost].index = (PetscInt)(graph->ghost_positions[ghost] / ranks);
  }
  return ForestFromRoots(graph->context, graph->owned, graph->ghosts, roots, &graph->forest);
}

PetscErrorCode GraphAssembleRows(IdList *edges, uint64_t end, Graph *graph)
{
  PetscCall(ListsCreate(graph->owned, &graph->upper));
  PetscCall(IdSetExpect(&graph->ghost_set, end, graph->listed_edges / graph->context->ranks));
  PetscCall(SendEdges(edges, graph));
  PetscCall(NumberGhosts(graph));
  PetscCall(ListsAllocate(graph->context, sizeof(int32_t), &graph->upper));
  PetscCall(SendEdges(edges, graph));
  return IdListFree(edges);
}
