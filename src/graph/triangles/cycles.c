#include "graph/triangles/cycles.h"

ThreeCycles CyclesOf(Triangles *triangles)
{
  const int arcs_per_edge = triangles->own.graph->model.is_directed ? 1 : 2;
  return (ThreeCycles){triangles, arcs_per_edge, arcs_per_edge * RowsEdges(&triangles->own),
                       arcs_per_edge * triangles->edges};
}

typedef struct {
  const ThreeCycles *cycles;
  CycleVisitor visit;
  void *state;
  ThreeCycle *of_fan;
} Listing;

/* Of an undirected edge's two arcs, the first leaves the upper end. */
static inline int64_t ArcOf(const ThreeCycles *cycles, const RowSpan *row, int32_t place,
                            bool rises)
{
  const int64_t edge = row->rows->first_edge + row->start + place;
  return cycles->arcs_per_edge == 2 ? 2 * edge + rises : edge;
}

/* The triangle (u, p, h) is the cycle u -> p -> h if the pivot is met at its head port, and
   u -> h -> p at its tail port; in an undirected graph it is both. */
static void ListCycles(const Fans *fans, void *state)
{
  const Listing *listing = state;
  const ThreeCycles *cycles = listing->cycles;
  const Search *search = fans->search;
  const RowSpan *pivot = &fans->pivot;
  const Graph *graph = pivot->rows->graph;
  const int32_t p = pivot->node, count = GraphLocalCount(graph);
  const bool is_head = PortIsHead(search->port, count);
  const uint16_t *places = fans->places;
  for (int fan = 0; fan < fans->count; fan++) {
    const RowSpan lower = RowOf(search->table->rows, fans->lowers[fan]);
    const int32_t u = lower.node, up = search->prefixes[fan];
    const uint8_t *mask = MaskTableFind(search->table, &lower, up);
    ThreeCycle *next = listing->of_fan;
    for (int32_t byte = 0; byte < MaskBytes(up); byte++) {
      for (int bit = 0; bit < bit_tables.counts[mask[byte]]; bit++) {
        const int32_t uh = 8 * byte + bit_tables.places[mask[byte]][bit], ph = *places++ - 1,
                      h = PortNode(RowPorts(pivot)[ph], count);
        if (is_head || !graph->model.is_directed)
          *next++ = (ThreeCycle){{u, p, h},
                                 {ArcOf(cycles, &lower, up, true), ArcOf(cycles, pivot, ph, true),
                                  ArcOf(cycles, &lower, uh, false)}};
        if (!is_head)
          *next++ = (ThreeCycle){{u, h, p},
                                 {ArcOf(cycles, &lower, uh, true), ArcOf(cycles, pivot, ph, false),
                                  ArcOf(cycles, &lower, up, false)}};
      }
    }
    listing->visit(listing->of_fan, next - listing->of_fan, listing->state);
  }
}

PetscErrorCode CyclesVisit(const ThreeCycles *cycles, CycleVisitor visit, void *state)
{
  Listing listing = {cycles, visit, state, NULL};
  PetscCall(NewArray(2 * (int64_t)cycles->triangles->own.graph->longest_row, &listing.of_fan));
  const Visitor visitor = {ListCycles, NULL, NULL, &listing, "listing the cycles"};
  const PetscErrorCode status = TrianglesSearch(cycles->triangles, &visitor);
  PetscCall(PetscFree(listing.of_fan));
  return status;
}

static PetscErrorCode MoveValues(const ThreeCycles *cycles, double *values,
                                 PetscErrorCode (*move)(const Rows *, const Rows *, int, double *))
{
  const Triangles *triangles = cycles->triangles;
  const Rows *own = &triangles->own;
  if (triangles->lower_rows != own)
    PetscCall(move(triangles->lower_rows, own, cycles->arcs_per_edge, values));
  for (int i = 0; i < triangles->strip_count; i++)
    PetscCall(move(&triangles->strips[i].copies, own, cycles->arcs_per_edge, values));
  return PETSC_SUCCESS;
}

PetscErrorCode CyclesFetch(const ThreeCycles *cycles, double *values)
{
  return MoveValues(cycles, values, CopiesFetchValues);
}

PetscErrorCode CyclesReturn(const ThreeCycles *cycles, double *values)
{
  return MoveValues(cycles, values, CopiesReturnValues);
}

bool NextArc(const ThreeCycles *cycles, Arc *arc)
{
  const Graph *graph = cycles->triangles->own.graph;
  while (arc->next < cycles->own_arcs) {
    arc->number = arc->next++;
    const int64_t edge = arc->number >> (cycles->arcs_per_edge - 1);
    arc->cycles = EdgeCount(&cycles->triangles->own.counts, edge);
    if (!arc->cycles) continue;
    while (graph->upper.start[arc->row + 1] <= edge) arc->row++;
    const int32_t port = graph->upper.nodes[edge], upper = PortNode(port, GraphLocalCount(graph));
    const bool rises = graph->model.is_directed ? port != upper : arc->number % 2;
    arc->tail = rises ? arc->row : upper;
    arc->head = rises ? upper : arc->row;
    return true;
  }
  return false;
}
