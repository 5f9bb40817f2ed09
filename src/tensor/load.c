/* Gives a tensor its contents: an input becomes records, and a kind is built from those. */
#include "tensor/kind.h"

#include "base/events.h"
#include "base/halo.h"
#include "base/memory.h"
#include "generators/generator.h"
#include "io/formats/read.h"
#include "io/nodes/memberships.h"
#include "io/nodes/numbering.h"
#include "io/results/fingerprint.h"

static PetscErrorCode ChooseKernels(MLPRTensor tensor)
{
  const Isa choice = (Isa)tensor->kernel_choice;
  Fault fault = {0};
  if (!IsaIsSupported(choice)) FaultSet(&fault, "this processor lacks %s", isa_names[choice]);
  PetscCall(FaultAgree(&tensor->context, &fault));
  tensor->context.isa = choice == ISA_AUTO ? IsaBest() : choice;
  return PETSC_SUCCESS;
}

static PetscErrorCode ListAndBuild(MLPRTensor tensor, RecordLister list, const void *input,
                                   Records *records)
{
  const double start = MPI_Wtime();
  TensorBuilder build = BuildSparseTensor;
  PetscCall(ChooseKernels(tensor));
  PetscCall(list(tensor, input, records, &build));
  if (records->description[0])
    PetscCall(PetscStrallocpy(records->description, &tensor->description));
  /* A hyperedge's members may be listed in any order, so its builder hashes them, once sorted. */
  if (build != BuildHypergraphTensor)
    PetscCall(FingerprintRecords(&tensor->context, records, &tensor->fingerprint));
  if (build != BuildHypergraphTensor && tensor->largest_hyperedge)
    PetscCall(Notice(&tensor->context,
                     "warning: --largest-hyperedge is for hypergraphs, and was ignored"));
  tensor->read_seconds = MPI_Wtime() - start;
  PetscCall(build(tensor, records));
  tensor->build_seconds = MPI_Wtime() - start - tensor->read_seconds;
  TensorMarkReady(tensor);
  return WarnOfUnfitForests(&tensor->context);
}

PetscErrorCode TensorFill(MLPRTensor tensor, RecordLister list, const void *input)
{
  Records records = {0};
  PetscCall(TensorCheckEmpty(tensor));
  tensor->context.stop = tensor->stop;
  const PetscErrorCode status = ListAndBuild(tensor, list, input, &records);
  tensor->context.stop = NULL;
  PetscCall(RecordsFree(&records));
  ReleaseFreedPages();
  if (status) PetscCall(TensorClear(tensor));
  return status;
}

PetscErrorCode TensorDeclareNodes(MLPRTensor tensor, PetscInt order, PetscInt own_nodes,
                                  PetscInt nodes)
{
  const Context *context = &tensor->context;
  int64_t extremes[5] = {order, -order, nodes, -nodes, own_nodes < 0}, total = own_nodes;
  PetscCall(MaxCounts(context, extremes, 5));
  PetscCall(SumCounts(context, &total, 1));
  Require(context, extremes[0] == -extremes[1] && extremes[2] == -extremes[3],
          "the ranks disagree on the order or the number of nodes");
  Require(context, order >= 2 && order <= LARGEST_ORDER,
          "the order must be from 2 to %d, not %" PetscInt_FMT, LARGEST_ORDER, order);
  const bool decided = !extremes[4];
  Require(context, !decided || nodes == PETSC_DETERMINE || nodes == total,
          "the ranks own %" PRId64 " nodes in all, not %" PetscInt_FMT, total, nodes);
  if (!decided) total = nodes;
  Require(context, total > 0, "a tensor needs at least one node");
  return NodeTableFromRange(context, 0, (uint64_t)total, decided ? own_nodes : PETSC_DECIDE,
                            &tensor->nodes);
}

typedef struct {
  MLPRSource source;
  const char *path;
} Location;

static PetscErrorCode NoteRecordBytes(MLPRTensor tensor, const Records *records)
{
  tensor->record_bytes = (int64_t)records->ids.bytes;
  return SumCounts(&tensor->context, &tensor->record_bytes, 1);
}

static PetscErrorCode ListFile(MLPRTensor tensor, const void *input, Records *records,
                               TensorBuilder *build)
{
  const Location *location = input;
  static const TensorBuilder builders[] = {[MLPR_SOURCE_GRAPH] = BuildGraphTensor,
                                           [MLPR_SOURCE_TENSOR] = BuildSparseTensor,
                                           [MLPR_SOURCE_SEQUENCES] = BuildPathTensor,
                                           [MLPR_SOURCE_HYPERGRAPH] = BuildHypergraphTensor};
  *build = builders[location->source];
  LOGGED(EVENT_READ, ReadRecords(&tensor->context, location->source, location->path,
                                 &tensor->read_settings, records));
  PetscCall(NoteRecordBytes(tensor, records));
  LOGGED(EVENT_NUMBER, NumberNodes(&tensor->context, records, &tensor->nodes));
  if (records->is_in_pieces) LOGGED(EVENT_NUMBER, JoinPieces(&tensor->context, records));
  return PETSC_SUCCESS;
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
  if (!GeneratesTensor(&generator)) records->model = GraphModelOf(&tensor->read_settings);
  if (generator.model == &hypergraph_model)
    *build = BuildHypergraphTensor, records->model.is_directed = false;
  PetscCall(NodeTableFromRange(&tensor->context, 1, generator.nodes, PETSC_DECIDE, &tensor->nodes));
  PetscCall(GenerateRecords(&tensor->context, &generator, records));
  return NoteRecordBytes(tensor, records);
}

PetscErrorCode TensorCheckSource(MLPRTensor tensor, MLPRSource source, const char *path)
{
  PetscCheck(path && (unsigned)source <= MLPR_SOURCE_HYPERGRAPH, tensor->context.comm,
             PETSC_ERR_ARG_WRONG, "a path and an MLPRSource are needed");
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorLoad(MLPRTensor tensor, MLPRSource source, const char *path)
{
  const Location location = {source, path};
  PetscCall(TensorCheckSource(tensor, source, path));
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
