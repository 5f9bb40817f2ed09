/* Chooses each node's rank, and its place there. The nodes are gathered into cells, and the row of
   cells is cut by work. But hubs go to the ranks in turn, which balances every phase at once. Where
   most edges end at a hub, or the rest are joined at random, there is no locality to find: then all
   nodes go to the ranks in turn, and stand there by falling degree. */
#include "graph/steps.h"

static const double largest_hub_share = 0.45; /* of all ends of edges, in a graph with locality */

static PetscErrorCode SurveyDegrees(const ListedGraph *list, Degrees *degrees)
{
  const int64_t count = PartitionOwnSize(&list->homes);
  int64_t sums[2] = {0, 0}, at_hubs = 0;
  for (int64_t node = 0; node < count; node++) {
    sums[0] += list->degree[node] > 0;
    sums[1] += list->degree[node];
  }
  PetscCall(SumCounts(list->context, sums, 2));
  degrees->mean_degree = (double)sums[1] / (double)PetscMax(sums[0], 1);
  degrees->hub_degree = HUB_FACTOR * degrees->mean_degree;
  for (int64_t node = 0; node < count; node++)
    at_hubs += list->degree[node] > degrees->hub_degree ? list->degree[node] : 0;
  PetscCall(SumCounts(list->context, &at_hubs, 1));
  bool is_scattered = (double)at_hubs >= largest_hub_share * (double)sums[1];
  if (!is_scattered) PetscCall(LooksRandom(list, degrees, &is_scattered));
  if (is_scattered) degrees->hub_degree = 0;
  return PETSC_SUCCESS;
}

static uint32_t KeyOf(const Degrees *degrees, uint32_t degree, const Cells *cells, int32_t node)
{
  if (degree == 0) return ISOLATED_KEY;
  if (!cells) return DegreeClass(degree) << CELL_BITS;
  return DegreeClass(RoughDegree(degrees, degree)) << CELL_BITS | (uint32_t)cells->of_node[node];
}

/* Places the hubs and the nodes without edges, and moves `*next` past their placements. `cells` may
   be NULL. */
static PetscErrorCode PartitionCyclically(const ListedGraph *list, const Degrees *degrees,
                                          const Cells *cells, Placement **next)
{
  const int32_t count = (int32_t)PartitionOwnSize(&list->homes);
  int64_t turns[DEGREE_CLASSES] = {0}, starts[DEGREE_CLASSES + 1];
  for (int32_t node = 0; node < count; node++)
    turns[DegreeClass(list->degree[node])] += !IsOrdinary(degrees, list->degree[node]);
  PetscCall(PlaceBins(list->context, turns, DEGREE_CLASSES, starts));
  for (int32_t node = 0; node < count; node++) {
    const uint32_t degree = list->degree[node];
    if (IsOrdinary(degrees, degree)) continue;
    *(*next)++ = (Placement){node, (int32_t)(turns[DegreeClass(degree)]++ % list->context->ranks),
                             KeyOf(degrees, degree, cells, node)};
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CutCellsByWork(const ListedGraph *list, const Degrees *degrees,
                                     const Cells *cells, Placement *next)
{
  const int32_t count = (int32_t)PartitionOwnSize(&list->homes), bins = cells->count + 1;
  int64_t *work, *starts;
  PetscCall(PetscCalloc2(bins, &work, bins + 1, &starts));
  for (int32_t node = 0; node < count; node++)
    work[cells->of_node[node]] += EstimateWork(degrees, list->degree[node]);
  PetscCall(PlaceBins(list->context, work, bins, starts));
  const int64_t share = starts[bins] / list->context->ranks + 1;
  for (int32_t i = 0; i < count; i++) {
    const int32_t node = cells->visited[i], cell = cells->of_node[node],
                  ahead = cells->visited[PetscMin(i + AHEAD, count - 1)];
    const uint32_t degree = list->degree[node];
    __builtin_prefetch(&cells->of_node[ahead]);
    __builtin_prefetch(&list->degree[ahead]);
    if (!IsOrdinary(degrees, degree)) continue;
    /* A cut through a cell makes ghosts of nearly all its nodes, so a small cell stays whole. */
    const int64_t size = starts[cell + 1] - starts[cell];
    const int64_t before = size <= share / 8 ? starts[cell] + size / 2 : work[cell];
    work[cell] += EstimateWork(degrees, degree);
    *next++ = (Placement){node, (int32_t)(before / share), KeyOf(degrees, degree, cells, node)};
  }
  PetscCall(PetscFree2(work, starts));
  return PETSC_SUCCESS;
}

static PetscErrorCode FindCells(const ListedGraph *list, const Degrees *degrees, Cells *cells)
{
  Skeleton skeleton;
  PetscErrorCode status = SkeletonCreate(list, degrees->hub_degree, &skeleton);
  if (!status) status = GrowCells(&skeleton, cells);
  if (!status) status = RefineCells(&skeleton, cells);
  if (!status) status = OrderCells(&skeleton, cells);
  PetscCall(SkeletonDestroy(&skeleton));
  return status;
}

PetscErrorCode ChoosePlacements(const ListedGraph *list, Placement *placements, bool *has_locality)
{
  Degrees degrees;
  Cells cells = {0};
  PetscCall(SurveyDegrees(list, &degrees));
  *has_locality = degrees.hub_degree > 0;
  if (!*has_locality) return PartitionCyclically(list, &degrees, NULL, &placements);
  PetscErrorCode status = FindCells(list, &degrees, &cells);
  if (!status) status = PartitionCyclically(list, &degrees, &cells, &placements);
  if (!status) status = CutCellsByWork(list, &degrees, &cells, placements);
  PetscCall(PetscFree(cells.of_node));
  PetscCall(PetscFree(cells.visited));
  return status;
}
