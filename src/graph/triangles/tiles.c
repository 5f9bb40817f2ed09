/* Lays out a rank's blocks and strips. */
#include "graph/triangles/triangles.h"

#include <math.h>

enum { LOWER_ROW_COST = 2 }; /* of an edge, over that of a pivot's */

PetscErrorCode FetchPivotLengths(const Graph *own, const Graph *graph, int32_t *lengths)
{
  int32_t *of_owned;
  PetscCall(NewArray(own->owned, &of_owned));
  for (int32_t node = 0; node < own->owned; node++) of_owned[node] = ListLength(&own->upper, node);
  PetscCall(HaloFetch(&graph->halo, MPI_INT, 1, of_owned, lengths));
  for (int32_t ghost = 0; ghost < graph->ghosts; ghost++)
    if (!GraphLowerCount(graph, graph->owned + ghost)) lengths[ghost] = 0;
  PetscCall(PetscFree(of_owned));
  return PETSC_SUCCESS;
}

/* Every rank has as many, since they fetch them together. */
static PetscErrorCode CutStrips(Triangles *triangles, const int32_t *lengths)
{
  const Graph *graph = triangles->lower_rows->graph;
  int64_t edges = 0, taken = 0;
  for (int32_t ghost = 0; ghost < graph->ghosts; ghost++) edges += lengths[ghost];
  int64_t count = (int64_t)ceil((double)edges / StripEdges((double)triangles->plan.tile_bytes,
                                                           (double)RowsEdges(&triangles->own)));
  PetscCall(MaxCounts(graph->context, &count, 1));
  triangles->plan.keeps_copies |= count <= 1;
  if (triangles->plan.keeps_copies) count = 1;
  PetscCall(NewZeroedArray(count, &triangles->strips));
  for (int32_t done = 0, first = 0, end = 0; done < count; first = end) {
    Strip *strip = &triangles->strips[triangles->strip_count++];
    for (done++; end < graph->ghosts && taken * count < edges * done;) taken += lengths[end++];
    strip->first = done > 1 ? graph->owned + first : 0;
    PetscCall(CopiesCreate(&triangles->own, graph, graph->owned + first, end - first,
                           lengths + first, &strip->copies));
    strip->copies.first_edge = triangles->edges;
    triangles->edges += RowsEdges(&strip->copies);
    if (triangles->plan.keeps_copies) PetscCall(CopiesFetchPorts(&strip->copies, &triangles->own));
  }
  return PETSC_SUCCESS;
}

/* A pivot's row is taken up once for each block, and a lower row once for each tile of its block.
   The sum of the two is least where they are equal. */
static double CountBlocks(const Triangles *triangles, double piled_bytes)
{
  const int64_t edges = RowsEdges(triangles->lower_rows);
  int64_t pivot_edges = 1 + (triangles->lower_rows == &triangles->own ? edges : 0);
  for (int i = 0; i < triangles->strip_count; i++)
    pivot_edges += RowsEdges(&triangles->strips[i].copies);
  const double tiles = piled_bytes / (double)triangles->plan.tile_bytes;
  return fmax(1, round(sqrt(LOWER_ROW_COST * tiles * (double)edges / (double)pivot_edges)));
}

/* Long rows fill more tiles, so their blocks get fewer edges. */
static double WeightOfRow(const Lists *rows, int32_t row)
{
  return ListLength(rows, row) * sqrt(ListLength(rows, row));
}

/* Into `count` blocks of equal weight, and further where one would have too many edges. */
static PetscErrorCode CutBlocks(Triangles *triangles, double count)
{
  const Lists *rows = &triangles->lower_rows->lists;
  Buffer starts = {0};
  double total = 0, before = 0;
  int32_t first = 0, cuts = 1;
  for (int32_t row = 0; count > 1 && row < rows->count; row++) total += WeightOfRow(rows, row);
  PetscCall(BufferAppend(&starts, &first, sizeof first));
  for (int32_t row = 0; row < rows->count; row++) {
    const bool is_heavy = cuts < count && before > total * cuts / count,
               is_full = rows->start[row + 1] - rows->start[first] > triangles->plan.tile_bytes;
    if (count > 1) before += WeightOfRow(rows, row);
    if (row == first || !(is_heavy || is_full)) continue;
    cuts += is_heavy;
    first = row;
    PetscCall(BufferAppend(&starts, &first, sizeof first));
  }
  triangles->block_count = (int)(starts.size / sizeof first);
  PetscCall(BufferAppend(&starts, &rows->count, sizeof rows->count));
  triangles->block_starts = (int32_t *)starts.data;
  return PETSC_SUCCESS;
}

static PetscErrorCode LayOutBlocks(Triangles *triangles)
{
  const Lists *rows = &triangles->lower_rows->lists, *lower = &triangles->lower_rows->graph->lower;
  MaskTable *table = &triangles->table;
  double piled_bytes = 0;
  for (int32_t row = 0; row < rows->count; row++) piled_bytes += PiledBytes(ListLength(rows, row));
  /* A member of a group has only some of the pivots. */
  piled_bytes *= (double)lower->start[lower->count] / (double)PetscMax(1, rows->start[rows->count]);
  PetscCall(CutBlocks(triangles, CountBlocks(triangles, piled_bytes)));
  *table = (MaskTable){.rows = triangles->lower_rows,
                       .usual_bytes =
                           (size_t)fmin(piled_bytes, 1.25 * (double)triangles->plan.tile_bytes)};
  for (const int32_t *block = triangles->block_starts; *block < rows->count; block++)
    table->most_edges = PetscMax(table->most_edges, rows->start[block[1]] - rows->start[block[0]]);
  return RowMasksCreate(triangles->lower_rows, &triangles->row);
}

PetscErrorCode TrianglesCreate(const Graph *graph, TilePlan plan, Triangles *triangles)
{
  Group *group = &triangles->group;
  int32_t *lengths;
  FillBitTables();
  *triangles =
      (Triangles){.plan = plan,
                  .own = {.graph = graph,
                          .longest_stretch = (int32_t)PetscMin(UINT16_MAX, plan.tile_bytes / 4),
                          .lists = graph->upper},
                  .lower_rows = plan.group_size > 1 ? &group->rows : &triangles->own,
                  .edges = graph->upper.start[graph->owned]};
  if (plan.group_size > 1) {
    PetscCall(GroupCreate(&triangles->own, plan.group_size, group));
    group->rows.first_edge = triangles->edges;
    triangles->edges += RowsEdges(&group->rows);
  }
  const Graph *searched = triangles->lower_rows->graph;
  PetscCall(NewArray(GraphLocalCount(searched), &triangles->may_have_fans));
  for (int32_t node = 0; node < GraphLocalCount(searched); node++)
    triangles->may_have_fans[node] = true;
  PetscCall(NewArray(searched->ghosts, &lengths));
  PetscErrorCode status = FetchPivotLengths(graph, searched, lengths);
  if (!status) status = CutStrips(triangles, lengths);
  PetscCall(PetscFree(lengths));
  return status ? status : LayOutBlocks(triangles);
}

PetscErrorCode TrianglesDestroy(Triangles *triangles)
{
  for (int i = 0; i < triangles->strip_count; i++) {
    PetscCall(StoreFree(&triangles->strips[i].store));
    PetscCall(CopiesDestroy(&triangles->strips[i].copies));
  }
  PetscCall(PetscFree(triangles->strips));
  PetscCall(PetscFree(triangles->block_starts));
  PetscCall(PetscFree(triangles->may_have_fans));
  PetscCall(SearchDestroy(&triangles->search));
  PetscCall(MaskTableShrink(&triangles->table));
  PetscCall(RowMasksDestroy(&triangles->row));
  PetscCall(GroupDestroy(&triangles->group));
  return EdgeCountsFree(&triangles->own.counts);
}

int64_t TrianglesStoredBytes(const Triangles *triangles)
{
  int64_t bytes = 0;
  for (int i = 0; i < triangles->strip_count; i++) bytes += triangles->strips[i].store.bytes;
  return bytes;
}

bool TrianglesAreAllStored(const Triangles *triangles)
{
  for (int i = 0; i < triangles->strip_count; i++)
    if (FirstUnstored(&triangles->strips[i]).block < triangles->block_count) return false;
  return true;
}

PetscErrorCode TrianglesEndSweep(Triangles *triangles)
{
  if (!TrianglesAreAllStored(triangles)) return PETSC_SUCCESS;
  PetscCall(SearchDestroy(&triangles->search));
  return MaskTableShrink(&triangles->table);
}

PetscErrorCode TrianglesDropTiles(Triangles *triangles, double bytes)
{
  const double most = (double)TrianglesStoredBytes(triangles) - bytes;
  for (int i = triangles->strip_count - 1; i >= 0; i--) {
    Store *store = &triangles->strips[i].store;
    while (store->tiles.size && (double)TrianglesStoredBytes(triangles) > most)
      PetscCall(StoreDropTile(store));
  }
  return PETSC_SUCCESS;
}
