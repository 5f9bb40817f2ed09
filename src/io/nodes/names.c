/* Numbers named nodes in the order of their bytes. Each rank sends the names that it has met to
   their owners, which sort them and answer with the numbers. */
#include "io/nodes/numbering.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "io/stream/big_endian.h"

enum { NAMES_PER_RUN = 16, LOOKAHEAD = 16 };

/* A name that has arrived: its sender's record, after that rank's number. */
typedef struct {
  uint64_t key;    /* 8 bytes of the name while it is sorted, and then its node's place */
  uint64_t offset; /* of the record, in `arrived` */
} Item;

/* Items that agree in the name's first `depth` bytes. */
typedef struct {
  size_t first, count, depth;
} Tie;

typedef struct {
  const Context *context;
  NodeTable *table;
  Buffer arrived;
  Item *items;
  size_t count;
  UnsignedIndex *numbers; /* of the nodes that this rank has met */
  /* While those are sent. */
  const NameSet *seen;
  Buffer runs; /* the offset of every NAMES_PER_RUN-th record, and then their end */
  Stride order;
  size_t answered; /* of the items */
} NameNumbering;

static Name ItemName(const NameNumbering *self, size_t item)
{
  uint32_t number;
  if (item + LOOKAHEAD < self->count)
    PrefetchRecord(self->arrived.data + self->items[item + LOOKAHEAD].offset, 16);
  return NameAt(self->arrived.data + self->items[item].offset, &number);
}

static PetscErrorCode ReceiveNames(const Parcel *parcel, void *state)
{
  NameNumbering *self = state;
  for (const char *at = parcel->data, *end = at + parcel->size; at < end; self->count++) {
    uint32_t number;
    const size_t size = sizeof(NameHeading) + NameAt(at, &number).length;
    PetscCall(BufferAppend(&self->arrived, &parcel->source, sizeof parcel->source));
    PetscCall(BufferAppend(&self->arrived, at, size));
    at += size;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode PutNames(Exchange *exchange, void *state, bool *more)
{
  NameNumbering *self = state;
  const size_t *starts = (const size_t *)self->runs.data,
               splitters = (size_t)self->context->ranks - 1;
  const char *records = self->seen->records.data;
  PetscCall(Progress(self->context, "sending the names: %.0f%%", StridePercent(&self->order)));
  for (size_t run; !ExchangeIsFull(exchange) && StrideNext(&self->order, &run);) {
    for (const char *at = records + starts[run]; at < records + starts[run + 1];) {
      uint32_t number;
      const Name name = NameAt(at, &number);
      const int owner = (int)CountNamesBelow(self->table->splitters, splitters, name);
      PetscCall(ExchangePut(exchange, owner, at, sizeof(NameHeading) + name.length));
      at = name.text + name.length;
    }
  }
  *more = StrideHasMore(&self->order);
  return PETSC_SUCCESS;
}

static PetscErrorCode SendNamesInRuns(NameNumbering *self, const NameSet *seen)
{
  self->seen = seen;
  for (size_t offset = 0; offset < seen->records.size;) {
    uint32_t number;
    const Name name = NameAt(seen->records.data + offset, &number);
    if (number % NAMES_PER_RUN == 0) PetscCall(BufferAppend(&self->runs, &offset, sizeof offset));
    offset += sizeof(NameHeading) + name.length;
  }
  PetscCall(BufferAppend(&self->runs, &seen->records.size, sizeof(size_t)));
  self->order = StrideOver(self->runs.size / sizeof(size_t) - 1, self->context->rank);
  const PetscErrorCode status = ExchangeAll(self->context, PutNames, ReceiveNames, self);
  PetscCall(BufferFree(&self->runs));
  return status;
}

/* Sorts by the next 8 bytes, and adds the ties that are left. A name has no NUL, so zeros can pad
 * it. */
static PetscErrorCode BreakTie(NameNumbering *self, Tie tie, Buffer *ties)
{
  Item *items = self->items + tie.first;
  bool goes_on = false;
  for (size_t i = 0; i < tie.count; i++) {
    const Name name = ItemName(self, tie.first + i);
    const size_t left = name.length - PetscMin(name.length, tie.depth);
    char bytes[8] = {0};
    if (left) memcpy(bytes, name.text + tie.depth, PetscMin(left, sizeof bytes));
    items[i].key = LoadBigEndian(bytes, sizeof bytes);
    goes_on |= left > sizeof bytes;
  }
  PetscCall(SortRecords((uint64_t *)items, tie.count, 2, 1));
  for (size_t end = tie.count, start; goes_on && end > 0; end = start) {
    for (start = end - 1; start > 0 && items[start - 1].key == items[start].key;) start--;
    if (end - start > 1)
      PetscCall(
          BufferAppend(ties, &(Tie){tie.first + start, end - start, tie.depth + 8}, sizeof(Tie)));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SortItems(NameNumbering *self)
{
  Buffer ties = {0};
  PetscCall(Progress(self->context, "sorting the names"));
  PetscCall(NewArray(self->count, &self->items));
  for (size_t i = 0, offset = 0; i < self->count; i++) {
    uint32_t number;
    self->items[i].offset = offset += sizeof(int);
    offset += sizeof(NameHeading) + NameAt(self->arrived.data + offset, &number).length;
  }
  PetscCall(BreakTie(self, (Tie){0, self->count, 0}, &ties));
  while (ties.size) {
    ties.size -= sizeof(Tie);
    PetscCall(BreakTie(self, *(Tie *)(ties.data + ties.size), &ties));
  }
  return BufferFree(&ties);
}

/* Gives each item its node's place, and the table one copy of each name. */
static PetscErrorCode KeepDistinctNames(NameNumbering *self)
{
  NodeTable *table = self->table;
  size_t nodes = 0, bytes = 0;
  /* Only the pages that get used take memory. */
  PetscCall(NewArray(self->count, &table->names));
  PetscCall(NewArray(self->arrived.size, &table->name_bytes));
  for (size_t i = 0; i < self->count; i++) {
    const Name name = ItemName(self, i);
    if (nodes == 0 || CompareNames(&name, &table->names[nodes - 1]) != 0) {
      table->names[nodes++] =
          (Name){memcpy(table->name_bytes + bytes, name.text, name.length), name.length};
      bytes += name.length;
    }
    self->items[i].key = nodes - 1;
  }
  PetscCall(PartitionFromSizes(self->context, (int64_t)nodes, &table->layout));
  table->label_bytes = (double)bytes / (double)PartitionSize(&table->layout);
  return SumReals(self->context, &table->label_bytes, 1);
}

/* Each is the sender's number for a name, and its node's. */
static PetscErrorCode PutAnswers(Exchange *exchange, void *state, bool *more)
{
  NameNumbering *self = state;
  while (self->answered < self->count && !ExchangeIsFull(exchange)) {
    const size_t item = self->answered++;
    const char *record = ItemName(self, item).text - sizeof(NameHeading);
    uint32_t number;
    int sender;
    (void)NameAt(record, &number);
    memcpy(&sender, record - sizeof sender, sizeof sender);
    const UnsignedIndex answer[2] = {
        number, (UnsignedIndex)(self->table->layout.first + self->items[item].key)};
    PetscCall(ExchangePut(exchange, sender, answer, sizeof answer));
  }
  *more = self->answered < self->count;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeAnswers(const Parcel *parcel, void *state)
{
  UnsignedIndex *numbers = ((NameNumbering *)state)->numbers;
  const UnsignedIndex *answers = parcel->data;
  for (size_t i = 0, end = parcel->size / sizeof *answers; i < end; i += 2) {
    if (i + 2 * (size_t)AHEAD < end)
      __builtin_prefetch(&numbers[answers[i + 2 * (size_t)AHEAD]], 1);
    numbers[answers[i]] = answers[i + 1];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode NumberNames(NameNumbering *self, NameSet *seen)
{
  const size_t met = seen->count;
  PetscCall(PetscFree(seen->slots));
  PetscCall(MemoryRequire(
      self->context,
      (double)(seen->records.size + met * (NUMBERING_BYTES_PER_NAME - sizeof(NameHeading))),
      "the nodes' names"));
  PetscCall(ChooseSplitters(self->context, seen, self->table));
  PetscCall(SendNamesInRuns(self, seen));
  PetscCall(NameSetFree(seen));
  PetscCall(SortItems(self));
  PetscCall(KeepDistinctNames(self));
  PetscCall(NewArray(met, &self->numbers));
  return ExchangeAll(self->context, PutAnswers, TakeAnswers, self);
}

PetscErrorCode NodeTableFromNames(const Context *context, NameSet *seen, IdList *list,
                                  NodeTable *table)
{
  NameNumbering self = {.context = context, .table = table};
  PetscErrorCode status = NumberNames(&self, seen);
  table->has_names = true;
  PetscCall(BufferFree(&self.arrived));
  PetscCall(PetscFree(self.items));
  if (!status) status = IdListRenumber(context, list, NULL, self.numbers);
  PetscCall(PetscFree(self.numbers));
  return status;
}
