/* HIF, the hypergraph interchange format: checks its JSON against the schema as it streams by, and
   turns each incidence, node and edge into an item. */
#ifndef MLPR_IO_FORMATS_HIF_PARSER_H
#define MLPR_IO_FORMATS_HIF_PARSER_H

#include "io/text/scanner.h"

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

typedef struct HifParser HifParser;

/* Faults go to `fault`, and the items to the end of `items`. */
PetscErrorCode HifParserCreate(const char *path, bool checks_weights, Fault *fault, Buffer *items,
                               HifParser **parser);
PetscErrorCode HifParse(HifParser *parser, const char *text, size_t size, bool is_last);
HifCounts HifParserCounts(const HifParser *parser);
PetscErrorCode HifParserDestroy(HifParser **parser);

#endif
