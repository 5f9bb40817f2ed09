#include "io/results/fingerprint.h"

#include "base/key_table.h"
#include "io/stream/big_endian.h"

static uint64_t HashEdges(const IdList *edges)
{
  uint64_t sum = 0;
  for (size_t b = 0; b < IdListBlockCount(edges); b++) {
    const IdBlock *block = IdListBlock(edges, b);
    for (size_t i = 0; i < block->count; i += 2) {
      const uint64_t from = IdBlockGet(block, i), to = IdBlockGet(block, i + 1);
      sum += HashPair(PetscMin(from, to), PetscMax(from, to));
    }
  }
  return sum;
}

static uint64_t HashWeighted(const Records *records)
{
  const double *weights = (const double *)records->weights.data;
  const int64_t *lengths = (const int64_t *)records->path_lengths.data;
  uint64_t sum = 0, id;
  IdCursor cursor = {0};
  for (size_t record = 0; record < records->weights.size / sizeof *weights; record++) {
    uint64_t hash = RealBits(weights[record]);
    for (int64_t i = 0; i < (lengths ? lengths[record] : records->width) &&
                        IdListNext(&records->ids, &cursor, 1, &id);
         i++)
      hash = HashPair(hash, id);
    sum += hash;
  }
  return sum;
}

PetscErrorCode FingerprintRecords(const Context *context, const Records *records, uint64_t *hash)
{
  *hash = records->weights.size ? HashWeighted(records) : HashEdges(&records->ids);
  return SumHashes(context, hash);
}

PetscErrorCode FingerprintLabels(const Context *context, const NodeTable *nodes, uint64_t *hash)
{
  Buffer label = {0};
  *hash = 0;
  for (int64_t place = 0; place < PartitionOwnSize(&nodes->layout); place++, label.size = 0) {
    PetscCall(NodeTableLabel(nodes, place, false, &label));
    *hash += HashPair(nodes->layout.first + (uint64_t)place, HashBytes(label.data, label.size));
  }
  PetscCall(BufferFree(&label));
  return SumHashes(context, hash);
}

PetscErrorCode FingerprintValues(const Context *context, const NodeTable *nodes,
                                 const double *values, uint64_t *hash)
{
  *hash = 0;
  for (int64_t place = 0; place < PartitionOwnSize(&nodes->layout); place++)
    *hash += HashPair(nodes->layout.first + (uint64_t)place, RealBits(values[place]));
  return SumHashes(context, hash);
}
