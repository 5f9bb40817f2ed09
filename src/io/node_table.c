#include "io/node_table.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "io/names.h"
#include "io/values.h"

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
  for (int i = 0; i <= ranks; i++) table->id_ranges.start[i] += first_id;
  table->id_ranges.first += first_id;
  table->id_ranges.end += first_id;
  return PETSC_SUCCESS;
}

/* A rank's distinct ids, in ascending order. */
typedef struct {
  IdSet set;
  uint64_t *sorted;
} DistinctIds;

static PetscErrorCode DistinctIdsFree(DistinctIds *ids)
{
  PetscCall(IdSetFree(&ids->set));
  PetscCall(PetscFree(ids->sorted));
  return PETSC_SUCCESS;
}

/* Each rank begins with its own range, or all would write to the same owner at the same time. */
static size_t Rotated(const DistinctIds *seen, size_t start, size_t step)
{
  return start + step < (size_t)seen->set.count ? start + step
                                                : start + step - (size_t)seen->set.count;
}

static PetscErrorCode SendToOwners(const Context *context, const NodeTable *table,
                                   const DistinctIds *seen, DistinctIds *owned)
{
  const size_t count = (size_t)seen->set.count;
  const size_t start = CountBelow(seen->sorted, count, table->id_ranges.first);
  size_t step = 0;
  Exchange exchange;
  PetscCall(ExchangeCreate(context, &exchange));
  do {
    for (; step < count && !ExchangeIsFull(&exchange); step++) {
      const uint64_t id = seen->sorted[Rotated(seen, start, step)];
      PetscCall(ExchangePut(&exchange, PartitionOwner(&table->id_ranges, id), &id, sizeof id));
    }
    PetscCall(ExchangeStart(&exchange, step < count));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);)
      for (size_t i = 0; i < parcel.size / sizeof(uint64_t); i++)
        PetscCall(IdSetAdd(&owned->set, ((const uint64_t *)parcel.data)[i]));
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  PetscCall(ExchangeDestroy(&exchange));
  return IdSetFreeze(&owned->set, &owned->sorted);
}

typedef struct {
  uint64_t place, value; /* an id in a question, its node number in the answer */
} Lookup;

static PetscErrorCode Answer(const NodeTable *table, const IdSet *owned, const Parcel *questions,
                             Exchange *answers)
{
  for (size_t i = 0; i < questions->size / sizeof(Lookup); i++) {
    Lookup lookup = ((const Lookup *)questions->data)[i];
    lookup.value = table->layout.first + (uint64_t)IdSetFind(owned, lookup.value);
    PetscCall(ExchangePut(answers, questions->source, &lookup, sizeof lookup));
  }
  return PETSC_SUCCESS;
}

/* Replaces each id in `seen->sorted` by its node number. */
static PetscErrorCode AskOwners(const Context *context, const NodeTable *table, const IdSet *owned,
                                DistinctIds *seen)
{
  const size_t count = (size_t)seen->set.count;
  const size_t start = CountBelow(seen->sorted, count, table->id_ranges.first);
  size_t step = 0;
  Exchange questions, answers;
  PetscCall(ExchangeCreate(context, &questions));
  PetscCall(ExchangeCreate(context, &answers));
  do {
    for (; step < count && !ExchangeIsFull(&questions); step++) {
      const size_t place = Rotated(seen, start, step);
      const Lookup lookup = {place, seen->sorted[place]};
      PetscCall(ExchangePut(&questions, PartitionOwner(&table->id_ranges, lookup.value), &lookup,
                            sizeof lookup));
    }
    PetscCall(ExchangeStart(&questions, step < count));
    for (Parcel parcel; ExchangeNext(&questions, &parcel);)
      PetscCall(Answer(table, owned, &parcel, &answers));
    PetscCall(ExchangeFinish(&questions));
    PetscCall(ExchangeStart(&answers, false));
    for (Parcel parcel; ExchangeNext(&answers, &parcel);) {
      const Lookup *lookups = parcel.data;
      for (size_t i = 0; i < parcel.size / sizeof *lookups; i++)
        seen->sorted[lookups[i].place] = lookups[i].value;
    }
    PetscCall(ExchangeFinish(&answers));
  } while (questions.more);
  PetscCall(ExchangeDestroy(&questions));
  return ExchangeDestroy(&answers);
}

PetscErrorCode RenumberIds(IdList *list, const IdSet *set, const uint64_t *numbers)
{
  Buffer staging = {0};
  for (size_t b = 0; b < IdListBlockCount(list); b++) {
    IdBlock *block = IdListBlock(list, b);
    PetscCall(BufferReserve(&staging, block->count * sizeof(uint64_t)));
    uint64_t *ids = (uint64_t *)staging.data;
    /* Two short loops keep more cache misses in flight than one long one. */
    for (size_t i = 0; i < block->count; i++)
      ids[i] = set ? (uint64_t)IdSetFind(set, IdBlockGet(block, i)) : IdBlockGet(block, i);
    for (size_t i = 0; i < block->count; i++) ids[i] = numbers[ids[i]];
    PetscCall(IdBlockAssign(block, ids));
  }
  return BufferFree(&staging);
}

PetscErrorCode NodeTableFromIds(const Context *context, IdList *list, NodeTable *table)
{
  DistinctIds seen = {0}, owned = {0};
  for (size_t b = 0; b < IdListBlockCount(list); b++) {
    const IdBlock *block = IdListBlock(list, b);
    for (size_t i = 0; i < block->count; i++) PetscCall(IdSetAdd(&seen.set, IdBlockGet(block, i)));
  }
  PetscCall(IdSetFreeze(&seen.set, &seen.sorted));
  PetscCall(PartitionFromSamples(context, seen.sorted, (size_t)seen.set.count, LARGEST_ID + 1,
                                 &table->id_ranges));
  PetscCall(SendToOwners(context, table, &seen, &owned));
  PetscCall(PartitionFromSizes(context, owned.set.count, &table->layout));
  PetscCall(AskOwners(context, table, &owned.set, &seen));
  PetscCall(RenumberIds(list, &seen.set, seen.sorted));
  table->ids = owned.sorted;
  PetscCall(IdSetFree(&owned.set));
  PetscCall(DistinctIdsFree(&seen));
  return RequireRoomForNodes(context, (uint64_t)PartitionSize(&table->layout));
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
    const bool found = place < count && table->names[place].length == label.length &&
                       memcmp(table->names[place].text, label.text, label.length) == 0;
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
