/* The product and its relatives. With R the matrix of a hyperedge's shares and c = x .* (R x), the
   pairs without member i have the mass sum(c) - 2 c_i, and i gets that over the size less 2. */
#include "tensor/hypergraph/sweep.h"

/* Rounding must not turn an empty sum negative, so `floor` is 0 where no value is. */
ALWAYS_INLINE void AddThirdMembers(const Hyperedge *edge, SlotShape shape, const double *masses,
                                   const double *floor)
{
  const size_t width = shape.sums;
  const double factor = 1 / (double)(int64_t)(edge->size - 2);
  double total[MOST_LANES], terms[MOST_LANES];
  ZeroLanes(total, width);
  for (size_t a = 0; a < edge->size; a++)
    FOR_LANES(lane, width) total[lane] += masses[a * width + lane];
  for (size_t a = 0; a < edge->size; a++) {
    FOR_LANES(lane, width)
    {
      const double term = factor * (total[lane] - 2 * masses[a * width + lane]);
      terms[lane] = term < floor[lane] ? floor[lane] : term;
    }
    AddToMember(edge, shape, a, terms);
  }
}

/* The sums get S x^2, or without `is_product`, H x: the shares of a pair add up to 1. */
ALWAYS_INLINE void Pass(const Hypergraph *graph, bool is_product, size_t width)
{
  Shares shares = SharesOf(graph);
  double floor[MOST_LANES] = {0};
  const SlotShape shape = {width, width};
  for (size_t at = 0; at < HaloSize(&graph->halo) * SlotSize(shape); at += SlotSize(shape))
    FOR_LANES(lane, width)
  floor[lane] = graph->slots.values[at + lane] < 0 ? -INFINITY : floor[lane];
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);) {
    double *x = graph->scratch.values, *masses = x + edge.size * width;
    GatherMembers(&edge, shape, x);
    MultiplyShares(&shares, edge.size, x, masses, width);
    if (is_product) {
      for (size_t at = 0; at < edge.size * width; at++) masses[at] *= x[at];
      AddThirdMembers(&edge, shape, masses, floor);
    } else {
      for (size_t a = 0; a < edge.size; a++) AddToMember(&edge, shape, a, masses + a * width);
    }
  }
}

FOR_EACH_ISA(pass_lanes, (const Hypergraph *graph, bool is_product, int width),
             WITH_LANES(width, Pass, graph, is_product));

static PetscErrorCode PassOver(Hypergraph *graph, bool is_product, Vec x, Vec y)
{
  PetscCall(SweepBegin(graph, (Vec[]){x, NULL}));
  if (WidthOf(x) == 1)
    Pass(graph, is_product, 1);
  else
    pass_lanes[graph->context->isa](graph, is_product, WidthOf(x));
  return SweepEnd(graph, ShapeOfBlock(x), y);
}

PetscErrorCode HypergraphSumFibres(MLPRTensor tensor, Vec x, Vec y)
{
  return PassOver(tensor->data, false, x, y);
}

/* Of S x^2, or without `is_product`, of the fibre mass. */
static PetscErrorCode Differentiate(Hypergraph *graph, bool is_product, Vec x, Vec direction, Vec y)
{
  Shares shares = SharesOf(graph);
  const SlotShape shape = {2, 1};
  PetscCall(SweepBegin(graph, (Vec[]){x, direction, NULL}));
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);) {
    double *in = graph->scratch.values, *out = in + 2 * edge.size;
    GatherMembers(&edge, shape, in);
    MultiplyShares(&shares, edge.size, in, out, 2);
    for (size_t a = 0; a < edge.size; a++) {
      out[a] = in[2 * a] * out[2 * a + 1] + in[2 * a + 1] * out[2 * a];
      if (!is_product) AddToMember(&edge, shape, a, out + a);
    }
    if (is_product) AddThirdMembers(&edge, shape, out, &(double){-INFINITY});
  }
  return SweepEnd(graph, shape, y);
}

PetscErrorCode HypergraphProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  Hypergraph *graph = tensor->data;
  PetscCall(direction ? Differentiate(graph, true, x, direction, y) : PassOver(graph, true, x, y));
  if (!fibre_mass) return PETSC_SUCCESS;
  if (direction) return Differentiate(graph, false, x, direction, fibre_mass);
  PetscCall(PassOver(graph, false, x, fibre_mass));
  return VecPointwiseMult(fibre_mass, fibre_mass, x);
}

/* A hyperedge adds g . c to the function, with g_a = (sum(z) - 2 z_a) / (size - 2) plus a's mass
   weight. The gradient of that is g .* (R x) + R (g .* x). */
PetscErrorCode HypergraphGradient(MLPRTensor tensor, Vec x, Vec z, Vec mass_weights, Vec y)
{
  Hypergraph *graph = tensor->data;
  Shares shares = SharesOf(graph);
  const SlotShape shape = {3, 1};
  PetscCall(SweepBegin(graph, (Vec[]){x, z, mass_weights ? mass_weights : z, NULL}));
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);) {
    double *in = graph->scratch.values, *out = in + 3 * edge.size, total = 0;
    GatherMembers(&edge, shape, in);
    for (size_t a = 0; a < edge.size; a++) total += in[3 * a + 1];
    for (double *own = in; own < out; own += 3) {
      own[2] = (total - 2 * own[1]) / (double)(edge.size - 2) + (mass_weights ? own[2] : 0);
      own[1] = own[2] * own[0];
    }
    MultiplyShares(&shares, edge.size, in, out, 3);
    for (size_t a = 0; a < edge.size; a++)
      AddToMember(&edge, shape, a, &(double){in[3 * a + 2] * out[3 * a] + out[3 * a + 1]});
  }
  return SweepEnd(graph, shape, y);
}
