#include "graph/triangles/group.h"

#include "base/exchange.h"
#include "graph/lists.h"

typedef struct {
  int first, count;
} Members;

/* A node that a member needs, and how much of its row. */
typedef struct {
  Position position;
  int32_t length;
} Offer;

typedef struct {
  const Graph *graph;
  Members members;
  int32_t *takers;  /* for each local node, the member that has it as a pivot */
  int32_t *lengths; /* for each local node: -1, or as in the Offer to the member at hand */
  Buffer offers;    /* that have come, with a row */
  Graph *shared;    /* the group's */
  int turn;         /* the members that have had all their offers */
  int32_t node;     /* the next to be offered to the member at hand */
} Sharing;

/* The first place of a row has no top before it, so it is no pivot's. */
static void FindNeeds(const Sharing *sharing, int member)
{
  const Graph *graph = sharing->graph;
  const int32_t count = GraphLocalCount(graph);
  int32_t *lengths = sharing->lengths;
  for (int32_t node = 0; node < count; node++) lengths[node] = -1;
  /* A row names only earlier nodes, so going backwards no length is overwritten. */
  for (int32_t node = graph->owned - 1; node >= 0; node--) {
    const int32_t *row = graph->upper.nodes + graph->upper.start[node];
    int32_t length = ListLength(&graph->upper, node);
    while (length > 1 && sharing->takers[PortNode(row[length - 1], count)] != member) length--;
    if (length < 2) continue;
    lengths[node] = length;
    for (int32_t place = 0; place < length; place++) lengths[PortNode(row[place], count)] = 0;
  }
}

static PetscErrorCode TakeOffers(const Parcel *parcel, void *state)
{
  Sharing *sharing = state;
  const Offer *offers = parcel->data;
  for (size_t i = 0; i < parcel->size / sizeof *offers; i++) {
    PetscCall(IdSetAdd(&sharing->shared->ghost_set, offers[i].position));
    if (offers[i].length) PetscCall(BufferAppend(&sharing->offers, &offers[i], sizeof *offers));
  }
  return PETSC_SUCCESS;
}

/* Each rank starts with itself, so that no two write to the same member at once. */
static PetscErrorCode PutOffers(Exchange *exchange, void *state, bool *more)
{
  Sharing *sharing = state;
  const Graph *graph = sharing->graph;
  const Members members = sharing->members;
  while (sharing->turn < members.count && !ExchangeIsFull(exchange)) {
    const int member = (graph->context->rank - members.first + sharing->turn) % members.count;
    if (sharing->node == 0) FindNeeds(sharing, member);
    for (; sharing->node < GraphLocalCount(graph) && !ExchangeIsFull(exchange); sharing->node++) {
      const Offer offer = {GraphPosition(graph, sharing->node), sharing->lengths[sharing->node]};
      if (offer.length >= 0)
        PetscCall(ExchangePut(exchange, members.first + member, &offer, sizeof offer));
    }
    if (sharing->node < GraphLocalCount(graph)) break;
    sharing->node = 0;
    sharing->turn++;
  }
  *more = sharing->turn < members.count;
  return PETSC_SUCCESS;
}

static PetscErrorCode FindTakers(const Graph *graph, Sharing *sharing)
{
  PetscCall(PetscFree(sharing->takers));
  PetscCall(PetscFree(sharing->lengths));
  PetscCall(NewArray(GraphLocalCount(graph), &sharing->takers));
  for (int32_t node = 0; node < GraphLocalCount(graph); node++)
    sharing->takers[node] =
        (int32_t)(GraphPosition(graph, node) % (Position)sharing->members.count);
  return NewZeroedArray(GraphLocalCount(graph), &sharing->lengths);
}

static void AddOwnPivots(const Sharing *sharing, Group *group)
{
  const int32_t count = group->graph.ghosts,
                member = group->graph.context->rank - sharing->members.first;
  const Lists rows = group->rows.lists;
  int32_t ports[PAIR_BATCH], lowers[PAIR_BATCH];
  int found = 0;
  for (int32_t lower = 0; lower < count; lower++) {
    for (int64_t at = rows.start[lower] + 1; at < rows.start[lower + 1]; at++) {
      ports[found] = rows.nodes[at];
      lowers[found] = lower;
      found += sharing->takers[PortNode(rows.nodes[at], count)] == member;
      if (found < PAIR_BATCH) continue;
      ListsAdd(&group->graph.lower, found, ports, lowers, sizeof *lowers, NULL);
      found = 0;
    }
  }
  ListsAdd(&group->graph.lower, found, ports, lowers, sizeof *lowers, NULL);
}

static PetscErrorCode Share(const Rows *own, Sharing *sharing, Group *group)
{
  Graph *shared = &group->graph;
  PetscCall(FindTakers(own->graph, sharing));
  PetscCall(IdSetExpect(&shared->ghost_set, shared->position_end, RowsEdges(own)));
  PetscCall(ExchangeAll(shared->context, PutOffers, TakeOffers, sharing));
  PetscCall(GraphNumberGhosts(shared));
  PetscCall(FindTakers(shared, sharing));
  const Offer *offers = (const Offer *)sharing->offers.data;
  for (size_t i = 0; i < sharing->offers.size / sizeof *offers; i++)
    sharing->lengths[GraphLocal(shared, offers[i].position)] = offers[i].length;
  PetscCall(CopiesCreate(own, shared, 0, shared->ghosts, sharing->lengths, &group->rows));
  PetscCall(CopiesFetchPorts(&group->rows, own));
  PetscCall(ListsCreate(GraphPortCount(shared), &shared->lower));
  AddOwnPivots(sharing, group);
  PetscCall(ListsAllocate(shared->context, sizeof(int32_t), &shared->lower));
  AddOwnPivots(sharing, group);
  return PETSC_SUCCESS;
}

PetscErrorCode GroupCreate(const Rows *own, int size, Group *group)
{
  const Graph *graph = own->graph;
  const Context *context = graph->context;
  const int first = context->rank / size * size;
  Sharing sharing = {.graph = graph,
                     .members = {first, PetscMin(size, context->ranks - first)},
                     .shared = &group->graph};
  group->graph = (Graph){.context = context,
                         .dealing = graph->dealing,
                         .all_owned = graph->all_owned,
                         .model = graph->model,
                         .longest_row = graph->longest_row,
                         .position_end = graph->position_end};
  PetscCall(Progress(context, "sharing the rows"));
  const PetscErrorCode status = Share(own, &sharing, group);
  PetscCall(PetscFree(sharing.takers));
  PetscCall(PetscFree(sharing.lengths));
  PetscCall(BufferFree(&sharing.offers));
  return status;
}

PetscErrorCode GroupDestroy(Group *group)
{
  PetscCall(CopiesDestroy(&group->rows));
  return GraphDestroy(&group->graph);
}
