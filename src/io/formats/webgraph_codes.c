/* Decodes a list of successors. It has its length; which parts of an earlier list it copies; its
   intervals, which are runs of consecutive nodes; and the gaps between the rest, the residuals. */
#include "io/formats/webgraph.h"

#include "io/stream/big_endian.h"

enum { CHUNK_BYTES = 1 << 18, SURE_BITS = 57 };

static void NoteDamage(const BitReader *bits, const char *cause)
{
  FaultSet(bits->fault, "%s is damaged, or does not belong to its .properties: %s",
           bits->file->path, cause);
}

/* The next SURE_BITS or more, at the top. Zeros follow the end of the file. */
static inline uint64_t Peek(BitReader *bits)
{
  if (PetscUnlikely(bits->position < bits->chunk_start ||
                    (bits->position - bits->chunk_start) / 8 + 8 > bits->chunk.size)) {
    if (bits->position >= 8 * (uint64_t)bits->file->size)
      FaultSet(bits->fault, "%s is cut short", bits->file->path);
    if (bits->fault->code) return UINT64_C(1) << 63;
    bits->chunk_start = bits->position / 8 * 8;
    bits->chunk.size = 0;
    if (TextReadBytes(bits->file, (int64_t)(bits->position / 8), CHUNK_BYTES, &bits->chunk,
                      bits->fault))
      FaultSet(bits->fault, "not enough memory to read %s", bits->file->path);
    if (bits->fault->code) return UINT64_C(1) << 63;
  }
  return LoadBigEndian(bits->chunk.data + (bits->position - bits->chunk_start) / 8, 8)
         << bits->position % 8;
}

static inline uint64_t ReadBits(BitReader *bits, uint64_t count)
{
  if (count > SURE_BITS) NoteDamage(bits, "a number is too large");
  if (count == 0 || bits->fault->code) return 0;
  const uint64_t value = Peek(bits) >> (64 - count);
  bits->position += count;
  return value;
}

/* The zeros before the next 1. */
static inline uint64_t ReadUnary(BitReader *bits)
{
  const uint64_t start = bits->position;
  uint64_t word;
  while (!(word = Peek(bits))) bits->position += SURE_BITS;
  bits->position += (uint64_t)__builtin_clzll(word) + 1;
  return bits->fault->code ? 0 : bits->position - start - 1;
}

uint64_t ReadGamma(BitReader *bits)
{
  const uint64_t length = ReadUnary(bits), low = ReadBits(bits, length);
  return bits->fault->code ? 0 : (UINT64_C(1) << length | low) - 1;
}

/* The number plus 1 lies from 2^(hk) to 2^(hk + k). After h comes its place there, with one bit
   less for the first places. */
static uint64_t ReadZeta(BitReader *bits, uint64_t k)
{
  const uint64_t h = ReadUnary(bits), place = ReadBits(bits, h * k + k - 1);
  if (bits->fault->code) return 0;
  const uint64_t least = UINT64_C(1) << h * k;
  return (place < least ? least + place : place << 1 | ReadBits(bits, 1)) - 1;
}

/* 0, 1, 2, 3 stand for steps of 0, -1, 1, -2. */
static uint64_t StepFrom(uint64_t node, uint64_t code)
{
  return code % 2 ? node - (code + 1) / 2 : node + code / 2;
}

static uint64_t LengthOf(const Buffer *list)
{
  return list->size / sizeof(uint64_t);
}

/* Blocks of the source are copied and skipped in turn. The last reaches to its end, and is not
 * written. */
static PetscErrorCode CopyBlocks(BitReader *bits, const Buffer *source, Buffer *copied)
{
  const uint64_t blocks = ReadGamma(bits), total = LengthOf(source);
  for (uint64_t block = 0, at = 0; block <= blocks && !bits->fault->code; block++) {
    const uint64_t length = block == blocks ? total - at : ReadGamma(bits) + (block > 0);
    if (length > total - at)
      NoteDamage(bits, "a list copies more than there is");
    else if (block % 2 == 0 && length)
      PetscCall(BufferAppend(copied, source->data + at * sizeof at, length * sizeof at));
    at += length;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadIntervals(ListDecoder *self, uint64_t node, uint64_t most,
                                    Buffer *members)
{
  BitReader *bits = &self->bits;
  const uint64_t count = ReadGamma(bits);
  for (uint64_t i = 0, next = 0; i < count && !bits->fault->code; i++) {
    next = i ? next + 1 + ReadGamma(bits) : StepFrom(node, ReadGamma(bits));
    const uint64_t length = ReadGamma(bits) + self->properties.least_interval;
    if (length > most - LengthOf(members)) NoteDamage(bits, "a list is longer than it says");
    for (uint64_t taken = 0; taken < length && !bits->fault->code; taken++, next++)
      PetscCall(BufferAppend(members, &next, sizeof next));
  }
  return PETSC_SUCCESS;
}

/* Each of the three parts rises, and so must the list. */
static PetscErrorCode MergeParts(ListDecoder *self, uint64_t length, Buffer *list)
{
  const uint64_t *next[3];
  PetscCall(BufferReserve(list, length * sizeof length));
  uint64_t *merged = (uint64_t *)list->data;
  for (int part = 0; part < 3; part++) {
    PetscCall(BufferAppend(&self->parts[part], &(uint64_t){UINT64_MAX}, sizeof length));
    next[part] = (const uint64_t *)self->parts[part].data;
  }
  for (uint64_t i = 0; i < length && !self->bits.fault->code; i++) {
    int least = *next[1] < *next[0];
    if (*next[2] < *next[least]) least = 2;
    merged[i] = *next[least]++;
    if (merged[i] >= self->properties.nodes || (i && merged[i] <= merged[i - 1]))
      NoteDamage(&self->bits, "a list has a node twice, or one outside the graph");
  }
  list->size = length * sizeof length;
  return PETSC_SUCCESS;
}

PetscErrorCode DecodeList(ListDecoder *decoder, uint64_t node, const Buffer **list)
{
  const WebGraphProperties *properties = &decoder->properties;
  const uint64_t ring = properties->window + 1;
  BitReader *bits = &decoder->bits;
  Buffer *parts = decoder->parts, *own = &decoder->lists[node % ring];
  *list = NULL;
  decoder->is_known[node % ring] = false;
  own->size = parts[0].size = parts[1].size = parts[2].size = 0;
  const uint64_t length = ReadGamma(bits),
                 back = length && properties->window ? ReadUnary(bits) : 0;
  if (length > PetscMin(properties->nodes, properties->arcs))
    NoteDamage(bits, "a list is longer than the graph");
  if (back > PetscMin(node, properties->window))
    NoteDamage(bits, "a list copies from outside its window");
  if (bits->fault->code || (back && !decoder->is_known[(node - back) % ring])) return PETSC_SUCCESS;
  if (back) PetscCall(CopyBlocks(bits, &decoder->lists[(node - back) % ring], &parts[0]));
  if (LengthOf(&parts[0]) > length) NoteDamage(bits, "a list is longer than it says");
  const uint64_t rest = length - LengthOf(&parts[0]);
  if (rest && properties->least_interval) PetscCall(ReadIntervals(decoder, node, rest, &parts[1]));
  for (uint64_t i = 0, next = 0; i < rest - LengthOf(&parts[1]) && !bits->fault->code; i++) {
    const uint64_t code = ReadZeta(bits, properties->zeta_k);
    next = i ? next + 1 + code : StepFrom(node, code);
    PetscCall(BufferAppend(&parts[2], &next, sizeof next));
  }
  if (bits->position > 8 * (uint64_t)bits->file->size)
    FaultSet(bits->fault, "%s is cut short", bits->file->path);
  if (!bits->fault->code) PetscCall(MergeParts(decoder, length, own));
  if (!bits->fault->code) *list = own;
  decoder->is_known[node % ring] = true;
  return PETSC_SUCCESS;
}

PetscErrorCode ListDecoderStart(ListDecoder *decoder)
{
  PetscCall(NewZeroedArray(decoder->properties.window + 1, &decoder->is_known));
  return NewZeroedArray(decoder->properties.window + 1, &decoder->lists);
}

PetscErrorCode ListDecoderFree(ListDecoder *decoder)
{
  for (uint64_t i = 0; decoder->lists && i <= decoder->properties.window; i++)
    PetscCall(BufferFree(&decoder->lists[i]));
  for (int part = 0; part < 3; part++) PetscCall(BufferFree(&decoder->parts[part]));
  PetscCall(PetscFree(decoder->lists));
  PetscCall(PetscFree(decoder->is_known));
  return BufferFree(&decoder->bits.chunk);
}
