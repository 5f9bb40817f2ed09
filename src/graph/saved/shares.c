#include "graph/saved/shares.h"

#include "graph/steps.h"

/* Collective. Every row of a linked node has an entry. */
static PetscErrorCode ReadRange(const Context *context, SavedGraph *file, int64_t first,
                                int64_t end, RowRange *range)
{
  range->first = (uint64_t)first;
  range->count = (uint64_t)(end - first);
  PetscCall(SavedRead(file, SECTION_STARTS, range->first, range->count + 1, &range->room,
                      &range->starts));
  const uint64_t *starts = range->starts;
  bool is_sound = !starts || starts[range->count] <= 2 * file->header.edges;
  for (uint64_t row = 0; starts && row < range->count; row++)
    is_sound &= starts[row] < starts[row + 1] && starts[row + 1] - starts[row] < INT32_MAX;
  if (!is_sound) SavedIsDamaged(file, "its rows do not follow one another");
  return FaultAgree(context, &file->fault);
}

static uint32_t DegreeAt(const RowRange *range, uint64_t row)
{
  return (uint32_t)(range->starts[row + 1] - range->starts[row]);
}

/* Shares out the rows from `first` to `end`: by the work of a solve, or without `degrees` by
 * length. */
static PetscErrorCode ShareRows(const Context *context, SavedGraph *file, uint64_t first,
                                uint64_t end, const Degrees *degrees, RowRange *range)
{
  const int64_t count = (int64_t)(end - first);
  int64_t *work, *cuts;
  PetscCall(ReadRange(context, file,
                      (int64_t)first + EvenStart(count, context->ranks, context->rank),
                      (int64_t)first + EvenStart(count, context->ranks, context->rank + 1), range));
  if (context->ranks == 1) return PETSC_SUCCESS;
  PetscCall(PetscMalloc2(range->count, &work, context->ranks + 1, &cuts));
  for (uint64_t row = 0; row < range->count; row++)
    work[row] = degrees ? EstimateWork(degrees, DegreeAt(range, row)) : 4 + DegreeAt(range, row);
  PetscCall(
      CutByAmounts(context, range->first, range->first + range->count, work, context->ranks, cuts));
  const int64_t own[2] = {cuts[context->rank], cuts[context->rank + 1]};
  PetscCall(PetscFree2(work, cuts));
  return ReadRange(context, file, own[0], own[1], range);
}

/* The region follows the rank's dealt nodes, by falling rough degree. */
static PetscErrorCode PlaceRegion(Shares *self, const Degrees *degrees, int32_t dealt, Graph *graph)
{
  const RowRange *region = &self->region;
  const SavedHeader *header = &self->file->header;
  const double cells_per_node = MOST_CELLS / fmax(1, (double)(header->linked - header->dealt));
  int32_t next[33] = {dealt};
  for (uint64_t row = 0; row < region->count; row++)
    next[__builtin_clz(RoughDegree(degrees, DegreeAt(region, row))) + 1]++;
  for (int tier = 1; tier < 32; tier++) next[tier] += next[tier - 1];
  PetscCall(NewArray(region->count, &self->region_positions));
  if (graph->has_locality) PetscCall(NewZeroedArray(graph->owned, &graph->cells));
  for (uint64_t row = 0; row < region->count; row++) {
    const int32_t node = next[__builtin_clz(RoughDegree(degrees, DegreeAt(region, row)))]++;
    self->region_positions[row] = GraphPosition(graph, node);
    graph->cells[node] = (int32_t)(cells_per_node * (double)(region->first + row - header->dealt));
  }
  return PETSC_SUCCESS;
}

enum { AT_A_TIME = 2048 };

/* Picks the entries that lead to other regions: their indices, and their places. It has no branch,
   as they come in any order. */
static size_t PickForeign(const Shares *self, const uint32_t *entries, size_t count,
                          uint64_t *indices, int *places)
{
  const SavedHeader *header = &self->file->header;
  const uint32_t is_directed = SavedHas(self->file, SAVED_DIRECTED);
  const uint64_t first = self->region.first, own = self->region.count, dealt = header->dealt,
                 all = header->linked - dealt;
  size_t found = 0;
  for (size_t i = 0; own < all && i < count; i++) {
    const uint64_t index = indices[found] = entries[i] >> is_directed;
    places[found] = (int)i;
    found += (index - first >= own) & (index - dealt < all);
  }
  return found;
}

void FindPositions(const Shares *shares, const uint32_t *entries, size_t count, uint32_t *positions)
{
  const uint32_t is_directed = SavedHas(shares->file, SAVED_DIRECTED);
  const uint64_t first = shares->region.first, own = shares->region.count;
  const Position *of_region = shares->region_positions;
  uint64_t foreign[AT_A_TIME];
  int places[AT_A_TIME];
  for (size_t done = 0; done < count; done += AT_A_TIME) {
    const size_t size = PetscMin(count - done, AT_A_TIME);
    for (size_t i = done; i < done + size; i++) {
      const uint32_t index = entries[i] >> is_directed, is_own = -(uint32_t)(index - first < own);
      __builtin_prefetch(&of_region[PetscMin(
          (entries[PetscMin(i + AHEAD, count - 1)] >> is_directed) - first, own)]);
      positions[i] = ((uint32_t)of_region[(index - first) & is_own] & is_own) | (index & ~is_own);
    }
    const size_t found = PickForeign(shares, entries + done, size, foreign, places);
    IdSetFindAll(&shares->foreign, foreign, found);
    for (size_t i = 0; i < found; i++)
      positions[done + (size_t)places[i]] = (uint32_t)shares->foreign_positions[foreign[i]];
  }
}

static PetscErrorCode CollectForeign(Shares *self)
{
  const RowRange *region = &self->region;
  uint64_t foreign[AT_A_TIME];
  int places[AT_A_TIME];
  Buffer room = {0};
  PetscCall(IdSetExpect(&self->foreign, self->file->header.linked, (int64_t)region->count));
  for (uint64_t row = 0, end; row < region->count && !self->file->fault.code; row = end) {
    const uint32_t *neighbours;
    end = BatchEnd(region, row);
    const uint64_t count = region->starts[end] - region->starts[row];
    PetscCall(
        SavedRead(self->file, SECTION_NEIGHBOURS, region->starts[row], count, &room, &neighbours));
    for (uint64_t done = 0; neighbours && done < count; done += AT_A_TIME) {
      const size_t found =
          PickForeign(self, neighbours + done, PetscMin(count - done, AT_A_TIME), foreign, places);
      PetscCall(IdSetAddAll(&self->foreign, foreign, found));
    }
  }
  return BufferFree(&room);
}

static PetscErrorCode FetchForeignPositions(const Context *context, Shares *self)
{
  Partition regions = {0};
  Halo halo = {0};
  uint64_t *indices;
  PetscInt *numbers;
  PetscCall(CollectForeign(self));
  PetscCall(FaultAgree(context, &self->file->fault));
  PetscCall(IdSetFreeze(&self->foreign, &indices));
  const int64_t count = self->foreign.count;
  PetscCall(NewArray(count, &numbers));
  PetscCall(NewArray(count, &self->foreign_positions));
  for (int64_t i = 0; i < count; i++)
    numbers[i] = (PetscInt)(indices[i] - self->file->header.dealt);
  PetscCall(PetscFree(indices));
  PetscCall(PartitionFromSizes(context, (int64_t)self->region.count, &regions));
  PetscCall(HaloCreateFromNumbers(context, &regions, numbers, (PetscInt)count, &halo));
  PetscCall(HaloFetch(&halo, MPIU_INT, 1, self->region_positions, self->foreign_positions));
  PetscCall(PetscFree(numbers));
  PetscCall(HaloDestroy(&halo));
  return PartitionFree(&regions);
}

PetscErrorCode SharesCreate(SavedGraph *file, Graph *graph, Shares *shares)
{
  const Context *context = graph->context;
  const SavedHeader *header = &file->header;
  const double mean = 2 * (double)header->edges / fmax(1, (double)header->linked);
  const Degrees degrees = {PetscClipInterval(mean, 1, INT32_MAX), INFINITY};
  shares->file = file;
  PetscCall(ShareRows(context, file, 0, header->dealt, NULL, &shares->dealt));
  PetscCall(ShareRows(context, file, header->dealt, header->linked, &degrees, &shares->region));
  const int64_t isolated = (int64_t)(header->nodes - header->linked);
  const int64_t dealt =
      ((int64_t)header->dealt + context->ranks - 1 - context->rank) / context->ranks;
  const int64_t owned = dealt + (int64_t)shares->region.count;
  const int64_t all = owned + EvenStart(isolated, context->ranks, context->rank + 1) -
                      EvenStart(isolated, context->ranks, context->rank);
  PetscCall(RequireLocalNumbers(context, all));
  graph->owned = (int32_t)owned;
  graph->all_owned = (int32_t)all;
  graph->has_locality = header->dealt < header->linked;
  PetscCall(GraphBoundPositions(graph));
  PetscCall(PlaceRegion(shares, &degrees, (int32_t)dealt, graph));
  return graph->has_locality && context->ranks > 1 ? FetchForeignPositions(context, shares)
                                                   : PETSC_SUCCESS;
}

PetscErrorCode SharesDestroy(Shares *shares)
{
  PetscCall(BufferFree(&shares->dealt.room));
  PetscCall(BufferFree(&shares->region.room));
  PetscCall(PetscFree(shares->region_positions));
  PetscCall(PetscFree(shares->foreign_positions));
  return IdSetFree(&shares->foreign);
}
