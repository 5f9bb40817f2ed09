/* The product of a graph's tensor, and its stand-in.

   Let C have each arc's count of triangles t, and H a 1 where t > 0; both lead from an arc's tail
   to its head. The fibres that end at j have the mass x_j (H x)_j. The stand-in deals that to the
   nodes after j in proportion to t, as if the node before j did not matter:

     C (x .* (H x) ./ (C 1)) */
#include "tensor/graph/graph_tensor.h"

typedef enum { TIMES_H, TIMES_C, TIMES_H_AND_TRANSPOSE } EdgeMatrix;

/* A row's head ports have the value 0. Unless `is_exact`, no sum is compensated. */
ALWAYS_INLINE void AddAlongEdges(const Rows *rows, const Pass *pass, EdgeMatrix matrix,
                                 bool is_exact, size_t width)
{
  const int lookahead = width > 1 ? 12 : LIST_PADDING - 1;
  const Lists upper = rows->lists;
  const EdgeCounts counts = rows->counts;
  const NodeSums y =
      is_exact ? SumsOfWidth(pass, width) : (NodeSums){.values = pass->y.values, .stride = width};
  const double *x = pass->a;
  const bool both_ways = matrix == TIMES_H_AND_TRANSPOSE;
  const int32_t count = GraphLocalCount(rows->graph),
                first_to_gain = rows->graph->model.is_directed ? count : 0;
  for (int32_t lower = 0; lower < upper.count; lower++) {
    double own[MOST_LANES], sum[MOST_LANES], term[MOST_LANES];
    FOR_LANES(lane, width) own[lane] = x[(size_t)lower * width + lane];
    ZeroLanes(sum, width);
    for (int64_t edge = upper.start[lower]; edge < upper.start[lower + 1]; edge++) {
      const int32_t port = both_ways ? PortNode(upper.nodes[edge], count) : upper.nodes[edge],
                    ahead = PortNode(upper.nodes[edge + lookahead], count);
      const double entry = matrix == TIMES_C ? EdgeCount(&counts, edge) : counts.narrow[edge] > 0,
                   rising = both_ways || port >= first_to_gain ? entry : 0,
                   *other = x + (size_t)port * width;
      PrefetchLanes(x, ahead, width);
      NodeSumsPrefetch(&y, ahead);
      FOR_LANES(lane, width)
      {
        sum[lane] += entry * other[lane];
        term[lane] = rising * own[lane];
      }
      NodeSumsAdd(&y, PortNode(port, count), term, width);
    }
    NodeSumsAdd(&y, lower, sum, width);
  }
}

/* A single vector's usual cases get loops of their own. */
ALWAYS_INLINE void AddAlongEdgesOfAnyWidth(const Rows *rows, const Pass *pass, EdgeMatrix matrix,
                                           bool is_exact)
{
  if (pass->width > 1)
    WITH_LANES(pass->width, AddAlongEdges, rows, pass, matrix, true);
  else if (is_exact || matrix == TIMES_H_AND_TRANSPOSE)
    AddAlongEdges(rows, pass, matrix, true, 1);
  else if (matrix == TIMES_C)
    AddAlongEdges(rows, pass, TIMES_C, false, 1);
  else
    AddAlongEdges(rows, pass, TIMES_H, false, 1);
}

FOR_EACH_ISA(add_along_edges,
             (const Rows *rows, const Pass *pass, EdgeMatrix matrix, bool is_exact),
             AddAlongEdgesOfAnyWidth(rows, pass, matrix, is_exact));

/* x and y may be the same. */
static PetscErrorCode MultiplyEdges(GraphTensor *self, EdgeMatrix matrix, bool is_exact, Vec x,
                                    Vec y)
{
  Pass pass;
  PetscCall(BeginSums(self, &self->graph, x, NULL, is_exact, &pass));
  add_along_edges[self->graph.context->isa](&self->triangles.own, &pass, matrix, is_exact);
  return EndSums(self, &self->graph, &pass, y);
}

PetscErrorCode GraphTensorSumFibres(MLPRTensor tensor, Vec x, Vec y)
{
  if (!tensor->summary.is_directed) return MultiplyEdges(tensor->data, TIMES_H, false, x, y);
  PetscCall(MultiplyEdges(tensor->data, TIMES_H_AND_TRANSPOSE, false, x, y));
  return VecScale(y, 0.5);
}

/* mass = a .* (H b) */
static PetscErrorCode FormMass(GraphTensor *self, Vec a, Vec b, Vec mass)
{
  PetscCall(MultiplyEdges(self, TIMES_H, true, b, mass));
  return VecPointwiseMult(mass, mass, a);
}

PetscErrorCode GraphTensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  GraphTensor *self = tensor->data;
  const Graph *swept = self->triangles.lower_rows->graph;
  Pass pass;
  if (fibre_mass) PetscCall(FormMass(self, x, direction ? direction : x, fibre_mass));
  if (fibre_mass && direction) {
    PetscCall(FormMass(self, direction, x, y));
    PetscCall(VecAXPY(fibre_mass, 1, y));
  }
  PetscCall(BeginSums(self, swept, x, direction, true, &pass));
  PetscCall(GraphTensorPass(tensor, &pass));
  PetscCall(EndSums(self, swept, &pass, y));
  return self->graph.model.is_directed ? VecScale(y, 0.5) : PETSC_SUCCESS;
}

/* y = y ./ (C 1), or 0 at a node that is in no triangle. */
static PetscErrorCode ShareOut(MLPRTensor tensor, Vec y)
{
  GraphTensor *self = tensor->data;
  const size_t width = (size_t)WidthOf(y);
  const double *shares;
  double *values;
  if (!self->triangle_shares) {
    PetscCall(TensorCreateInternalVec(tensor, &self->triangle_shares));
    PetscCall(VecSet(self->triangle_shares, 1));
    PetscCall(MultiplyEdges(self, TIMES_C, false, self->triangle_shares, self->triangle_shares));
    PetscCall(VecReciprocal(self->triangle_shares));
  }
  PetscCall(VecGetArrayRead(self->triangle_shares, &shares));
  PetscCall(VecGetArray(y, &values));
  for (size_t node = 0; node < (size_t)self->graph.owned; node++)
    for (size_t lane = 0; lane < width; lane++) values[node * width + lane] *= shares[node];
  PetscCall(VecRestoreArray(y, &values));
  return VecRestoreArrayRead(self->triangle_shares, &shares);
}

PetscErrorCode GraphTensorStandIn(MLPRTensor tensor, Vec x, Vec y, Vec slope)
{
  GraphTensor *self = tensor->data;
  /* A stand-in only guides the solve, so its sums need not keep every digit. */
  PetscCall(MultiplyEdges(self, TIMES_H, !y, x, slope));
  if (!y) return PETSC_SUCCESS;
  PetscCall(VecPointwiseMult(y, x, slope));
  PetscCall(ShareOut(tensor, y));
  return MultiplyEdges(self, TIMES_C, false, y, y);
}
