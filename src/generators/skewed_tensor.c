/* Large sparse tensors with skewed indices. */
#include "generators/generator.h"

static int64_t CountEntries(const Generator *generator)
{
  return (int64_t)generator->entries;
}

static PetscErrorCode EmitSkewedEntry(const Generator *generator, uint64_t unit, Buffer *ids)
{
  Random random = RandomFor(generator->seed, 0, unit);
  uint64_t entry[LARGEST_ORDER];
  for (int mode = 0; mode < generator->width; mode++)
    entry[mode] = DrawSkewedNode(generator, &random);
  return BufferAppend(ids, entry, (size_t)generator->width * sizeof *entry);
}

const Model skewed_model = {"skewed", NULL, CountEntries, EmitSkewedEntry};
