#include "io/saved/file.h"

#include "io/stream/files.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ALWAYS_CHECKED_BYTES = 8 << 20 }; /* a file so small is checked whole, in a millisecond */

bool SavedIsDamaged(SavedGraph *graph, const char *cause)
{
  FaultSet(&graph->fault, "%s is damaged: %s; copy or convert it again", graph->path, cause);
  return false;
}

static bool SizesFit(const SavedHeader *header)
{
  const uint64_t flags = header->flags;
  const uint64_t sizes = header->edges | header->triangles | header->wide_entries |
                         header->name_bytes | header->caption_bytes | header->tile_bytes;
  return flags < SAVED_FLAGS_END && !(flags & SAVED_NAMES && flags & SAVED_SPARSE_IDS) &&
         !(flags & SAVED_WEIGHTED && flags & SAVED_TRIANGLE_WEIGHTS) && sizes >> 56 == 0 &&
         header->nodes > 0 && header->nodes <= MostSavedNodes(flags & SAVED_DIRECTED) &&
         header->linked <= header->nodes && header->dealt <= header->linked &&
         header->captioned <= header->nodes && header->first_id <= (UINT64_C(1) << 63) &&
         header->volume >= 0 && header->weight_exponent > -1023 && header->weight_exponent < 1023;
}

static void ReadHeader(SavedGraph *graph, uint64_t size)
{
  SavedHeader *header = &graph->header;
  Fault *fault = &graph->fault;
  const int error = ReadAllAt(graph->descriptor, 0, header, PetscMin(size, sizeof *header));
  if (error) FaultSet(fault, "cannot read %s: %s", graph->path, strerror(error));
  if (memcmp(header->signature, SAVED_SIGNATURE, PetscMin(size, sizeof header->signature)) != 0)
    FaultSet(fault, "%s does not start as a saved graph does: it is damaged, or is something else",
             graph->path);
  if (size < sizeof *header) FaultSet(fault, "%s is cut short, within its header", graph->path);
  if (header->byte_order == __builtin_bswap64(SAVED_BYTE_ORDER))
    FaultSet(fault, "%s was saved with the other byte order; convert the graph again here",
             graph->path);
  if (header->byte_order == SAVED_BYTE_ORDER && header->version > SAVED_VERSION)
    FaultSet(fault,
             "%s has format version %" PRIu64 ", and this mlpr reads up to %d; use a newer mlpr",
             graph->path, header->version, SAVED_VERSION);
  if (header->checksum != HeaderChecksum(header) || header->version == 0)
    SavedIsDamaged(graph, "its header does not match its checksum");
  if (!SizesFit(header)) SavedIsDamaged(graph, "the sizes in its header do not fit together");
  if (fault->code) return;
  graph->layout = LayOutSavedGraph(header);
  const uint64_t whole = graph->layout.body + graph->layout.body_bytes;
  if (size != whole)
    FaultSet(fault,
             "%s is %s: it has %" PRIu64 " bytes, and should have %" PRIu64
             "; copy or convert it again",
             graph->path, size < whole ? "cut short" : "too long", size, whole);
}

/* Up to this offset in the body, and on to the end of that stretch. */
static void Map(SavedGraph *graph, uint64_t end)
{
  const size_t size = graph->layout.body + PetscMin(end + STRETCH_BYTES, graph->layout.body_bytes);
  if (graph->fault.code || size <= graph->mapped_bytes) return;
  const char *mapped = mmap(NULL, size, PROT_READ, MAP_SHARED, graph->descriptor, 0);
  if (mapped == MAP_FAILED) {
    FaultSet(&graph->fault, "cannot map %s into memory: %s%s", graph->path, strerror(errno),
             errno == ENOMEM ? "; raise ulimit -v by the file's size" : "");
    return;
  }
  if (graph->mapped) (void)munmap((void *)graph->mapped, graph->mapped_bytes);
  graph->mapped = mapped;
  graph->mapped_bytes = size;
}

static bool CheckStretch(SavedGraph *graph, uint64_t stretch, const char *bytes)
{
  const uint64_t *checksums = (const uint64_t *)(graph->mapped + sizeof(SavedHeader));
  char cause[96];
  if (SavedChecksum(stretch, bytes, StretchSize(&graph->layout, stretch)) == checksums[stretch])
    return true;
  (void)snprintf(cause, sizeof cause, "the bytes from %" PRIu64 " on do not match their checksum",
                 graph->layout.body + stretch * STRETCH_BYTES);
  return SavedIsDamaged(graph, cause);
}

static bool CheckMapped(SavedGraph *graph, uint64_t start, uint64_t end)
{
  for (uint64_t stretch = start / STRETCH_BYTES; graph->is_checked && stretch * STRETCH_BYTES < end;
       stretch++) {
    if (graph->is_checked[stretch / 64] >> stretch % 64 & 1) continue;
    if (!CheckStretch(graph, stretch, graph->mapped + graph->layout.body + stretch * STRETCH_BYTES))
      return false;
    graph->is_checked[stretch / 64] |= UINT64_C(1) << stretch % 64;
  }
  return true;
}

/* On a machine's own disk, the path may lead to another graph. */
static PetscErrorCode RequireSameFile(const Context *context, SavedGraph *graph)
{
  uint64_t checksum = graph->header.checksum;
  PetscCallMPI(MPI_Bcast(&checksum, 1, MPI_UINT64_T, 0, context->comm));
  if (checksum != graph->header.checksum)
    FaultSet(&graph->fault,
             "rank %d finds another graph at %s than rank 0; put it where all see it",
             context->rank, graph->path);
  return FaultAgree(context, &graph->fault);
}

PetscErrorCode SavedOpen(const Context *context, const char *path, SavedGraph **graph)
{
  struct stat file = {0};
  PetscCall(PetscNew(graph));
  SavedGraph *self = *graph;
  PetscCall(PetscStrncpy(self->path, path, sizeof self->path));
  self->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (self->descriptor < 0 || fstat(self->descriptor, &file) != 0)
    FaultSet(&self->fault, "rank %d cannot open %s: %s; put a saved graph where all ranks see it",
             context->rank, path, strerror(errno));
  else
    ReadHeader(self, (uint64_t)file.st_size);
  PetscCall(RequireSameFile(context, self));
  const SavedLayout *layout = &self->layout;
  const bool is_small = layout->body_bytes <= ALWAYS_CHECKED_BYTES;
  PetscCall(NewZeroedArray(layout->stretches / 64 + 1, &self->is_checked));
  Map(self, is_small ? layout->body_bytes : layout->start[SECTION_INDICES]);
  if (is_small && !self->fault.code && context->rank == 0) CheckMapped(self, 0, layout->body_bytes);
  return FaultAgree(context, &self->fault);
}

PetscErrorCode SavedAdopt(const Context *context, int descriptor, const SavedHeader *header,
                          SavedGraph **graph)
{
  PetscCall(PetscNew(graph));
  **graph = (SavedGraph){.path = "the shared graph",
                         .descriptor = descriptor,
                         .header = *header,
                         .layout = LayOutSavedGraph(header)};
  return SavedMapRows(context, *graph);
}

PetscErrorCode SavedMapRows(const Context *context, SavedGraph *graph)
{
  Map(graph, graph->layout.body_bytes);
  return FaultAgree(context, &graph->fault);
}

PetscErrorCode SavedClose(SavedGraph **graph)
{
  SavedGraph *self = *graph;
  if (!self) return PETSC_SUCCESS;
  if (self->mapped) (void)munmap((void *)self->mapped, self->mapped_bytes);
  if (self->descriptor >= 0) (void)close(self->descriptor);
  PetscCall(PetscFree(self->is_checked));
  PetscCall(PetscFree(*graph));
  return PETSC_SUCCESS;
}

/* Finds the items' bytes in the body. */
static bool Locate(SavedGraph *graph, Section section, uint64_t first, uint64_t count,
                   uint64_t range[2])
{
  const uint64_t items = graph->layout.items[section];
  range[0] = graph->layout.start[section] + first * section_item_bytes[section];
  range[1] = range[0] + count * section_item_bytes[section];
  if (first > items || count > items - first)
    SavedIsDamaged(graph, "it points outside one of its sections");
  return !graph->fault.code;
}

const void *SavedItems(SavedGraph *graph, Section section, uint64_t first, uint64_t count)
{
  uint64_t range[2];
  if (!Locate(graph, section, first, count, range) || !CheckMapped(graph, range[0], range[1]))
    return NULL;
  return graph->mapped + graph->layout.body + range[0];
}

PetscErrorCode SavedRead(SavedGraph *graph, Section section, uint64_t first, uint64_t count,
                         Buffer *room, void *address_of_items)
{
  const SavedLayout *layout = &graph->layout;
  const char *items = NULL;
  uint64_t range[2];
  memcpy(address_of_items, (const void *)&items, sizeof items);
  if (!Locate(graph, section, first, count, range)) return PETSC_SUCCESS;
  const uint64_t start = range[0] / STRETCH_BYTES * STRETCH_BYTES;
  const uint64_t end =
      PetscMin(layout->body_bytes, (range[1] + STRETCH_BYTES - 1) / STRETCH_BYTES * STRETCH_BYTES);
  PetscCall(BufferReserve(room, end - start + 1));
  const int error = ReadAllAt(graph->descriptor, layout->body + start, room->data, end - start);
  if (error) FaultSet(&graph->fault, "cannot read %s: %s", graph->path, strerror(error));
  for (uint64_t at = start; at < end && !graph->fault.code; at += STRETCH_BYTES)
    CheckStretch(graph, at / STRETCH_BYTES, room->data + (at - start));
  if (!graph->fault.code) items = room->data + (range[0] - start);
  memcpy(address_of_items, (const void *)&items, sizeof items);
  return PETSC_SUCCESS;
}

uint32_t SavedWideCount(SavedGraph *graph, uint64_t entry)
{
  for (uint64_t low = 0, high = graph->header.wide_entries; low < high;) {
    const uint64_t middle = low + (high - low) / 2;
    const uint64_t *pair = SavedItems(graph, SECTION_WIDE_COUNTS, middle, 1);
    if (!pair) break;
    if (pair[0] == entry) return (uint32_t)pair[1];
    if (pair[0] < entry)
      low = middle + 1;
    else
      high = middle;
  }
  SavedIsDamaged(graph, "an edge's count of triangles is missing");
  return 0;
}
