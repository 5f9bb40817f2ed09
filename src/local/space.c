#include "local/space.h"

#include <stdlib.h>
#include <string.h>

static bool Resize(LocalSpace *space, void *address_of_pointer, size_t bytes)
{
  void *items;
  memcpy((void *)&items, address_of_pointer, sizeof items);
  items = realloc(items, bytes);
  if (!items) return SpaceFail(space, LOCAL_NO_MEMORY);
  memcpy(address_of_pointer, (const void *)&items, sizeof items);
  return true;
}

bool ListReserve(LocalSpace *space, LocalList *list, size_t more, size_t item_bytes)
{
  if (more < list->capacity - list->count) return true;
  const size_t capacity = 2 * (list->count + more) + 64;
  if (!Resize(space, (void *)&list->items, capacity * item_bytes)) return false;
  list->capacity = capacity;
  return true;
}

static bool GrowBlocks(LocalSpace *space)
{
  const size_t blocks = space->block_capacity ? 2 * (size_t)space->block_capacity : 1024,
               slots = blocks * BLOCK_NODES;
  if (slots > UINT32_MAX) return SpaceFail(space, LOCAL_NO_MEMORY);
  const bool has_grown =
      Resize(space, (void *)&space->first_nodes, blocks * sizeof *space->first_nodes) &&
      Resize(space, (void *)&space->has_changed, blocks) &&
      Resize(space, (void *)&space->remainders, slots * sizeof *space->remainders) &&
      Resize(space, (void *)&space->estimates, slots * sizeof *space->estimates) &&
      Resize(space, (void *)&space->degrees, slots * sizeof *space->degrees) &&
      Resize(space, (void *)&space->marks, slots * sizeof *space->marks);
  if (has_grown) space->block_capacity = (uint32_t)blocks;
  return has_grown;
}

static inline void ZeroBlock(LocalSpace *space, size_t block)
{
  const size_t first = block * BLOCK_NODES;
  memset(space->remainders + first, 0, BLOCK_NODES * sizeof *space->remainders);
  memset(space->estimates + first, 0, BLOCK_NODES * sizeof *space->estimates);
  memset(space->degrees + first, 0, BLOCK_NODES * sizeof *space->degrees);
  memset(space->marks + first, 0, BLOCK_NODES * sizeof *space->marks);
  space->has_changed[block] = false;
}

/* The table is as large as the graph, but calloc gives only the pages that are touched. */
LocalSpace *LocalSpaceCreate(const LocalGraph *graph)
{
  LocalSpace *space = calloc(1, sizeof *space);
  if (!space) return NULL;
  space->graph = *graph;
  space->block_of = calloc(graph->nodes / BLOCK_NODES + 1, sizeof *space->block_of);
  if (space->block_of && GrowBlocks(space)) return space;
  LocalSpaceDestroy(space);
  return NULL;
}

void LocalSpaceDestroy(LocalSpace *space)
{
  if (!space) return;
  free(space->block_of);
  free(space->first_nodes);
  free(space->has_changed);
  free(space->remainders);
  free(space->estimates);
  free(space->degrees);
  free(space->marks);
  free(space->open_edges.items);
  free(space->edge_keys.items);
  free(space->common_slots.items);
  free(space->pushed.items);
  free(space->scores.items);
  free(space->candidates.items);
  free(space);
}

void SpaceClear(LocalSpace *space)
{
  for (uint32_t block = 1; block < space->blocks; block++)
    space->block_of[space->first_nodes[block] / BLOCK_NODES] = 0;
  ZeroBlock(space, 0);
  space->blocks = 1;
  space->last_mark = 0;
  space->pushed_entries = space->pushed.count = 0;
  space->status = LOCAL_DONE;
  space->open_edges.count = space->edge_keys.count = space->common_slots.count =
      space->scores.count = 0;
}

uint32_t SpaceAddBlock(LocalSpace *space, uint32_t node)
{
  const LocalGraph *graph = &space->graph;
  const uint32_t first = node / BLOCK_NODES * BLOCK_NODES;
  const uint32_t count = graph->nodes - first < BLOCK_NODES ? graph->nodes - first : BLOCK_NODES;
  if (!graph->check(graph->owner, LOCAL_STARTS, first, count + 1))
    return SpaceFail(space, LOCAL_DAMAGED);
  if (space->blocks == space->block_capacity && !GrowBlocks(space)) return 0;
  const uint32_t block = space->blocks++;
  ZeroBlock(space, block);
  for (uint32_t i = 0; i < count; i++)
    space->degrees[block * BLOCK_NODES + i] =
        (float)(uint32_t)(graph->starts[first + i + 1] - graph->starts[first + i]);
  space->first_nodes[block] = first;
  space->block_of[node / BLOCK_NODES] = block;
  return block;
}

bool CheckRow(LocalSpace *space, LocalRow row, bool needs_counts)
{
  const LocalGraph *graph = &space->graph;
  bool is_sound = graph->check(graph->owner, LOCAL_NEIGHBOURS, row.start, row.length);
  if (needs_counts || graph->weighs_by_triangles)
    is_sound = is_sound && graph->check(graph->owner, LOCAL_COUNTS, row.start, row.length);
  if (graph->weights)
    is_sound = is_sound && graph->check(graph->owner, LOCAL_WEIGHTS, row.start, row.length);
  return is_sound || SpaceFail(space, LOCAL_DAMAGED);
}

double RowVolume(const LocalGraph *graph, LocalRow row)
{
  double volume = 0;
  if (!HasWeights(graph)) return row.length;
  for (uint32_t i = 0; i < row.length; i++) volume += WeightOfEntry(graph, row.start + i);
  return volume;
}
