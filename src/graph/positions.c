/* From placements to positions: each node's key goes to its new rank, which sorts what it gets and
   tells the homes. */
#include "graph/steps.h"

#include "base/exchange.h"

enum { NODES_PER_RUN = 256 };

typedef struct {
  Position node; /* its user number */
  uint32_t key;
} Arrival;

typedef struct {
  const ListedGraph *list;
  const Placement *placements;
  Stride runs;
  uint64_t received;
  uint64_t *keys;    /* each key above its number of arrival */
  Position *arrived; /* the user numbers in that order */
} Arrivals;

typedef struct {
  const ListedGraph *list;
  const Graph *graph;
  const PetscInt *origin;
  Stride runs;
  Position *positions;
} Replies;

static Stride RunsOver(const Context *context, int64_t nodes)
{
  return StrideOver(((size_t)nodes + NODES_PER_RUN - 1) / NODES_PER_RUN, context->rank);
}

static PetscErrorCode PutPlacements(Exchange *exchange, void *state, bool *more)
{
  Arrivals *self = state;
  const Partition *homes = &self->list->homes;
  const size_t count = (size_t)PartitionOwnSize(homes);
  PetscCall(
      Progress(exchange->context, "placing the nodes: %.0f%%", StridePercent(&self->runs) / 2));
  for (size_t run; !ExchangeIsFull(exchange) && StrideNext(&self->runs, &run);) {
    for (size_t i = run * NODES_PER_RUN; i < PetscMin(count, (run + 1) * NODES_PER_RUN); i++) {
      const Placement placement = self->placements[i];
      const Arrival arrival = {(Position)homes->first + (Position)placement.node, placement.key};
      PetscCall(ExchangePut(exchange, placement.rank, &arrival, sizeof arrival));
    }
  }
  *more = StrideHasMore(&self->runs);
  return PETSC_SUCCESS;
}

static PetscErrorCode TakePlacements(const Parcel *parcel, void *state)
{
  Arrivals *self = state;
  const Arrival *arrivals = parcel->data;
  for (size_t i = 0; i < parcel->size / sizeof *arrivals; i++) {
    const uint64_t number = self->received++;
    self->keys[number] = (uint64_t)arrivals[i].key << 32 | number;
    self->arrived[number] = arrivals[i].node;
  }
  return PETSC_SUCCESS;
}

/* Each travels as the node's user number and its position. */
static PetscErrorCode PutPositions(Exchange *exchange, void *state, bool *more)
{
  Replies *self = state;
  const size_t count = (size_t)self->graph->owned;
  PetscCall(Progress(exchange->context, "placing the nodes: %.0f%%",
                     50 + StridePercent(&self->runs) / 2));
  for (size_t run; !ExchangeIsFull(exchange) && StrideNext(&self->runs, &run);) {
    for (size_t i = run * NODES_PER_RUN; i < PetscMin(count, (run + 1) * NODES_PER_RUN); i++) {
      const Position pair[2] = {(Position)self->origin[i], GraphPosition(self->graph, (int32_t)i)};
      PetscCall(
          ExchangePut(exchange, PartitionOwner(&self->list->homes, pair[0]), pair, sizeof pair));
    }
  }
  *more = StrideHasMore(&self->runs);
  return PETSC_SUCCESS;
}

static PetscErrorCode TakePositions(const Parcel *parcel, void *state)
{
  const Replies *self = state;
  const Position *pairs = parcel->data;
  for (size_t i = 0; i < parcel->size / sizeof *pairs; i += 2)
    self->positions[pairs[i] - self->list->homes.first] = pairs[i + 1];
  return PETSC_SUCCESS;
}

static PetscErrorCode CountArrivals(const ListedGraph *list, const Placement *placements,
                                    int64_t *count)
{
  const Context *context = list->context;
  int64_t *counts;
  PetscCall(NewZeroedArray(context->ranks, &counts));
  for (int64_t i = 0; i < PartitionOwnSize(&list->homes); i++) counts[placements[i].rank]++;
  PetscCall(SumCounts(context, counts, context->ranks));
  *count = counts[context->rank];
  PetscCall(PetscFree(counts));
  return RequireLocalNumbers(context, *count);
}

PetscErrorCode GraphBoundPositions(Graph *graph)
{
  const Context *context = graph->context;
  int64_t largest = graph->owned;
  PetscCall(MaxCounts(context, &largest, 1));
  const uint64_t end = graph->position_end = (uint64_t)largest * (uint64_t)context->ranks;
  Require(context, end == (Position)end, "this graph needs a PETSc with 64-bit indices");
  return PETSC_SUCCESS;
}

PetscErrorCode GraphPlaceNodes(const ListedGraph *list, const Placement *placements, Graph *graph,
                               PetscInt **origin, Position *positions)
{
  const Context *context = list->context;
  Position *arrived;
  int64_t count;
  PetscCall(CountArrivals(list, placements, &count));
  PetscCall(NewArray(count, origin));
  PetscCall(NewArray(count, &arrived));
  uint64_t *keys;
  PetscCall(NewArray(count, &keys));
  Arrivals arrivals = {list, placements, RunsOver(context, PartitionOwnSize(&list->homes)),
                       0,    keys,       arrived};
  PetscCall(ExchangeAll(context, PutPlacements, TakePlacements, &arrivals));
  PetscCall(SortKeys(keys, (size_t)count));
  graph->all_owned = (int32_t)count;
  graph->owned = (int32_t)CountBelow(keys, (size_t)count, (uint64_t)ISOLATED_KEY << 32);
  for (int64_t i = 0; i < count; i++) (*origin)[i] = (PetscInt)arrived[(uint32_t)keys[i]];
  if (graph->has_locality) PetscCall(NewArray(graph->owned, &graph->cells));
  for (int32_t i = 0; graph->cells && i < graph->owned; i++)
    graph->cells[i] = (int32_t)(keys[i] >> 32 & ((1 << CELL_BITS) - 1));
  PetscCall(PetscFree(keys));
  PetscCall(PetscFree(arrived));

  PetscCall(GraphBoundPositions(graph));
  Replies replies = {list, graph, *origin, RunsOver(context, graph->owned), positions};
  return ExchangeAll(context, PutPositions, TakePositions, &replies);
}
