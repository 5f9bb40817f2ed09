#include "tensor/footprint.h"

#include "io/nodes/numbering.h"

#include <math.h>

/* Besides those of the window. A block also has v, and keeps those of refreshing during a pass. */
enum { SOLVE_VECTORS = 8, BLOCK_VECTORS = 15 };

double NamingBytes(LabelSize labels, double ends, double read, double numbered)
{
  const double label = labels.mean_bytes;
  if (label == 0) return 0;
  return fmax(numbered + (NUMBERING_BYTES_PER_NAME + 2 * label) * ends, read + (32 + label) * ends);
}

double NodeBytes(LabelSize labels, double nodes, double ghosts)
{
  const double of_id = labels.mean_bytes > 0 ? sizeof(uint64_t) : 0,
               label = labels.are_names ? sizeof(Name) + labels.mean_bytes : of_id;
  return (sizeof(PetscInt) + label) * nodes + (32 + 4 * sizeof(PetscInt)) * ghosts;
}

double VectorBytes(double nodes, int64_t kept, int width)
{
  const double vectors = (double)kept + (width > 1 ? BLOCK_VECTORS : SOLVE_VECTORS);
  return (double)sizeof(double) * width * vectors * nodes;
}
