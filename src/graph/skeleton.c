#include "graph/steps.h"

#include "base/exchange.h"
#include "graph/lists.h"

enum { CERTAIN = 255 };

/* A node of degree d keeps about 2 log2(d) of its edges, and so next to never none. */
static uint8_t ChanceToKeep(uint32_t degree)
{
  if (degree <= 4) return CERTAIN;
  return (uint8_t)(1 + (CERTAIN - 1) * 2 * log2f((float)degree) / (float)degree);
}

/* An edge is kept with the larger of its ends' chances, in 255ths. A hub's is 0, and rules it out.
 */
static PetscErrorCode FetchChances(const ListedGraph *list, double hub_degree, uint8_t *chances)
{
  uint8_t *at_home;
  PetscCall(NewArray(PartitionOwnSize(&list->homes), &at_home));
  for (int64_t node = 0; node < PartitionOwnSize(&list->homes); node++)
    at_home[node] = list->degree[node] > hub_degree ? 0 : ChanceToKeep(list->degree[node]);
  PetscCall(FetchForEnds(list, sizeof *chances, at_home, chances));
  PetscCall(PetscFree(at_home));
  return PETSC_SUCCESS;
}

static PetscErrorCode SampleEdges(const ListedGraph *list, const uint8_t *chances, IdList *sample)
{
  Buffer staged = {0};
  for (size_t b = 0; b < IdListBlockCount(list->edges); b++) {
    const IdBlock block = *IdListBlock(list->edges, b);
    PetscCall(BufferReserve(&staged, block.count * sizeof(uint64_t)));
    uint64_t *kept = (uint64_t *)staged.data;
    for (size_t i = 0; i < block.count; i += 2) {
      const uint64_t ends[2] = {IdBlockGet(&block, i), IdBlockGet(&block, i + 1)},
                     from = kept[0] = NodeOfEnd(list, ends[0]),
                     to = kept[1] = NodeOfEnd(list, ends[1]);
      const uint8_t first = chances[ends[0]], second = chances[ends[1]];
      if (i + AHEAD < block.count) {
        __builtin_prefetch(&chances[IdBlockGet(&block, i + AHEAD)]);
        __builtin_prefetch(&chances[IdBlockGet(&block, i + AHEAD + 1)]);
      }
      const uint64_t draw = MixBits(from << 32 ^ to) % CERTAIN;
      kept += 2 * (size_t)((from != to) & (PetscMin(first, second) > 0) &
                           (draw < PetscMax(first, second)));
    }
    staged.size = (size_t)((char *)kept - staged.data);
    PetscCall(IdListTake(sample, &staged));
  }
  return BufferFree(&staged);
}

/* An arc travels as its tail's place at home, and its head. */
static void FileArcs(const Parcel *parcel, Lists *rows)
{
  const PetscInt *arcs = parcel->data;
  int32_t tails[PAIR_BATCH];
  PetscInt heads[PAIR_BATCH];
  for (size_t left = parcel->size / (2 * sizeof *arcs), count; left > 0; left -= count) {
    count = PetscMin(left, PAIR_BATCH);
    for (size_t i = 0; i < count; i++, arcs += 2) {
      tails[i] = (int32_t)arcs[0];
      heads[i] = arcs[1];
    }
    ListsAdd(rows, (int)count, tails, heads, sizeof *heads, NULL);
  }
}

static PetscErrorCode SendArcs(const IdList *sample, Skeleton *skeleton)
{
  const Partition *homes = skeleton->homes;
  IdTour tour = IdListTour(sample, 2, skeleton->context->rank);
  Exchange exchange;
  PetscCall(ExchangeCreate(skeleton->context, &exchange));
  do {
    PetscCall(Progress(skeleton->context, "looking for locality: %.0f%%",
                       (skeleton->rows.nodes ? 50 : 0) + StridePercent(&tour.runs) / 2));
    for (IdBlock run; !ExchangeIsFull(&exchange) && IdTourNext(&tour, &run);) {
      for (size_t i = 0; i < run.count; i++) {
        const uint64_t tail = IdBlockGet(&run, i);
        const int home = PartitionOwner(homes, tail);
        const PetscInt arc[2] = {(PetscInt)(tail - homes->start[home]),
                                 (PetscInt)IdBlockGet(&run, i ^ 1)};
        PetscCall(ExchangePut(&exchange, home, arc, sizeof arc));
      }
    }
    PetscCall(ExchangeStart(&exchange, StrideHasMore(&tour.runs)));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) FileArcs(&parcel, &skeleton->rows);
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
}

static PetscErrorCode AssembleSkeleton(const IdList *sample, Skeleton *skeleton)
{
  PetscCall(ListsCreate((int32_t)PartitionOwnSize(skeleton->homes), &skeleton->rows));
  PetscCall(SendArcs(sample, skeleton));
  PetscCall(ListsAllocate(skeleton->context, sizeof(PetscInt), &skeleton->rows));
  return SendArcs(sample, skeleton);
}

PetscErrorCode SkeletonCreate(const ListedGraph *list, double hub_degree, Skeleton *skeleton)
{
  uint8_t *chances;
  IdList sample = {0};
  *skeleton = (Skeleton){.context = list->context, .homes = &list->homes};
  PetscCall(NewZeroedArray(list->end_count, &chances));
  PetscCall(FetchChances(list, hub_degree, chances));
  PetscCall(SampleEdges(list, chances, &sample));
  PetscCall(PetscFree(chances));
  const PetscErrorCode status = AssembleSkeleton(&sample, skeleton);
  PetscCall(IdListFree(&sample));
  PetscCall(status);
  return HaloCreate(list->context, &list->homes, (PetscInt *)skeleton->rows.nodes,
                    ListsCapacity(&skeleton->rows), &skeleton->halo);
}

PetscErrorCode SkeletonDestroy(Skeleton *skeleton)
{
  PetscCall(ListsFree(&skeleton->rows));
  return HaloDestroy(&skeleton->halo);
}
