/* What a graph would load on a rank of a job with some other number of them. */
#include "base/memory.h"
#include "tensor/graph/graph_tensor.h"

#include <math.h>

enum { LOCAL_SOLVE_BYTES = 128 << 20 }; /* ample at the default epsilon */

/* Of an average rank. */
typedef struct {
  double ends, skeleton_edges, linked, ghosts; /* see RankLoad */
  double fetched;                              /* the edges of its ghosts' rows */
} RankCounts;

/* The chance that a given rank gets any of so many things that fall on the ranks at random. */
static double ChanceOfAny(double things, double ranks)
{
  return 1 - pow(1 - 1 / ranks, things);
}

/* How many ranks besides its owner get a lower neighbour of this node, if the present order is cut
   evenly. Ranks are told apart modulo 64, which is enough where few meet. */
static double CountBorderRanks(const Graph *graph, int32_t node, double ranks)
{
  const double per_node = ranks / graph->context->ranks / PetscMax(1, graph->owned);
  uint64_t met = node < graph->owned ? UINT64_C(1) << (uint64_t)(node * per_node) % 64 : 0;
  for (int64_t port = node; port < GraphPortCount(graph); port += GraphLocalCount(graph))
    for (int64_t at = graph->lower.start[port]; at < graph->lower.start[port + 1]; at++)
      met |= UINT64_C(1) << (uint64_t)(graph->lower.nodes[at] * per_node) % 64;
  return CountBits(met) - (node < graph->owned);
}

static PetscErrorCode CountForRanks(const GraphTensor *self, double ranks, RankCounts *counts)
{
  const Graph *graph = &self->graph;
  const double listings = (double)graph->listed_edges / (double)PetscMax(1, graph->edges);
  *counts = (RankCounts){.linked = graph->owned / ranks};
  for (int32_t node = 0; node < graph->owned; node++) {
    const double degree = graph->degree[node], listed = listings * degree;
    const double ghost_ranks =
        graph->has_locality
            ? CountBorderRanks(graph, node, ranks)
            : (ranks - 1) * ChanceOfAny(degree - ListLength(&graph->upper, node), ranks);
    counts->ends += ChanceOfAny(listed, ranks);
    counts->skeleton_edges +=
        graph->has_locality ? fmin(listed / 2, 1.2 * log2(1 + listed)) / ranks : 0;
    counts->ghosts += ghost_ranks / ranks;
    counts->fetched += ghost_ranks * ListLength(&graph->upper, node) / ranks;
  }
  for (int32_t ghost = graph->owned; graph->has_locality && ghost < GraphLocalCount(graph);
       ghost++) {
    const double ghosts = CountBorderRanks(graph, ghost, ranks) / ranks;
    counts->ghosts += ghosts;
    counts->fetched +=
        ghosts * (double)graph->upper.start[graph->owned] / PetscMax(1, graph->owned);
  }
  return SumReals(graph->context, (double *)counts, sizeof *counts / sizeof(double));
}

/* On all ranks, with so many ghosts among them. */
static double BytesOfSurvey(MLPRTensor tensor, const EstimateRequest *request, double ghosts)
{
  const Survey *survey = &request->survey;
  const double ranks = request->ranks, listed = survey->mentions / 2 / ranks,
               nodes = survey->nodes / ranks;
  const SavedHeader *saved = &survey->saved;
  RankLoad load = {.ranks = ranks,
                   .nodes = nodes,
                   .ghosts = ghosts / ranks,
                   .labels = LabelsOfSurvey(survey),
                   .model = GraphModelOf(&tensor->settings.read),
                   .linked = survey->linked_share * nodes,
                   .edges = survey->distinct_share * listed,
                   .listed_edges = listed,
                   .ends = survey->linked_share * nodes + ghosts / ranks};
  if (saved->nodes) {
    /* A scattered graph's ranks copy rows from about as many others as a group has. */
    const double copies =
        (double)saved->dealt / fmax(1, (double)saved->linked) * 2 * (sqrt(ranks) - 1);
    load.model = (GraphModel){saved->flags & SAVED_DIRECTED, saved->flags & SAVED_WEIGHTED};
    load.listed_edges = 0;
    load.tiles = (TileLoad){.pivot_edges = copies * load.edges,
                            .scratch_bytes = fmin(8 * load.edges, 0x1p26)};
  }
  load.model.is_weighted |=
      tensor->settings.read.weights == WEIGHTS_TRIANGLES || saved->flags & SAVED_TRIANGLE_WEIGHTS;
  if (tensor->plan.is_local && saved->nodes)
    return ranks * (IdleBytesPerRank(ranks) + LOCAL_SOLVE_BYTES);
  /* Local solves of any other input keep a saved graph in memory. */
  const double copy =
      tensor->plan.is_local ? (load.model.is_weighted ? 28 : 12) * load.edges + 16 * nodes : 0;
  return ranks * copy + ranks * GraphPeakBytes(&load, tensor->plan.kept_vectors, request->width, 0);
}

PetscErrorCode EstimateGraphMemory(MLPRTensor tensor, int64_t ranks, double *stored,
                                   double *recomputed)
{
  const GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  const double share = 1 / (double)ranks;
  RankCounts counts;
  Census census;
  if (!self->is_built) {
    const EstimateRequest request = {SurveySaved(&tensor->saved->header), (double)ranks,
                                     tensor->plan.width};
    *recomputed =
        share * BytesOfSurvey(tensor, &request, MostGhosts(&request.survey, request.ranks));
    *stored = *recomputed + share * (double)tensor->saved->header.tile_bytes;
    return PETSC_SUCCESS;
  }
  PetscCall(CountForRanks(self, (double)ranks, &counts));
  PetscCall(TakeCensus(graph, &census));
  RankLoad load = {.ranks = (double)ranks,
                   .nodes = share * (double)TensorNodes(tensor),
                   .ghosts = counts.ghosts,
                   .labels = LabelsOfTensor(tensor),
                   .model = graph->model,
                   .linked = counts.linked,
                   .edges = share * (double)graph->edges,
                   .listed_edges = share * (double)graph->listed_edges,
                   .record_bytes = share * (double)tensor->record_bytes,
                   .ends = counts.ends,
                   .skeleton_edges = counts.skeleton_edges};
  load.model.is_weighted |= tensor->summary.has_triangle_weights;
  ChooseTiles(tensor, &census, counts.fetched, STORAGE_STORED, INFINITY, &load);
  *stored = GraphPeakBytes(&load, tensor->plan.kept_vectors, tensor->plan.width,
                           share * (double)self->storable_bytes);
  ChooseTiles(tensor, &census, counts.fetched, STORAGE_RECOMPUTED, INFINITY, &load);
  *recomputed = GraphPeakBytes(&load, tensor->plan.kept_vectors, tensor->plan.width, 0);
  return PETSC_SUCCESS;
}

FileEstimate EstimateGraphFile(MLPRTensor tensor, const EstimateRequest *request)
{
  return (FileEstimate){
      request->survey.mentions / 2, "edges", BytesOfSurvey(tensor, request, 0),
      BytesOfSurvey(tensor, request, MostGhosts(&request->survey, request->ranks)),
      tensor->plan.is_local
          ? (request->survey.saved.nodes
                 ? "Spare memory keeps the file's pages, which makes local solves faster."
                 : "Each further machine needs a copy of the graph, unless it is saved first.")
      : request->survey.saved.nodes
          ? "Spare memory is used to store triangles; mlpr info says how much."
          : "Spare memory is used to store triangles, whose number only mlpr info can tell."};
}
