#include "io/results/fingerprint.h"

#include "io/stream/big_endian.h"

static uint64_t HashBytes(const void *bytes, size_t size)
{
  const unsigned char *at = bytes;
  uint64_t hash = MixBits(size + 1);
  for (size_t done = 0; done < size; done += 8) {
    uint64_t word = 0;
    for (size_t i = 0; i < 8 && done + i < size; i++) word |= (uint64_t)at[done + i] << (8 * i);
    hash = MixBits(hash ^ word);
  }
  return hash;
}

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

/* Of a graph that is directed or weighted. It differs from that of any other model. */
static uint64_t HashArcs(const Records *records)
{
  const double *weights = records->weights.size ? (const double *)records->weights.data : NULL;
  const uint64_t model = 1U + records->model.is_directed + 2U * records->model.is_weighted;
  uint64_t sum = 0;
  for (size_t b = 0; b < IdListBlockCount(&records->ids); b++) {
    const IdBlock *block = IdListBlock(&records->ids, b);
    for (size_t i = 0; i < block->count; i += 2) {
      const uint64_t from = IdBlockGet(block, i), to = IdBlockGet(block, i + 1);
      const bool is_in_order = records->model.is_directed || from < to;
      const uint64_t ends = is_in_order ? HashPair(from, to) : HashPair(to, from);
      sum += MixBits(ends + model + 8 * MixBits(RealBits(weights ? *weights++ : 1)));
    }
  }
  return sum;
}

static uint64_t HashWeighted(const Records *records)
{
  const double *weights = (const double *)records->weights.data;
  const int64_t *lengths = (const int64_t *)records->lengths.data;
  uint64_t sum = 0;
  size_t record = 0;
  for (size_t b = 0; b < IdListBlockCount(&records->ids); b++) {
    const IdBlock block = *IdListBlock(&records->ids, b);
    for (size_t at = 0; at < block.count; record++) {
      uint64_t hash = RealBits(weights[record]);
      for (const size_t end = at + (size_t)(lengths ? lengths[record] : records->width); at < end;
           at++)
        hash = HashPair(hash, IdBlockGet(&block, at));
      sum += hash;
    }
  }
  return sum;
}

PetscErrorCode FingerprintRecords(const Context *context, const Records *records, uint64_t *hash)
{
  if (records->model.is_directed || records->model.is_weighted)
    *hash = HashArcs(records);
  else
    *hash = records->weights.size ? HashWeighted(records) : HashEdges(&records->ids);
  return SumHashes(context, hash);
}

PetscErrorCode FingerprintLabels(const Context *context, const NodeTable *nodes, uint64_t *hash)
{
  Buffer label = {0};
  *hash = nodes->saved ? nodes->saved->header.labels_fingerprint : 0;
  if (nodes->saved) return PETSC_SUCCESS;
  for (int64_t place = 0; place < PartitionOwnSize(&nodes->layout); place++, label.size = 0) {
    PetscCall(NodeTableLabel(nodes, place, LABEL_PLAIN, &label));
    *hash += HashPair(nodes->layout.first + (uint64_t)place, HashBytes(label.data, label.size));
  }
  PetscCall(BufferFree(&label));
  return SumHashes(context, hash);
}

PetscErrorCode FingerprintCaptions(const Context *context, const NodeTable *nodes, uint64_t *hash)
{
  *hash = nodes->saved && !nodes->captions ? nodes->saved->header.captions_fingerprint : 0;
  if (!nodes->captions) return PETSC_SUCCESS;
  for (int64_t place = 0; place < PartitionOwnSize(&nodes->layout); place++) {
    const Name caption = nodes->captions[place];
    *hash +=
        HashPair(nodes->layout.first + (uint64_t)place, HashBytes(caption.text, caption.length));
  }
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
