#include "tensor/sparse/estimate.h"

#include "tensor/sparse/unfolding.h"

#include <math.h>

double SparseProductBytes(double nodes, double ghosts, int width)
{
  return (double)sizeof(double) * width * 4 * (ghosts + (width > 1 ? nodes : 0));
}

static double SolvingBytes(MLPRTensor tensor, LabelSize labels, double nodes, double ghosts)
{
  return NodeBytes(labels, nodes, ghosts) + VectorBytes(nodes, tensor->kept_vectors, 1) +
         SparseProductBytes(nodes, ghosts, 1);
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
         SolvingBytes(tensor, (LabelSize){0}, nodes / ranks, ghosts);
}

/* On all ranks, with so many ghosts among them, but for the entries. */
static double BytesOfNodes(MLPRTensor tensor, const Survey *survey, double ranks, double ghosts)
{
  enum { ROW_BYTES = 28 };
  const LabelSize labels = LabelsOfSurvey(survey);
  const double nodes = survey->nodes / ranks;
  return ranks * PeakBytes(ranks, NamingBytes(labels, nodes + ghosts / ranks, 0, 0),
                           ROW_BYTES * nodes + SolvingBytes(tensor, labels, nodes, ghosts / ranks));
}

FileEstimate EstimateSparseFile(MLPRTensor tensor, const Survey *survey, double ranks)
{
  enum {
    LEAST_PER_MENTION = 12,
    MOST_PER_MENTION = 44
  }; /* the most, if no window of a path repeats */
  return (FileEstimate){survey->lines, "lines",
                        BytesOfNodes(tensor, survey, ranks, 0) +
                            LEAST_PER_MENTION * survey->mentions,
                        BytesOfNodes(tensor, survey, ranks, MostGhosts(survey, ranks)) +
                            MOST_PER_MENTION * survey->mentions,
                        ""};
}
