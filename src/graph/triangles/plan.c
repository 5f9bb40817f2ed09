#include "graph/triangles/plan.h"

#include "graph/triangles/masks.h"

#include <math.h>

/* The larger a tile is, the more fans a row has in it. */
enum { TILE_BYTES = 16 << 20 };

/* Two for each doubling. */
static int ClassOf(int32_t count)
{
  if (count < 2) return count;
  const int magnitude = 31 - __builtin_clz((uint32_t)count);
  return 2 * magnitude + (count >> (magnitude - 1) & 1);
}

PetscErrorCode TakeCensus(const Graph *graph, Census *census)
{
  *census = (Census){0};
  for (int32_t node = 0; node < graph->owned; node++) {
    const int32_t length = ListLength(&graph->upper, node), lowers = graph->degree[node] - length;
    census->by_lowers[ClassOf(lowers)].nodes++;
    census->by_lowers[ClassOf(lowers)].lowers += lowers;
    census->by_lowers[ClassOf(lowers)].edges += length;
    census->by_length[ClassOf(length)].nodes++;
    census->by_length[ClassOf(length)].edges += length;
    census->edges += length;
    census->scan += 0.5 * length * length;
    census->piled_bytes += PiledBytes(length);
  }
  PetscCall(SumReals(graph->context, (double *)census, sizeof *census / sizeof(double)));
  census->scan /= fmax(census->edges, 1);
  census->tile_bytes = TILE_BYTES;
  return PETSC_SUCCESS;
}

/* The slots and the pile of a rank whose lower rows have so many edges. */
static double ExpectScratch(const Census *census, double ranks, double edges)
{
  return sizeof(uint32_t) * fmin(census->tile_bytes, edges) +
         fmin(census->tile_bytes, census->piled_bytes / ranks);
}

TileLoad LoneTileLoad(const Census *census, double ranks, double fetched, bool keeps_copies)
{
  const double strip = StripEdges(census->tile_bytes, census->edges / ranks);
  return (TileLoad){.group_size = 1,
                    .keeps_copies = keeps_copies,
                    .pivot_edges = keeps_copies ? fetched : fmin(fetched, strip),
                    .scratch_bytes = ExpectScratch(census, ranks, census->edges / ranks)};
}

static TileLoad ExpectOfMember(const Census *census, double ranks, double members)
{
  const double share = members / ranks, other = 1 - 1 / members;
  TileLoad load = {0};
  for (int i = 2; i < CENSUS_CLASSES; i++) {
    const double nodes = census->by_length[i].nodes;
    if (nodes == 0) continue;
    /* A row is cut after this member's last pivot, and left out if it has none. */
    const double length = census->by_length[i].edges / nodes, has_none = pow(other, length - 1);
    load.nodes += share * nodes * (1 - has_none);
    load.lower_edges += share * nodes * (length - (members - 1) * (1 - has_none) - has_none);
  }
  for (int i = 1; i < CENSUS_CLASSES; i++) {
    const double nodes = census->by_lowers[i].nodes;
    if (nodes == 0) continue;
    const double is_named = 1 - pow(1 - share, census->by_lowers[i].lowers / nodes);
    load.nodes += is_named * nodes * (1 - share);
    load.pivot_edges += is_named * census->by_lowers[i].edges / members;
  }
  return load;
}

TileLoad ExpectTileLoad(const Census *census, double ranks, int group_size)
{
  const double rest = fmod(ranks, group_size);
  const TileLoad full = ExpectOfMember(census, ranks, group_size),
                 last = rest > 0 ? ExpectOfMember(census, ranks, rest) : full;
  TileLoad load =
      last.lower_edges + last.pivot_edges > full.lower_edges + full.pivot_edges ? last : full;
  load.group_size = group_size;
  load.keeps_copies = true;
  load.scratch_bytes = ExpectScratch(census, ranks, load.lower_edges);
  return load;
}
