#include "tensor/sparse/estimate.h"

#include "tensor/sparse/unfolding.h"

#include <math.h>

double SparseProductBytes(double nodes, double ghosts, int width)
{
  return (double)sizeof(double) * width * 4 * (ghosts + (width > 1 ? nodes : 0));
}

static double SolvingBytes(MLPRTensor tensor, LabelSize labels, double nodes, double ghosts,
                           int width)
{
  return NodeBytes(labels, nodes, ghosts) + VectorBytes(nodes, tensor->plan.kept_vectors, width) +
         SparseProductBytes(nodes, ghosts, width);
}

/* The build has two phases: packing what was read, and filing that. */
double EstimateSparseMemory(MLPRTensor tensor, const EntryCounts *counts, double ranks)
{
  const int order = tensor->traits.order;
  const KeyLayout layout = ChooseKeyLayout(order, TensorNodes(tensor));
  const double nodes = (double)TensorNodes(tensor), packed = (double)EntryBytes(&layout);
  const double listed = (double)(counts->nonzeros + counts->merged + counts->zeros) / ranks;
  const double nonzeros = (double)counts->nonzeros / ranks,
               read = (double)tensor->record_bytes / ranks;
  const double building = fmax(read + listed * (sizeof(double) + packed),
                               listed * packed + nonzeros * UnfoldingBytesPerEntry(order));
  const double ghosts = fmin(nodes * (1 - 1 / ranks), nonzeros * (order - 1));
  return IdleBytesPerRank(ranks) + building +
         SolvingBytes(tensor, (LabelSize){0}, nodes / ranks, ghosts, tensor->plan.width);
}

/* On all ranks, with so many ghosts among them, but for the entries. */
static double BytesOfNodes(MLPRTensor tensor, const EstimateRequest *request, double ghosts)
{
  enum { ROW_BYTES = 28 };
  const Survey *survey = &request->survey;
  const LabelSize labels = LabelsOfSurvey(survey);
  const double ranks = request->ranks, nodes = survey->nodes / ranks;
  return ranks * PeakBytes(ranks, NamingBytes(labels, nodes + ghosts / ranks, 0, 0),
                           ROW_BYTES * nodes +
                               SolvingBytes(tensor, labels, nodes, ghosts / ranks, request->width));
}

FileEstimate EstimateSparseFile(MLPRTensor tensor, const EstimateRequest *request)
{
  enum { LEAST_PER_MENTION = 12, MOST_PER_MENTION = 44 };
  const Survey *survey = &request->survey;
  return (FileEstimate){survey->lines, "lines",
                        BytesOfNodes(tensor, request, 0) + LEAST_PER_MENTION * survey->mentions,
                        BytesOfNodes(tensor, request, MostGhosts(survey, request->ranks)) +
                            MOST_PER_MENTION * survey->mentions,
                        "It depends on how many entries repeat, which only mlpr info can tell."};
}
