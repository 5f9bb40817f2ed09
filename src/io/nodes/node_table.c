#include "io/nodes/node_table.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "io/text/names.h"
#include "io/text/values.h"

/* Roughly what the solver's vectors and the numbering take. */
enum { BYTES_PER_NODE = 128 };

PetscErrorCode RequireRoomForNodes(const Context *context, uint64_t count)
{
  char purpose[64];
  Require(context, count < (uint64_t)LARGEST_INDEX,
          "%" PRIu64 " nodes are more than this PETSc's %d-bit indices can number", count,
          (int)(8 * sizeof(PetscInt)));
  (void)snprintf(purpose, sizeof purpose, "%" PRIu64 " nodes", count);
  return MemoryRequire(context, (double)count * BYTES_PER_NODE / context->ranks, purpose);
}

PetscErrorCode NodeTableFromRange(const Context *context, uint64_t first_id, uint64_t count,
                                  int64_t own_count, NodeTable *table)
{
  const int ranks = context->ranks, rank = context->rank;
  PetscCall(RequireRoomForNodes(context, count));
  if (own_count == PETSC_DECIDE)
    own_count = EvenStart((int64_t)count, ranks, rank + 1) - EvenStart((int64_t)count, ranks, rank);
  PetscCall(PartitionFromSizes(context, own_count, &table->layout));
  PetscCall(PartitionFromSizes(context, own_count, &table->id_ranges));
  PartitionTransform(&table->id_ranges, 1, first_id);
  return PETSC_SUCCESS;
}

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

static PetscErrorCode Answer(const Numbering *numbering, const Parcel *questions, Exchange *answers)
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
      PetscCall(Answer(numbering, &parcel, &answers));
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

PetscErrorCode RenumberIds(IdList *list, const IdSet *set, const uint64_t *numbers)
{
  Buffer staging = {0};
  for (size_t b = 0; b < IdListBlockCount(list); b++) {
    const IdBlock block = *IdListBlock(list, b);
    PetscCall(BufferReserve(&staging, block.count * sizeof(uint64_t)));
    uint64_t *restrict ids = (uint64_t *)staging.data;
    for (size_t i = 0; i < block.count; i++)
      ids[i] =
          set ? (uint64_t)IdSetFind(set, IdBlockGet(&block, i)) : numbers[IdBlockGet(&block, i)];
    PetscCall(IdBlockAssign(IdListBlock(list, b), ids));
  }
  return BufferFree(&staging);
}

static PetscErrorCode Number(Numbering *numbering, IdList *list)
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
  return RenumberIds(list, &numbering->seen, NULL);
}

PetscErrorCode NodeTableFromIds(const Context *context, IdList *list, NodeTable *table)
{
  Numbering numbering = {.context = context, .table = table};
  const PetscErrorCode status = Number(&numbering, list);
  PetscCall(IdSetFree(&numbering.seen));
  PetscCall(IdSetFree(&numbering.owned));
  PetscCall(PetscFree(numbering.words));
  return status ? status : RequireRoomForNodes(context, (uint64_t)PartitionSize(&table->layout));
}

PetscErrorCode NodeTableFree(NodeTable *table)
{
  PetscCall(PartitionFree(&table->layout));
  PetscCall(PartitionFree(&table->id_ranges));
  PetscCall(PetscFree(table->ids));
  PetscCall(PetscFree(table->names));
  PetscCall(PetscFree(table->splitters));
  PetscCall(PetscFree(table->name_bytes));
  PetscCall(PetscFree(table->splitter_bytes));
  return PETSC_SUCCESS;
}

int NodeTableOwner(const NodeTable *table, Field label)
{
  uint64_t id;
  if (table->names)
    return (int)CountNamesBelow(table->splitters, (size_t)table->layout.ranks - 1,
                                (Name){label.text, label.length});
  return FieldIsWhole(label, &id) ? PartitionOwner(&table->id_ranges, id) : 0;
}

int64_t NodeTableFind(const NodeTable *table, Field label)
{
  const size_t count = (size_t)PartitionOwnSize(&table->layout);
  uint64_t id;
  if (table->names) {
    const size_t place = CountNamesBelow(table->names, count, (Name){label.text, label.length});
    const bool found =
        place < count &&
        FieldsEqual((Field){table->names[place].text, table->names[place].length, false}, label);
    return found ? (int64_t)place : -1;
  }
  if (!FieldIsWhole(label, &id) || !PartitionIsOwn(&table->id_ranges, id)) return -1;
  if (!table->ids) return (int64_t)(id - table->id_ranges.first);
  const size_t place = CountBelow(table->ids, count, id);
  return place < count && table->ids[place] == id ? (int64_t)place : -1;
}

PetscErrorCode NodeTableLabel(const NodeTable *table, int64_t place, bool for_csv, Buffer *text)
{
  if (table->names)
    return (for_csv ? AppendCsvName : AppendPlainName)(
        text, (Field){table->names[place].text, table->names[place].length, false});
  const uint64_t id = table->ids ? table->ids[place] : table->id_ranges.first + (uint64_t)place;
  PetscCall(BufferReserve(text, NUMBER_TEXT_SIZE));
  text->size += FormatWhole(id, text->data + text->size);
  return PETSC_SUCCESS;
}
