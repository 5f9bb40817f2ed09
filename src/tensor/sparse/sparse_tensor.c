/* A general tensor, from entries or from the windows of paths. */
#include "tensor/kind.h"

#include "base/events.h"
#include "base/memory.h"
#include "tensor/sparse/entries.h"
#include "tensor/sparse/unfolding.h"

enum { DEFAULT_ORDER = 3 };

typedef struct {
  Partition rows;
  Unfolding whole;
  Unfolding steps;        /* of paths: their first-order transitions */
  int64_t fibres, listed; /* the latter are the entries before merging */
} SparseTensor;

/* The peak of a build: two hash tables, and the entries twice. */
static double MergingBytes(int64_t entries, int order)
{
  return (double)entries * (12.0 * order + 150);
}

static PetscErrorCode SparseProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  return UnfoldingApply(&((SparseTensor *)tensor->data)->whole, x, direction, y, fibre_mass);
}

static PetscErrorCode SparseWalk(MLPRTensor tensor, Vec x, Vec y)
{
  return UnfoldingApply(&((SparseTensor *)tensor->data)->steps, x, NULL, y, NULL);
}

static PetscErrorCode DescribeSparse(MLPRTensor tensor, Buffer *text)
{
  const SparseTensor *self = tensor->data;
  const int64_t ranks = tensor->estimate_ranks;
  if (ranks)
    PetscCall(
        BufferPrintf(text, "memory estimate  on %" PRId64 " ranks, each needs %.2f GiB\n", ranks,
                     (IDLE_BYTES_PER_RANK + (MergingBytes(self->listed, tensor->traits.order) +
                                             BYTES_PER_NODE * (double)TensorNodes(tensor)) /
                                                (double)ranks) /
                         GIB));
  return BufferPrintf(text, "stored fibres    %" PRId64 " of %.15g\n", self->fibres,
                      pow((double)TensorNodes(tensor), tensor->traits.order - 1));
}

static PetscErrorCode DestroySparse(MLPRTensor tensor)
{
  SparseTensor *self = tensor->data;
  PetscCall(PartitionFree(&self->rows));
  PetscCall(UnfoldingDestroy(&self->whole));
  PetscCall(UnfoldingDestroy(&self->steps));
  PetscCall(PetscFree(tensor->data));
  return PETSC_SUCCESS;
}

static const TensorKind entries_kind = {SparseProduct, NULL, DescribeSparse, DestroySparse};
static const TensorKind paths_kind = {SparseProduct, SparseWalk, DescribeSparse, DestroySparse};

static PetscErrorCode Normalise(const Context *context, Records *entries, EntryCounts *counts)
{
  PetscCall(MemoryRequire(
      context, MergingBytes(entries->ids.count / entries->width, entries->width), "the tensor"));
  LOGGED(EVENT_ASSEMBLE, NormaliseEntries(context, entries, counts));
  Require(context, counts->nonzeros < LARGEST_INDEX,
          "%" PRId64 " tensor entries need a PETSc with 64-bit indices", counts->nonzeros);
  return PETSC_SUCCESS;
}

static PetscErrorCode BuildUnfolding(MLPRTensor tensor, const TensorKind *kind, Records *entries,
                                     EntryCounts *counts)
{
  const Context *context = &tensor->context;
  SparseTensor *self;
  PetscCall(PetscNew(&self));
  tensor->data = self;
  tensor->kind = kind;
  tensor->traits.order = entries->width;
  tensor->traits.needs_shift = true;
  PetscCall(Normalise(context, entries, counts));
  tensor->nonzeros = counts->nonzeros;
  self->fibres = counts->fibres;
  self->listed = counts->nonzeros + counts->merged + counts->zeros;
  PetscCall(PartitionByOccurrences(context, &entries->ids, entries->width, TensorNodes(tensor),
                                   &self->rows));
  PetscCall(TensorKeepNumbering(tensor, &self->rows));
  LOGGED(EVENT_ASSEMBLE, UnfoldingCreate(context, &self->rows, entries, &self->whole));
  return PETSC_SUCCESS;
}

PetscErrorCode BuildSparseTensor(MLPRTensor tensor, Records *entries)
{
  EntryCounts counts;
  PetscCall(BuildUnfolding(tensor, &entries_kind, entries, &counts));
  return Notice(&tensor->context,
                "order %d, %" PRId64 " nodes, %" PRId64 " nonzeros: merged %" PRId64
                " repeated entries, dropped %" PRId64 " zeros, scaled %" PRId64 " fibres to sum 1",
                tensor->traits.order, TensorNodes(tensor), counts.nonzeros, counts.merged,
                counts.zeros, counts.fibres);
}

static PetscErrorCode BuildFromWindows(MLPRTensor tensor, Records *paths, Records *windows,
                                       Records *steps)
{
  const Context *context = &tensor->context;
  const int order = tensor->read_settings.order ? (int)tensor->read_settings.order : DEFAULT_ORDER;
  EntryCounts counts;
  PetscCall(CountWindows(paths, order, windows));
  PetscCall(CountWindows(paths, 2, steps));
  PetscCall(RecordsFree(paths));
  PetscCall(BuildUnfolding(tensor, &paths_kind, windows, &counts));
  Require(context, counts.nonzeros > 0,
          "no sequence has the %d states that a window needs; see --order and --separator", order);
  PetscCall(Notice(
      context, "order %d, %" PRId64 " states, %" PRId64 " different windows in %" PRId64 " fibres",
      order, TensorNodes(tensor), counts.nonzeros, counts.fibres));
  SparseTensor *self = tensor->data;
  PetscCall(Normalise(context, steps, &counts));
  return UnfoldingCreate(context, &self->rows, steps, &self->steps);
}

PetscErrorCode BuildPathTensor(MLPRTensor tensor, Records *paths)
{
  Records windows = {0}, steps = {0};
  const PetscErrorCode status = BuildFromWindows(tensor, paths, &windows, &steps);
  PetscCall(RecordsFree(&windows));
  PetscCall(RecordsFree(&steps));
  return status;
}
