/* Numbers the ids that occur in ascending order. Each id has an owner, by ranges of equal
   population, which collects the ids of its range and tells the other ranks their numbers. */
#include "io/nodes/numbering.h"

#include "base/exchange.h"

/* Ids travel as the words of a set, so dense ones cost a bit each. */
typedef struct {
  const Context *context;
  NodeTable *table;
  IdSet seen, owned;
  uint64_t *words; /* of `seen`, in ascending order */
  Stride order;    /* in which they are sent */
} Numbering;

/* A round ends once any owner has its share, since each word may be answered. */
static PetscErrorCode PutWords(Exchange *exchange, void *state, bool *more)
{
  Numbering *numbering = state;
  bool is_full = false;
  for (size_t next; !is_full && StrideNext(&numbering->order, &next);) {
    const IdWord *word = IdSetSlot(&numbering->seen, numbering->words[next]);
    const int owner = PartitionOwner(&numbering->table->id_ranges, 64 * word->word);
    PetscCall(ExchangePut(exchange, owner, word, sizeof *word));
    is_full = ExchangeIsFullFor(exchange, owner);
  }
  *more = StrideHasMore(&numbering->order);
  return PETSC_SUCCESS;
}

static PetscErrorCode CollectWords(const Parcel *parcel, void *state)
{
  Numbering *numbering = state;
  for (const IdWord *word = parcel->data, *end = word + parcel->size / sizeof *word; word < end;
       word++)
    PetscCall(IdSetAddWord(&numbering->owned, word->word, word->bits));
  return PETSC_SUCCESS;
}

static PetscErrorCode AnswerWords(const Parcel *questions, Exchange *answers, void *state)
{
  const Numbering *numbering = state;
  for (const IdWord *word = questions->data, *end = word + questions->size / sizeof *word;
       word < end; word++) {
    IdWord whole = *IdSetSlot(&numbering->owned, word->word);
    whole.before += (int64_t)numbering->table->layout.first;
    PetscCall(ExchangePut(answers, questions->source, &whole, sizeof whole));
  }
  return PETSC_SUCCESS;
}

/* Replaces each word of `seen` by its owner's, after which that set gives node numbers. */
static PetscErrorCode TakeAnswers(const Parcel *parcel, void *state)
{
  Numbering *numbering = state;
  for (const IdWord *word = parcel->data, *end = word + parcel->size / sizeof *word; word < end;
       word++)
    *IdSetSlot(&numbering->seen, word->word) = *word;
  return PETSC_SUCCESS;
}

static PetscErrorCode NumberIds(Numbering *numbering, IdList *list, uint64_t largest)
{
  const Context *context = numbering->context;
  NodeTable *table = numbering->table;
  PetscCall(IdSetExpect(&numbering->seen, largest + 1, list->count));
  PetscCall(IdListAddToSet(list, &numbering->seen));
  PetscCall(IdSetListWords(&numbering->seen, &numbering->words));
  PetscCall(PartitionFromSamples(context, numbering->words, numbering->seen.used, largest / 64 + 1,
                                 &table->id_ranges));
  PartitionTransform(&table->id_ranges, 64, 0);
  numbering->order = StrideOver(numbering->seen.used, context->rank);
  PetscCall(ExchangeAll(context, PutWords, CollectWords, numbering));
  PetscCall(IdSetFreeze(&numbering->owned, NULL));
  PetscCall(PartitionFromSizes(context, numbering->owned.count, &table->layout));
  /* Most files count from 0 or 1 without a gap. Then no id needs to be looked up, or kept. */
  const uint64_t nodes = (uint64_t)PartitionSize(&table->layout);
  int64_t has_zero = IdSetFind(&numbering->owned, 0) >= 0;
  PetscCall(MaxCounts(context, &has_zero, 1));
  if (nodes == largest + (uint64_t)has_zero) {
    IdListSubtract(list, !has_zero);
    PetscCall(NodeTableFree(table));
    return NodeTableFromRange(context, !has_zero, nodes, PETSC_DECIDE, table);
  }
  PetscCall(IdSetFreeze(&numbering->owned, &table->ids));
  numbering->order = StrideOver(numbering->seen.used, context->rank);
  PetscCall(ExchangeQuestions(context, PutWords, AnswerWords, TakeAnswers, numbering));
  return IdListRenumber(context, list, &numbering->seen, NULL);
}

PetscErrorCode NodeTableFromDenseIds(const Context *context, IdList *list, uint64_t largest,
                                     NodeTable *table)
{
  Numbering numbering = {.context = context, .table = table};
  const PetscErrorCode status = NumberIds(&numbering, list, largest);
  PetscCall(IdSetFree(&numbering.seen));
  PetscCall(IdSetFree(&numbering.owned));
  PetscCall(PetscFree(numbering.words));
  return status;
}
