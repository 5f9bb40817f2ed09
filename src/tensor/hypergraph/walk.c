/* The first-order step: to one of a node's hyperedges by weight, and on to another member. */
#include "tensor/hypergraph/sweep.h"

/* Each member gets the others' values, times the weight over their number. A sum is never below one
   of its terms, so values that are not negative give nothing negative. */
ALWAYS_INLINE void Spread(const Hypergraph *graph, size_t width)
{
  const SlotShape shape = {width, width};
  double *own = graph->scratch.values;
  for (Hyperedge edge = {.graph = graph}; NextHyperedge(&edge);) {
    const double factor = WeightOf(&edge) / (double)(int64_t)(edge.size - 1);
    double total[MOST_LANES], terms[MOST_LANES];
    GatherMembers(&edge, shape, own);
    ZeroLanes(total, width);
    for (size_t a = 0; a < edge.size; a++)
      FOR_LANES(lane, width) total[lane] += own[a * width + lane];
    for (size_t a = 0; a < edge.size; a++) {
      FOR_LANES(lane, width) terms[lane] = factor * (total[lane] - own[a * width + lane]);
      AddToMember(&edge, shape, a, terms);
    }
  }
}

FOR_EACH_ISA(spread_lanes, (const Hypergraph *graph, int width), WITH_LANES(width, Spread, graph));

static PetscErrorCode SpreadVec(Hypergraph *graph, Vec x, Vec y)
{
  PetscCall(SweepBegin(graph, (Vec[]){x, NULL}));
  if (WidthOf(x) == 1)
    Spread(graph, 1);
  else
    spread_lanes[graph->context->isa](graph, WidthOf(x));
  return SweepEnd(graph, ShapeOfBlock(x), y);
}

/* x may be y. */
static PetscErrorCode DivideByDegrees(const Hypergraph *graph, Vec x, Vec y)
{
  const size_t width = (size_t)WidthOf(x);
  double *values;
  PetscCall(VecCopy(x, y));
  PetscCall(VecGetArray(y, &values));
  for (size_t node = 0; node < (size_t)graph->halo.owned; node++)
    for (size_t lane = 0; lane < width; lane++) values[node * width + lane] *= graph->exits[node];
  return VecRestoreArray(y, &values);
}

PetscErrorCode HypergraphWalk(MLPRTensor tensor, Vec x, Vec y)
{
  PetscCall(DivideByDegrees(tensor->data, x, y));
  return SpreadVec(tensor->data, y, y);
}

PetscErrorCode HypergraphWalkTranspose(MLPRTensor tensor, Vec z, Vec y)
{
  PetscCall(SpreadVec(tensor->data, z, y));
  return DivideByDegrees(tensor->data, y, y);
}

PetscErrorCode WeighNodes(Hypergraph *graph, Vec y)
{
  PetscCall(VecSet(y, 1));
  return SpreadVec(graph, y, y);
}
