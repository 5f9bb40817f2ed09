/* A pass over stored triangles. The w of each edge in a node's row goes to the nodes that close a
   triangle on it: to those in the same row by the row masks, and to lower ones by the panels. */
#include "tensor/graph/pass.h"

PetscErrorCode AddStoredTriangles(const Pivot *pivot, void *state)
{
  const Pass *pass = state;
  const Graph *graph = pass->triangles->graph;
  const Kernels *kernels = pass->triangles->kernels;
  const NodeSums y = pass->y;
  const double *a = pass->a, *b = pass->b, own_a = a[pivot->node], own_b = b[pivot->node];
  const int32_t length = pivot->length, *row = pivot->row;
  const uint8_t *masks = pivot->masks;
  double *restrict w = pass->scratch, *restrict sums = w + graph->longest_row + ROW_PADDING;
  for (int32_t place = 0; place < length; place++)
    w[place] =
        (own_a * b[row[place]] + own_b * a[row[place]]) * Reciprocal(pass, pivot->counts[place]);

  const int32_t *lowers = graph->lower.nodes + graph->lower.start[pivot->node];
  const uint8_t *panel = masks + (pivot->node < graph->owned ? RowMaskBytes(length) : 0);
  for (int32_t left = ListLength(&graph->lower, pivot->node); left > 0;
       left -= PANEL, lowers += PANEL) {
    const int32_t count = PetscMin(left, PANEL);
    double panel_sums[PANEL];
    kernels->sum_panel(panel, (size_t)PanelBytes(1, count), length, w, panel_sums);
    for (int32_t i = 0; i < count; i++) NodeSumsAdd(&y, lowers[i], panel_sums[i]);
    panel += PanelBytes(length, count);
  }
  if (pivot->node >= graph->owned) return PETSC_SUCCESS;
  kernels->sum_row_masks(masks, length, w, sums);
  for (int32_t place = 0; place < length; place++) NodeSumsAdd(&y, row[place], sums[place]);
  return PETSC_SUCCESS;
}
