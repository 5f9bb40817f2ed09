/* The ids, names and captions of a saved graph's nodes, by their user numbers. None of this is
   collective. After a fault, what they give is harmless but wrong. */
#ifndef MLPR_IO_SAVED_LABELS_H
#define MLPR_IO_SAVED_LABELS_H

#include "base/name_set.h"
#include "io/saved/file.h"

uint64_t SavedId(SavedGraph *graph, uint64_t node);
Name SavedName(SavedGraph *graph, uint64_t node);
/* Empty if the node has none. */
Name SavedCaption(SavedGraph *graph, uint64_t node);

/* The node, or -1. */
int64_t SavedFindId(SavedGraph *graph, uint64_t id);
int64_t SavedFindName(SavedGraph *graph, Name name);
/* How many nodes have this caption. `node` gets one of them. */
int64_t SavedFindCaption(SavedGraph *graph, Name caption, int64_t *node);

#endif
