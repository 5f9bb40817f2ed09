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
} Numbering;

/* A round ends once any owner has its share, since each word may be answered. */
static PetscErrorCode PutWords(const Numbering *numbering, Stride *order, Exchange *exchange)
{
  bool is_full = false;
  for (size_t next; !is_full && StrideNext(order, &next);) {
    const IdWord *word = IdSetSlot(&numbering->seen, numbering->words[next]);
    const int owner = PartitionOwner(&numbering->table->id_ranges, 64 * word->word);
    PetscCall(ExchangePut(exchange, owner, word, sizeof *word));
    is_full = ExchangeIsFullFor(exchange, owner);
  }
  return ExchangeStart(exchange, StrideHasMore(order));
}

static PetscErrorCode SendToOwners(Numbering *numbering)
{
  Stride order = StrideOver(numbering->seen.used, numbering->context->rank);
  Exchange exchange;
  PetscCall(ExchangeCreate(numbering->context, &exchange));
  do {
    PetscCall(PutWords(numbering, &order, &exchange));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);)
      for (const IdWord *word = parcel.data, *end = word + parcel.size / sizeof *word; word < end;
           word++)
        PetscCall(IdSetAddWord(&numbering->owned, word->word, word->bits));
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
}

static PetscErrorCode AnswerWords(const Numbering *numbering, const Parcel *questions,
                                  Exchange *answers)
{
  for (const IdWord *word = questions->data, *end = word + questions->size / sizeof *word;
       word < end; word++) {
    IdWord whole = *IdSetSlot(&numbering->owned, word->word);
    whole.before += (int64_t)numbering->table->layout.first;
    PetscCall(ExchangePut(answers, questions->source, &whole, sizeof whole));
  }
  return PETSC_SUCCESS;
}

/* Replaces each word of `seen` by its owner's, after which that set gives node numbers. */
static PetscErrorCode AskOwners(Numbering *numbering)
{
  Stride order = StrideOver(numbering->seen.used, numbering->context->rank);
  Exchange questions, answers;
  PetscCall(ExchangeCreate(numbering->context, &questions));
  PetscCall(ExchangeCreate(numbering->context, &answers));
  do {
    PetscCall(PutWords(numbering, &order, &questions));
    for (Parcel parcel; ExchangeNext(&questions, &parcel);)
      PetscCall(AnswerWords(numbering, &parcel, &answers));
    PetscCall(ExchangeFinish(&questions));
    PetscCall(ExchangeStart(&answers, false));
    for (Parcel parcel; ExchangeNext(&answers, &parcel);)
      for (const IdWord *word = parcel.data, *end = word + parcel.size / sizeof *word; word < end;
           word++)
        *IdSetSlot(&numbering->seen, word->word) = *word;
    PetscCall(ExchangeFinish(&answers));
  } while (questions.more);
  PetscCall(ExchangeDestroy(&questions));
  return ExchangeDestroy(&answers);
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
  PetscCall(SendToOwners(numbering));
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
  PetscCall(AskOwners(numbering));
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
