#include "graph/steps.h"

#include "base/exchange.h"
#include "graph/lists.h"

#include <math.h>

/* A node's chance to keep an edge is a byte: so many parts of CERTAIN, and a flag. */
enum { CERTAIN = 127, IS_HUB = 128 };

/* A node of degree d keeps about 2 + log2(d) of its edges, and so next to never none. A hub of
   thousands keeps none, since it is near everything. */
static uint8_t ChanceToKeep(uint32_t degree, double hub_degree)
{
  const float chance = degree <= 4 ? CERTAIN : CERTAIN * (2 + log2f((float)degree)) / (float)degree;
  return degree > hub_degree ? (uint8_t)chance | IS_HUB : (uint8_t)ceilf(chance);
}

static PetscErrorCode FetchChances(const ListedGraph *list, double hub_degree, uint8_t *chances)
{
  uint8_t *at_home;
  PetscCall(NewArray(PartitionOwnSize(&list->homes), &at_home));
  for (int64_t node = 0; node < PartitionOwnSize(&list->homes); node++)
    at_home[node] = ChanceToKeep(list->degree[node], hub_degree);
  PetscCall(FetchForEnds(list, sizeof *chances, at_home, chances));
  PetscCall(PetscFree(at_home));
  return PETSC_SUCCESS;
}

/* For each edge a byte, with a bit for each end whose row is to have it. An edge that one end keeps
   goes to both, unless one is a hub: that would get all its leaves. */
static void SampleRun(IdBlock run, const uint8_t *restrict chances, uint8_t *restrict rows)
{
  for (size_t i = 0; i < run.count; i += 2) {
    const uint64_t from = IdBlockGet(&run, i), to = IdBlockGet(&run, i + 1);
    if (i + FAR_AHEAD < run.count) {
      __builtin_prefetch(&chances[IdBlockGet(&run, i + FAR_AHEAD)]);
      __builtin_prefetch(&chances[IdBlockGet(&run, i + FAR_AHEAD + 1)]);
    }
    const unsigned draw = (unsigned)((MixBits(from << 32 ^ to) >> 32) * CERTAIN >> 32),
                   keepers = (draw < (chances[from] & CERTAIN)) | (draw < (chances[to] & CERTAIN))
                                                                      << 1,
                   is_shared = (keepers != 0) & !((chances[from] | chances[to]) & IS_HUB);
    rows[i / 2] = (uint8_t)((keepers | 3 * is_shared) * (from != to));
  }
}

typedef struct {
  uint8_t *rows;   /* see SampleRun */
  size_t *offsets; /* of each block's edges in `rows` */
} Sample;

static PetscErrorCode SampleEdges(const ListedGraph *list, double hub_degree, Sample *sample)
{
  const size_t blocks = IdListBlockCount(list->edges);
  uint8_t *chances;
  PetscCall(NewZeroedArray(list->end_count, &chances));
  PetscCall(FetchChances(list, hub_degree, chances));
  PetscCall(NewArray(list->edges->count / 2, &sample->rows));
  PetscCall(NewZeroedArray(blocks + 1, &sample->offsets));
  for (size_t b = 0; b < blocks; b++) {
    SampleRun(*IdListBlock(list->edges, b), chances, sample->rows + sample->offsets[b]);
    sample->offsets[b + 1] = sample->offsets[b] + IdListBlock(list->edges, b)->count / 2;
  }
  PetscCall(PetscFree(chances));
  return PETSC_SUCCESS;
}

typedef struct {
  const Sample *sample;
  Skeleton *skeleton;
  IdTour tour;
} ArcTraffic;

/* An arc travels as its tail's place at home, and its head. */
static PetscErrorCode FileArcs(const Parcel *parcel, void *state)
{
  Lists *rows = &((ArcTraffic *)state)->skeleton->rows;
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
  return PETSC_SUCCESS;
}

static PetscErrorCode PutArcs(const ListedGraph *list, IdBlock run, const uint8_t *rows,
                              Exchange *exchange)
{
  uint16_t tails[2 * RECORDS_PER_RUN]; /* their places in the run */
  size_t count = 0;
  for (size_t i = 0; i < run.count; i += 2) {
    const unsigned first = rows[i / 2] & 1, second = rows[i / 2] >> 1;
    tails[count] = (uint16_t)i;
    tails[count + first] = (uint16_t)(i + 1);
    count += first + second;
  }
  for (size_t i = 0; list->ends && i < run.count; i++)
    __builtin_prefetch(&list->ends[IdBlockGet(&run, i)]);
  for (size_t i = 0; i < count; i++) {
    const uint64_t tail = NodeOfEnd(list, IdBlockGet(&run, tails[i])),
                   head = NodeOfEnd(list, IdBlockGet(&run, tails[i] ^ 1U));
    const int home = PartitionOwner(&list->homes, tail);
    const PetscInt arc[2] = {(PetscInt)(tail - list->homes.start[home]), (PetscInt)head};
    PetscCall(ExchangePut(exchange, home, arc, sizeof arc));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PutRuns(Exchange *exchange, void *state, bool *more)
{
  ArcTraffic *traffic = state;
  const Skeleton *skeleton = traffic->skeleton;
  const Sample *sample = traffic->sample;
  IdTour *tour = &traffic->tour;
  PetscCall(Progress(exchange->context, "looking for locality: %.0f%%",
                     (skeleton->rows.nodes ? 50 : 0) + StridePercent(&tour->runs) / 2));
  for (IdBlock run; !ExchangeIsFull(exchange) && IdTourNext(tour, &run);)
    PetscCall(PutArcs(skeleton->list, run,
                      sample->rows + sample->offsets[tour->block] + tour->start / 2, exchange));
  *more = StrideHasMore(&tour->runs);
  return PETSC_SUCCESS;
}

static PetscErrorCode SendArcs(const Sample *sample, Skeleton *skeleton)
{
  const ListedGraph *list = skeleton->list;
  ArcTraffic traffic = {sample, skeleton, IdListTour(list->edges, 2, list->context->rank)};
  return ExchangeAll(list->context, PutRuns, FileArcs, &traffic);
}

static PetscErrorCode AssembleSkeleton(Sample *sample, Skeleton *skeleton)
{
  const ListedGraph *list = skeleton->list;
  PetscCall(SampleEdges(list, skeleton->hub_degree, sample));
  PetscCall(ListsCreate((int32_t)PartitionOwnSize(&list->homes), &skeleton->rows));
  PetscCall(SendArcs(sample, skeleton));
  PetscCall(ListsAllocate(list->context, sizeof(PetscInt), &skeleton->rows));
  return SendArcs(sample, skeleton);
}

PetscErrorCode SkeletonCreate(const ListedGraph *list, double hub_degree, Skeleton *skeleton)
{
  Sample sample = {0};
  *skeleton = (Skeleton){.list = list, .hub_degree = hub_degree};
  const PetscErrorCode status = AssembleSkeleton(&sample, skeleton);
  PetscCall(PetscFree(sample.rows));
  PetscCall(PetscFree(sample.offsets));
  PetscCall(status);
  return HaloCreate(list->context, &list->homes, (PetscInt *)skeleton->rows.nodes,
                    ListsCapacity(&skeleton->rows), &skeleton->halo);
}

PetscErrorCode SkeletonDestroy(Skeleton *skeleton)
{
  PetscCall(ListsFree(&skeleton->rows));
  return HaloDestroy(&skeleton->halo);
}
