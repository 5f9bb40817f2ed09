/* Hypergraphs with skewed degrees and sizes. A size is 2 plus
   a Lomax variable of shape 3, rounded at random so that the mean holds, and at most 1000. */
#include "generators/generator.h"

#include <math.h>

enum { LARGEST_SIZE = 1000 };

static int64_t CountHyperedges(const Generator *generator)
{
  return (int64_t)generator->entries;
}

static PetscErrorCode EmitHyperedge(const Generator *generator, uint64_t unit, Buffer *ids)
{
  Random random = RandomFor(generator->seed, 0, unit);
  const double excess = 2 * (generator->size - 2) * (1 / cbrt(1 - RandomReal(&random)) - 1);
  for (int left = (int)fmin(2 + excess + RandomReal(&random), LARGEST_SIZE); left > 0; left--) {
    const uint64_t member = DrawSkewedNode(generator, &random);
    PetscCall(BufferAppend(ids, &member, sizeof member));
  }
  return BufferAppend(ids, &(uint64_t){END_OF_HYPEREDGE}, sizeof(uint64_t));
}

const Model hypergraph_model = {"hypergraph", NULL, CountHyperedges, EmitHyperedge};
