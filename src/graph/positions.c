/* From placements to positions: each node's key goes to its new rank, which sorts what it gets and
   tells the homes. */
#include "graph/steps.h"

#include "base/exchange.h"

enum { NODES_PER_RUN = 256 };

typedef struct {
  Position node; /* its user number */
  uint32_t key;
} Arrival;

/* `keys` gets each key above its number of arrival, and `arrived` the user numbers in that order.
 */
static PetscErrorCode SendPlacements(const ListedGraph *list, const Placement *placements,
                                     uint64_t *keys, Position *arrived)
{
  const size_t count = (size_t)PartitionOwnSize(&list->homes);
  Stride runs = StrideOver((count + NODES_PER_RUN - 1) / NODES_PER_RUN, list->context->rank);
  uint64_t received = 0;
  Exchange exchange;
  PetscCall(ExchangeCreate(list->context, &exchange));
  do {
    PetscCall(Progress(list->context, "placing the nodes: %.0f%%", StridePercent(&runs) / 2));
    for (size_t run; !ExchangeIsFull(&exchange) && StrideNext(&runs, &run);) {
      for (size_t i = run * NODES_PER_RUN; i < PetscMin(count, (run + 1) * NODES_PER_RUN); i++) {
        const Arrival arrival = {(Position)list->homes.first + (Position)placements[i].node,
                                 placements[i].key};
        PetscCall(ExchangePut(&exchange, placements[i].rank, &arrival, sizeof arrival));
      }
    }
    PetscCall(ExchangeStart(&exchange, StrideHasMore(&runs)));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) {
      const Arrival *arrivals = parcel.data;
      for (size_t i = 0; i < parcel.size / sizeof *arrivals; i++, received++) {
        keys[received] = (uint64_t)arrivals[i].key << 32 | received;
        arrived[received] = arrivals[i].node;
      }
    }
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
}

static PetscErrorCode ReturnPositions(const ListedGraph *list, const Graph *graph,
                                      const PetscInt *origin, Position *positions)
{
  const size_t count = (size_t)graph->owned;
  Stride runs = StrideOver((count + NODES_PER_RUN - 1) / NODES_PER_RUN, list->context->rank);
  Exchange exchange;
  PetscCall(ExchangeCreate(list->context, &exchange));
  do {
    PetscCall(Progress(list->context, "placing the nodes: %.0f%%", 50 + StridePercent(&runs) / 2));
    for (size_t run; !ExchangeIsFull(&exchange) && StrideNext(&runs, &run);) {
      for (size_t i = run * NODES_PER_RUN; i < PetscMin(count, (run + 1) * NODES_PER_RUN); i++) {
        const Position pair[2] = {(Position)origin[i], GraphPosition(graph, (int32_t)i)};
        PetscCall(ExchangePut(&exchange, PartitionOwner(&list->homes, (uint64_t)origin[i]), pair,
                              sizeof pair));
      }
    }
    PetscCall(ExchangeStart(&exchange, StrideHasMore(&runs)));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) {
      const Position *pairs = parcel.data;
      for (size_t i = 0; i < parcel.size / sizeof *pairs; i += 2)
        positions[pairs[i] - list->homes.first] = pairs[i + 1];
    }
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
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
  PetscCall(SendPlacements(list, placements, keys, arrived));
  PetscCall(SortKeys(keys, (size_t)count));
  graph->all_owned = (int32_t)count;
  graph->owned = (int32_t)CountBelow(keys, (size_t)count, (uint64_t)ISOLATED_KEY << 32);
  for (int64_t i = 0; i < count; i++) (*origin)[i] = (PetscInt)arrived[(uint32_t)keys[i]];
  PetscCall(PetscFree(keys));
  PetscCall(PetscFree(arrived));

  int64_t largest = graph->owned;
  PetscCall(MaxCounts(context, &largest, 1));
  const uint64_t end = graph->position_end = (uint64_t)largest * (uint64_t)context->ranks;
  Require(context, end == (Position)end, "this graph needs a PETSc with 64-bit indices");
  return ReturnPositions(list, graph, *origin, positions);
}
