#include "graph/triangles/tile_search.h"

typedef struct {
  Triangles *triangles;
  const Visitor *visitor;
  SweepProgress *progress;
  const int32_t *block; /* its first lower node, and its end */
  /* For each pivot of the strip, a lower neighbour with none between it and the blocks that are
     done. A block passes over most pivots by this alone. */
  int32_t *next_lower;
} StripSearch;

/* Takes up each row that has masks in the table. */
static void VisitMasks(const StripSearch *self)
{
  RowMasks *row = &self->triangles->row;
  const Visitor *visitor = self->visitor;
  while (MaskTableTakeRow(&self->triangles->table, row))
    if (visitor->at_lower) visitor->at_lower(row, visitor->state);
}

static PetscErrorCode EndTile(const StripSearch *self, Bookmark next)
{
  const Visitor *visitor = self->visitor;
  VisitMasks(self);
  return visitor->after_tile ? visitor->after_tile(next, visitor->state) : PETSC_SUCCESS;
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

static inline PetscErrorCode SearchAtPort(const StripSearch *self, RowSpan pivot, int32_t port,
                                          const int32_t *first, const int32_t *end)
{
  Search *search = &self->triangles->search;
  for (int i = 0; (int64_t)i * pivot.rows->longest_stretch < pivot.length; i++) {
    const RowSpan stretch = RowStretch(pivot, i);
    if (i > 0) VisitMasks(self); /* this stretch needs the same slots */
    SearchBegin(search, &stretch, port, first, end);
    while (search->next < end) {
      PetscCall(SearchNext(search));
      if (search->fans.count) self->visitor->at_pivot(&search->fans, self->visitor->state);
    }
  }
  return NoteProgress(self->progress, self->visitor, end - first);
}

/* Among its lower neighbours in the block. */
static inline PetscErrorCode SearchAtPivot(const StripSearch *self, RowSpan pivot,
                                           int32_t *next_lower)
{
  const Graph *graph = pivot.rows->graph;
  const Lists *lower = &graph->lower;
  *next_lower = INT32_MAX;
  for (int64_t port = pivot.node; port < GraphPortCount(graph); port += GraphLocalCount(graph)) {
    const int32_t *list_end = lower->nodes + lower->start[port + 1],
                  *first = FindFrom(lower->nodes + lower->start[port], list_end, self->block[0]),
                  *end = FindFrom(first, list_end, self->block[1]);
    if (end < list_end) *next_lower = PetscMin(*next_lower, *end);
    if (first < end) PetscCall(SearchAtPort(self, pivot, (int32_t)port, first, end));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SearchBlocks(StripSearch *self, const Strip *strip, Bookmark at)
{
  Triangles *triangles = self->triangles;
  const Rows *copies = &strip->copies;
  for (; at.block < triangles->block_count; at = (Bookmark){at.block + 1, strip->first}) {
    self->block = triangles->block_starts + at.block;
    PetscCall(MaskTableBeginBlock(&triangles->table, self->block[0]));
    while (at.pivot < StripEnd(strip) && !WantsStop(copies->graph->context)) {
      const int32_t pivot = at.pivot++;
      int32_t *next_lower = &self->next_lower[pivot - strip->first];
      if (*next_lower >= self->block[1]) continue;
      PetscCall(SearchAtPivot(self, PivotRow(&triangles->own, copies, pivot), next_lower));
      if (triangles->table.pile.size >= (size_t)triangles->plan.tile_bytes)
        PetscCall(EndTile(self, at));
    }
    PetscCall(EndTile(self, (Bookmark){at.block + 1, strip->first}));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SearchStrip(Triangles *triangles, const Strip *strip, Bookmark start,
                           const Visitor *visitor, SweepProgress *progress)
{
  StripSearch self = {.triangles = triangles, .visitor = visitor, .progress = progress};
  if (start.block == triangles->block_count) return PETSC_SUCCESS;
  if (!triangles->search.table) PetscCall(SearchCreate(&triangles->table, &triangles->search));
  PetscCall(NewArray(StripEnd(strip) - strip->first, &self.next_lower));
  for (int32_t pivot = strip->first; pivot < StripEnd(strip); pivot++)
    self.next_lower[pivot - strip->first] = triangles->may_have_fans[pivot] ? 0 : INT32_MAX;
  const PetscErrorCode status = SearchBlocks(&self, strip, start);
  PetscCall(PetscFree(self.next_lower));
  return status;
}
