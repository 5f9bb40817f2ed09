/* A saved graph that is open on every rank. A part of it is checked when it is first used, so that
   nothing here takes time in proportion to the graph. Damage is kept as a fault, on which the ranks
   must agree before they act on what they have read. */
#ifndef MLPR_IO_SAVED_FILE_H
#define MLPR_IO_SAVED_FILE_H

#include "io/saved/layout.h"

typedef struct {
  char path[PETSC_MAX_PATH_LEN];
  int descriptor;
  SavedHeader header;
  SavedLayout layout;
  const char *mapped; /* the first bytes of the file */
  size_t mapped_bytes;
  uint64_t
      *is_checked; /* a bit for each stretch; NULL for a copy in memory, which has no checksums */
  Fault fault;
} SavedGraph;

/* All three collective. Call SavedClose even if one fails. The first maps the sections before
   SECTION_INDICES, and the last the others too. The second takes over a SavedWriter's copy. */
PetscErrorCode SavedOpen(const Context *context, const char *path, SavedGraph **graph);
PetscErrorCode SavedAdopt(const Context *context, int descriptor, const SavedHeader *header,
                          SavedGraph **graph);
PetscErrorCode SavedMapRows(const Context *context, SavedGraph *graph);
PetscErrorCode SavedClose(SavedGraph **graph);

/* Records a fault, and gives false. */
bool SavedIsDamaged(SavedGraph *graph, const char *cause);

/* Both give some items of a section, or NULL after a fault. The first is for a mapped section, and
   its items stay valid until more is mapped. The second reads them into `room`. */
const void *SavedItems(SavedGraph *graph, Section section, uint64_t first, uint64_t count);
PetscErrorCode SavedRead(SavedGraph *graph, Section section, uint64_t first, uint64_t count,
                         Buffer *room, void *address_of_items);

/* Of an entry whose count stands as SAVED_WIDE_COUNT. */
uint32_t SavedWideCount(SavedGraph *graph, uint64_t entry);

static inline bool SavedHas(const SavedGraph *graph, uint64_t flags)
{
  return graph->header.flags & flags;
}

#endif
