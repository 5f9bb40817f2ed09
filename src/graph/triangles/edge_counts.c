#include "graph/triangles/edge_counts.h"

PetscErrorCode EdgeCountsCreate(int64_t edges, EdgeCounts *counts)
{
  counts->edges = edges;
  PetscCall(NewZeroedArray(edges / EDGES_PER_PAGE + 1, &counts->pages));
  return NewZeroedArray(edges + COUNT_PADDING, &counts->narrow);
}

PetscErrorCode EdgeCountsFree(EdgeCounts *counts)
{
  for (int64_t page = 0; counts->pages && page <= counts->edges / EDGES_PER_PAGE; page++)
    PetscCall(PetscFree(counts->pages[page]));
  PetscCall(PetscFree(counts->pages));
  PetscCall(PetscFree(counts->narrow));
  return PETSC_SUCCESS;
}

static PetscErrorCode SetCount(const EdgeCounts *counts, int64_t edge, uint32_t count)
{
  uint32_t **page = &counts->pages[edge / EDGES_PER_PAGE];
  counts->narrow[edge] = (uint16_t)PetscMin(count, WIDE_COUNT);
  if (count < WIDE_COUNT) return PETSC_SUCCESS;
  if (!*page) PetscCall(NewArray(EDGES_PER_PAGE, page));
  (*page)[edge % EDGES_PER_PAGE] = count;
  return PETSC_SUCCESS;
}

PetscErrorCode EdgeCountsAdd(const EdgeCounts *counts, int64_t first, int32_t length,
                             const uint32_t *triangles)
{
  uint16_t *narrow = counts->narrow + first;
  uint32_t bits = 0;
  for (int32_t i = 0; i < length; i++) bits |= narrow[i] + triangles[i] + 1;
  if (bits <= WIDE_COUNT)
    for (int32_t i = 0; i < length; i++) narrow[i] += (uint16_t)triangles[i];
  else
    for (int32_t i = 0; i < length; i++)
      PetscCall(SetCount(counts, first + i, EdgeCount(counts, first + i) + triangles[i]));
  return PETSC_SUCCESS;
}
