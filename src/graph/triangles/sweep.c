/* The skeleton of every pass over the triangles: see triangles.h. */
#include "graph/triangles/triangles.h"

enum { FANS_PER_PROGRESS = 1 << 16, PIECE_BYTES = 6 << 20 };

typedef struct {
  Triangles *triangles;
  const Visitor *visitor;
  Search search;
  MaskPile *pile;
  int64_t fans_done, next_progress;

  Store *store; /* that takes the tiles as they are found, or NULL */
  double room;  /* that is left for them */
  Buffer packed;
} Sweep;

static PetscErrorCode NoteProgress(Sweep *sweep, int64_t fans)
{
  const Graph *graph = sweep->triangles->lower_rows->graph;
  if ((sweep->fans_done += fans) < sweep->next_progress) return PETSC_SUCCESS;
  sweep->next_progress = sweep->fans_done + FANS_PER_PROGRESS;
  return Progress(graph->context, "%s: %.0f%%", sweep->visitor->activity,
                  100.0 * (double)sweep->fans_done /
                      (double)PetscMax(1, graph->lower.start[graph->lower.count]));
}

static void VisitMasks(Sweep *sweep, const uint8_t *sorted, size_t size)
{
  for (const uint8_t *end = sorted + size; sorted < end;) {
    sorted = TakeRowMasks(sorted, &sweep->pile->row);
    sweep->visitor->at_lower(&sweep->pile->row, sweep->visitor->state);
  }
}

static PetscErrorCode VisitStored(Sweep *sweep, const Strip *strip)
{
  Fans fans = {0};
  for (size_t i = 0; i < StorePieceCount(&strip->store); i++) {
    const Piece *piece = StorePiece(&strip->store, i);
    if (piece->has_masks) VisitMasks(sweep, piece->bytes, piece->size);
    for (const uint8_t *at = piece->bytes; !piece->has_masks && at < piece->bytes + piece->size;) {
      at = UnpackFans(at, &sweep->triangles->own, &strip->copies, sweep->search.places, &fans);
      sweep->visitor->at_pivot(&fans, sweep->visitor->state);
      PetscCall(NoteProgress(sweep, fans.count));
    }
  }
  return PETSC_SUCCESS;
}

/* Leaves `*bytes` NULL if the room is used up. That ends all storing, without this tile. */
static PetscErrorCode StorePieceIfItFits(Sweep *sweep, Piece piece, uint8_t **bytes)
{
  Store *store = sweep->store;
  *bytes = NULL;
  if (!store) return PETSC_SUCCESS;
  if ((sweep->room -= (double)piece.size) >= 0) return StoreAdd(store, piece, bytes);
  sweep->store = NULL;
  const size_t count = StorePieceCount(store);
  return count && !StorePiece(store, count - 1)->has_masks ? StoreDropTile(store) : PETSC_SUCCESS;
}

static PetscErrorCode StorePackedFans(Sweep *sweep)
{
  uint8_t *bytes;
  if (!sweep->packed.size) return PETSC_SUCCESS;
  PetscCall(StorePieceIfItFits(sweep, (Piece){.size = sweep->packed.size}, &bytes));
  if (bytes) memcpy(bytes, sweep->packed.data, sweep->packed.size);
  sweep->packed.size = 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode EndTile(Sweep *sweep, Bookmark next)
{
  const size_t size = sweep->pile->sorted_bytes;
  uint8_t *sorted;
  if (!sweep->triangles->is_counted) sweep->triangles->storable_bytes += (int64_t)size;
  PetscCall(StorePackedFans(sweep));
  PetscCall(StorePieceIfItFits(sweep, (Piece){NULL, size, true, next}, &sorted));
  if (!size) return PETSC_SUCCESS;
  if (!sorted) PetscCall(BufferReserve(&sweep->pile->sorted, size + FAN_PADDING));
  if (!sorted) sorted = (uint8_t *)sweep->pile->sorted.data;
  MaskPileSort(sweep->pile, sorted);
  VisitMasks(sweep, sorted, size);
  return PETSC_SUCCESS;
}

static PetscErrorCode VisitFound(Sweep *sweep)
{
  Triangles *triangles = sweep->triangles;
  const Fans *fans = &sweep->search.fans;
  sweep->visitor->at_pivot(fans, sweep->visitor->state);
  if (sweep->visitor->at_lower) PetscCall(MaskPileAdd(sweep->pile, &sweep->search));
  if (triangles->is_counted) return PETSC_SUCCESS;
  triangles->has_fans[fans->pivot.node] = true;
  triangles->storable_bytes += (int64_t)PackedBytes(fans);
  if (sweep->store) PetscCall(PackFans(fans, &sweep->packed));
  return sweep->packed.size >= PIECE_BYTES ? StorePackedFans(sweep) : PETSC_SUCCESS;
}

/* The first of the rising nodes from `first` to `end` that is not below `node`. */
static inline const int32_t *FindFrom(const int32_t *first, const int32_t *end, int32_t node)
{
  if (first == end || *first >= node) return first;
  if (end[-1] < node) return end;
  for (ptrdiff_t span = end - first; span > 1; span -= span / 2)
    first += first[span / 2] < node ? span / 2 : 0;
  return first + 1;
}

static inline PetscErrorCode SearchAtPivot(Sweep *sweep, RowSpan pivot, const int32_t block[2])
{
  const Graph *graph = pivot.rows->graph;
  const Lists *lower = &graph->lower;
  for (int64_t port = pivot.node; pivot.length && port < GraphPortCount(graph);
       port += GraphLocalCount(graph)) {
    const int32_t *end = lower->nodes + lower->start[port + 1],
                  *first = FindFrom(lower->nodes + lower->start[port], end, block[0]);
    if ((end = FindFrom(first, end, block[1])) == first) continue;
    for (int i = 0; (int64_t)i * pivot.rows->longest_stretch < pivot.length; i++) {
      const RowSpan stretch = RowStretch(pivot, i);
      for (SearchBegin(&sweep->search, &stretch, (int32_t)port, first, end);
           SearchNext(&sweep->search);)
        PetscCall(VisitFound(sweep));
    }
    PetscCall(NoteProgress(sweep, end - first));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SearchStrip(Sweep *sweep, const Strip *strip, Bookmark at)
{
  const Triangles *triangles = sweep->triangles;
  const Rows *copies = &strip->copies;
  for (; at.block < triangles->block_count; at = (Bookmark){at.block + 1, strip->first}) {
    PetscCall(SearchPrepare(&sweep->search));
    while (at.pivot < copies->first + copies->lists.count && !WantsStop(copies->graph->context)) {
      const int32_t node = at.pivot++;
      if (triangles->is_counted && !triangles->has_fans[node]) continue;
      PetscCall(SearchAtPivot(sweep, PivotRow(&triangles->own, copies, node),
                              triangles->block_starts + at.block));
      if (MaskPileBytes(sweep->pile) >= (size_t)triangles->plan.tile_bytes)
        PetscCall(EndTile(sweep, at));
    }
    PetscCall(EndTile(sweep, (Bookmark){at.block + 1, strip->first}));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SweepStrip(Sweep *sweep, Strip *strip)
{
  const Triangles *triangles = sweep->triangles;
  const bool fetches = !triangles->plan.keeps_copies, uses_store = sweep->visitor->at_lower != NULL;
  if (fetches) PetscCall(CopiesFetchPorts(&strip->copies, &triangles->own));
  if (fetches && triangles->is_counted)
    PetscCall(CopiesFetchCounts(&strip->copies, &triangles->own));
  if (uses_store) PetscCall(VisitStored(sweep, strip));
  sweep->store = sweep->room > 0 ? &strip->store : NULL;
  PetscCall(
      SearchStrip(sweep, strip, uses_store ? FirstUnstored(strip) : (Bookmark){0, strip->first}));
  if (!triangles->is_counted) PetscCall(CopiesReturnCounts(&strip->copies, &triangles->own));
  return fetches ? CopiesDrop(&strip->copies) : PETSC_SUCCESS;
}

PetscErrorCode TrianglesSweep(Triangles *triangles, const Visitor *visitor, double room)
{
  Sweep sweep = {
      .triangles = triangles, .visitor = visitor, .pile = &triangles->pile, .room = room};
  PetscErrorCode status = PETSC_SUCCESS;
  PetscCall(SearchCreate(triangles->lower_rows, &sweep.search));
  for (int i = 0; i < triangles->strip_count && !status; i++)
    status = SweepStrip(&sweep, &triangles->strips[i]);
  PetscCall(SearchDestroy(&sweep.search));
  if (TrianglesAreAllStored(triangles)) PetscCall(MaskPileShrink(sweep.pile));
  PetscCall(BufferFree(&sweep.packed));
  return status;
}
