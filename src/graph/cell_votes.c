/* Refines the cells by label propagation: each node joins the cell that most of its neighbours are
   in. A search runs along a small world's shortcuts too, and so leaves each community in many
   cells; the votes gather it again. They also give a cell to the hubs, and then to their leaves. */
#include "graph/steps.h"

enum { MOST_VOTES = 2, SAMPLED_NODES = 4096 };

/* With so few of the edges between cells, a vote would gain less than it costs. */
static const double small_cut = 0.2;

static PetscErrorCode FetchCells(const Halo *halo, int32_t *of_node)
{
  return HaloFetch(halo, MPI_INT, 1, of_node, of_node + halo->owned);
}

/* The share of the edges that do not lie within a cell, from a sample. */
static PetscErrorCode MeasureCut(const Skeleton *skeleton, const Cells *cells, double *share)
{
  const Lists *rows = &skeleton->rows;
  int64_t edges[2] = {0, 0}; /* all, and those that are cut */
  for (int64_t node = 0; node < rows->count; node += 1 + rows->count / SAMPLED_NODES) {
    const int32_t own = cells->of_node[node];
    for (int64_t at = rows->start[node]; at < rows->start[node + 1]; at++, edges[0]++)
      edges[1] += own == cells->count || own != cells->of_node[rows->nodes[at]];
  }
  PetscCall(SumCounts(skeleton->list->context, edges, 2));
  *share = (double)edges[1] / (double)PetscMax(edges[0], 1);
  return PETSC_SUCCESS;
}

/* A cell's tally counts on from where the row starts, so no tally has to be cleared. A tie goes to
   the node's own cell, and otherwise to one at random. */
static void Vote(Lists rows, const Cells *cells, int64_t *restrict tallies)
{
  const uint64_t cell_mask = (1 << CELL_BITS) - 1;
  const int64_t end = rows.start[rows.count];
  const int32_t none = cells->count;
  int32_t *restrict of_node = cells->of_node;
  memset(tallies, 0, ((size_t)none + 1) * sizeof *tallies);
  for (int32_t node = 0; node < rows.count; node++) {
    const int64_t first = rows.start[node];
    const int32_t own = of_node[node];
    const uint64_t shuffle = MixBits((uint64_t)node) & cell_mask;
    uint64_t best = (uint64_t)own ^ shuffle;
    for (int64_t at = first; at < rows.start[node + 1]; at++) {
      __builtin_prefetch(&of_node[rows.nodes[PetscMin(at + FAR_AHEAD / 4, end - 1)]]);
      const int32_t cell = of_node[rows.nodes[at]];
      tallies[cell] = PetscMax(tallies[cell], first) + 1;
      const uint64_t votes = 2 * (uint64_t)(tallies[cell] - first) + (cell == own),
                     score = (votes << CELL_BITS | ((uint64_t)cell ^ shuffle)) * (cell != none);
      best = PetscMax(best, score);
    }
    of_node[node] = (int32_t)((best & cell_mask) ^ shuffle);
  }
}

PetscErrorCode RefineCells(const Skeleton *skeleton, Cells *cells)
{
  int64_t *tallies;
  double cut;
  PetscCall(FetchCells(&skeleton->halo, cells->of_node));
  PetscCall(MeasureCut(skeleton, cells, &cut));
  if (cut <= small_cut) return PETSC_SUCCESS;
  PetscCall(NewArray(cells->count + 1, &tallies));
  for (int round = 0; round < MOST_VOTES; round++) {
    Vote(skeleton->rows, cells, tallies);
    PetscCall(FetchCells(&skeleton->halo, cells->of_node));
  }
  PetscCall(PetscFree(tallies));
  return PETSC_SUCCESS;
}
