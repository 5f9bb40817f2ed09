/* A general tensor, from entries or from the windows of paths. */
#include "tensor/kind.h"

#include "base/events.h"
#include "base/memory.h"
#include "tensor/sparse/estimate.h"
#include "tensor/sparse/unfolding.h"

enum { DEFAULT_ORDER = 3 };

typedef struct {
  Partition rows;
  Unfolding whole;
  EntryCounts counts;
  /* Of paths: their first-order transitions. Few solves need those, so the paths are kept, and the
     first walk counts them. */
  Records paths;
  Unfolding steps;
} SparseTensor;

static PetscErrorCode MakeStochastic(const Context *context, Entries *entries, EntryCounts *counts)
{
  PetscCall(NormaliseEntries(context, entries, counts));
  Require(context, counts->nonzeros < LARGEST_INDEX,
          "%" PRId64 " tensor entries need a PETSc with 64-bit indices", counts->nonzeros);
  return PETSC_SUCCESS;
}

static PetscErrorCode BuildSteps(MLPRTensor tensor)
{
  SparseTensor *self = tensor->data;
  const Context *context = &tensor->context;
  Entries steps = {0};
  EntryCounts counts;
  PetscErrorCode status = PackWindows(context, &self->paths, 2, TensorNodes(tensor), &steps);
  if (!status) status = MakeStochastic(context, &steps, &counts);
  if (!status) status = UnfoldingCreate(context, &self->rows, &steps, &self->steps);
  PetscCall(BinsFree(&steps.bins));
  PetscCall(status ? UnfoldingDestroy(&self->steps) : RecordsFree(&self->paths));
  return status;
}

static PetscErrorCode SparseProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass)
{
  Unfolding *whole = &((SparseTensor *)tensor->data)->whole;
  return WidthOf(x) > 1 ? UnfoldingApplyToBlock(whole, tensor->context.isa, x, y, fibre_mass)
                        : UnfoldingApply(whole, x, direction, y, fibre_mass);
}

static PetscErrorCode SparseWalk(MLPRTensor tensor, Vec x, Vec y)
{
  SparseTensor *self = tensor->data;
  if (!self->steps.matrix) LOGGED(EVENT_ASSEMBLE, BuildSteps(tensor));
  return WidthOf(x) > 1 ? UnfoldingApplyToBlock(&self->steps, tensor->context.isa, x, y, NULL)
                        : UnfoldingApply(&self->steps, x, NULL, y, NULL);
}

static PetscErrorCode SumSparseFibres(MLPRTensor tensor, Vec x, Vec y)
{
  return UnfoldingSumFibres(&((SparseTensor *)tensor->data)->whole, x, y);
}

static PetscErrorCode SparseGradient(MLPRTensor tensor, Vec x, Vec z, Vec mass_weights, Vec y)
{
  return UnfoldingGradient(&((SparseTensor *)tensor->data)->whole, x, z, mass_weights, y);
}

/* The steps are linear, so their gradient is the same at any point. */
static PetscErrorCode SparseWalkTranspose(MLPRTensor tensor, Vec z, Vec y)
{
  SparseTensor *self = tensor->data;
  if (!self->steps.matrix) LOGGED(EVENT_ASSEMBLE, BuildSteps(tensor));
  return UnfoldingGradient(&self->steps, z, z, NULL, y);
}

static PetscErrorCode ListSparseContraction(MLPRTensor tensor, Vec x, Triplets *entries)
{
  return UnfoldingListContraction(&((SparseTensor *)tensor->data)->whole, x, entries);
}

static PetscErrorCode ListSparseFibres(MLPRTensor tensor, Buffer *fibres, Triplets *entries)
{
  return UnfoldingListFibres(&tensor->context, &((SparseTensor *)tensor->data)->whole,
                             TensorNodes(tensor), fibres, entries);
}

static PetscErrorCode DescribeSparse(MLPRTensor tensor, Buffer *text)
{
  const SparseTensor *self = tensor->data;
  const int64_t ranks = tensor->settings.estimate_ranks;
  if (ranks)
    PetscCall(BufferPrintf(text, "memory estimate  on %" PRId64 " ranks, each needs %.2f GiB\n",
                           ranks,
                           EstimateSparseMemory(tensor, &self->counts, (double)ranks) / GIB));
  return BufferPrintf(text, "non-empty fibres %" PRId64 " of %.15g\n", self->counts.fibres,
                      pow((double)TensorNodes(tensor), tensor->traits.order - 1));
}

static PetscErrorCode DestroySparse(MLPRTensor tensor)
{
  SparseTensor *self = tensor->data;
  PetscCall(PartitionFree(&self->rows));
  PetscCall(UnfoldingDestroy(&self->whole));
  PetscCall(RecordsFree(&self->paths));
  PetscCall(UnfoldingDestroy(&self->steps));
  PetscCall(PetscFree(tensor->data));
  return PETSC_SUCCESS;
}

static double ProductBytes(MLPRTensor tensor, int width)
{
  const Halo *halo = &((const SparseTensor *)tensor->data)->whole.halo;
  return SparseProductBytes(halo->owned, halo->ghosts, width);
}

static const MatOperations sparse_mats = {.gradient = SparseGradient,
                                          .walk_transpose = SparseWalkTranspose,
                                          .list_contraction = ListSparseContraction,
                                          .list_fibres = ListSparseFibres};

#define SPARSE_OPERATIONS                                                                          \
  .product = SparseProduct, .sum_fibres = SumSparseFibres, .mats = &sparse_mats,                   \
  .product_bytes = ProductBytes, .describe = DescribeSparse, .destroy = DestroySparse

static const TensorKind entries_kind = {SPARSE_OPERATIONS};
static const TensorKind paths_kind = {SPARSE_OPERATIONS, .walk = SparseWalk};

static PetscErrorCode FillUnfolding(MLPRTensor tensor, Records *records, Entries *entries)
{
  const Context *context = &tensor->context;
  SparseTensor *self = tensor->data;
  const int64_t nodes = TensorNodes(tensor);
  if (tensor->kind == &paths_kind) {
    self->paths = *records;
    *records = (Records){0};
    PetscCall(PackWindows(context, &self->paths, tensor->traits.order, nodes, entries));
  } else {
    PetscCall(PackEntries(context, records, nodes, entries));
  }
  PetscCall(MakeStochastic(context, entries, &self->counts));
  PetscCall(PartitionRows(context, entries, nodes, &self->rows));
  PetscCall(TensorKeepNumbering(tensor, &self->rows));
  return UnfoldingCreate(context, &self->rows, entries, &self->whole);
}

static PetscErrorCode BuildUnfolding(MLPRTensor tensor, const TensorKind *kind, int order,
                                     Records *records, EntryCounts *counts)
{
  SparseTensor *self;
  Entries entries = {0};
  PetscCall(PetscNew(&self));
  tensor->data = self;
  tensor->kind = kind;
  tensor->traits.order = order;
  tensor->traits.needs_shift = true;
  const PetscErrorCode status = FillUnfolding(tensor, records, &entries);
  PetscCall(BinsFree(&entries.bins));
  tensor->traits.takes_blocks = true;
  *counts = self->counts;
  tensor->summary.nonzeros = counts->nonzeros;
  return status;
}

static PetscErrorCode BuildSparseTensor(MLPRTensor tensor, const void *options, Records *entries)
{
  (void)options;
  EntryCounts counts;
  LOGGED(EVENT_ASSEMBLE, BuildUnfolding(tensor, &entries_kind, entries->width, entries, &counts));
  return Notice(&tensor->context,
                "order %d, %" PRId64 " nodes, %" PRId64 " nonzeros: merged %" PRId64
                " repeated entries, dropped %" PRId64 " zeros, scaled %" PRId64 " fibres to sum 1",
                tensor->traits.order, TensorNodes(tensor), counts.nonzeros, counts.merged,
                counts.zeros, counts.fibres);
}

static PetscErrorCode BuildPathTensor(MLPRTensor tensor, const void *options, Records *paths)
{
  (void)options;
  const Context *context = &tensor->context;
  const int order = tensor->settings.read.order ? (int)tensor->settings.read.order : DEFAULT_ORDER;
  EntryCounts counts;
  LOGGED(EVENT_ASSEMBLE, BuildUnfolding(tensor, &paths_kind, order, paths, &counts));
  Require(context, counts.nonzeros > 0,
          "no sequence has the %d states that a window needs; see --order and --separator", order);
  return Notice(context,
                "order %d, %" PRId64 " states, %" PRId64 " different windows in %" PRId64 " fibres",
                order, TensorNodes(tensor), counts.nonzeros, counts.fibres);
}

const TensorBuilder entries_builder = {.estimate_file = EstimateSparseFile,
                                       .build = BuildSparseTensor};
const TensorBuilder paths_builder = {.estimate_file = EstimateSparseFile, .build = BuildPathTensor};
