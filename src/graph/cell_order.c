/* Orders cells by halving their set again and again, each time by a breadth-first sweep across it.
 */
#include "graph/steps.h"

#include "graph/lists.h"

typedef struct {
  Lists neighbours;
  int32_t *order;
  bool *waiting; /* is in the part that is being swept, and not yet reached */
} CellOrdering;

static void AddTouching(const int32_t *touching, int cells, Lists *neighbours)
{
  for (int slot = 0; slot < cells * CELL_NEIGHBOURS; slot++) {
    const int32_t cell = slot / CELL_NEIGHBOURS, other = touching[slot] - 1;
    if (other >= 0)
      ListsAdd(neighbours, 2, (int32_t[]){cell, other}, (int32_t[]){other, cell}, sizeof cell,
               NULL);
  }
}

/* Puts `cells` in breadth-first order, from the last of them. */
static void SweepCells(const CellOrdering *sweep, int32_t *cells, int count)
{
  const Lists *neighbours = &sweep->neighbours;
  int ordered = 0, expanded = 0;
  for (int i = 0; i < count; i++) sweep->waiting[cells[i]] = true;
  for (int root = count - 1; root >= 0; root--) {
    if (!sweep->waiting[cells[root]]) continue;
    sweep->waiting[cells[root]] = false;
    for (sweep->order[ordered++] = cells[root]; expanded < ordered; expanded++) {
      const int32_t cell = sweep->order[expanded];
      for (int64_t at = neighbours->start[cell]; at < neighbours->start[cell + 1]; at++) {
        if (sweep->waiting[neighbours->nodes[at]]) sweep->order[ordered++] = neighbours->nodes[at];
        sweep->waiting[neighbours->nodes[at]] = false;
      }
    }
  }
  memcpy(cells, sweep->order, (size_t)count * sizeof *cells);
}

PetscErrorCode OrderCells(const int32_t *touching, int cells, int32_t *place)
{
  CellOrdering sweep;
  int32_t *sorted;
  PetscCall(ListsCreate(cells, &sweep.neighbours));
  AddTouching(touching, cells, &sweep.neighbours);
  PetscCall(ListsAllocate(NULL, sizeof(int32_t), &sweep.neighbours));
  AddTouching(touching, cells, &sweep.neighbours);
  PetscCall(PetscCalloc3(cells, &sorted, cells, &sweep.order, cells, &sweep.waiting));
  for (int cell = 0; cell < cells; cell++) sorted[cell] = cell;
  for (int64_t parts = 1; 2 * parts < cells; parts *= 2) {
    for (int64_t part = 0; part < parts; part++) {
      const int start = (int)(cells * part / parts), end = (int)(cells * (part + 1) / parts);
      /* The first sweep ends at the region's rim, which is where the second should start. */
      SweepCells(&sweep, sorted + start, end - start);
      SweepCells(&sweep, sorted + start, end - start);
    }
  }
  for (int i = 0; i < cells; i++) place[sorted[i]] = i;
  PetscCall(PetscFree3(sorted, sweep.order, sweep.waiting));
  return ListsFree(&sweep.neighbours);
}
