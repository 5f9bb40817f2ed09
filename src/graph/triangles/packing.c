/* A batch of fans is a heading, its lower nodes, and its places: as lists, or where that is far
   smaller, as a mask over the pivot's row for each fan. A row's masks are its node, its length, a
   bit for each place that has a mask, and those masks. */
#include "graph/triangles/packing.h"

#include "base/varint.h"

typedef struct {
  int32_t pivot, first_lower;
  uint16_t stretch; /* of the pivot's row */
  uint8_t count;
  bool has_lists : 1, has_near_lowers : 1;
} FanHeading;

_Static_assert(BATCH_FANS <= UINT8_MAX, "a heading counts fans in a byte");

/* Then each takes two bytes, as its distance from the first. */
static bool HasNearLowers(const Fans *fans)
{
  return fans->lowers[fans->count - 1] - fans->lowers[0] <= UINT16_MAX;
}

static size_t Even(size_t bytes)
{
  return bytes + bytes % 2;
}

static size_t ListBytes(const Fans *fans)
{
  return sizeof(uint16_t) * (size_t)(fans->count + fans->ends[fans->count - 1]);
}

static size_t PivotMaskBytes(const Fans *fans)
{
  return Even((size_t)fans->count * (size_t)MaskBytes(fans->pivot.length));
}

/* A list takes about as long for a place as a mask does for a byte. */
static bool KeepsLists(const Fans *fans)
{
  return ListBytes(fans) <= 2 * PivotMaskBytes(fans);
}

size_t PackedFanBytes(const Fans *fans)
{
  return sizeof(FanHeading) + (size_t)(fans->count - 1) * (HasNearLowers(fans) ? 2 : 4) +
         (KeepsLists(fans) ? ListBytes(fans) : PivotMaskBytes(fans));
}

static void PutLists(const Fans *fans, uint16_t *restrict at)
{
  *at++ = (uint16_t)fans->ends[0];
  for (int i = 1; i < fans->count; i++) *at++ = (uint16_t)(fans->ends[i] - fans->ends[i - 1]);
  memcpy(at, fans->places, (size_t)fans->ends[fans->count - 1] * sizeof *at);
}

/* The places rise, so a word is built up in a register. */
static void PutMasks(const Fans *fans, uint8_t *restrict at)
{
  const int32_t stride = MaskBytes(fans->pivot.length);
  const uint16_t *places = fans->places;
  if (stride > (int32_t)sizeof(uint64_t)) memset(at, 0, PivotMaskBytes(fans) + sizeof(uint64_t));
  for (int i = 0; i < fans->count; i++, at += stride) {
    const uint16_t *end = fans->places + fans->ends[i];
    uint64_t bits = 0;
    if (stride <= (int32_t)sizeof bits) {
      for (; places < end; places++) bits |= UINT64_C(1) << (*places - 1U);
      memcpy(at, &(uint64_t){htole64(bits)}, sizeof bits);
    }
    for (size_t last = 0; places < end; places++) {
      const size_t place = *places - 1U;
      bits = (place / 64 == last ? bits : 0) | UINT64_C(1) << place % 64;
      last = place / 64;
      memcpy(at + last * sizeof bits, &(uint64_t){htole64(bits)}, sizeof bits);
    }
  }
}

void PackFans(const Fans *fans, uint8_t *record)
{
  const RowSpan *pivot = &fans->pivot;
  const int32_t skipped = (int32_t)(pivot->start - RowOf(pivot->rows, pivot->node).start);
  const FanHeading heading = {pivot->node,
                              fans->lowers[0],
                              (uint16_t)(skipped ? skipped / pivot->rows->longest_stretch : 0),
                              (uint8_t)fans->count,
                              KeepsLists(fans),
                              HasNearLowers(fans)};
  const size_t others = (size_t)fans->count - 1;
  memcpy(record, &heading, sizeof heading);
  uint16_t *restrict at = (uint16_t *)(record + sizeof heading);
  for (size_t first = 0; first < others; first += FAN_PADDING) {
    const int32_t *lowers = fans->lowers + 1 + first;
    if (heading.has_near_lowers)
      FOR_LANES(i, FAN_PADDING) at[first + i] = (uint16_t)(lowers[i] - heading.first_lower);
    else
      memcpy(at + 2 * first, lowers, FAN_PADDING * sizeof *lowers);
  }
  at += heading.has_near_lowers ? others : 2 * others;
  if (heading.has_lists)
    PutLists(fans, at);
  else
    PutMasks(fans, (uint8_t *)at);
}

const uint8_t *UnpackFans(const uint8_t *record, const Rows *own, const Rows *copies, Fans *fans)
{
  FanHeading heading;
  memcpy(&heading, record, sizeof heading);
  const uint16_t *at = (const uint16_t *)(record + sizeof heading);
  const size_t others = (size_t)heading.count - 1;
  fans->count = heading.count;
  fans->pivot = RowStretch(PivotRow(own, copies, heading.pivot), heading.stretch);
  fans->lowers[0] = heading.first_lower;
  for (size_t first = 0; first == 0 || first < others; first += FAN_PADDING) {
    int32_t *restrict lowers = fans->lowers + 1 + first;
    if (heading.has_near_lowers)
      FOR_LANES(i, FAN_PADDING) lowers[i] = heading.first_lower + at[first + i];
    else
      memcpy(lowers, at + 2 * first, FAN_PADDING * sizeof *lowers);
  }
  at += heading.has_near_lowers ? others : 2 * others;
  if (!heading.has_lists) {
    fans->places = NULL;
    fans->masks = (const uint8_t *)at;
    return fans->masks + PivotMaskBytes(fans);
  }
  int32_t end = 0;
  for (int i = 0; i < heading.count; i++) fans->ends[i] = end += at[i];
  fans->places = at + heading.count;
  return (const uint8_t *)(fans->places + end);
}

size_t PackedMaskBytes(const RowMasks *masks)
{
  const int32_t length = masks->lower.length;
  size_t bytes =
      sizeof(int32_t) + (size_t)VarintBytes((uint32_t)length) + (size_t)MaskBytes(length);
  for (int32_t i = 0; i < masks->count; i++) bytes += (size_t)MaskBytes(masks->prefixes[i]);
  return Even(bytes);
}

void PackMasks(const RowMasks *masks, uint8_t *record)
{
  const int32_t length = masks->lower.length, count = masks->count, *prefixes = masks->prefixes;
  memcpy(record, &(int32_t){~masks->lower.node}, sizeof(int32_t));
  uint8_t *at = VarintPut(record + sizeof(int32_t), (uint64_t)length);
  for (int32_t first = 0, i = 0; first < length; first += 64) {
    uint64_t places = 0;
    for (; i < count && prefixes[i] < first + 64; i++) places |= UINT64_C(1) << prefixes[i] % 64;
    memcpy(at + first / 8, &(uint64_t){htole64(places)}, sizeof places);
  }
  at += MaskBytes(length);
  for (int32_t i = 0; i < count; at += MaskBytes(prefixes[i++])) {
    if (prefixes[i] <= 8 * MASK_PADDING)
      memcpy(at, masks->bits[i], MASK_PADDING);
    else
      memcpy(at, masks->bits[i], (size_t)MaskBytes(prefixes[i]));
  }
}

const uint8_t *UnpackMasks(const uint8_t *record, RowMasks *masks)
{
  int32_t node, count = 0, *restrict prefixes = masks->prefixes;
  const uint8_t **restrict bits = masks->bits, *places = record + sizeof node;
  memcpy(&node, record, sizeof node);
  const int32_t length = *places < 128 ? *places++ : (int32_t)VarintTake(&places);
  const uint8_t *at = places + MaskBytes(length);
  for (int32_t first = 0; first < length; first += 64) {
    uint64_t used;
    memcpy(&used, places + first / 8, sizeof used);
    used = le64toh(used) & UINT64_MAX >> (64 - PetscMin(length - first, 64));
    for (; used; used &= used - 1, at += MaskBytes(prefixes[count++])) {
      prefixes[count] = first + __builtin_ctzll(used);
      bits[count] = at;
    }
  }
  masks->count = count;
  masks->lower = RowOf(masks->lower.rows, ~node);
  masks->lower.length = length;
  return record + Even((size_t)(at - record));
}
