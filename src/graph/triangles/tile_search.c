#include "graph/triangles/tile_search.h"

enum { QUEUED_LOWERS = 4096, COPY_STEP = 16 };

/* A pivot's lower neighbours at one of its ports that lie in the block. */
typedef struct {
  int32_t pivot, port;
  int32_t end; /* in the queue, where they begin at the end of those before */
} Turn;

typedef struct {
  Triangles *triangles;
  const Visitor *visitor;
  SweepProgress *progress;
  const int32_t *block; /* its first lower node, and its end */
  /* For each pivot of the strip, a lower neighbour with none between it and the blocks that are
     done. A block passes over most pivots by this alone. */
  int32_t *next_lower;
  /* The search asks for rows ahead of their turn, so it needs the lower neighbours of many pivots
     in one list. */
  Buffer queue, turns;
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

/* Whole steps spare a short list a branch. */
static inline PetscErrorCode QueueTurn(StripSearch *self, Turn turn, const int32_t *first,
                                       const int32_t *end)
{
  Buffer *queue = &self->queue;
  const size_t bytes = (size_t)(end - first) * sizeof *first,
               padding = LIST_PADDING * sizeof *first;
  if (bytes + padding >= queue->capacity - queue->size)
    PetscCall(BufferReserve(queue, bytes + padding));
  for (char *to = queue->data + queue->size; first < end;
       first += COPY_STEP, to += COPY_STEP * sizeof *first)
    memcpy(to, first, COPY_STEP * sizeof *first);
  queue->size += bytes;
  turn.end = (int32_t)(queue->size / sizeof *first);
  return BufferAppend(&self->turns, &turn, sizeof turn);
}

static inline PetscErrorCode QueuePivot(StripSearch *self, int32_t pivot, int32_t *next_lower)
{
  const Graph *graph = self->triangles->lower_rows->graph;
  const Lists *lower = &graph->lower;
  *next_lower = INT32_MAX;
  for (int64_t port = pivot; port < GraphPortCount(graph); port += GraphLocalCount(graph)) {
    const int32_t *list_end = lower->nodes + lower->start[port + 1],
                  *first = FindFrom(lower->nodes + lower->start[port], list_end, self->block[0]),
                  *end = FindFrom(first, list_end, self->block[1]);
    if (end < list_end) *next_lower = PetscMin(*next_lower, *end);
    if (first < end) PetscCall(QueueTurn(self, (Turn){pivot, (int32_t)port, 0}, first, end));
  }
  return PETSC_SUCCESS;
}

/* Fills the queue anew with the pivots from `*pivot` on, and advances that. */
static PetscErrorCode QueuePivots(StripSearch *self, const Strip *strip, int32_t *pivot)
{
  const int32_t block_end = self->block[1], strip_end = StripEnd(strip);
  int32_t *next_lower = self->next_lower, at = *pivot;
  self->queue.size = self->turns.size = 0;
  for (; at < strip_end && self->queue.size < QUEUED_LOWERS * sizeof(int32_t); at++)
    if (next_lower[at - strip->first] < block_end)
      PetscCall(QueuePivot(self, at, &next_lower[at - strip->first]));
  *pivot = at;
  if (self->queue.size)
    memset(self->queue.data + self->queue.size, 0, LIST_PADDING * sizeof(int32_t));
  return PETSC_SUCCESS;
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

/* A tile can end only between two pivots. */
static PetscErrorCode SearchQueue(const StripSearch *self, const Strip *strip, int block)
{
  const Triangles *triangles = self->triangles;
  const int32_t *queue = (const int32_t *)self->queue.data, *first = queue;
  const Turn *turns = (const Turn *)self->turns.data;
  const size_t count = self->turns.size / sizeof *turns;
  for (size_t i = 0; i < count; first = queue + turns[i++].end) {
    const int32_t pivot = turns[i].pivot;
    PetscCall(SearchAtPort(self, PivotRow(&triangles->own, &strip->copies, pivot), turns[i].port,
                           first, queue + turns[i].end));
    if (triangles->table.pile.size < (size_t)triangles->plan.tile_bytes) continue;
    if (i + 1 == count || turns[i + 1].pivot != pivot)
      PetscCall(EndTile(self, (Bookmark){block, pivot + 1}));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SearchBlocks(StripSearch *self, const Strip *strip, Bookmark at)
{
  Triangles *triangles = self->triangles;
  for (; at.block < triangles->block_count; at = (Bookmark){at.block + 1, strip->first}) {
    self->block = triangles->block_starts + at.block;
    PetscCall(MaskTableBeginBlock(&triangles->table, self->block[0]));
    while (at.pivot < StripEnd(strip) && !WantsStop(strip->copies.graph->context)) {
      PetscCall(QueuePivots(self, strip, &at.pivot));
      PetscCall(SearchQueue(self, strip, at.block));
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
  PetscCall(BufferFree(&self.queue));
  PetscCall(BufferFree(&self.turns));
  return status;
}
