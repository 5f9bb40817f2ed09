/* What a sweep over the triangles shows them to. */
#ifndef MLPR_GRAPH_TRIANGLES_VISITOR_H
#define MLPR_GRAPH_TRIANGLES_VISITOR_H

#include "graph/triangles/search.h"

/* Where the search of a strip stands. */
typedef struct {
  int block;
  int32_t pivot;
} Bookmark;

/* It sees each triangle twice: in a fan of its pivot, and in a mask of its lower row. */
typedef struct {
  void (*at_pivot)(const Fans *fans, void *state);
  void (*at_lower)(const RowMasks *masks, void *state);     /* may be NULL in a search */
  PetscErrorCode (*after_tile)(Bookmark next, void *state); /* of a search; may be NULL */
  void *state;
  const char *activity; /* for the progress line */
} Visitor;

/* How far a sweep has come, in fans. Starts zeroed but for the graph that is swept. */
typedef struct {
  const Graph *graph;
  int64_t done, next_line;
} SweepProgress;

static inline PetscErrorCode NoteProgress(SweepProgress *progress, const Visitor *visitor,
                                          int64_t fans)
{
  enum { FANS_PER_LINE = 1 << 16 };
  const Lists *lower = &progress->graph->lower;
  if ((progress->done += fans) < progress->next_line) return PETSC_SUCCESS;
  progress->next_line = progress->done + FANS_PER_LINE;
  return Progress(progress->graph->context, "%s: %.0f%%", visitor->activity,
                  100.0 * (double)progress->done / (double)PetscMax(1, lower->start[lower->count]));
}

#endif
