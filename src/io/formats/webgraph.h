/* The parts of the reader of WebGraph's BVGraph format (Boldi and Vigna, "The WebGraph Framework I:
   Compression Techniques", 2004). */
#ifndef MLPR_IO_FORMATS_WEBGRAPH_H
#define MLPR_IO_FORMATS_WEBGRAPH_H

#include "io/text/input.h"

typedef struct {
  uint64_t nodes, arcs;
  uint64_t window;         /* how many lists back a list may copy from */
  uint64_t longest_chain;  /* of such references; UINT64_MAX if there is no bound */
  uint64_t least_interval; /* 0 if there are no intervals */
  uint64_t zeta_k;
} WebGraphProperties;

/* From the head of NAME.properties. A code or version that we do not read is a fault. */
void ParseWebGraphProperties(const TextInput *file, WebGraphProperties *properties, Fault *fault);

/* Reads a plain file bit by bit, from each byte's highest on. Starts zeroed but for the first two.
 */
typedef struct {
  const TextInput *file;
  Fault *fault; /* after which all that is read is 0 */
  Buffer chunk;
  uint64_t chunk_start, position; /* in bits */
} BitReader;

uint64_t ReadGamma(BitReader *bits);

/* The lists of the last nodes, in a ring. Starts zeroed but for the first two. */
typedef struct {
  WebGraphProperties properties;
  BitReader bits;
  Buffer *lists; /* of uint64_t */
  bool *is_known;
  Buffer parts[3]; /* of the list that is being decoded */
} ListDecoder;

PetscErrorCode ListDecoderStart(ListDecoder *decoder);
/* The node's successors, from the reader's position on. `list` gets NULL after a fault, and if the
   list copies from one that has not been decoded. */
PetscErrorCode DecodeList(ListDecoder *decoder, uint64_t node, const Buffer **list);
PetscErrorCode ListDecoderFree(ListDecoder *decoder);

#endif
