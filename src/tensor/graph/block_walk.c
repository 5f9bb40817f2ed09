/* The walk for a block. */
#include "tensor/graph/graph_tensor.h"

enum { SHORT_LIST = 64, LOOKAHEAD = 12 }; /* a plain sum gets at most SHORT_LIST terms */

ALWAYS_INLINE void SumPiece(const Lists *lists, int64_t at, int64_t end, const double *values,
                            double *restrict sums, size_t width)
{
  ZeroLanes(sums, width);
  for (; at < end; at++) {
    const double *value = values + (size_t)lists->nodes[at] * width;
    PrefetchLanes(values, lists->nodes[at + LOOKAHEAD], width);
    if (lists->weights) {
      FOR_LANES(lane, width) sums[lane] += lists->weights[at] * value[lane];
    } else {
      FOR_LANES(lane, width) sums[lane] += value[lane];
    }
  }
}

/* `sums` gets, or with `adds` gains, the sums of `values` over the lists from `first` to `end`. */
ALWAYS_INLINE void SumEachList(Lists lists, int32_t first, int32_t end, const double *values,
                               bool adds, double *restrict sums, size_t width)
{
  for (int32_t list = first; list < end; list++, sums += width) {
    const int64_t last = lists.start[list + 1];
    double totals[MOST_LANES], errors[MOST_LANES], part[MOST_LANES];
    int64_t at = lists.start[list];
    SumPiece(&lists, at, PetscMin(last, at + SHORT_LIST), values, totals, width);
    if (last - at > SHORT_LIST) {
      ZeroLanes(errors, width);
      for (at += SHORT_LIST; at < last; at += SHORT_LIST) {
        SumPiece(&lists, at, PetscMin(last, at + SHORT_LIST), values, part, width);
        AddLanesExactly(totals, errors, part, width);
      }
      FOR_LANES(lane, width) totals[lane] += errors[lane];
    }
    if (adds) FOR_LANES(lane, width) totals[lane] += sums[lane];
    FOR_LANES(lane, width) sums[lane] = totals[lane];
  }
}

FOR_EACH_ISA(sum_lists,
             (const Lists *lists, int32_t first, int32_t end, const double *values, bool adds,
              double *sums, int width),
             WITH_LANES(width, SumEachList, *lists, first, end, values, adds, sums));

ALWAYS_INLINE void DivideEach(const double *restrict x, const int32_t *divisors, size_t count,
                              double *restrict shares, size_t width)
{
  for (size_t node = 0; node < count; node++)
    FOR_LANES(lane, width) shares[node * width + lane] = x[node * width + lane] / divisors[node];
}

FOR_EACH_ISA(divide,
             (const double *x, const int32_t *divisors, size_t count, double *shares, int width),
             WITH_LANES(width, DivideEach, x, divisors, count, shares));

PetscErrorCode GraphTensorWalkBlock(GraphTensor *self, Vec x, Vec y)
{
  const Graph *graph = &self->graph;
  const Lists rising = RisingLists(graph);
  const Isa isa = graph->context->isa;
  const int width = WidthOf(x);
  const size_t owned = (size_t)graph->owned * (size_t)width;
  const double *values;
  double *shares = self->x.values, *result;
  MPI_Datatype lanes;
  PetscCall(LaneTypeCreate(width, &lanes));
  PetscCall(LaneArrayResize(&self->sums, GraphTensorMostNodes(self) * (size_t)width));
  double *to_ghosts = self->sums.values + owned;
  PetscCall(VecGetArrayRead(x, &values));
  divide[isa](values, self->divisors ? self->divisors : graph->degree, (size_t)graph->owned, shares,
              width);
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(VecGetArrayWrite(y, &result));

  /* Lower neighbours are all owned, so the ghosts' values can come in meanwhile. */
  PetscCall(PetscSFBcastBegin(graph->forest, lanes, shares, shares + owned, MPI_REPLACE));
  sum_lists[isa](&rising, 0, graph->owned, shares, false, result, width);
  sum_lists[isa](&rising, graph->owned, rising.count, shares, false, to_ghosts, width);
  PetscCall(PetscSFBcastEnd(graph->forest, lanes, shares, shares + owned, MPI_REPLACE));
  sum_lists[isa](&graph->upper, 0, graph->owned, shares, true, result, width);
  PetscCall(PetscSFReduceBegin(graph->forest, lanes, to_ghosts, result, MPI_SUM));
  PetscCall(PetscSFReduceEnd(graph->forest, lanes, to_ghosts, result, MPI_SUM));

  for (size_t at = owned; at < (size_t)graph->all_owned * (size_t)width; at++) result[at] = 0;
  PetscCall(VecRestoreArrayWrite(y, &result));
  return LaneTypeFree(&lanes);
}
