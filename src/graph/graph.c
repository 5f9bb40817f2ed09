/* From an edge list to a graph: count the degrees, give each node a position, file the edges. */
#include "graph/steps.h"

#include "base/events.h"
#include "graph/lists.h"

typedef struct {
  ListedGraph list;
  Placement *placements;
  Position *at_home, *of_ends;
} Renumbering;

static PetscErrorCode Renumber(IdList *edges, int64_t nodes, Renumbering *work, Graph *graph,
                               PetscInt **origin)
{
  const ListedGraph *list = &work->list;
  PetscCall(ListedGraphCreate(graph->context, edges, nodes, &work->list));
  PetscCall(NewArray(PartitionOwnSize(&list->homes), &work->placements));
  PetscCall(ChoosePlacements(list, work->placements, &graph->has_locality));
  PetscCall(NewArray(PartitionOwnSize(&list->homes), &work->at_home));
  PetscCall(GraphPlaceNodes(list, work->placements, graph, origin, work->at_home));
  PetscCall(PetscFree(work->placements));
  /* An end that occurs only in loops gets no position, and its loops stay loops. */
  PetscCall(NewZeroedArray(list->end_count, &work->of_ends));
  PetscCall(FetchForEnds(list, sizeof(Position), work->at_home, work->of_ends));
  return IdListRenumber(graph->context, edges, NULL, work->of_ends);
}

static PetscErrorCode RenumberAndFree(IdList *edges, int64_t nodes, Graph *graph, PetscInt **origin)
{
  Renumbering work = {0};
  const PetscErrorCode status = Renumber(edges, nodes, &work, graph, origin);
  PetscCall(ListedGraphDestroy(&work.list));
  PetscCall(PetscFree(work.placements));
  PetscCall(PetscFree(work.at_home));
  PetscCall(PetscFree(work.of_ends));
  return status;
}

PetscErrorCode GraphCreate(const Context *context, Records *edges, int64_t nodes, Graph *graph,
                           PetscInt **origin)
{
  *graph = EmptyGraph(context, edges->model);
  graph->listed_edges = edges->ids.count / 2;
  PetscCall(SumCounts(context, &graph->listed_edges, 1));
  LOGGED(EVENT_REORDER, RenumberAndFree(&edges->ids, nodes, graph, origin));
  LOGGED(EVENT_ASSEMBLE, GraphAssembleRows(edges, graph));
  LOGGED(EVENT_ASSEMBLE, GraphSortRows(graph));
  int64_t counts[2] = {ListsCapacity(&graph->upper), graph->upper.start[graph->owned]};
  PetscCall(SumCounts(context, counts, 2));
  graph->edges = counts[1];
  const bool is_directed = graph->model.is_directed, is_weighted = graph->model.is_weighted;
  return Notice(context,
                "%" PRId64 " nodes, %" PRId64 " %s; dropped %" PRId64 " self loops%s, %s %" PRId64
                " repeated %s",
                nodes, graph->edges,
                is_directed ? "arcs" : "undirected edges (--directed would keep their direction)",
                graph->listed_edges - counts[0], is_weighted ? " or weights of 0" : "",
                is_weighted ? "added up" : "merged", counts[0] - counts[1],
                is_directed ? "arcs" : "or reversed edges");
}

PetscErrorCode GraphDestroy(Graph *graph)
{
  PetscCall(ListsFree(&graph->upper));
  PetscCall(ListsFree(&graph->lower));
  PetscCall(PetscFree(graph->degree));
  PetscCall(PetscFree(graph->cells));
  PetscCall(HaloDestroy(&graph->halo));
  PetscCall(PetscFree(graph->ghost_positions));
  return IdSetFree(&graph->ghost_set);
}
