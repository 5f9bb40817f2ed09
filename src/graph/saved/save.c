/* Writes a graph's rows. An edge lives on one rank, but the file has it in the rows of both ends.
   So the rows are cut into runs, and in each turn every rank collects, sorts and writes one run. */
#include "graph/saved/rows.h"

#include "base/exchange.h"
#include "base/memory.h"

#include <wchar.h>

enum { MOST_TURNS = 64, LEAST_RUN_ENTRIES = 1 << 18 };

/* An entry travels as these words, the last only with weights. */
enum { WORD_ENDS, WORD_COUNT, WORD_WEIGHT };

typedef struct {
  const GraphToSave *source;
  SavedWriter *writer;
  Partition homes;         /* of the indices, and of the user numbers */
  PetscInt *local_indices; /* for each local number */
  int turns, width;
  int64_t *cuts;
  Partition runs; /* of this turn; its starts are among the cuts */
  int32_t node;   /* the next whose entries are sent, */
  int64_t sent;   /* and how many of those have been */
  Buffer entries, column;
} Saving;

/* `at_homes` gets each node's value at the place that `places` gives it. */
static PetscErrorCode SendHome(const Saving *self, const PetscInt *places, const PetscInt *values,
                               PetscInt *at_homes)
{
  const Graph *graph = self->source->graph;
  Halo halo = {0};
  PetscCall(PetscArrayzero(at_homes, PartitionOwnSize(&self->homes)));
  PetscCall(HaloCreateFromNumbers(graph->context, &self->homes, places, graph->all_owned, &halo));
  PetscCall(HaloReturn(&halo, MPIU_INT, 1, values, at_homes));
  return HaloDestroy(&halo);
}

static PetscErrorCode WriteNumbers(Saving *self, Section section, const PetscInt *numbers)
{
  const size_t count = (size_t)PartitionOwnSize(&self->homes);
  PetscCall(BufferReserve(&self->column, count * sizeof(uint32_t)));
  for (size_t i = 0; i < count; i++) ((uint32_t *)self->column.data)[i] = (uint32_t)numbers[i];
  return SavedWriterAppend(self->writer, section, self->column.data, count);
}

/* Also cuts the rows into runs. */
static PetscErrorCode WriteStarts(Saving *self, const PetscInt *degrees)
{
  const Context *context = self->writer->context;
  const int64_t count = PartitionOwnSize(&self->homes);
  const int64_t own_entries = 2 * self->source->graph->edges / context->ranks;
  int64_t before = 0;
  PetscCall(BufferReserve(&self->column, (size_t)(count + 1) * sizeof(int64_t)));
  int64_t *starts = (int64_t *)self->column.data;
  for (int64_t i = 0; i < count; i++) before += starts[i] = degrees[i];
  self->turns = (int)PetscMin(MOST_TURNS, own_entries / LEAST_RUN_ENTRIES + 1);
  PetscCall(NewArray(self->turns * context->ranks + 1, &self->cuts));
  PetscCall(CutByAmounts(context, self->homes.first, self->homes.end, starts,
                         self->turns * context->ranks, self->cuts));
  PetscCall(SumCountsBelow(context, &before, 1));
  for (int64_t i = 0; i < count; before += degrees[i++]) starts[i] = before;
  starts[count] = before;
  return SavedWriterAppend(self->writer, SECTION_STARTS, starts,
                           (size_t)count + (context->rank == context->ranks - 1));
}

static PetscErrorCode WriteNodeOrder(Saving *self, PetscInt *degrees, PetscInt *at_homes)
{
  const GraphToSave *source = self->source;
  PetscCall(SendHome(self, source->users, source->indices, at_homes));
  PetscCall(WriteNumbers(self, SECTION_INDICES, at_homes));
  PetscCall(SendHome(self, source->indices, source->users, at_homes));
  PetscCall(WriteNumbers(self, SECTION_USERS, at_homes));
  for (int32_t node = 0; node < source->graph->owned; node++)
    degrees[node] = source->graph->degree[node];
  PetscCall(SendHome(self, source->indices, degrees, at_homes));
  PetscCall(WriteStarts(self, at_homes));
  return BufferFree(&self->column);
}

/* `leaves` says whether the arc goes from the node to its neighbour. */
static inline PetscErrorCode PutEntry(const Saving *self, Exchange *exchange, int rank,
                                      int32_t neighbour, bool leaves, int64_t edge)
{
  const GraphToSave *source = self->source;
  const bool is_directed = source->graph->model.is_directed;
  uint64_t *words;
  PetscCall(ExchangeReserve(exchange, rank, (size_t)self->width * sizeof *words, &words));
  words[WORD_ENDS] = (uint64_t)self->local_indices[self->node] << 32 |
                     (uint64_t)self->local_indices[neighbour] << is_directed |
                     (is_directed & leaves);
  words[WORD_COUNT] = EdgeCount(source->counts, edge);
  if (source->has_weights)
    memcpy(&words[WORD_WEIGHT], &(double){GivenWeight(source, edge)}, sizeof(double));
  return PETSC_SUCCESS;
}

/* Where a row has this port. wmemchr is the C library's fast search among words of four bytes. */
static int64_t FindEdge(const Lists *rows, int32_t row, int32_t port)
{
  _Static_assert(sizeof(wchar_t) == sizeof port, "a wide character is as large as a port");
  const wchar_t *ports = (const wchar_t *)rows->nodes;
  return wmemchr(ports + rows->start[row], (wchar_t)port, (size_t)ListLength(rows, row)) - ports;
}

/* Those of the node's entries that this rank has: its row, and then the lower list of each port. A
   hub's may take several rounds. */
static PetscErrorCode PutEntriesOfNode(Saving *self, Exchange *exchange)
{
  const Graph *graph = self->source->graph;
  const Lists *upper = &graph->upper, *lower = &graph->lower;
  const int32_t node = self->node, count = GraphLocalCount(graph);
  const int rank = PartitionOwner(&self->runs, (uint64_t)self->local_indices[node]);
  const int64_t in_row = node < graph->owned ? ListLength(upper, node) : 0,
                at_tail = in_row + ListLength(lower, node),
                all = in_row + GraphLowerCount(graph, node);
  for (; self->sent < in_row; self->sent++) {
    const int64_t edge = upper->start[node] + self->sent;
    const int32_t port = upper->nodes[edge];
    PetscCall(PutEntry(self, exchange, rank, PortNode(port, count), PortIsHead(port, count), edge));
  }
  for (; self->sent < all && !ExchangeIsFull(exchange); self->sent++) {
    const bool is_tail = self->sent < at_tail;
    const int32_t port = is_tail ? node : node + count;
    const int32_t row =
        lower->nodes[lower->start[port] + self->sent - (is_tail ? in_row : at_tail)];
    PetscCall(PutEntry(self, exchange, rank, row, is_tail, FindEdge(upper, row, port)));
  }
  if (self->sent < all) return PETSC_SUCCESS;
  self->node++;
  self->sent = 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode PutEntries(Exchange *exchange, void *state, bool *more)
{
  Saving *self = state;
  const int32_t count = GraphLocalCount(self->source->graph);
  const uint64_t first = self->runs.start[0], size = self->runs.start[self->runs.ranks] - first;
  while (self->node < count && !ExchangeIsFull(exchange)) {
    if ((uint64_t)self->local_indices[self->node] - first < size)
      PetscCall(PutEntriesOfNode(self, exchange));
    else
      self->node++;
  }
  *more = self->node < count;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeEntries(const Parcel *parcel, void *state)
{
  return BufferAppend(&((Saving *)state)->entries, parcel->data, parcel->size);
}

static PetscErrorCode WriteCounts(Saving *self, const uint64_t *entries, size_t count)
{
  uint16_t *narrow = (uint16_t *)self->column.data;
  int64_t before = (int64_t)count;
  Buffer wide = {0};
  PetscCall(SumCountsBelow(self->writer->context, &before, 1));
  for (size_t i = 0; i < count; i++) {
    const uint64_t pair[2] = {self->writer->written[SECTION_COUNTS] + (uint64_t)before + i,
                              entries[i * (size_t)self->width + WORD_COUNT]};
    narrow[i] = (uint16_t)PetscMin(pair[1], SAVED_WIDE_COUNT);
    if (narrow[i] == SAVED_WIDE_COUNT) PetscCall(BufferAppend(&wide, pair, sizeof pair));
  }
  PetscErrorCode status = SavedWriterAppend(self->writer, SECTION_COUNTS, narrow, count);
  if (!status)
    status = SavedWriterAppend(self->writer, SECTION_WIDE_COUNTS, wide.data,
                               wide.size / sizeof(uint64_t[2]));
  PetscCall(BufferFree(&wide));
  return status;
}

static PetscErrorCode WriteRun(Saving *self)
{
  uint64_t *entries = (uint64_t *)self->entries.data;
  const size_t width = (size_t)self->width, count = self->entries.size / sizeof *entries / width;
  PetscCall(SortRecords(entries, count, self->width, 1));
  PetscCall(BufferReserve(&self->column, (count + 1) * sizeof(double)));
  for (size_t i = 0; i < count; i++)
    ((uint32_t *)self->column.data)[i] = (uint32_t)entries[i * width + WORD_ENDS];
  PetscCall(SavedWriterAppend(self->writer, SECTION_NEIGHBOURS, self->column.data, count));
  PetscCall(WriteCounts(self, entries, count));
  if (!self->source->has_weights) return PETSC_SUCCESS;
  for (size_t i = 0; i < count; i++)
    ((uint64_t *)self->column.data)[i] = entries[i * width + WORD_WEIGHT];
  return SavedWriterAppend(self->writer, SECTION_WEIGHTS, self->column.data, count);
}

static PetscErrorCode WriteRuns(Saving *self)
{
  const Graph *graph = self->source->graph;
  const Context *context = graph->context;
  const double run_entries = 2 * (double)graph->edges / context->ranks / self->turns;
  PetscCall(MemoryRequire(context, run_entries * (2 * self->width + 1) * sizeof(uint64_t),
                          "sorting the rows to be saved"));
  PetscCall(NewArray(GraphLocalCount(graph), &self->local_indices));
  PetscCall(PetscArraycpy(self->local_indices, self->source->indices, graph->owned));
  PetscCall(HaloFetch(&graph->halo, MPIU_INT, 1, self->local_indices,
                      self->local_indices + graph->owned));
  for (int turn = 0; turn < self->turns; turn++) {
    PetscCall(Progress(context, "saving the rows: %d%%", 100 * turn / self->turns));
    self->runs =
        (Partition){.ranks = context->ranks,
                    .start = (uint64_t *)self->cuts + (size_t)turn * (size_t)context->ranks};
    self->node = 0;
    self->entries.size = 0;
    PetscCall(ExchangeAll(context, PutEntries, TakeEntries, self));
    PetscCall(WriteRun(self));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode GraphSaveRows(const GraphToSave *source, SavedWriter *writer)
{
  Saving self = {.source = source, .writer = writer, .width = WORD_WEIGHT + source->has_weights};
  PetscInt *degrees, *at_homes;
  PetscCall(PartitionEvenly(writer->context, (int64_t)writer->header.nodes, &self.homes));
  PetscCall(NewZeroedArray(source->graph->all_owned, &degrees));
  PetscCall(NewArray(PartitionOwnSize(&self.homes), &at_homes));
  PetscErrorCode status = WriteNodeOrder(&self, degrees, at_homes);
  PetscCall(PetscFree(degrees));
  PetscCall(PetscFree(at_homes));
  if (!status) status = WriteRuns(&self);
  PetscCall(PartitionFree(&self.homes));
  PetscCall(PetscFree(self.local_indices));
  PetscCall(PetscFree(self.cuts));
  PetscCall(BufferFree(&self.entries));
  PetscCall(BufferFree(&self.column));
  return status;
}
