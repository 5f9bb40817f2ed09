/* Runs a generator into memory. */
#include "generators/generator.h"

#include "base/events.h"
#include "base/memory.h"
#include "base/partition.h"

#include <math.h>

enum { RECORDS_PER_BLOCK = 1 << 17 };

/* A Feistel network on enough bits, applied until the result is in range. */
uint64_t Permuted(uint64_t value, uint64_t count, uint64_t seed)
{
  const int half = (65 - __builtin_clzll((count - 1) | 1)) / 2;
  const uint64_t mask = (UINT64_C(1) << half) - 1, key = MixBits(seed + 1);
  do {
    for (uint64_t round = 0; round < 6; round++) {
      const uint64_t low = value & mask;
      value = low << half | ((value >> half) ^ (MixBits(key + (round << 32) + low) & mask));
    }
  } while (value >= count);
  return value;
}

PetscErrorCode EmitUnits(const Generator *generator, int64_t first, int64_t end, Buffer *ids)
{
  const size_t start = ids->size / sizeof(uint64_t);
  for (int64_t unit = first; unit < end; unit++)
    PetscCall(generator->model->emit(generator, (uint64_t)unit, ids));
  uint64_t *nodes = (uint64_t *)ids->data;
  for (size_t i = start; generator->shuffle && i < ids->size / sizeof *nodes; i++)
    if (nodes[i] != END_OF_HYPEREDGE)
      nodes[i] = Permuted(nodes[i], generator->nodes, ~generator->seed);
  return PETSC_SUCCESS;
}

double ExpectedRecords(const Generator *generator)
{
  const double n = (double)generator->nodes;
  if (generator->model == &hypergraph_model) return (double)generator->entries * generator->size;
  if (!GeneratesTensor(generator)) return n * generator->degree / 2;
  if (generator->model == &skewed_model) return (double)generator->entries;
  double degree = generator->degree > 0 ? generator->degree : 8;
  if (!generator->slice_model) degree += n / PAPER_MODELS;
  if (generator->slice_model == &rank_one_model) degree = n;
  return pow(n, generator->width - 1) * fmin(degree, n);
}

int64_t UnitsPerBlock(const Generator *generator)
{
  const double units = (double)generator->model->count_units(generator);
  return (int64_t)fmin(RECORDS_PER_BLOCK,
                       1 + RECORDS_PER_BLOCK * units / ExpectedRecords(generator));
}

/* Takes out the marks between hyperedges. */
static PetscErrorCode EndHyperedges(Buffer *ids, Records *records)
{
  uint64_t *members = (uint64_t *)ids->data;
  size_t kept = 0;
  for (size_t at = 0, start = 0; at < ids->size / sizeof *members; at++) {
    if (members[at] != END_OF_HYPEREDGE) {
      members[kept++] = members[at];
    } else {
      PetscCall(EndList(records, (int64_t)(kept - start), 1));
      start = kept;
    }
  }
  ids->size = kept * sizeof *members;
  return PETSC_SUCCESS;
}

static PetscErrorCode EmitShare(const Context *context, const Generator *generator,
                                Records *records)
{
  const int64_t units = generator->model->count_units(generator), step = UnitsPerBlock(generator);
  const int64_t first = EvenStart(units, context->ranks, context->rank);
  const int64_t end = EvenStart(units, context->ranks, context->rank + 1);
  const int64_t longest = EvenStart(units, context->ranks, 1);
  Buffer ids = {0};
  for (int64_t done = 0; done < longest; done += step) {
    PetscCall(Progress(context, "generating: %.0f%%", 100.0 * (double)done / (double)longest));
    PetscCall(EmitUnits(generator, first + done, PetscMin(end, first + done + step), &ids));
    if (generator->model == &hypergraph_model) PetscCall(EndHyperedges(&ids, records));
    PetscCall(IdListTake(&records->ids, &ids));
    if (done / step % 16 == 15) PetscCall(CheckStop(context));
  }
  return BufferFree(&ids);
}

PetscErrorCode GenerateRecords(const Context *context, const Generator *generator, Records *records)
{
  const double one = 1, record_size = 4.0 * generator->width + (GeneratesTensor(generator) ? 8 : 0);
  records->width = generator->width;
  PetscCall(MemoryRequire(context, ExpectedRecords(generator) * record_size / context->ranks,
                          "the generated input"));
  LOGGED(EVENT_READ, EmitShare(context, generator, records));
  const size_t weights =
      GeneratesTensor(generator) ? (size_t)(records->ids.count / records->width) : 0;
  if (weights) PetscCall(BufferReserve(&records->weights, weights * sizeof one));
  for (size_t entry = 0; entry < weights; entry++)
    PetscCall(BufferAppend(&records->weights, &one, sizeof one));
  return PETSC_SUCCESS;
}
