/* What every kind of tensor takes of a rank's memory, in bytes. Each kind's model adds its own
   part. The models serve the choice of tiles and of a block's width, and the estimates of `info`
   and `check`. docs/performance.md sets them beside measurements. */
#ifndef MLPR_TENSOR_FOOTPRINT_H
#define MLPR_TENSOR_FOOTPRINT_H

#include "base/memory.h"

enum { USUAL_KEPT_VECTORS = 4 };

typedef struct {
  double mean_bytes; /* 0 for ids without gaps, which are not kept */
  bool are_names;
} LabelSize;

/* The peak of numbering the `ends` nodes that a rank's records name. Those take `read` bytes as
   they were read, and `numbered` afterwards. */
double NamingBytes(LabelSize labels, double ends, double read, double numbered);
/* The numbering, the labels and the halo, which stay. */
double NodeBytes(LabelSize labels, double nodes, double ghosts);
/* Of a solve or a block. `kept` vectors are those of the extrapolation's window. */
double VectorBytes(double nodes, int64_t kept, int width);

static inline double PeakBytes(double ranks, double building, double solving)
{
  return IdleBytesPerRank(ranks) + PetscMax(building, solving);
}

#endif
