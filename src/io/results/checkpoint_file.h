/* The checkpoint format, which docs/design/checkpoint-format.md describes. Every later release must
   read what any release has written: tests/fixtures has a file of each version. All of this is
   collective. */
#ifndef MLPR_IO_RESULTS_CHECKPOINT_FILE_H
#define MLPR_IO_RESULTS_CHECKPOINT_FILE_H

#include "io/nodes/node_table.h"
#include "io/results/output.h"

enum {
  WORD = 8, /* the bytes of each item */
  NEWEST_CHECKPOINT_VERSION = 6,
  CHECKPOINT_COUNTS = 4,
  CHECKPOINT_REALS = 5,
  CHECKPOINT_HEADER_BYTES = 120
};

/* These values are part of the format. A list of solves is a journal: see journal.h. */
typedef enum { CHECKPOINT_OF_ONE_SOLVE = 1, CHECKPOINT_OF_A_LIST } CheckpointKind;

/* What the counts and reals mean is the solver's matter. */
typedef struct {
  uint32_t version;
  CheckpointKind kind;
  uint64_t fingerprint, nodes, vectors;
  uint64_t counts[CHECKPOINT_COUNTS];
  double reals[CHECKPOINT_REALS];
} CheckpointHeader;

/* Moves this rank's values of one vector, in the numbering of `layout`, to or from the file's
 * bytes. */
typedef PetscErrorCode (*VectorPacker)(int vector, Buffer *bytes, void *state);

/* Neither of these is collective. The checksum is a sum, so that its parts can be added in any
 order; `first` is the place of the first word in the file. */
PetscErrorCode CheckpointPackHeader(const CheckpointHeader *header, Buffer *bytes);
uint64_t CheckpointChecksum(const char *bytes, size_t words, uint64_t first);

PetscErrorCode CheckpointWrite(const Context *context, const char *path, const Partition *layout,
                               const CheckpointHeader *header, VectorPacker append, void *state);
/* A missing file is no error; a damaged header or a wrong length is. */
PetscErrorCode CheckpointReadHeader(const Context *context, const char *path,
                                    CheckpointHeader *header, bool *exists);
typedef enum { PLACE_IS_FREE, PLACE_HAS_CHECKPOINT, PLACE_HAS_OTHER } Occupant;
/* What is at a path that need not be ours. A checkpoint's fingerprint goes to `fingerprint`. */
PetscErrorCode CheckpointPeek(const Context *context, const char *path, Occupant *occupant,
                              uint64_t *fingerprint);
/* Removes a checkpoint and nothing else, not even a link to it. */
PetscErrorCode CheckpointRemove(const Context *context, const char *path);
/* Raises an error after the last vector if any was damaged. */
PetscErrorCode CheckpointReadVectors(const Context *context, const char *path,
                                     const Partition *layout, const CheckpointHeader *header,
                                     VectorPacker take, void *state);

#endif
