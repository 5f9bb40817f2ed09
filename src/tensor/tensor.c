/* The life of a tensor object: options, contents, description. */
#include "tensor/tensor.h"

#include "base/events.h"
#include "generators/generator.h"
#include "io/results/fingerprint.h"
#include "tensor/graph/kernels.h"

const char *const storage_names[] = {"auto", "stored", "recomputed", NULL};

PetscErrorCode MLPRTensorCreate(MPI_Comm comm, MLPRTensor *tensor)
{
  MLPRTensor created;
  PetscCall(RegisterEvents());
  PetscCall(PetscHeaderCreate(created, tensor_class, "MLPRTensor", "Stochastic tensor", "MLPR",
                              comm, MLPRTensorDestroy, MLPRTensorView));
  PetscCall(ContextInit(PetscObjectComm((PetscObject)created), &created->context));
  created->edges = created->triangles = -1;
  *tensor = created;
  return PETSC_SUCCESS;
}

static PetscErrorCode Empty(MLPRTensor tensor)
{
  if (tensor->kind) PetscCall(tensor->kind->destroy(tensor));
  tensor->kind = NULL;
  tensor->edges = tensor->triangles = -1;
  PetscCall(NodeTableFree(&tensor->nodes));
  PetscCall(PetscFree(tensor->origin));
  PetscCall(PetscSFDestroy(&tensor->to_outer));
  PetscCall(PetscFree(tensor->source));
  PetscCall(PetscFree(tensor->description));
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorDestroy(MLPRTensor *tensor)
{
  MLPRTensor released = *tensor;
  *tensor = NULL;
  if (!released || --((PetscObject)released)->refct > 0) return PETSC_SUCCESS;
  PetscCall(Empty(released));
  PetscCall(ReadSettingsFree(&released->read_settings));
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

static PetscErrorCode ReadOptions(OptionReader *reader, MLPRTensor tensor)
{
  PetscCall(ReadSettingsFromOptions(reader, &tensor->read_settings));
  PetscCall(ReadCountOption(reader, "-mlpr_ranks", "A view estimates the memory for this many", 1,
                            INT32_MAX, &tensor->estimate_ranks));
  if (tensor->ready) return PETSC_SUCCESS;
  PetscCall(ReadChoiceOption(reader, "-mlpr_triangles", "How a graph's triangles are kept",
                             storage_names, &tensor->storage));
  return ReadChoiceOption(reader, "-mlpr_kernels", "The instruction set", kernel_names,
                          &tensor->kernel_choice);
}

PetscErrorCode MLPRTensorSetFromOptions(MLPRTensor tensor)
{
  OptionReader reader = {0};
  PetscObjectOptionsBegin((PetscObject)tensor);
  reader.items = PetscOptionsObject;
  PetscCall(ReadOptions(&reader, tensor));
  PetscOptionsEnd();
  return FaultAgree(&tensor->context, &reader.fault);
}

static PetscErrorCode ListAndBuild(MLPRTensor tensor, RecordLister list, const void *input,
                                   Records *records)
{
  const double start = MPI_Wtime();
  TensorBuilder build = BuildSparseTensor;
  PetscCall(list(tensor, input, records, &build));
  if (records->description[0])
    PetscCall(PetscStrallocpy(records->description, &tensor->description));
  PetscCall(FingerprintRecords(&tensor->context, records, &tensor->fingerprint));
  tensor->nodes = records->nodes;
  records->nodes = (NodeTable){0};
  tensor->read_seconds = MPI_Wtime() - start;
  PetscCall(build(tensor, records));
  tensor->build_seconds = MPI_Wtime() - start - tensor->read_seconds;
  tensor->ready = true;
  return PETSC_SUCCESS;
}

PetscErrorCode TensorFill(MLPRTensor tensor, RecordLister list, const void *input)
{
  Records records = {0};
  PetscCall(TensorCheckEmpty(tensor));
  tensor->context.stop = tensor->stop;
  const PetscErrorCode status = ListAndBuild(tensor, list, input, &records);
  tensor->context.stop = NULL;
  PetscCall(RecordsFree(&records));
  if (status) PetscCall(Empty(tensor));
  return status;
}

typedef struct {
  MLPRSource source;
  const char *path;
} Location;

static PetscErrorCode ListFile(MLPRTensor tensor, const void *input, Records *records,
                               TensorBuilder *build)
{
  const Location *location = input;
  static const TensorBuilder builders[] = {[MLPR_SOURCE_GRAPH] = BuildGraphTensor,
                                           [MLPR_SOURCE_TENSOR] = BuildSparseTensor,
                                           [MLPR_SOURCE_SEQUENCES] = BuildPathTensor};
  *build = builders[location->source];
  return ReadRecords(&tensor->context, location->source, location->path, &tensor->read_settings,
                     records);
}

static PetscErrorCode ListGenerated(MLPRTensor tensor, const void *input, Records *records,
                                    TensorBuilder *build)
{
  Generator generator;
  PetscCall(GeneratorParse(&tensor->context, ((const Location *)input)->path, &generator));
  Require(&tensor->context, !tensor->read_settings.nodes.given,
          "a generator sets its own nodes; leave out --nodes");
  Require(&tensor->context, !tensor->read_settings.order,
          "a generator takes its order in its SPEC; leave out --order");
  *build = GeneratesTensor(&generator) ? BuildSparseTensor : BuildGraphTensor;
  return GenerateRecords(&tensor->context, &generator, records);
}

PetscErrorCode MLPRTensorLoad(MLPRTensor tensor, MLPRSource source, const char *path)
{
  const Location location = {source, path};
  PetscCheck(path && (unsigned)source <= MLPR_SOURCE_SEQUENCES, tensor->context.comm,
             PETSC_ERR_ARG_WRONG, "a path and an MLPRSource are needed");
  PetscCall(
      TensorFill(tensor, source == MLPR_SOURCE_GENERATED ? ListGenerated : ListFile, &location));
  return PetscStrallocpy(path, &tensor->source);
}

PetscErrorCode MLPRTensorGenerateFile(MLPRTensor tensor, const char *spec, const char *path)
{
  Generator generator;
  PetscCall(GeneratorParse(&tensor->context, spec, &generator));
  Context context = tensor->context;
  context.stop = tensor->stop;
  return GenerateFile(&context, &generator, spec, path);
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

PetscErrorCode MLPRTensorGetSize(MLPRTensor tensor, MLPRSize which, int64_t *size)
{
  PetscCall(TensorCheckReady(tensor));
  const int64_t sizes[] = {[MLPR_SIZE_ORDER] = tensor->order,
                           [MLPR_SIZE_NODES] = TensorNodes(tensor),
                           [MLPR_SIZE_NONZEROS] = tensor->nonzeros,
                           [MLPR_SIZE_EDGES] = tensor->edges,
                           [MLPR_SIZE_TRIANGLES] = tensor->triangles};
  PetscCheck((size_t)which < PETSC_STATIC_ARRAY_LENGTH(sizes), PETSC_COMM_SELF,
             PETSC_ERR_ARG_OUTOFRANGE, "%d is no MLPRSize", (int)which);
  *size = sizes[which];
  return PETSC_SUCCESS;
}

PetscErrorCode ViewText(PetscObject object, PetscViewer viewer, const Buffer *text)
{
  PetscBool ascii;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(PetscObjectComm(object), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  for (size_t at = 0; ascii && at < text->size;) {
    const int length = (int)strcspn(text->data + at, "\n");
    PetscCall(PetscViewerASCIIPrintf(viewer, "%.*s\n", length, text->data + at));
    at += (size_t)length + 1;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorView(MLPRTensor tensor, PetscViewer viewer)
{
  Buffer text = {0};
  PetscCall(TensorCheckReady(tensor));
  if (tensor->description)
    PetscCall(BufferPrintf(&text, "input            %s\n", tensor->description));
  PetscCall(BufferPrintf(&text, "order            %d\nnodes            %" PRId64 "\n",
                         tensor->order, TensorNodes(tensor)));
  if (TensorIsGraph(tensor))
    PetscCall(BufferPrintf(&text, "edges            %" PRId64 "\ntriangles        %" PRId64 "\n",
                           tensor->edges, tensor->triangles));
  if (tensor->nonzeros >= 0)
    PetscCall(BufferPrintf(&text, "tensor nonzeros  %" PRId64 "\n", tensor->nonzeros));
  PetscCall(tensor->kind->describe(tensor, &text));
  PetscCall(ViewText((PetscObject)tensor, viewer, &text));
  return BufferFree(&text);
}
