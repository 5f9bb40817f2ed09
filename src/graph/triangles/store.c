/* A batch is packed as a heading, its lower nodes, and its places: as lists, or where that is far
   smaller, as a mask over the pivot's row for each fan. Everything starts at an even byte. */
#include "graph/triangles/store.h"

#include <endian.h>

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

static size_t ListBytes(const Fans *fans)
{
  return sizeof(uint16_t) * (size_t)(fans->count + fans->ends[fans->count - 1]);
}

static size_t PivotMaskBytes(const Fans *fans)
{
  return ((size_t)fans->count * (size_t)MaskBytes(fans->pivot.length) + 1) / 2 * 2;
}

/* Lists are used as they lie, and masks have to be turned into lists. */
static bool KeepsLists(const Fans *fans)
{
  return ListBytes(fans) <= 2 * PivotMaskBytes(fans);
}

size_t PackedBytes(const Fans *fans)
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

static void PutMasks(const Fans *fans, uint8_t *restrict at)
{
  const int32_t stride = MaskBytes(fans->pivot.length);
  const uint16_t *places = fans->places;
  memset(at, 0, PivotMaskBytes(fans) + sizeof(uint64_t));
  for (int i = 0; i < fans->count; i++, at += stride) {
    /* The places rise, so a word is built up in a register. */
    uint64_t bits = 0;
    size_t last = 0;
    for (const uint16_t *end = fans->places + fans->ends[i]; places < end; places++) {
      const size_t place = *places - 1U;
      bits = (place / 64 == last ? bits : 0) | UINT64_C(1) << place % 64;
      last = place / 64;
      memcpy(at + last * sizeof bits, &(uint64_t){htole64(bits)}, sizeof bits);
    }
  }
}

PetscErrorCode PackFans(const Fans *fans, Buffer *packed)
{
  const RowSpan *pivot = &fans->pivot;
  const FanHeading heading = {pivot->node,
                              fans->lowers[0],
                              (uint16_t)((pivot->start - RowOf(pivot->rows, pivot->node).start) /
                                         pivot->rows->longest_stretch),
                              (uint8_t)fans->count,
                              KeepsLists(fans),
                              HasNearLowers(fans)};
  const size_t size = PackedBytes(fans), others = (size_t)fans->count - 1;
  PetscCall(BufferReserve(packed, size + sizeof(uint64_t)));
  memcpy(packed->data + packed->size, &heading, sizeof heading);
  uint16_t *at = (uint16_t *)(packed->data + packed->size + sizeof heading);
  packed->size += size;
  if (heading.has_near_lowers)
    for (size_t i = 0; i < others; i++) at[i] = (uint16_t)(fans->lowers[i + 1] - fans->lowers[0]);
  else
    memcpy(at, fans->lowers + 1, others * sizeof *fans->lowers);
  at += heading.has_near_lowers ? others : 2 * others;
  if (heading.has_lists)
    PutLists(fans, at);
  else
    PutMasks(fans, (uint8_t *)at);
  return PETSC_SUCCESS;
}

const uint8_t *UnpackFans(const uint8_t *packed, const Rows *own, const Rows *copies,
                          uint16_t *list, Fans *fans)
{
  FanHeading heading;
  memcpy(&heading, packed, sizeof heading);
  const uint16_t *at = (const uint16_t *)(packed + sizeof heading);
  const size_t others = (size_t)heading.count - 1;
  fans->count = heading.count;
  fans->pivot = RowStretch(PivotRow(own, copies, heading.pivot), heading.stretch);
  fans->lowers[0] = heading.first_lower;
  if (heading.has_near_lowers) {
    for (size_t first = 0; first < others; first += 16)
      FOR_LANES(i, 16) fans->lowers[first + i + 1] = heading.first_lower + at[first + i];
  } else {
    memcpy(fans->lowers + 1, at, others * sizeof *fans->lowers);
  }
  at += heading.has_near_lowers ? others : 2 * others;
  if (heading.has_lists) {
    int32_t end = 0;
    for (int i = 0; i < heading.count; i++) fans->ends[i] = end += at[i];
    fans->places = at + heading.count;
    return (const uint8_t *)(fans->places + end);
  }
  const int32_t length = fans->pivot.length;
  const uint8_t *bits = (const uint8_t *)at;
  uint16_t *end = list;
  for (int i = 0; i < heading.count; i++) {
    for (int32_t place = 0; place < length; place += 8) end = ListBits(*bits++, place + 1, end);
    fans->ends[i] = (int32_t)(end - list);
  }
  fans->places = list;
  return (const uint8_t *)at + PivotMaskBytes(fans);
}

PetscErrorCode StoreAdd(Store *store, Piece piece, uint8_t **bytes)
{
  const size_t padding = FAN_PADDING * sizeof(uint16_t);
  PetscCall(NewArray(piece.size + padding, &piece.bytes));
  memset(piece.bytes + piece.size, 0, padding);
  store->bytes += (int64_t)piece.size;
  *bytes = piece.bytes;
  return BufferAppend(&store->pieces, &piece, sizeof piece);
}

PetscErrorCode StoreDropTile(Store *store)
{
  for (size_t count = StorePieceCount(store); count > 0;) {
    Piece piece = *StorePiece(store, --count);
    store->pieces.size -= sizeof piece;
    store->bytes -= (int64_t)piece.size;
    PetscCall(PetscFree(piece.bytes));
    if (count && StorePiece(store, count - 1)->has_masks) break;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode StoreFree(Store *store)
{
  while (store->pieces.size) PetscCall(StoreDropTile(store));
  return BufferFree(&store->pieces);
}
