/* The degrees of an edge list's nodes, and values for its ends. A rank first adds up its own edges,
   so a hub's home hears once from each rank, and not once for each edge. */
#include "graph/steps.h"

#include "base/exchange.h"
#include "base/memory.h"

enum { BYTES_PER_END = 24 }; /* its number, its count, its position, and a share of the set */

static PetscErrorCode NumberEnds(ListedGraph *list)
{
  IdSet set = {0};
  list->end_count = PartitionSize(&list->homes);
  if (list->end_count <= list->edges->count) return PETSC_SUCCESS;
  PetscCall(IdSetExpect(&set, (uint64_t)list->end_count, list->edges->count));
  PetscCall(IdListAddToSet(list->edges, &set));
  PetscCall(IdSetFreeze(&set, &list->ends));
  PetscCall(IdListRenumber(list->context, list->edges, &set, NULL));
  list->end_count = set.count;
  return IdSetFree(&set);
}

/* Ends on their way home, each as its place there and then any count. */
typedef struct {
  const ListedGraph *list;
  const uint32_t *counts;   /* or NULL */
  int64_t *sent, *answered; /* for each rank, a cursor among the ends */
  /* If they are answered: as for FetchForEnds. */
  size_t size;
  const char *at_home;
  char *at_ends;
} EndTraffic;

/* Each rank gets its share of the round, by the bytes of the ends or of their answers. */
static PetscErrorCode PutEnds(Exchange *exchange, void *state, bool *more)
{
  const EndTraffic *traffic = state;
  const ListedGraph *list = traffic->list;
  const uint32_t *counts = traffic->counts;
  const size_t size = PetscMax(traffic->size, (counts ? 2 : 1) * sizeof(uint32_t));
  *more = false;
  for (int rank = 0; rank < list->context->ranks; rank++) {
    const int64_t last = FirstEndFrom(list, list->homes.start[rank + 1]);
    int64_t end = PetscMax(traffic->sent[rank], FirstEndFrom(list, list->homes.start[rank]));
    for (size_t bytes = 0; end < last && bytes < exchange->share_bytes; end++) {
      if (!list->occurs[end]) continue;
      bytes += size;
      const uint32_t place = (uint32_t)(NodeOfEnd(list, (uint64_t)end) - list->homes.start[rank]);
      PetscCall(ExchangePut(exchange, rank, &place, sizeof place));
      if (counts) PetscCall(ExchangePut(exchange, rank, &counts[end], sizeof *counts));
    }
    traffic->sent[rank] = end;
    *more |= end < last;
  }
  return PETSC_SUCCESS;
}

/* Degrees only order the nodes, so they may stop at the largest value. */
static void AddSaturating(uint32_t *count, uint32_t more)
{
  *count = *count + more < more ? UINT32_MAX : *count + more;
}

/* Counts in bytes, which are far more often in the cache, and carries into `counts`. */
static void TallyEnds(const IdBlock block, uint8_t *restrict tallies, uint32_t *counts)
{
  for (size_t i = 0; i < block.count; i += 2) {
    const uint64_t from = IdBlockGet(&block, i), to = IdBlockGet(&block, i + 1);
    if (i + AHEAD < block.count) {
      __builtin_prefetch(&tallies[IdBlockGet(&block, i + AHEAD)], 1);
      __builtin_prefetch(&tallies[IdBlockGet(&block, i + AHEAD + 1)], 1);
    }
    if (from == to) continue;
    if (++tallies[from] == 0) AddSaturating(&counts[from], UINT8_MAX + 1);
    if (++tallies[to] == 0) AddSaturating(&counts[to], UINT8_MAX + 1);
  }
}

static PetscErrorCode AddToDegrees(const Parcel *parcel, void *state)
{
  uint32_t *degree = ((const EndTraffic *)state)->list->degree;
  const uint32_t *pairs = parcel->data;
  for (size_t i = 0; i < parcel->size / sizeof *pairs; i += 2)
    AddSaturating(&degree[pairs[i]], pairs[i + 1]);
  return PETSC_SUCCESS;
}

static PetscErrorCode CountDegrees(ListedGraph *list, uint32_t *counts, int64_t *next)
{
  for (size_t b = 0; b < IdListBlockCount(list->edges); b++) {
    PetscCall(Progress(list->context, "counting the degrees: %.0f%%",
                       100.0 * (double)b / (double)IdListBlockCount(list->edges)));
    TallyEnds(*IdListBlock(list->edges, b), list->occurs, counts);
  }
  for (int64_t end = 0; end < list->end_count; end++) {
    AddSaturating(&counts[end], list->occurs[end]);
    list->occurs[end] = counts[end] > 0;
  }
  EndTraffic traffic = {.list = list, .counts = counts, .sent = next};
  return ExchangeAll(list->context, PutEnds, AddToDegrees, &traffic);
}

PetscErrorCode ListedGraphCreate(const Context *context, IdList *edges, int64_t nodes,
                                 ListedGraph *list)
{
  uint32_t *counts;
  int64_t *next;
  *list = (ListedGraph){.context = context, .edges = edges};
  PetscCall(RequireLocalNumbers(context, EvenStart(nodes, context->ranks, 1)));
  PetscCall(MemoryRequire(context, BYTES_PER_END * (double)PetscMin(nodes, edges->count),
                          "the graph's degrees"));
  PetscCall(PartitionEvenly(context, nodes, &list->homes));
  PetscCall(NumberEnds(list));
  PetscCall(NewZeroedArray(PartitionOwnSize(&list->homes), &list->degree));
  PetscCall(NewZeroedArray(list->end_count, &list->occurs));
  PetscCall(NewZeroedArray(list->end_count, &counts));
  PetscCall(NewZeroedArray(context->ranks, &next));
  const PetscErrorCode status = CountDegrees(list, counts, next);
  PetscCall(PetscFree(counts));
  PetscCall(PetscFree(next));
  return status;
}

static PetscErrorCode AnswerEnds(const Parcel *questions, Exchange *answers, void *state)
{
  const EndTraffic *traffic = state;
  const uint32_t *places = questions->data;
  for (size_t i = 0; i < questions->size / sizeof *places; i++)
    PetscCall(ExchangePut(answers, questions->source, traffic->at_home + places[i] * traffic->size,
                          traffic->size));
  return PETSC_SUCCESS;
}

/* The answers come in the order of the questions. */
static PetscErrorCode TakeAnswers(const Parcel *parcel, void *state)
{
  const EndTraffic *traffic = state;
  const size_t size = traffic->size;
  int64_t end = traffic->answered[parcel->source];
  for (size_t at = 0; at < parcel->size; at += size, end++) {
    while (!traffic->list->occurs[end]) end++;
    memcpy(traffic->at_ends + (size_t)end * size, (const char *)parcel->data + at, size);
  }
  traffic->answered[parcel->source] = end;
  return PETSC_SUCCESS;
}

PetscErrorCode FetchForEnds(const ListedGraph *list, size_t size, const void *at_home,
                            void *at_ends)
{
  const Context *context = list->context;
  EndTraffic traffic = {.list = list, .size = size, .at_home = at_home, .at_ends = at_ends};
  PetscCall(PetscCalloc2(context->ranks, &traffic.sent, context->ranks, &traffic.answered));
  for (int rank = 0; rank < context->ranks; rank++)
    traffic.answered[rank] = FirstEndFrom(list, list->homes.start[rank]);
  const PetscErrorCode status =
      ExchangeQuestions(context, PutEnds, AnswerEnds, TakeAnswers, &traffic);
  PetscCall(PetscFree2(traffic.sent, traffic.answered));
  return status;
}

PetscErrorCode ListedGraphDestroy(ListedGraph *list)
{
  PetscCall(PartitionFree(&list->homes));
  PetscCall(PetscFree(list->degree));
  PetscCall(PetscFree(list->ends));
  PetscCall(PetscFree(list->occurs));
  return PETSC_SUCCESS;
}
