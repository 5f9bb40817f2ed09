/* HIF, the hypergraph interchange format: checks its values against the schema, and turns each
   incidence, node and edge into an item. */
#ifndef MLPR_IO_FORMATS_HIF_ITEMS_H
#define MLPR_IO_FORMATS_HIF_ITEMS_H

#include "io/text/json.h"
#include "io/text/names.h"

/* Followed by the ids of the edge and of the node, as text. An incidence has both. */
typedef struct {
  double weight; /* of an edge; NAN if there is none */
  uint32_t lengths[2];
} HifItem;

enum { HIF_EDGE, HIF_NODE };

/* How often each was met. */
typedef struct {
  int64_t integers, digit_strings, node_names; /* of nodes; the last are no ids */
  int64_t directions, member_weights, edge_weights;
} HifCounts;

/* Starts zeroed but for the first two. */
typedef struct {
  const JsonCutter *cutter; /* for faults */
  bool checks_weights;
  Buffer items;
  HifCounts counts;
  unsigned top_keys; /* a bit for each that was met */
  NameDecoder decoder;
} HifItems;

/* A JsonTaker. */
PetscErrorCode HifTakeValue(const JsonValue *value, void *items);
/* Call at the end of the text. */
void HifCheckComplete(const HifItems *items);

#endif
