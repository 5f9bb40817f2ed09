/* A rank's ghosts, and their local numbers. */
#include "graph/graph.h"

#include "base/halo.h"

PetscErrorCode GraphNumberGhosts(Graph *graph)
{
  const uint64_t ranks = (uint64_t)graph->context->ranks;
  PetscSFNode *homes;
  PetscCall(IdSetFreeze(&graph->ghost_set, &graph->ghost_positions));
  PetscCall(RequireLocalNumbers(graph->context, (graph->owned + graph->ghost_set.count)
                                                    << graph->model.is_directed));
  graph->ghosts = (int32_t)graph->ghost_set.count;
  PetscCall(NewArray(graph->ghosts, &homes));
  for (int32_t ghost = 0; ghost < graph->ghosts; ghost++) {
    homes[ghost].rank = (int)(graph->ghost_positions[ghost] % ranks);
    homes[ghost].index = (PetscInt)(graph->ghost_positions[ghost] / ranks);
    graph->dense_end += graph->ghost_positions[ghost] == (uint64_t)ghost;
  }
  return HaloCreateFromHomes(graph->context, graph->all_owned, graph->owned, graph->ghosts, homes,
                             &graph->halo);
}

void GraphLocalise(const Graph *graph, uint64_t *positions, int count)
{
  enum { BATCH = 512 };
  const Dealing dealing = graph->dealing;
  const uint64_t owned = (uint64_t)graph->owned, dense_end = graph->dense_end;
  const int rank = owned ? graph->context->rank : -1;
  for (; count > 0; count -= BATCH, positions += BATCH) {
    uint64_t sought[BATCH];
    int places[BATCH];
    size_t foreign = 0;
    /* Without a branch, as own nodes and ghosts come in any order. */
    for (int i = 0; i < PetscMin(count, BATCH); i++) {
      const Position position = (Position)positions[i];
      places[foreign] = i;
      sought[foreign] = position;
      foreign += (position >= dense_end) & (PositionRank(dealing, position) != rank);
      positions[i] = position < dense_end ? owned + position : PositionIndex(dealing, position);
    }
    IdSetFindAll(&graph->ghost_set, sought, foreign);
    for (size_t i = 0; i < foreign; i++)
      positions[places[i]] = owned + PetscMin(sought[i], (uint64_t)graph->ghosts);
  }
}
