/* Is it worth looking for locality? Walk two steps from a few seeds. Where there is any, walks from
   one seed often meet; in a random graph they meet as often as the degrees alone predict. */
#include "graph/steps.h"

#include "base/exchange.h"

#include <math.h>

enum {
  SAMPLED_ARCS = 1 << 16,
  FEWEST_ENDS = 16 * SAMPLED_ARCS, /* a smaller graph is reordered in no time */
  FEWEST_SEEDS = 16,
  SPARSE_DEGREE = 6 /* below this even the tree of a search keeps many edges together */
};

typedef struct {
  uint64_t tail, head;
} SampledArc;

/* Each buffer but the first is the same on all ranks. */
typedef struct {
  const ListedGraph *list;
  const Degrees *degrees;
  Buffer own, tails, steps[2];
} Probe;

static bool IsOrdinaryHere(const Probe *probe, uint64_t node)
{
  const Partition *homes = &probe->list->homes;
  return PartitionIsOwn(homes, node) &&
         IsOrdinary(probe->degrees, probe->list->degree[node - homes->first]);
}

static PetscErrorCode ListMarkedArcs(const ListedGraph *list, const uint64_t *marks, Buffer *arcs)
{
  for (size_t b = 0; b < IdListBlockCount(list->edges); b++) {
    const IdBlock block = *IdListBlock(list->edges, b);
    for (size_t i = 0; i < block.count; i++) {
      const uint64_t end = IdBlockGet(&block, i);
      if (PetscLikely(!(marks[end / 64] >> end % 64 & 1))) continue;
      const SampledArc arc = {NodeOfEnd(list, end), NodeOfEnd(list, IdBlockGet(&block, i ^ 1))};
      if (arc.tail != arc.head) PetscCall(BufferAppend(arcs, &arc, sizeof arc));
    }
  }
  return PETSC_SUCCESS;
}

/* Uses up the nodes in every rank's `own`. `step` gets all their arcs, sorted and without repeats.
 */
static PetscErrorCode TakeStep(Probe *probe, Buffer *step)
{
  const ListedGraph *list = probe->list;
  uint64_t *marks;
  PetscCall(GatherBytes(list->context, &probe->own, &probe->tails, NULL));
  PetscCall(NewZeroedArray(list->end_count / 64 + 1, &marks));
  for (size_t i = 0; i < probe->tails.size / sizeof(uint64_t); i++) {
    const uint64_t tail = ((const uint64_t *)probe->tails.data)[i];
    const int64_t end = FirstEndFrom(list, tail);
    if (end < list->end_count && NodeOfEnd(list, (uint64_t)end) == tail)
      marks[end / 64] |= UINT64_C(1) << end % 64;
  }
  probe->own.size = 0;
  PetscCall(ListMarkedArcs(list, marks, &probe->own));
  PetscCall(PetscFree(marks));
  PetscCall(GatherBytes(list->context, &probe->own, step, NULL));
  SampledArc *arcs = (SampledArc *)step->data;
  size_t kept = probe->own.size = 0;
  PetscCall(SortRecords((uint64_t *)arcs, step->size / sizeof *arcs, 2, 2));
  for (size_t i = 0; i < step->size / sizeof *arcs; i++)
    if (!kept || memcmp(&arcs[i], &arcs[kept - 1], sizeof *arcs) != 0) arcs[kept++] = arcs[i];
  step->size = kept * sizeof *arcs;
  return PETSC_SUCCESS;
}

static const SampledArc *FirstArcFrom(const Buffer *step, uint64_t tail)
{
  const SampledArc *first = (const SampledArc *)step->data;
  for (size_t span = step->size / sizeof *first; span > 0; span /= 2)
    if (first[span / 2].tail < tail) first += span - span / 2;
  return first;
}

/* Of the walks of one or two steps that begin with these arcs of one seed: adds their pairs to
   `pairs`, and those that end together on an ordinary node at home here to `meetings`. */
static PetscErrorCode CountMeetings(Probe *probe, const SampledArc *first, const SampledArc *end,
                                    double *pairs, double *meetings)
{
  double walks = 0;
  probe->own.size = 0;
  for (const SampledArc *arc = first; arc < end; arc++) {
    for (const SampledArc *next = FirstArcFrom(&probe->steps[1], arc->head),
                          *last = FirstArcFrom(&probe->steps[1], arc->head + 1);
         next < last; next++, walks++) {
      const uint64_t reached = next->head == arc->tail ? arc->head : next->head;
      if (IsOrdinaryHere(probe, reached))
        PetscCall(BufferAppend(&probe->own, &reached, sizeof reached));
    }
  }
  uint64_t *nodes = (uint64_t *)probe->own.data;
  PetscCall(SortKeys(nodes, probe->own.size / sizeof *nodes));
  for (size_t i = 1, same = 0; i < probe->own.size / sizeof *nodes; i++) {
    same = nodes[i] == nodes[i - 1] ? same + 1 : 0;
    *meetings += (double)same;
  }
  *pairs += walks * (walks - 1) / 2;
  return PETSC_SUCCESS;
}

static PetscErrorCode Judge(Probe *probe, bool *is_random)
{
  const ListedGraph *list = probe->list;
  double sums[2] = {0, 0}; /* of all degrees d, and of d (d - 1) over the ordinary nodes */
  for (int64_t node = 0; node < PartitionOwnSize(&list->homes); node++) {
    const double degree = list->degree[node];
    sums[0] += degree;
    sums[1] += IsOrdinary(probe->degrees, list->degree[node]) ? degree * (degree - 1) : 0;
  }
  PetscCall(SumReals(list->context, sums, 2));
  const double mean = probe->degrees->mean_degree, arcs = sums[0] + sums[1];
  if (sums[0] < FEWEST_ENDS || mean < SPARSE_DEGREE ||
      SAMPLED_ARCS * sums[0] < FEWEST_SEEDS * arcs * mean)
    return PETSC_SUCCESS;

  const uint64_t spacing = (uint64_t)(arcs / SAMPLED_ARCS);
  for (uint64_t start = list->homes.first / spacing * spacing; start < list->homes.end;
       start += spacing) {
    const uint64_t seed = start + MixBits(start) % spacing;
    if (IsOrdinaryHere(probe, seed)) PetscCall(BufferAppend(&probe->own, &seed, sizeof seed));
  }
  PetscCall(TakeStep(probe, &probe->steps[0]));
  const SampledArc *first = (const SampledArc *)probe->steps[0].data,
                   *end = first + probe->steps[0].size / sizeof *first;
  if (probe->steps[0].size / sizeof *first < SPARSE_DEGREE * probe->tails.size / sizeof(uint64_t))
    return PETSC_SUCCESS;
  for (const SampledArc *arc = first; arc < end; arc++)
    if (IsOrdinaryHere(probe, arc->head))
      PetscCall(BufferAppend(&probe->own, &arc->head, sizeof arc->head));
  PetscCall(TakeStep(probe, &probe->steps[1]));

  double pairs = 0, meetings = 0;
  for (const SampledArc *next; first < end; first = next) {
    next = FirstArcFrom(&probe->steps[0], first->tail + 1);
    PetscCall(CountMeetings(probe, first, next, &pairs, &meetings));
  }
  PetscCall(SumReals(list->context, &meetings, 1));
  /* In a random bipartite graph they meet twice as often. */
  const double by_chance = pairs * sums[1] / (sums[0] * sums[0]);
  *is_random = pairs > SAMPLED_ARCS && meetings <= 2.5 * by_chance + 5 * sqrt(by_chance) + 3;
  return PETSC_SUCCESS;
}

PetscErrorCode LooksRandom(const ListedGraph *list, const Degrees *degrees, bool *is_random)
{
  Probe probe = {.list = list, .degrees = degrees};
  *is_random = false;
  const PetscErrorCode status = Judge(&probe, is_random);
  PetscCall(BufferFree(&probe.own));
  PetscCall(BufferFree(&probe.tails));
  for (int i = 0; i < 2; i++) PetscCall(BufferFree(&probe.steps[i]));
  return status;
}
