/* The paper's random tensors: each n by n slice of the unfolding is the adjacency matrix of a
   graph from a model drawn at random. */
#include "generators/generator.h"

static int64_t CountSlices(const Generator *generator)
{
  uint64_t slices = 1;
  for (int mode = 2; mode < generator->width; mode++) slices *= generator->nodes;
  return (int64_t)slices;
}

/* Rewrites edges as the sorted places, j n + i, of their ones in the adjacency matrix. */
static PetscErrorCode ListPlaces(uint64_t n, Buffer *edges)
{
  uint64_t *ends = (uint64_t *)edges->data;
  const size_t count = edges->size / sizeof *ends;
  for (size_t i = 0; i < count; i += 2) {
    const uint64_t from = ends[i], to = ends[i + 1];
    ends[i] = from * n + to;
    ends[i + 1] = to * n + from;
  }
  return SortKeys(ends, count);
}

static PetscErrorCode EmitSlice(const Generator *generator, uint64_t slice, Buffer *ids)
{
  const uint64_t n = generator->nodes;
  Random random = RandomFor(generator->seed, 0, slice);
  Generator graph = {
      .model = generator->slice_model, .nodes = n, .seed = RandomBits(&random), .width = 2};
  if (!graph.model) graph.model = graph_models[RandomBelow(&random, PAPER_MODELS)];
  GeneratorSetDegree(&graph, generator->degree);

  Buffer edges = {0};
  uint64_t entry[LARGEST_ORDER];
  PetscCall(EmitUnits(&graph, 0, graph.model->count_units(&graph), &edges));
  PetscCall(ListPlaces(n, &edges));
  for (int mode = 2; mode < generator->width; mode++, slice /= n) entry[mode] = slice % n;
  const uint64_t *places = (const uint64_t *)edges.data;
  for (size_t i = 0; i < edges.size / sizeof *places; i++) {
    entry[0] = places[i] % n;
    entry[1] = places[i] / n;
    if ((i > 0 && places[i] == places[i - 1]) ||
        (entry[0] == entry[1] && graph.model != &rank_one_model))
      continue;
    PetscCall(BufferAppend(ids, entry, (size_t)generator->width * sizeof *entry));
  }
  return BufferFree(&edges);
}

const Model tensor_model = {"tensor", NULL, CountSlices, EmitSlice};
