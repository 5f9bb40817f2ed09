#include "io/results/ranking.h"

#include "base/exchange.h"
#include "base/sort.h"
#include "io/stream/big_endian.h"

enum { TIED_BITS = 16, NODES_PER_ROUND = 4096 };

/* The highest is the least. */
typedef struct {
  uint64_t key, node;
} Ranked;

typedef struct {
  const Context *context;
  const Partition *layout;
  Ranked *own, *round;
  size_t own_count, taken;
  int64_t position;
  Buffer own_rows, all_rows, rows;
  int *starts;
} Ranking;

uint64_t RankingKey(double value)
{
  if (value == UNRANKED) return UINT64_MAX;
  return value > 0 ? INT64_MAX - ((RealBits(value) + (1U << (TIED_BITS - 1))) >> TIED_BITS)
                   : INT64_MAX;
}

/* Candidates pile up to twice the count, and are then cut back. */
static PetscErrorCode FindOwnHighest(Ranking *self, const double *values, size_t count)
{
  const size_t size = (size_t)PartitionOwnSize(self->layout),
               room = PetscMin(size, 2 * count + 256);
  uint64_t to_beat = UINT64_MAX;
  PetscCall(NewArray(room, &self->own));
  for (size_t place = 0; place < size; place++) {
    const uint64_t key = RankingKey(values[place]);
    if (key < to_beat) self->own[self->own_count++] = (Ranked){key, self->layout->first + place};
    if (self->own_count < room && place + 1 < size) continue;
    PetscCall(SortRecords((uint64_t *)self->own, self->own_count, 2, 1));
    self->own_count = PetscMin(self->own_count, count);
    if (self->own_count == count && count) to_beat = self->own[self->own_count - 1].key;
  }
  return PETSC_SUCCESS;
}

static bool IsHigher(Ranked a, Ranked b)
{
  return a.key < b.key || (a.key == b.key && a.node < b.node);
}

/* Keeps the first half of two sorted lists' merger. It finds where that ends, and fills in
 * backwards. */
static void MergeLists(void *given, void *kept, int *lists,
                       MPI_Datatype *type) /* NOLINT(readability-non-const-parameter) */
{
  int bytes;
  MPI_Type_size(*type, &bytes);
  const size_t length = (size_t)bytes / sizeof(Ranked);
  for (size_t list = 0; list < (size_t)*lists; list++) {
    const Ranked *a = (const Ranked *)given + list * length;
    Ranked *b = (Ranked *)kept + list * length;
    size_t of_a = 0, of_b = 0;
    while (of_a + of_b < length) ++*(IsHigher(a[of_a], b[of_b]) ? &of_a : &of_b);
    while (of_a > 0) {
      const size_t last = of_a + of_b - 1;
      b[last] = of_b > 0 && IsHigher(a[of_a - 1], b[of_b - 1]) ? b[--of_b] : a[--of_a];
    }
  }
}

static PetscErrorCode ChooseRound(Ranking *self, size_t count)
{
  MPI_Datatype list;
  MPI_Op merge;
  for (size_t i = 0; i < count; i++)
    self->round[i] =
        self->taken + i < self->own_count ? self->own[self->taken + i] : (Ranked){UINT64_MAX, 0};
  PetscCallMPI(MPI_Type_contiguous(2 * (int)count, MPI_UINT64_T, &list));
  PetscCallMPI(MPI_Type_commit(&list));
  PetscCallMPI(MPI_Op_create(MergeLists, 1, &merge));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, self->round, 1, list, merge, self->context->comm));
  PetscCallMPI(MPI_Op_free(&merge));
  PetscCallMPI(MPI_Type_free(&list));
  return PETSC_SUCCESS;
}

/* A row travels with a NUL after it, which no name has. */
static PetscErrorCode MakeRound(Ranking *self, size_t count, RowMaker make, void *state)
{
  self->own_rows.size = self->rows.size = 0;
  for (size_t i = 0; i < count; i++) {
    self->position++;
    if (!PartitionIsOwn(self->layout, self->round[i].node)) continue;
    PetscCall(make((int64_t)(self->round[i].node - self->layout->first), self->position,
                   &self->own_rows, state));
    PetscCall(BufferAppend(&self->own_rows, "", 1));
    self->taken++;
  }
  PetscCall(GatherBytes(self->context, &self->own_rows, &self->all_rows, self->starts));
  for (size_t i = 0; i < count; i++) {
    int *start = &self->starts[PartitionOwner(self->layout, self->round[i].node)];
    const size_t length = strlen(self->all_rows.data + *start);
    PetscCall(BufferAppend(&self->rows, self->all_rows.data + *start, length));
    *start += (int)length + 1;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode CountRanked(const Context *context, const NodeTable *nodes, const double *values,
                           int64_t *count)
{
  int64_t own = 0;
  for (int64_t place = 0; place < PartitionOwnSize(&nodes->layout); place++)
    own += values[place] != UNRANKED;
  *count = own;
  return SumCounts(context, count, 1);
}

PetscErrorCode ListHighest(const Context *context, const NodeTable *nodes, const double *values,
                           int64_t count, RowMaker make, RowSink sink, void *state)
{
  Ranking self = {.context = context, .layout = &nodes->layout};
  PetscErrorCode status = PETSC_SUCCESS;
  int64_t ranked;
  PetscCall(CountRanked(context, nodes, values, &ranked));
  count = PetscMin(count, ranked);
  PetscCall(FindOwnHighest(&self, values, (size_t)count));
  PetscCall(
      PetscMalloc2(PetscMin(count, NODES_PER_ROUND), &self.round, context->ranks, &self.starts));
  while (self.position < count && !status) {
    const size_t size = (size_t)PetscMin(count - self.position, NODES_PER_ROUND);
    PetscCall(ChooseRound(&self, size));
    PetscCall(MakeRound(&self, size, make, state));
    if (sink) status = sink(&self.rows, state);
  }
  PetscCall(PetscFree(self.own));
  PetscCall(PetscFree2(self.round, self.starts));
  PetscCall(BufferFree(&self.own_rows));
  PetscCall(BufferFree(&self.all_rows));
  PetscCall(BufferFree(&self.rows));
  return status;
}
