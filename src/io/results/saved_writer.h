/* Writes a saved graph: to a file, or to memory that the ranks of each machine share. All of this
   is collective. */
#ifndef MLPR_IO_RESULTS_SAVED_WRITER_H
#define MLPR_IO_RESULTS_SAVED_WRITER_H

#include "io/nodes/node_table.h"
#include "io/results/output.h"

typedef struct {
  const Context *context;
  SavedHeader header;
  SavedLayout layout;
  uint64_t written[SECTION_COUNT]; /* in items */
  Output output;                   /* without a path if it writes to memory */
  int descriptor, error;
  Buffer holders; /* of int: the ranks that write, each to its own descriptor */
} SavedWriter;

/* Sets what the header says of the nodes. */
PetscErrorCode DescribeSavedNodes(const Context *context, const NodeTable *nodes,
                                  SavedHeader *header);

/* The header must have all its sizes. Without a path it writes to memory. Call SavedWriterEnd even
   if this fails. */
PetscErrorCode SavedWriterBegin(const Context *context, const char *path, const SavedHeader *header,
                                SavedWriter *writer);
/* Adds the ranks' items to a section, one rank's after another's. */
PetscErrorCode SavedWriterAppend(SavedWriter *writer, Section section, const void *items,
                                 size_t count);
/* Writes the sections of the ids, names and captions. */
PetscErrorCode SavedWriterAddNodes(SavedWriter *writer, const NodeTable *nodes);
/* Keeps the result if `status`, that of the writing, is success. One in memory becomes `shared`. */
PetscErrorCode SavedWriterEnd(SavedWriter *writer, PetscErrorCode status, SavedGraph **shared);

#endif
