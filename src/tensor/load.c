/* Gives a tensor its contents: an input becomes records, and a kind is built from those. */
#include "tensor/kind.h"

#include "base/events.h"
#include "base/halo.h"
#include "base/memory.h"
#include "generators/generator.h"
#include "io/formats/read.h"
#include "io/nodes/memberships.h"
#include "io/nodes/numbering.h"
#include "io/results/captions.h"
#include "io/results/fingerprint.h"

static PetscErrorCode ChooseKernels(MLPRTensor tensor)
{
  const Isa choice = (Isa)tensor->settings.kernels;
  Fault fault = {0};
  if (!IsaIsSupported(choice)) FaultSet(&fault, "this processor lacks %s", isa_names[choice]);
  PetscCall(FaultAgree(&tensor->context, &fault));
  tensor->context.isa = choice == ISA_AUTO ? IsaBest() : choice;
  return PETSC_SUCCESS;
}

static PetscErrorCode WarnOfIdleOptions(MLPRTensor tensor, const TensorBuilder *chosen)
{
  for (int source = 0; source < SOURCE_COUNT; source++) {
    const TensorBuilder *other = builders[source];
    if (!other || other == chosen || !other->warn_if_idle) continue;
    const char *warning = other->warn_if_idle(&tensor->settings.of_builders[source]);
    if (warning) PetscCall(Notice(&tensor->context, "warning: %s", warning));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ListAndBuild(MLPRTensor tensor, MLPRSource source, RecordLister list,
                                   const void *input, Records *records)
{
  const TensorBuilder *builder = builders[source];
  TensorSummary *summary = &tensor->summary;
  const double start = MPI_Wtime();
  Require(&tensor->context,
          source == MLPR_SOURCE_GRAPH || tensor->settings.read.weights != WEIGHTS_TRIANGLES,
          "--weights triangles is for graphs");
  PetscCall(ChooseKernels(tensor));
  PetscCall(list(tensor, input, records));
  if (records->description[0])
    PetscCall(PetscStrallocpy(records->description, &tensor->description));
  memcpy(tensor->examples, records->examples, sizeof tensor->examples);
  if (tensor->settings.read.labels)
    LOGGED(EVENT_READ, ReadCaptions(&tensor->context, tensor->settings.read.labels,
                                    tensor->settings.read.block_size, &tensor->nodes));
  if (tensor->saved)
    tensor->fingerprint = tensor->saved->header.records_fingerprint;
  else if (!builder->takes_fingerprint)
    PetscCall(FingerprintRecords(&tensor->context, records, &tensor->fingerprint));
  PetscCall(WarnOfIdleOptions(tensor, builder));
  summary->is_directed = records->model.is_directed;
  summary->is_weighted = records->model.is_weighted;
  summary->read_seconds = MPI_Wtime() - start;
  PetscCall(builder->build(tensor, &tensor->settings.of_builders[source], records));
  summary->build_seconds = MPI_Wtime() - start - summary->read_seconds;
  TensorMarkReady(tensor);
  return WarnOfUnfitForests(&tensor->context);
}

PetscErrorCode TensorFill(MLPRTensor tensor, MLPRSource source, RecordLister list,
                          const void *input)
{
  Records records = {0};
  PetscCall(TensorCheckEmpty(tensor));
  tensor->context.stop = tensor->stop;
  const PetscErrorCode status = ListAndBuild(tensor, source, list, input, &records);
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

static PetscErrorCode ListFile(MLPRTensor tensor, const void *input, Records *records)
{
  const Location *location = input;
  LOGGED(EVENT_READ, ReadRecords(&tensor->context, location->source, location->path,
                                 &tensor->settings.read, records));
  tensor->saved = records->saved;
  records->saved = NULL;
  if (tensor->saved) return NodeTableFromSaved(&tensor->context, tensor->saved, &tensor->nodes);
  PetscCall(NoteRecordBytes(tensor, records));
  LOGGED(EVENT_NUMBER, NumberNodes(&tensor->context, records, &tensor->nodes));
  if (records->is_in_pieces) LOGGED(EVENT_NUMBER, JoinPieces(&tensor->context, records));
  return PETSC_SUCCESS;
}

static PetscErrorCode ListGenerated(MLPRTensor tensor, const void *input, Records *records)
{
  const Generator *generator = input;
  const ReadSettings *settings = &tensor->settings.read;
  Require(&tensor->context, !settings->nodes.given,
          "a generator sets its own nodes; leave out --nodes");
  Require(&tensor->context, !settings->order,
          "a generator takes its order in its SPEC; leave out --order");
  records->model = ModelOfSource(GeneratedSource(generator), settings);
  PetscCall(
      NodeTableFromRange(&tensor->context, 1, generator->nodes, PETSC_DECIDE, &tensor->nodes));
  PetscCall(
      TensorRequireRoomToGenerate(tensor, GeneratedSource(generator), SurveyGenerator(generator)));
  PetscCall(GenerateRecords(&tensor->context, generator, records));
  return NoteRecordBytes(tensor, records);
}

PetscErrorCode MLPRTensorLoad(MLPRTensor tensor, MLPRSource source, const char *path)
{
  PetscCall(TensorCheckSource(tensor, source, path));
  if (source == MLPR_SOURCE_GENERATED) {
    Generator generator;
    PetscCall(GeneratorParse(&tensor->context, path, &generator));
    PetscCall(TensorFill(tensor, GeneratedSource(&generator), ListGenerated, &generator));
  } else {
    PetscCall(TensorFill(tensor, source, ListFile, &(Location){source, path}));
  }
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
