/* A tensor as a saved graph: in a file, or in memory for local solves. */
#include "tensor/kind.h"

#include "base/events.h"
#include "io/results/saved_writer.h"

static PetscErrorCode Save(MLPRTensor tensor, const char *path)
{
  PetscCall(TensorPrepare(tensor));
  tensor->context.stop = tensor->stop;
  const PetscErrorCode status = tensor->kind->save(tensor, path);
  tensor->context.stop = NULL;
  return status;
}

PetscErrorCode MLPRTensorSave(MLPRTensor tensor, const char *path)
{
  const Context *context = &tensor->context;
  PetscCall(TensorCheckReady(tensor));
  PetscCheck(path && path[0], context->comm, PETSC_ERR_ARG_WRONG, "a path is needed");
  Require(context, tensor->kind->save, "only a graph can be saved, and this input is none");
  PetscCall(OutputCheck(context, path));
  LOGGED(EVENT_WRITE, Save(tensor, path));
  return PETSC_SUCCESS;
}

/* For captions that were given beside a saved graph. The copy has no edges. */
static PetscErrorCode ShareNodes(MLPRTensor tensor)
{
  SavedHeader header = {0};
  SavedWriter writer;
  PetscCall(DescribeSavedNodes(&tensor->context, &tensor->nodes, &header));
  PetscErrorCode status = SavedWriterBegin(&tensor->context, NULL, &header, &writer);
  if (!status) status = SavedWriterAddNodes(&writer, &tensor->nodes);
  return SavedWriterEnd(&writer, status, &tensor->shared);
}

PetscErrorCode TensorShareGraph(MLPRTensor tensor, SavedGraph **rows, SavedGraph **nodes)
{
  const double start = MPI_Wtime();
  if (tensor->saved) PetscCall(SavedMapRows(&tensor->context, tensor->saved));
  if (!tensor->shared && (!tensor->saved || tensor->nodes.captions)) {
    const PetscErrorCode status = tensor->saved ? ShareNodes(tensor) : Save(tensor, NULL);
    if (status) PetscCall(SavedClose(&tensor->shared));
    PetscCall(status);
    tensor->summary.build_seconds += MPI_Wtime() - start;
  }
  *rows = tensor->saved ? tensor->saved : tensor->shared;
  *nodes = tensor->shared ? tensor->shared : tensor->saved;
  return PETSC_SUCCESS;
}
