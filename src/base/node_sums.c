#include "base/node_sums.h"

PetscErrorCode NodeSumsCreate(const Halo *halo, int width, NodeSums *sums)
{
  const size_t stride = 2 * (size_t)width;
  double *values;
  PetscCall(NewZeroedArray((HaloSize(halo) + 1) * stride, &values));
  *sums = NodeSumsSideBySide(halo, values, (size_t)width, stride);
  return PETSC_SUCCESS;
}

PetscErrorCode NodeSumsFree(NodeSums *sums)
{
  PetscCall(PetscFree(sums->values));
  return PETSC_SUCCESS;
}

/* Leaves the totals at the start of `values`, with nothing between. Short sums lie so already. */
ALWAYS_INLINE void AddErrors(const NodeSums *sums, int32_t first, int32_t end, size_t width)
{
  for (size_t node = (size_t)first; node < (size_t)end; node++)
    for (size_t lane = 0, at = node * sums->stride; lane < width; lane++, at++)
      sums->values[node * width + lane] = sums->values[at] + sums->errors[at];
}

ALWAYS_INLINE void FormTotals(NodeSums sums, size_t width)
{
  AddErrors(&sums, 0, sums.first_short, width);
  AddErrors(&sums, sums.owned, sums.first_short_ghost, width);
}

PetscErrorCode NodeSumsReturn(const NodeSums *sums, const Halo *halo, Vec y)
{
  if (WidthOf(y) == 1)
    FormTotals(*sums, 1);
  else
    WITH_LANES(WidthOf(y), FormTotals, *sums);
  return HaloReturnToVec(halo, sums->values, y);
}
