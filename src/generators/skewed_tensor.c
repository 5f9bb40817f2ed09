/* Large sparse tensors with skewed indices. Each index of each entry is n u^3 for a uniform u, so
   the first hundredth of the nodes gets over a fifth of them. */
#include "generators/generator.h"

static int64_t CountEntries(const Generator *generator)
{
  return (int64_t)generator->entries;
}

static PetscErrorCode EmitSkewedEntry(const Generator *generator, uint64_t unit, Buffer *ids)
{
  Random random = RandomFor(generator->seed, 0, unit);
  uint64_t entry[LARGEST_ORDER];
  for (int mode = 0; mode < generator->width; mode++) {
    const double u = RandomReal(&random);
    entry[mode] = (uint64_t)((double)generator->nodes * (u * u * u));
  }
  return BufferAppend(ids, entry, (size_t)generator->width * sizeof *entry);
}

const Model skewed_model = {"skewed", NULL, CountEntries, EmitSkewedEntry};
