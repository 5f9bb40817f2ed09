/* The entries of the public Mats. */
#include "tensor/hypergraph/sweep.h"

#include "base/memory.h"

static PetscInt NumberOf(const Hyperedge *edge, size_t a)
{
  return (PetscInt)HaloGlobal(&edge->graph->halo, edge->members[a]);
}

/* Entry (i, j) gets the sum over the other k of r_jk x_k, over the size less 2. */
PetscErrorCode HypergraphListContraction(MLPRTensor tensor, Vec x, Triplets *entries)
{
  Hypergraph *graph = tensor->data;
  Shares shares = SharesOf(graph);
  PetscCall(MemoryRequire(graph->context, 64 * (double)graph->pairs, "the matrix"));
  PetscCall(SweepBegin(graph, (Vec[]){x, NULL}));
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);) {
    double *own = graph->scratch.values, *rows = own + edge.size;
    const double factor = 1 / (double)(edge.size - 2);
    Shares again = shares;
    GatherMembers(&edge, ShapeOfBlock(x), own);
    MultiplyShares(&shares, edge.size, own, rows, 1);
    for (size_t a = 0; a < edge.size; a++) {
      for (size_t b = a + 1; b < edge.size; b++) {
        const double share = NextShare(&again);
        const PetscInt i = NumberOf(&edge, a), j = NumberOf(&edge, b);
        PetscCall(TripletsAdd(entries, i, j, factor * (rows[b] - share * own[a])));
        PetscCall(TripletsAdd(entries, j, i, factor * (rows[a] - share * own[b])));
      }
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ListTriples(const Hyperedge *edge, Buffer *staged, Records *entries)
{
  const double weight = WeightOf(edge) / (double)(edge->size - 2);
  uint64_t triple[3];
  for (size_t i = 0; i < edge->size; i++) {
    triple[0] = (uint64_t)NumberOf(edge, i);
    for (size_t j = 0; j < edge->size; j++) {
      triple[1] = (uint64_t)NumberOf(edge, j);
      for (size_t k = 0; k < edge->size && j != i; k++) {
        if (k == i || k == j) continue;
        triple[2] = (uint64_t)NumberOf(edge, k);
        PetscCall(BufferAppend(staged, triple, sizeof triple));
        PetscCall(BufferAppend(&entries->weights, &weight, sizeof weight));
      }
    }
    PetscCall(IdListTakeIfFull(&entries->ids, staged));
  }
  return PETSC_SUCCESS;
}

/* The unfolding has an entry for each triple anyway, so it is that of a sparse tensor of them. */
PetscErrorCode HypergraphListFibres(MLPRTensor tensor, Buffer *fibres, Triplets *entries)
{
  enum { BYTES_PER_TRIPLE = 128 };
  const Hypergraph *graph = tensor->data;
  Records triples = {.width = 3};
  Buffer staged = {0};
  MLPRTensor listed;
  double count = 0;
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);)
    count += (double)edge.size * (double)((edge.size - 1) * (edge.size - 2));
  PetscCall(MemoryRequire(graph->context, BYTES_PER_TRIPLE * count, "the hyperedges' triples"));
  for (Hyperedge edge = {.graph = graph}; NextInTensor(&edge);)
    PetscCall(ListTriples(&edge, &staged, &triples));
  PetscCall(IdListTake(&triples.ids, &staged));
  PetscCall(BufferFree(&staged));
  PetscCall(MLPRTensorCreate(graph->context->comm, &listed));
  PetscCall(NodeTableFromRange(graph->context, 0, (uint64_t)TensorNodes(tensor), graph->halo.owned,
                               &listed->nodes));
  PetscErrorCode status = builders[MLPR_SOURCE_TENSOR]->build(listed, NULL, &triples);
  if (!status) status = listed->kind->mats->list_fibres(listed, fibres, entries);
  PetscCall(RecordsFree(&triples));
  PetscCall(MLPRTensorDestroy(&listed));
  return status;
}
