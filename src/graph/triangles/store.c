#include "graph/triangles/store.h"

#include "graph/triangles/packing.h"

enum { SMALLEST_PAGE = 16 << 10, LARGEST_PAGE = 16 << 20 };

/* The state of the store after a tile. */
typedef struct {
  size_t pages, last_page_bytes;
  int64_t bytes;
  Bookmark next;
} TileEnd;

static size_t PageCount(const Store *store)
{
  return store->pages.size / sizeof(Buffer);
}

static Buffer *LastPage(const Store *store)
{
  return PageCount(store) ? (Buffer *)store->pages.data + PageCount(store) - 1 : NULL;
}

static TileEnd LastTileEnd(const Store *store)
{
  return store->tiles.size ? ((const TileEnd *)(store->tiles.data + store->tiles.size))[-1]
                           : (TileEnd){0};
}

/* Frees what follows the last whole tile. */
static PetscErrorCode Truncate(Store *store)
{
  const TileEnd end = LastTileEnd(store);
  for (; PageCount(store) > end.pages; store->pages.size -= sizeof(Buffer))
    PetscCall(BufferFree(LastPage(store)));
  if (end.pages) LastPage(store)->size = end.last_page_bytes;
  store->bytes = end.bytes;
  return PETSC_SUCCESS;
}

static PetscErrorCode AddPage(Store *store, size_t least)
{
  Buffer page = {0};
  PetscCall(BufferReserve(
      &page, least + (size_t)PetscClipInterval(store->bytes, SMALLEST_PAGE, LARGEST_PAGE)));
  return BufferAppend(&store->pages, &page, sizeof page);
}

/* Returns NULL if the record is not to be stored. */
static uint8_t *NewRecord(Recorder *recorder, size_t size)
{
  Store *store = recorder->store;
  const Buffer *last = LastPage(store);
  if ((recorder->room -= (double)size) < 0) return NULL;
  if (!recorder->status && (!last || last->size + size + RECORD_PADDING > last->capacity))
    recorder->status = AddPage(store, size + RECORD_PADDING);
  if (recorder->status) return NULL;
  Buffer *page = LastPage(store);
  page->size += size;
  store->bytes += (int64_t)size;
  return (uint8_t *)page->data + page->size - size;
}

static void RecordFans(const Fans *fans, void *state)
{
  Recorder *recorder = state;
  uint8_t *record = recorder->room >= 0 ? NewRecord(recorder, PackedFanBytes(fans)) : NULL;
  if (record) PackFans(fans, record);
  recorder->visitor->at_pivot(fans, recorder->visitor->state);
}

static void RecordMasks(const RowMasks *masks, void *state)
{
  Recorder *recorder = state;
  recorder->visitor->at_lower(masks, recorder->visitor->state);
  uint8_t *record = recorder->room >= 0 ? NewRecord(recorder, PackedMaskBytes(masks)) : NULL;
  if (record) PackMasks(masks, record);
}

static PetscErrorCode RecordTileEnd(Bookmark next, void *state)
{
  const Recorder *recorder = state;
  const Visitor *visitor = recorder->visitor;
  Store *store = recorder->store;
  const TileEnd end = {PageCount(store), LastPage(store) ? LastPage(store)->size : 0, store->bytes,
                       next};
  PetscCall(recorder->status);
  PetscCall(recorder->room < 0 ? Truncate(store) : BufferAppend(&store->tiles, &end, sizeof end));
  return visitor->after_tile ? visitor->after_tile(next, visitor->state) : PETSC_SUCCESS;
}

Visitor RecorderVisitor(Recorder *recorder)
{
  return (Visitor){RecordFans, RecordMasks, RecordTileEnd, recorder, recorder->visitor->activity};
}

PetscErrorCode StoreReplay(const Store *store, const Rows *own, const Rows *copies, RowMasks *masks,
                           const Visitor *visitor, SweepProgress *progress)
{
  Fans fans = {0};
  for (size_t i = 0; i < PageCount(store); i++) {
    const Buffer *page = (const Buffer *)store->pages.data + i;
    for (const uint8_t *at = (const uint8_t *)page->data, *end = at + page->size; at < end;) {
      if (RecordHasFans(at)) {
        at = UnpackFans(at, own, copies, &fans);
        visitor->at_pivot(&fans, visitor->state);
        PetscCall(NoteProgress(progress, visitor, fans.count));
      } else {
        at = UnpackMasks(at, masks);
        visitor->at_lower(masks, visitor->state);
      }
    }
  }
  return PETSC_SUCCESS;
}

Bookmark StoreEnd(const Store *store, Bookmark start)
{
  return store->tiles.size ? LastTileEnd(store).next : start;
}

PetscErrorCode StoreDropTile(Store *store)
{
  store->tiles.size -= sizeof(TileEnd);
  return Truncate(store);
}

PetscErrorCode StoreFree(Store *store)
{
  PetscCall(BufferFree(&store->tiles));
  PetscCall(Truncate(store));
  return BufferFree(&store->pages);
}
