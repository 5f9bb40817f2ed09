/* The model of a rank's memory for a hypergraph. */
#include "tensor/hypergraph/hypergraph.h"

#include "tensor/hypergraph/odd_shares.h"

/* What a rank holds. */
typedef struct {
  double ranks, nodes, ghosts;
  LabelSize labels;
  double hyperedges, memberships, pairs, odd_pairs;
} RankLoad;

double HypergraphSlotBytes(double nodes, double ghosts, int width)
{
  return (double)sizeof(double) * width * (3 * nodes + 4 * ghosts);
}

static double RankPeak(MLPRTensor tensor, const RankLoad *load, int width)
{
  enum { BATCH_BYTES = 40000000 }; /* of tails, at the most; see shares.c */
  const double local = load->nodes + load->ghosts;
  /* Hyperedges are held as they were read and as they arrive. */
  const double naming = NamingBytes(load->labels, local, 4 * load->memberships, 0),
               dealing = 2 * sizeof(PetscInt) * load->memberships + 64 * load->hyperedges;
  const double sharing = 12 * load->memberships + fmin(BATCH_BYTES, 32 * load->pairs) + 24 * local +
                         load->pairs + ODD_PEAK_BYTES * load->odd_pairs;
  const double solving = NodeBytes(load->labels, load->nodes, load->ghosts) +
                         4 * load->memberships + load->pairs + sizeof(double) * load->odd_pairs +
                         HypergraphSlotBytes(load->nodes, load->ghosts, width) +
                         VectorBytes(load->nodes, tensor->plan.kept_vectors, width);
  return PeakBytes(load->ranks, fmax(naming, fmax(dealing, sharing)), solving);
}

static RankLoad MeanLoad(double ranks, double nodes, double hyperedges, double memberships)
{
  return (RankLoad){.ranks = ranks,
                    .nodes = nodes / ranks,
                    .ghosts = fmin(nodes, memberships / ranks) * (1 - 1 / ranks),
                    .hyperedges = hyperedges / ranks,
                    .memberships = memberships / ranks};
}

double EstimateHypergraphMemory(MLPRTensor tensor, const HypergraphTotals *totals, double ranks)
{
  RankLoad load = MeanLoad(ranks, (double)TensorNodes(tensor), (double)totals->hyperedges,
                           (double)totals->memberships);
  load.labels = LabelsOfTensor(tensor);
  /* A hyperedge is never split between ranks. */
  load.pairs = (double)totals->most_pairs + (double)(totals->pairs - totals->most_pairs) / ranks;
  load.odd_pairs = load.pairs * (double)totals->odd_count / fmax((double)totals->pairs, 1);
  return RankPeak(tensor, &load, tensor->plan.width);
}

FileEstimate EstimateHypergraphFile(MLPRTensor tensor, const EstimateRequest *request)
{
  const Survey *survey = &request->survey;
  const double ranks = request->ranks;
  RankLoad load = MeanLoad(ranks, survey->nodes, survey->lines, survey->mentions);
  load.labels = LabelsOfSurvey(survey);
  load.pairs = survey->pairs / ranks;
  FileEstimate estimate = {
      .records = survey->lines,
      .noun = "lines",
      .least_bytes = ranks * RankPeak(tensor, &load, request->width),
      .remark = "A large hyperedge that the sample did not show takes more; mlpr info can tell."};
  /* With weights, any pair that two hyperedges share may need a number of its own. */
  if (tensor->settings.read.weights == WEIGHTS_USE)
    load.odd_pairs = load.pairs - survey->most_pairs / ranks;
  estimate.most_bytes = ranks * RankPeak(tensor, &load, request->width);
  return estimate;
}
