/* The model of a rank's memory for a general tensor. */
#ifndef MLPR_TENSOR_SPARSE_ESTIMATE_H
#define MLPR_TENSOR_SPARSE_ESTIMATE_H

#include "tensor/kind.h"
#include "tensor/sparse/entries.h"

/* The arrays of the product. */
double SparseProductBytes(double nodes, double ghosts, int width);
/* The peak of one of so many ranks, for a tensor that has been built with these counts. */
double EstimateSparseMemory(MLPRTensor tensor, const EntryCounts *counts, double ranks);
FileEstimate EstimateSparseFile(MLPRTensor tensor, const EstimateRequest *request);

#endif
