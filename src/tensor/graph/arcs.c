/* The tensor arc by arc. The arc k -> j is the fibre (:, j, k), and each of the t cycles that it
   lies on has the entry 1 / t there, in the row of its third node. */
#include "tensor/graph/graph_tensor.h"

typedef struct {
  ThreeCycles cycles;
  const Graph *swept; /* whose nodes the cycles name */
  double *on_arcs, *on_nodes;
  NodeSums node_sums;
  double *arc_sums;
} Values;

static PetscErrorCode Begin(MLPRTensor tensor, Values *values)
{
  GraphTensor *self = tensor->data;
  const size_t nodes = GraphTensorMostNodes(self);
  *values =
      (Values){.cycles = CyclesOf(&self->triangles), .swept = self->triangles.lower_rows->graph};
  PetscCall(TensorRequireRoom(tensor, 2 * sizeof(double) * (double)values->cycles.arcs,
                              "a value on each arc"));
  PetscCall(NewArray(nodes, &values->on_nodes));
  return NewZeroedArray(values->cycles.arcs, &values->on_arcs);
}

static PetscErrorCode End(Values *values)
{
  PetscCall(PetscFree(values->on_arcs));
  PetscCall(PetscFree(values->on_nodes));
  PetscCall(NodeSumsFree(&values->node_sums));
  PetscCall(PetscFree(values->arc_sums));
  return PETSC_SUCCESS;
}

static void AddArcsToNodes(const ThreeCycle *cycles, int64_t count, void *state)
{
  const Values *values = state;
  for (const ThreeCycle *cycle = cycles; cycle < cycles + count; cycle++)
    for (int c = 0; c < 3; c++)
      NodeSumsAddOne(&values->node_sums, cycle->nodes[(c + 2) % 3],
                     values->on_arcs[cycle->arcs[c]]);
}

PetscErrorCode GraphTensorMultiplyFibres(MLPRTensor tensor, Vec products, Vec y)
{
  const double *product;
  Values values;
  PetscCall(Begin(tensor, &values));
  PetscCall(VecGetArrayRead(products, &product));
  PetscInt column = 0;
  for (Arc arc = {0}; NextArc(&values.cycles, &arc);)
    values.on_arcs[arc.number] = product[column++] / arc.cycles;
  PetscCall(VecRestoreArrayRead(products, &product));
  PetscCall(CyclesFetch(&values.cycles, values.on_arcs));
  PetscCall(NodeSumsCreate(&values.swept->halo, 1, &values.node_sums));
  PetscCall(CyclesVisit(&values.cycles, AddArcsToNodes, &values));
  PetscCall(NodeSumsReturn(&values.node_sums, &values.swept->halo, y));
  return End(&values);
}

static void AddNodesToArcs(const ThreeCycle *cycles, int64_t count, void *state)
{
  const Values *values = state;
  for (const ThreeCycle *cycle = cycles; cycle < cycles + count; cycle++)
    for (int c = 0; c < 3; c++)
      values->on_arcs[cycle->arcs[c]] += values->on_nodes[cycle->nodes[(c + 2) % 3]];
}

/* Leaves on each own arc the sum of z over the third nodes of its cycles. */
static PetscErrorCode SumOverFibres(MLPRTensor tensor, Vec z, Values *values)
{
  PetscCall(Begin(tensor, values));
  PetscCall(HaloFetchVec(&values->swept->halo, z, values->on_nodes));
  PetscCall(CyclesVisit(&values->cycles, AddNodesToArcs, values));
  return CyclesReturn(&values->cycles, values->on_arcs);
}

PetscErrorCode GraphTensorMultiplyRows(MLPRTensor tensor, Vec z, Vec products)
{
  double *product;
  Values values;
  PetscCall(SumOverFibres(tensor, z, &values));
  PetscCall(VecGetArrayWrite(products, &product));
  PetscInt column = 0;
  for (Arc arc = {0}; NextArc(&values.cycles, &arc);)
    product[column++] = values.on_arcs[arc.number] / arc.cycles;
  PetscCall(VecRestoreArrayWrite(products, &product));
  return End(&values);
}

PetscErrorCode GraphTensorGradient(MLPRTensor tensor, Vec x, Vec z, Vec mass_weights, Vec y)
{
  GraphTensor *self = tensor->data;
  const Graph *graph = &self->graph;
  double *of_mass;
  Values values;
  PetscCall(SumOverFibres(tensor, z, &values));
  PetscCall(NewZeroedArray(GraphLocalCount(graph), &of_mass));
  PetscCall(NodeSumsCreate(&graph->halo, 1, &values.node_sums));
  if (mass_weights) PetscCall(HaloFetchVec(&graph->halo, mass_weights, of_mass));
  PetscCall(HaloFetchVec(&graph->halo, x, values.on_nodes));
  for (Arc arc = {0}; NextArc(&values.cycles, &arc);) {
    const double weight = values.on_arcs[arc.number] / arc.cycles + of_mass[arc.head];
    NodeSumsAddOne(&values.node_sums, arc.head, weight * values.on_nodes[arc.tail]);
    NodeSumsAddOne(&values.node_sums, arc.tail, weight * values.on_nodes[arc.head]);
  }
  PetscCall(NodeSumsReturn(&values.node_sums, &graph->halo, y));
  PetscCall(PetscFree(of_mass));
  return End(&values);
}

/* Leaves each local node's user number on it. */
static PetscErrorCode FetchUserNumbers(MLPRTensor tensor, Values *values)
{
  const Graph *graph = &((GraphTensor *)tensor->data)->graph;
  Vec numbers;
  PetscCall(TensorCreateUserNumbers(tensor, &numbers));
  PetscCall(HaloFetchVec(&graph->halo, numbers, values->on_nodes));
  return VecDestroy(&numbers);
}

PetscErrorCode GraphTensorListFibres(MLPRTensor tensor, Buffer *fibres, Triplets *entries)
{
  Values values;
  (void)entries;
  PetscCall(Begin(tensor, &values));
  PetscCall(FetchUserNumbers(tensor, &values));
  for (Arc arc = {0}; NextArc(&values.cycles, &arc);) {
    const PetscInt fibre[2] = {(PetscInt)values.on_nodes[arc.head],
                               (PetscInt)values.on_nodes[arc.tail]};
    PetscCall(BufferAppend(fibres, fibre, sizeof fibre));
  }
  return End(&values);
}

static void AddArcsToNextArcs(const ThreeCycle *cycles, int64_t count, void *state)
{
  const Values *values = state;
  for (const ThreeCycle *cycle = cycles; cycle < cycles + count; cycle++)
    for (int c = 0; c < 3; c++)
      values->arc_sums[cycle->arcs[(c + 1) % 3]] += values->on_arcs[cycle->arcs[c]];
}

/* Entry (i, j) is on the arc j -> i: the sum of x_k / t over the arcs k -> j before it. */
PetscErrorCode GraphTensorListContraction(MLPRTensor tensor, Vec x, Triplets *entries)
{
  GraphTensor *self = tensor->data;
  Values values;
  PetscCall(Begin(tensor, &values));
  PetscCall(NewZeroedArray(values.cycles.arcs, &values.arc_sums));
  PetscCall(HaloFetchVec(&self->graph.halo, x, values.on_nodes));
  for (Arc arc = {0}; NextArc(&values.cycles, &arc);)
    values.on_arcs[arc.number] = values.on_nodes[arc.tail] / arc.cycles;
  PetscCall(CyclesFetch(&values.cycles, values.on_arcs));
  PetscCall(CyclesVisit(&values.cycles, AddArcsToNextArcs, &values));
  PetscCall(CyclesReturn(&values.cycles, values.arc_sums));
  PetscCall(FetchUserNumbers(tensor, &values));
  for (Arc arc = {0}; NextArc(&values.cycles, &arc);)
    PetscCall(TripletsAdd(entries, (PetscInt)values.on_nodes[arc.head],
                          (PetscInt)values.on_nodes[arc.tail], values.arc_sums[arc.number]));
  return End(&values);
}
