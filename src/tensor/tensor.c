/* The life of a tensor object: traits and description. */
#include "tensor/kind.h"

#include "base/events.h"
#include "base/exchange.h"
#include "base/view.h"
#include "io/formats/read.h"
#include "io/nodes/near_names.h"

static const TensorSummary empty_summary = {
    .nonzeros = -1, .edges = -1, .triangles = -1, .hyperedges = -1, .group_size = -1};

PetscErrorCode MLPRTensorCreate(MPI_Comm comm, MLPRTensor *tensor)
{
  MLPRTensor created;
  PetscCall(RegisterEvents());
  PetscCall(PetscHeaderCreate(created, tensor_class, "MLPRTensor", "Stochastic tensor", "MLPR",
                              comm, MLPRTensorDestroy, MLPRTensorView));
  PetscCall(ContextInit(PetscObjectComm((PetscObject)created), &created->context));
  created->summary = empty_summary;
  created->plan = (SolvePlan){.kept_vectors = USUAL_KEPT_VECTORS, .width = 1};
  *tensor = created;
  return PETSC_SUCCESS;
}

PetscErrorCode TensorClear(MLPRTensor tensor)
{
  if (tensor->kind) PetscCall(tensor->kind->destroy(tensor));
  tensor->kind = NULL;
  tensor->traits = (TensorTraits){0};
  tensor->summary = empty_summary;
  tensor->droppable_bytes = 0;
  PetscCall(NodeTableFree(&tensor->nodes));
  PetscCall(SavedClose(&tensor->saved));
  PetscCall(SavedClose(&tensor->shared));
  PetscCall(PetscFree(tensor->origin));
  PetscCall(HaloDestroy(&tensor->to_user));
  PetscCall(BufferFree(&tensor->labels));
  PetscCall(PetscFree(tensor->source));
  PetscCall(PetscFree(tensor->description));
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorDestroy(MLPRTensor *tensor)
{
  MLPRTensor released = *tensor;
  *tensor = NULL;
  if (!released || --((PetscObject)released)->refct > 0) return PETSC_SUCCESS;
  PetscCall(TensorClear(released));
  PetscCall(ReadSettingsFree(&released->settings.read));
  PetscCall(PetscHeaderDestroy(&released));
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorSetOptionsPrefix(MLPRTensor tensor, const char *prefix)
{
  return PetscObjectSetOptionsPrefix((PetscObject)tensor, prefix);
}

PetscErrorCode MLPRTensorSetListener(MLPRTensor tensor, MLPRListener listener, void *data)
{
  tensor->context.listener = listener;
  tensor->context.listener_data = data;
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorSetStopFlag(MLPRTensor tensor, const volatile sig_atomic_t *flag)
{
  tensor->stop = flag;
  return PETSC_SUCCESS;
}

PetscErrorCode TensorCheckSource(MLPRTensor tensor, MLPRSource source, const char *path)
{
  PetscCheck(path && (unsigned)source < SOURCE_COUNT, tensor->context.comm, PETSC_ERR_ARG_WRONG,
             "a path and an MLPRSource are needed");
  return PETSC_SUCCESS;
}

PetscErrorCode TensorCheckEmpty(MLPRTensor tensor)
{
  PetscCheck(!tensor->ready, tensor->context.comm, PETSC_ERR_ARG_WRONGSTATE,
             "the tensor already has its contents");
  return PETSC_SUCCESS;
}

PetscErrorCode TensorCheckReady(MLPRTensor tensor)
{
  PetscCheck(tensor->ready, tensor->context.comm, PETSC_ERR_ARG_WRONGSTATE,
             "the tensor has no contents yet");
  return PETSC_SUCCESS;
}

PetscErrorCode TensorPrepare(MLPRTensor tensor)
{
  PetscCall(TensorCheckReady(tensor));
  if (!tensor->kind->prepare) return PETSC_SUCCESS;
  tensor->context.stop = tensor->stop;
  const PetscErrorCode status = tensor->kind->prepare(tensor);
  tensor->context.stop = NULL;
  return status;
}

void TensorMarkReady(MLPRTensor tensor)
{
  tensor->traits.nodes = TensorNodes(tensor);
  tensor->traits.has_walk = tensor->kind->walk != NULL;
  tensor->traits.has_stand_in = tensor->kind->stand_in != NULL;
  tensor->traits.has_entries = tensor->kind->mats != NULL;
  tensor->ready = true;
}

const TensorTraits *TensorGetTraits(MLPRTensor tensor)
{
  return &tensor->traits;
}

TensorSummary TensorGetSummary(MLPRTensor tensor)
{
  TensorSummary summary = tensor->summary;
  summary.source = tensor->source;
  return summary;
}

const Context *TensorGetContext(MLPRTensor tensor)
{
  return &tensor->context;
}

const Partition *TensorGetUserLayout(MLPRTensor tensor)
{
  return &tensor->nodes.layout;
}

const NodeTable *TensorGetNodes(MLPRTensor tensor)
{
  return &tensor->nodes;
}

void TensorNoteProgress(MLPRTensor tensor, const char *note)
{
  tensor->context.progress_note = note;
}

const volatile sig_atomic_t *TensorGetStopFlag(MLPRTensor tensor)
{
  return tensor->stop;
}

bool TensorWantsStop(MLPRTensor tensor)
{
  return tensor->stop && *tensor->stop;
}

PetscErrorCode MLPRTensorGetSize(MLPRTensor tensor, MLPRSize which, int64_t *size)
{
  PetscCall(TensorCheckReady(tensor));
  const int64_t sizes[] = {[MLPR_SIZE_ORDER] = tensor->traits.order,
                           [MLPR_SIZE_NODES] = TensorNodes(tensor),
                           [MLPR_SIZE_NONZEROS] = tensor->summary.nonzeros,
                           [MLPR_SIZE_EDGES] = tensor->summary.edges,
                           [MLPR_SIZE_TRIANGLES] = tensor->summary.triangles};
  PetscCheck((size_t)which < PETSC_STATIC_ARRAY_LENGTH(sizes), PETSC_COMM_SELF,
             PETSC_ERR_ARG_OUTOFRANGE, "%d is no MLPRSize", (int)which);
  *size = sizes[which];
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorGetLabels(MLPRTensor tensor, PetscInt first, PetscInt count,
                                   const char **labels, size_t *size, PetscBool *are_names)
{
  const Partition *layout = &tensor->nodes.layout;
  Buffer own = {0};
  PetscCall(TensorCheckReady(tensor));
  PetscCheck(first >= 0 && count >= 0 && count <= TensorNodes(tensor) - first, tensor->context.comm,
             PETSC_ERR_ARG_OUTOFRANGE,
             "there are no %" PetscInt_FMT " nodes from %" PetscInt_FMT " on", count, first);
  const int64_t end = PetscMin(first + count, (int64_t)layout->end);
  for (int64_t node = PetscMax(first, (int64_t)layout->first); node < end; node++) {
    PetscCall(NodeTableLabel(&tensor->nodes, node - (int64_t)layout->first, LABEL_RAW, &own));
    PetscCall(BufferAppend(&own, "", 1));
  }
  PetscErrorCode status = NodeTableAgree(&tensor->context, &tensor->nodes);
  if (!status) status = GatherBytes(&tensor->context, &own, &tensor->labels, NULL);
  PetscCall(BufferFree(&own));
  *labels = tensor->labels.data;
  *size = tensor->labels.size;
  *are_names = tensor->nodes.has_names ? PETSC_TRUE : PETSC_FALSE;
  return status;
}

PetscErrorCode MLPRTensorFindNode(MLPRTensor tensor, const char *label, PetscInt *node)
{
  int64_t found;
  PetscCall(TensorCheckReady(tensor));
  PetscCall(FindNode(&tensor->context, &tensor->nodes, label, true, &found));
  *node = (PetscInt)found;
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorView(MLPRTensor tensor, PetscViewer viewer)
{
  Buffer text = {0};
  PetscCall(TensorCheckReady(tensor));
  if (tensor->description)
    PetscCall(BufferPrintf(&text, "input            %s\n", tensor->description));
  for (int i = 0; i < EXAMPLE_COUNT && tensor->settings.estimate_ranks && tensor->examples[i][0];
       i++)
    PetscCall(BufferPrintf(&text, "%-17s%s\n", i ? "" : "read as", tensor->examples[i]));
  PetscCall(BufferPrintf(&text, "order            %d\nnodes            %" PRId64 "\n",
                         tensor->traits.order, TensorNodes(tensor)));
  if (tensor->summary.edges >= 0)
    PetscCall(BufferPrintf(&text, "edges            %" PRId64 "\ntriangles        %" PRId64 "\n",
                           tensor->summary.edges, tensor->summary.triangles));
  if (tensor->summary.nonzeros >= 0)
    PetscCall(BufferPrintf(&text, "tensor nonzeros  %" PRId64 "\n", tensor->summary.nonzeros));
  PetscCall(tensor->kind->describe(tensor, &text));
  PetscCall(ViewText((PetscObject)tensor, viewer, &text));
  return BufferFree(&text);
}
