/* Numbers named nodes in the order of their bytes: a sample sort of each rank's distinct names. */
#include "io/nodes/numbering.h"

#include "base/exchange.h"
#include "base/memory.h"

#include <stdlib.h>

enum { SAMPLES_PER_RANK = 64, SAMPLE_SIZE = 256 };

static Name NameOf(const KeyTable *table, size_t number)
{
  size_t length;
  const char *text = KeyTableGet(table, number, &length);
  return (Name){text, length};
}

static PetscErrorCode ChooseSplitters(const Context *context, const KeyTable *seen,
                                      NodeTable *table)
{
  const size_t ranks = (size_t)context->ranks, share = (size_t)SAMPLES_PER_RANK * SAMPLE_SIZE;
  char *samples;
  Name *sorted;
  size_t count = 0;
  PetscCall(NewZeroedArray(ranks * share, &samples));
  PetscCall(NewArray(ranks * SAMPLES_PER_RANK, &sorted));
  for (size_t i = 0; i < SAMPLES_PER_RANK && seen->count; i++) {
    const Name name =
        NameOf(seen, MixBits(i + SAMPLES_PER_RANK * (size_t)context->rank) % seen->count);
    memcpy(samples + (size_t)context->rank * share + i * SAMPLE_SIZE, name.text,
           PetscMin(name.length, SAMPLE_SIZE - 1));
  }
  PetscCallMPI(MPI_Allgather(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, samples, (int)share, MPI_CHAR,
                             context->comm));
  for (const char *sample = samples; sample < samples + ranks * share; sample += SAMPLE_SIZE)
    if (*sample) sorted[count++] = (Name){sample, strlen(sample)};
  qsort(sorted, count, sizeof *sorted, CompareNames);
  PetscCall(NewArray(ranks, &table->splitters));
  PetscCall(NewArray(ranks * SAMPLE_SIZE, &table->splitter_bytes));
  for (size_t rank = 1; rank < ranks; rank++) {
    const Name splitter = count ? sorted[count * rank / ranks] : (Name){"", 0};
    char *copy = memcpy(table->splitter_bytes + rank * SAMPLE_SIZE, splitter.text, splitter.length);
    table->splitters[rank - 1] = (Name){copy, splitter.length};
  }
  PetscCall(PetscFree(samples));
  PetscCall(PetscFree(sorted));
  return PETSC_SUCCESS;
}

/* A rank's question about one of its names. */
typedef struct {
  uint64_t rank, number_there, number_here;
} Question;

static PetscErrorCode ReceiveNames(const Parcel *parcel, KeyTable *owned, Buffer *questions)
{
  for (const char *at = parcel->data, *end = at + parcel->size; at < end;) {
    uint64_t heading[2]; /* the name's number and length */
    size_t number;
    memcpy(heading, at, sizeof heading);
    PetscCall(KeyTableAdd(owned, at + sizeof heading, heading[1], &number));
    PetscCall(BufferAppend(questions, &(Question){(uint64_t)parcel->source, heading[0], number},
                           sizeof(Question)));
    at += sizeof heading + heading[1];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SendNames(const Context *context, const NodeTable *table,
                                const KeyTable *seen, KeyTable *owned, Buffer *questions)
{
  size_t next = 0;
  Exchange exchange;
  PetscCall(ExchangeCreate(context, &exchange));
  do {
    PetscCall(Progress(context, "sorting the names: %.0f%%",
                       100.0 * (double)next / (double)PetscMax(1, seen->count)));
    for (; next < seen->count && !ExchangeIsFull(&exchange); next++) {
      const Name name = NameOf(seen, next);
      const uint64_t heading[2] = {next, name.length};
      const int owner = (int)CountNamesBelow(table->splitters, (size_t)context->ranks - 1, name);
      PetscCall(ExchangePut(&exchange, owner, heading, sizeof heading));
      PetscCall(ExchangePut(&exchange, owner, name.text, name.length));
    }
    PetscCall(ExchangeStart(&exchange, next < seen->count));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);)
      PetscCall(ReceiveNames(&parcel, owned, questions));
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  return ExchangeDestroy(&exchange);
}

/* `numbers` gets the node number of each name that this rank has seen. */
static PetscErrorCode AnswerNames(const Context *context, const NodeTable *table, KeyTable *owned,
                                  const Buffer *asked, uint64_t *numbers)
{
  const Question *questions = (const Question *)asked->data;
  const size_t count = asked->size / sizeof *questions;
  size_t next = 0;
  uint64_t *sorted_place;
  Exchange exchange;
  PetscCall(NewArray(owned->count, &sorted_place));
  for (size_t place = 0; place < owned->count; place++) {
    size_t number;
    PetscCall(KeyTableAdd(owned, table->names[place].text, table->names[place].length, &number));
    sorted_place[number] = place;
  }
  PetscCall(ExchangeCreate(context, &exchange));
  do {
    for (; next < count && !ExchangeIsFull(&exchange); next++) {
      const uint64_t answer[2] = {questions[next].number_there,
                                  table->layout.first + sorted_place[questions[next].number_here]};
      PetscCall(ExchangePut(&exchange, (int)questions[next].rank, answer, sizeof answer));
    }
    PetscCall(ExchangeStart(&exchange, next < count));
    for (Parcel parcel; ExchangeNext(&exchange, &parcel);) {
      const uint64_t *answers = parcel.data;
      for (size_t i = 0; i < parcel.size / sizeof *answers; i += 2)
        numbers[answers[i]] = answers[i + 1];
    }
    PetscCall(ExchangeFinish(&exchange));
  } while (exchange.more);
  PetscCall(PetscFree(sorted_place));
  return ExchangeDestroy(&exchange);
}

PetscErrorCode NodeTableFromNames(const Context *context, const KeyTable *seen, IdList *list,
                                  NodeTable *table)
{
  KeyTable owned = {0};
  Buffer questions = {0};
  uint64_t *numbers;
  PetscCall(ChooseSplitters(context, seen, table));
  PetscCall(SendNames(context, table, seen, &owned, &questions));
  PetscCall(PartitionFromSizes(context, (int64_t)owned.count, &table->layout));
  PetscCall(NewArray(owned.count, &table->names));
  for (size_t number = 0; number < owned.count; number++)
    table->names[number] = NameOf(&owned, number);
  qsort(table->names, owned.count, sizeof *table->names, CompareNames);

  PetscCall(NewArray(seen->count, &numbers));
  PetscCall(AnswerNames(context, table, &owned, &questions, numbers));
  PetscCall(IdListRenumber(list, NULL, numbers));
  table->name_bytes = owned.bytes.data;
  owned.bytes = (Buffer){0};
  PetscCall(PetscFree(numbers));
  PetscCall(BufferFree(&questions));
  PetscCall(KeyTableFree(&owned));
  return RequireRoomForNodes(context, (uint64_t)PartitionSize(&table->layout));
}
