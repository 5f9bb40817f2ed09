/* A general tensor: its unfolding as a row-partitioned Mat over the non-empty fibres, times the
   vector of fibre products x_j x_k ... Each rank has its own columns for the fibres that its rows
   meet, and forms their products itself, so only ghost values of x travel. */
#include "tensor/tensor.h"

#include "base/events.h"
#include "base/halo.h"
#include "base/key_table.h"
#include "base/memory.h"
#include "tensor/sparse/entries.h"

typedef struct {
  Mat unfolding;
  Vec products;
  Halo halo;
  int32_t *factors; /* order - 1 local nodes for each of this rank's columns */
  PetscInt columns;
  int64_t fibres;        /* on all ranks, each counted once */
  double *x, *direction; /* owned + ghosts */
} SparseTensor;

static PetscErrorCode Product(MLPRTensor tensor, Vec x, Vec direction, Vec y)
{
  const SparseTensor *self = tensor->data;
  const int32_t *factor = self->factors;
  double *products;
  PetscCall(HaloFetchVec(&self->halo, x, 1, self->x));
  if (direction) PetscCall(HaloFetchVec(&self->halo, direction, 1, self->direction));
  PetscCall(VecGetArrayWrite(self->products, &products));
  for (PetscInt column = 0; column < self->columns; column++) {
    double product = 1, derivative = 0;
    for (int mode = 1; mode < tensor->order; mode++, factor++) {
      if (direction)
        derivative = derivative * self->x[*factor] + product * self->direction[*factor];
      product *= self->x[*factor];
    }
    products[column] = direction ? derivative : product;
  }
  PetscCall(VecRestoreArrayWrite(self->products, &products));
  return MatMult(self->unfolding, self->products, y);
}

static PetscErrorCode Describe(MLPRTensor tensor, Buffer *text)
{
  const SparseTensor *self = tensor->data;
  return BufferPrintf(text, "stored fibres    %" PRId64 " of %.15g\n", self->fibres,
                      pow((double)TensorNodes(tensor), tensor->order - 1));
}

static PetscErrorCode Destroy(MLPRTensor tensor)
{
  SparseTensor *self = tensor->data;
  PetscCall(MatDestroy(&self->unfolding));
  PetscCall(VecDestroy(&self->products));
  PetscCall(HaloDestroy(&self->halo));
  PetscCall(PetscFree(self->factors));
  PetscCall(PetscFree(self->x));
  PetscCall(PetscFree(self->direction));
  PetscCall(PetscFree(tensor->data));
  return PETSC_SUCCESS;
}

static const TensorKind sparse_kind = {Product, NULL, Describe, Destroy};

/* This rank's rows, in compressed form. */
typedef struct {
  PetscInt *start, *columns;
  double *values;
  KeyTable fibres; /* numbers the columns */
} Rows;

static PetscErrorCode CompressRows(const Records *entries, const Partition *partition, Rows *rows)
{
  const int64_t count = entries->ids.count / entries->width, owned = PartitionOwnSize(partition);
  const double *weight = (const double *)entries->weights.data;
  uint64_t indices[LARGEST_ORDER] = {0};
  PetscCall(NewZeroedArray(owned + 2, &rows->start));
  PetscCall(NewArray(count, &rows->columns));
  PetscCall(NewArray(count, &rows->values));
  for (IdCursor cursor = {0}; IdListNext(&entries->ids, &cursor, entries->width, indices);)
    rows->start[indices[0] - partition->first + 2]++;
  for (int64_t row = 0; row < owned; row++) rows->start[row + 2] += rows->start[row + 1];
  for (IdCursor cursor = {0}; IdListNext(&entries->ids, &cursor, entries->width, indices);) {
    PetscInt fibre[LARGEST_ORDER];
    size_t column;
    for (int mode = 1; mode < entries->width; mode++) fibre[mode - 1] = (PetscInt)indices[mode];
    PetscCall(
        KeyTableAdd(&rows->fibres, fibre, (size_t)(entries->width - 1) * sizeof *fibre, &column));
    const PetscInt place = rows->start[indices[0] - partition->first + 1]++;
    rows->columns[place] = (PetscInt)column;
    rows->values[place] = *weight++;
  }
  for (int64_t row = 0; row < owned; row++)
    PetscCall(PetscSortIntWithScalarArray(rows->start[row + 1] - rows->start[row],
                                          rows->columns + rows->start[row],
                                          rows->values + rows->start[row]));
  return PETSC_SUCCESS;
}

static PetscErrorCode AssembleUnfolding(MLPRTensor tensor, const Partition *partition,
                                        Records *entries)
{
  SparseTensor *self = tensor->data;
  const Context *context = &tensor->context;
  Rows rows = {0};
  PetscCall(CompressRows(entries, partition, &rows));
  PetscCall(IdListFree(&entries->ids));
  PetscCall(BufferFree(&entries->weights));
  self->columns = (PetscInt)rows.fibres.count;
  int64_t first_column = self->columns;
  PetscCall(SumCountsBelow(context, &first_column, 1));
  for (PetscInt i = 0; i < rows.start[tensor->inner_size]; i++)
    rows.columns[i] += (PetscInt)first_column;
  PetscCall(MatCreateMPIAIJWithArrays(context->comm, tensor->inner_size, self->columns,
                                      PETSC_DETERMINE, PETSC_DETERMINE, rows.start, rows.columns,
                                      rows.values, &self->unfolding));
  PetscCall(MatCreateVecs(self->unfolding, &self->products, NULL));
  PetscCall(PetscFree(rows.start));
  PetscCall(PetscFree(rows.columns));
  PetscCall(PetscFree(rows.values));

  self->factors = (int32_t *)rows.fibres.bytes.data;
  rows.fibres.bytes = (Buffer){0};
  PetscCall(KeyTableFree(&rows.fibres));
  return HaloCreate(context, partition, (PetscInt *)self->factors,
                    (int64_t)self->columns * (tensor->order - 1), &self->halo);
}

static PetscErrorCode Build(MLPRTensor tensor, Records *entries, Partition *partition)
{
  SparseTensor *self = tensor->data;
  const Context *context = &tensor->context;
  EntryCounts counts;
  /* Merging takes the most: two hash tables, and the entries a second time. */
  PetscCall(MemoryRequire(context, (double)entries->ids.count * (12 + 150.0 / tensor->order),
                          "the tensor"));
  PetscCall(NormaliseEntries(context, entries, &counts));
  Require(context, counts.nonzeros < LARGEST_INDEX,
          "%" PRId64 " tensor entries need a PETSc with 64-bit indices", counts.nonzeros);
  tensor->nonzeros = counts.nonzeros;
  self->fibres = counts.fibres;
  PetscCall(Notice(context,
                   "order %d, %" PRId64 " nodes, %" PRId64 " nonzeros: merged %" PRId64
                   " repeated entries, dropped %" PRId64 " zeros, scaled %" PRId64
                   " fibres to sum 1",
                   tensor->order, TensorNodes(tensor), counts.nonzeros, counts.merged, counts.zeros,
                   counts.fibres));

  PetscCall(
      PartitionByMentions(context, &entries->ids, entries->width, TensorNodes(tensor), partition));
  PetscCall(TensorKeepNumbering(tensor, partition));
  PetscCall(SendEntriesToRows(context, partition, entries));
  LOGGED(EVENT_ASSEMBLE, AssembleUnfolding(tensor, partition, entries));
  PetscCall(NewArray(HaloSize(&self->halo), &self->x));
  return NewArray(HaloSize(&self->halo), &self->direction);
}

PetscErrorCode BuildSparseTensor(MLPRTensor tensor, Records *entries)
{
  SparseTensor *self;
  Partition partition = {0};
  PetscCall(PetscNew(&self));
  tensor->data = self;
  tensor->kind = &sparse_kind;
  tensor->order = entries->width;
  const PetscErrorCode status = Build(tensor, entries, &partition);
  PetscCall(PartitionFree(&partition));
  return status;
}
