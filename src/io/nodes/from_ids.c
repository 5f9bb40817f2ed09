/* Numbers the ids that occur in ascending order. Each id has an owner, by ranges of equal
   population, which collects the ids of its range and tells the other ranks their numbers. */
#include "io/nodes/numbering.h"

#include "base/exchange.h"
#include "base/memory.h"

/* Ids travel as the words of a set, so dense ones cost a bit each. */
typedef struct {
  const Context *context;
  NodeTable *table;
  IdSet seen, owned;
  uint64_t *words; /* of `seen`, in ascending order */
} Numbering;

/* Each rank begins with its own range, or all would write to the same owner at the same time. */
static PetscErrorCode PutWords(const Numbering *numbering, size_t *done, Exchange *exchange)
{
  const Partition *ranges = &numbering->table->id_ranges;
  const size_t count = numbering->seen.used,
               start = CountBelow(numbering->words, count, ranges->first / 64);
  for (; *done < count && !ExchangeIsFull(exchange); ++*done) {
    const IdWord *word = IdSetSlot(&numbering->seen, numbering->words[(start + *done) % count]);
    PetscCall(ExchangePut(exchange, PartitionOwner(ranges, 64 * word->word), word, sizeof *word));
  }
  return ExchangeStart(exchange, *done < count);
}

static PetscErrorCode SendToOwners(Numbering *numbering)
{
  size_t done = 0;
  Exchange exchange;
  PetscCall(ExchangeCreate(numbering->context, &exchange));
  do {
    PetscCall(PutWords(numbering, &done, &exchange));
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
  size_t done = 0;
  Exchange questions, answers;
  PetscCall(ExchangeCreate(numbering->context, &questions));
  PetscCall(ExchangeCreate(numbering->context, &answers));
  do {
    PetscCall(PutWords(numbering, &done, &questions));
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

static PetscErrorCode NumberIds(Numbering *numbering, IdList *list)
{
  const Context *context = numbering->context;
  NodeTable *table = numbering->table;
  for (size_t b = 0; b < IdListBlockCount(list); b++) {
    const IdBlock block = *IdListBlock(list, b);
    for (size_t i = 0; i < block.count; i++)
      PetscCall(IdSetAdd(&numbering->seen, IdBlockGet(&block, i)));
  }
  PetscCall(IdSetListWords(&numbering->seen, &numbering->words));
  PetscCall(PartitionFromSamples(context, numbering->words, numbering->seen.used,
                                 LARGEST_ID / 64 + 1, &table->id_ranges));
  PartitionTransform(&table->id_ranges, 64, 0);
  PetscCall(SendToOwners(numbering));
  PetscCall(IdSetFreeze(&numbering->owned, &table->ids));
  PetscCall(PartitionFromSizes(context, numbering->owned.count, &table->layout));
  PetscCall(AskOwners(numbering));
  return IdListRenumber(list, &numbering->seen, NULL);
}

PetscErrorCode NodeTableFromIds(const Context *context, IdList *list, NodeTable *table)
{
  Numbering numbering = {.context = context, .table = table};
  const PetscErrorCode status = NumberIds(&numbering, list);
  PetscCall(IdSetFree(&numbering.seen));
  PetscCall(IdSetFree(&numbering.owned));
  PetscCall(PetscFree(numbering.words));
  return status ? status : RequireRoomForNodes(context, (uint64_t)PartitionSize(&table->layout));
}
