/* What the search found in some tiles, packed, so that later sweeps need not search them. */
#ifndef MLPR_GRAPH_TRIANGLES_STORE_H
#define MLPR_GRAPH_TRIANGLES_STORE_H

#include "graph/triangles/search.h"

/* Where a search of a strip stands. */
typedef struct {
  int block;
  int32_t pivot;
} Bookmark;

/* A tile is some pieces of packed fans, and then one of sorted masks. */
typedef struct {
  uint8_t *bytes;
  size_t size;
  bool has_masks;
  Bookmark next; /* with masks: where the next tile begins */
} Piece;

/* The first tiles of a strip. Starts zeroed. */
typedef struct {
  Buffer pieces;
  int64_t bytes;
} Store;

/* What PackFans appends. */
size_t PackedBytes(const Fans *fans);
PetscErrorCode PackFans(const Fans *fans, Buffer *packed);
/* Returns where the next begin. `list` has room for the places of a batch. */
const uint8_t *UnpackFans(const uint8_t *packed, const Rows *own, const Rows *copies,
                          uint16_t *list, Fans *fans);

/* Makes a piece of this size, for the caller to fill. */
PetscErrorCode StoreAdd(Store *store, Piece piece, uint8_t **bytes);
/* Frees the last tile, whole or not. */
PetscErrorCode StoreDropTile(Store *store);
PetscErrorCode StoreFree(Store *store);

static inline size_t StorePieceCount(const Store *store)
{
  return store->pieces.size / sizeof(Piece);
}

static inline const Piece *StorePiece(const Store *store, size_t piece)
{
  return (const Piece *)store->pieces.data + piece;
}

#endif
