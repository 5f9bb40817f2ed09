/* The order of a saved graph's nodes, and the sizes in its header. */
#include "graph/saved/rows.h"

#include "graph/order.h"

/* Hubs by falling degree, then the cells, then the nodes without an edge. */
static int BinOf(const Graph *graph, const Degrees *degrees, int bins, int32_t node)
{
  if (node >= graph->owned) return bins - 1;
  const uint32_t degree = (uint32_t)graph->degree[node];
  if (degree == 0) return bins - 1;
  if (!IsOrdinary(degrees, degree)) return (int)DegreeClass(degree);
  return DEGREE_CLASSES + (graph->cells ? graph->cells[node] : 0);
}

static PetscErrorCode OrderForLocality(GraphToSave *self, SavedHeader *header)
{
  const Graph *graph = self->graph;
  int64_t linked = graph->owned, last_cell = 0, *next, *starts;
  for (int32_t node = 0; graph->cells && node < graph->owned; node++)
    last_cell = PetscMax(last_cell, graph->cells[node]);
  PetscCall(SumCounts(graph->context, &linked, 1));
  PetscCall(MaxCounts(graph->context, &last_cell, 1));
  const double mean = 2 * (double)graph->edges / (double)PetscMax(linked, 1);
  const Degrees degrees = {mean, graph->has_locality ? HUB_FACTOR * mean : 0};
  const int bins = DEGREE_CLASSES + (int)last_cell + 2;
  PetscCall(PetscCalloc2(bins, &next, bins + 1, &starts));
  for (int32_t node = 0; node < graph->all_owned; node++)
    next[BinOf(graph, &degrees, bins, node)]++;
  PetscCall(PlaceBins(graph->context, next, bins, starts));
  for (int32_t node = 0; node < graph->all_owned; node++)
    self->indices[node] = (PetscInt)next[BinOf(graph, &degrees, bins, node)]++;
  header->dealt = (uint64_t)starts[DEGREE_CLASSES];
  header->linked = (uint64_t)starts[bins - 1];
  PetscCall(PetscFree2(next, starts));
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureVolume(const GraphToSave *self, SavedHeader *header)
{
  const Graph *graph = self->graph;
  const int64_t edges = graph->upper.start[graph->owned];
  double largest = 0;
  Sum volume = {0};
  for (int64_t edge = 0; edge < edges; edge++) largest = fmax(largest, GivenWeight(self, edge));
  header->weight_exponent = PetscClipInterval(ilogb(largest), -1000, 1000);
  PetscCall(MaxCounts(graph->context, &header->weight_exponent, 1));
  const double scale = SavedWeightScale(header);
  for (int64_t edge = 0; edge < edges; edge++) SumAdd(&volume, scale * GivenWeight(self, edge));
  header->volume = 2 * SumTotal(volume);
  return SumReals(graph->context, &header->volume, 1);
}

PetscErrorCode GraphPlanSaving(GraphToSave *self, bool keeps_user_order, SavedHeader *header)
{
  const Graph *graph = self->graph;
  const uint64_t most = MostSavedNodes(graph->model.is_directed);
  int64_t wide = 0;
  Require(graph->context, header->nodes <= most,
          "a saved graph of this kind holds at most %" PRIu64 " nodes", most);
  for (int64_t edge = 0; edge < self->counts->edges; edge++)
    wide += self->counts->narrow[edge] == SAVED_WIDE_COUNT;
  PetscCall(SumCounts(graph->context, &wide, 1));
  header->wide_entries = 2 * (uint64_t)wide;
  header->edges = (uint64_t)graph->edges;
  header->volume = 2 * (double)graph->edges;
  if (graph->model.is_directed) header->flags |= SAVED_DIRECTED;
  if (self->has_weights) header->flags |= SAVED_WEIGHTED;
  if (self->has_weights) PetscCall(MeasureVolume(self, header));
  PetscCall(NewArray(graph->all_owned, &self->indices));
  return keeps_user_order ? PetscArraycpy(self->indices, self->users, graph->all_owned)
                          : OrderForLocality(self, header);
}
