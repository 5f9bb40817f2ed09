/* Orders the cells by a sample of the edges between them. Each cell joins the one that it is most
   densely linked to, the resulting clusters do the same, and so on. Going back down, the members of
   a cluster stay together, and each moves to the side that its other links pull it to. */
#include "graph/steps.h"

#include "base/exchange.h"

#include <math.h>

enum { SAMPLED_PER_CELL = 96, MOST_SAMPLED = 1 << 22, MOST_LEVELS = 32 };

typedef struct {
  uint64_t ends; /* the lesser above the greater */
  uint64_t edges;
} Link;

/* The cells, or some level's clusters of them. */
typedef struct {
  int32_t count;
  size_t link_count;
  Link *links;
  double *volume;  /* the edges that leave a cluster's cells */
  int32_t *parent; /* in the next level */
  int32_t *place;
} Level;

static Link LinkOf(int32_t one, int32_t other, uint64_t edges)
{
  return (Link){(uint64_t)PetscMin(one, other) << 32 | (uint64_t)PetscMax(one, other), edges};
}

static int32_t EndOf(Link link, int side)
{
  return (int32_t)(uint32_t)(link.ends >> 32 * side);
}

/* Leaves one link for each pair of distinct ends. */
static PetscErrorCode MergeLinks(Link *links, size_t *count)
{
  size_t kept = 0;
  PetscCall(SortRecords((uint64_t *)links, *count, 2, 1));
  for (size_t i = 0; i < *count; i++) {
    if (EndOf(links[i], 0) == EndOf(links[i], 1)) continue;
    if (kept && links[kept - 1].ends == links[i].ends)
      links[kept - 1].edges += links[i].edges;
    else
      links[kept++] = links[i];
  }
  *count = kept;
  return PETSC_SUCCESS;
}

static PetscErrorCode SampleLinks(const Skeleton *skeleton, const Cells *cells, Buffer *own)
{
  const Lists *rows = &skeleton->rows;
  int64_t arcs = rows->start[rows->count];
  PetscCall(SumCounts(skeleton->list->context, &arcs, 1));
  const int64_t step = 1 + arcs / PetscMin((int64_t)SAMPLED_PER_CELL * cells->count, MOST_SAMPLED);
  int32_t node = 0;
  for (int64_t at = 0; at < rows->start[rows->count]; at += step) {
    while (rows->start[node + 1] <= at) node++;
    const int32_t one = cells->of_node[node], other = cells->of_node[rows->nodes[at]];
    const Link link = LinkOf(one, other, 1);
    if (one != other && PetscMax(one, other) < cells->count)
      PetscCall(BufferAppend(own, &link, sizeof link));
  }
  size_t count = own->size / sizeof(Link);
  PetscCall(MergeLinks((Link *)own->data, &count));
  own->size = count * sizeof(Link);
  return PETSC_SUCCESS;
}

/* Sets each member's parent to its favourite, or to itself. A single edge may be chance, so it
   counts half. */
static PetscErrorCode ChooseFavourites(const Level *level)
{
  double *best;
  PetscCall(NewZeroedArray(level->count, &best));
  for (int32_t i = 0; i < level->count; i++) level->parent[i] = i;
  for (const Link *link = level->links; link < level->links + level->link_count; link++) {
    const double density = ((double)link->edges - 0.5) /
                           sqrt(level->volume[EndOf(*link, 0)] * level->volume[EndOf(*link, 1)]);
    for (int side = 0; side < 2; side++) {
      if (density <= best[EndOf(*link, side)]) continue;
      best[EndOf(*link, side)] = density;
      level->parent[EndOf(*link, side)] = EndOf(*link, 1 - side);
    }
  }
  PetscCall(PetscFree(best));
  return PETSC_SUCCESS;
}

/* From favourite to favourite the links get denser, or earlier in their list, so every chain ends
   in a pair that favour each other. Each such pair begins a cluster. Returns how many there are. */
static int32_t NumberClusters(const Level *level)
{
  int32_t *parent = level->parent, *number = level->place, count = 0;
  for (int32_t i = 0; i < level->count; i++)
    if (parent[parent[i]] == i && i <= parent[i]) {
      parent[i] = i;
      number[i] = count++;
    }
  for (int32_t i = 0; i < level->count; i++)
    while (parent[parent[i]] != parent[i]) parent[i] = parent[parent[i]];
  for (int32_t i = 0; i < level->count; i++) parent[i] = number[parent[i]];
  return count;
}

static PetscErrorCode LevelCreate(int32_t count, size_t link_count, Level *level)
{
  *level = (Level){.count = count, .link_count = link_count};
  return PetscCalloc4(link_count, &level->links, count, &level->volume, count, &level->parent,
                      count, &level->place);
}

static PetscErrorCode FormClusters(const Level *level, Level *next)
{
  PetscCall(ChooseFavourites(level));
  PetscCall(LevelCreate(NumberClusters(level), level->link_count, next));
  for (int32_t i = 0; i < level->count; i++) next->volume[level->parent[i]] += level->volume[i];
  for (size_t i = 0; i < level->link_count; i++) {
    const Link link = level->links[i];
    next->links[i] =
        LinkOf(level->parent[EndOf(link, 0)], level->parent[EndOf(link, 1)], link.edges);
  }
  return MergeLinks(next->links, &next->link_count);
}

static PetscErrorCode PlaceMembers(const Level *clusters, const Level *level)
{
  uint64_t(*sorted)[2]; /* a key, and the member */
  double *pull;
  PetscCall(PetscCalloc2(level->count, &sorted, level->count, &pull));
  for (const Link *link = level->links; link < level->links + level->link_count; link++) {
    const int32_t one = EndOf(*link, 0), other = EndOf(*link, 1),
                  gap = clusters->place[level->parent[other]] - clusters->place[level->parent[one]];
    pull[one] += PetscSign(gap) * (double)link->edges / level->volume[one];
    pull[other] -= PetscSign(gap) * (double)link->edges / level->volume[other];
  }
  for (int32_t i = 0; i < level->count; i++) {
    /* A pull lies between -1 and 1. */
    sorted[i][0] =
        (uint64_t)clusters->place[level->parent[i]] << 32 | (uint64_t)(0x1p30 * (2 + pull[i]));
    sorted[i][1] = (uint64_t)i;
  }
  PetscCall(SortRecords(*sorted, (size_t)level->count, 2, 2));
  for (int32_t i = 0; i < level->count; i++) level->place[sorted[i][1]] = i;
  return PetscFree2(sorted, pull);
}

static PetscErrorCode PlaceCells(const Buffer *links, int32_t count, int32_t *place)
{
  Level levels[MOST_LEVELS], *top = levels; /* each level halves what is linked */
  PetscCall(LevelCreate(count, links->size / sizeof(Link), top));
  PetscCall(PetscMemcpy(top->links, links->data, links->size));
  PetscCall(MergeLinks(top->links, &top->link_count));
  for (size_t i = 0; i < top->link_count; i++)
    for (int side = 0; side < 2; side++)
      top->volume[EndOf(top->links[i], side)] += (double)top->links[i].edges;
  for (; top->link_count; top++) PetscCall(FormClusters(top, top + 1));
  for (int32_t i = 0; i < top->count; i++) top->place[i] = i;
  for (Level *level = top; level > levels; level--) PetscCall(PlaceMembers(level, level - 1));
  PetscCall(PetscArraycpy(place, levels->place, count));
  for (Level *level = levels; level <= top; level++)
    PetscCall(PetscFree4(level->links, level->volume, level->parent, level->place));
  return PETSC_SUCCESS;
}

PetscErrorCode OrderCells(const Skeleton *skeleton, Cells *cells)
{
  const Context *context = skeleton->list->context;
  Buffer own = {0}, all = {0};
  int32_t *place;
  PetscCall(SampleLinks(skeleton, cells, &own));
  PetscCall(GatherBytes(context, &own, &all, NULL));
  PetscCall(NewArray(cells->count + 1, &place));
  if (context->rank == 0) PetscCall(PlaceCells(&all, cells->count, place));
  PetscCallMPI(MPI_Bcast(place, cells->count, MPI_INT, 0, context->comm));
  place[cells->count] = cells->count;
  for (int32_t node = 0; node < skeleton->halo.owned; node++)
    cells->of_node[node] = place[cells->of_node[node]];
  PetscCall(PetscFree(place));
  PetscCall(BufferFree(&own));
  return BufferFree(&all);
}
