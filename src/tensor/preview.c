/* A model of a job's memory for an input that has not been loaded. */
#include "tensor/kind.h"

#include "base/memory.h"
#include "base/view.h"
#include "generators/generator.h"
#include "io/formats/survey.h"
#include "io/results/captions.h"

PetscErrorCode TensorRequireRoomToGenerate(MLPRTensor tensor, MLPRSource source, Survey survey)
{
  /* Only a graph's sizes are known well enough, and its model may be a little above the truth. */
  const double certain_share = source == MLPR_SOURCE_GRAPH ? 0.95 : 0;
  const EstimateRequest request = {survey, tensor->context.ranks, 1};
  const double bytes =
      builders[source]->estimate_file(tensor, &request).least_bytes / request.ranks;
  return MemoryRequire(&tensor->context, certain_share * (bytes - IdleBytesPerRank(request.ranks)),
                       "the generated graph and the solver's vectors");
}

/* jobs/check.sh reads the lines with "GiB in all". */
static PetscErrorCode DescribeSurvey(MLPRTensor tensor, MLPRSource source, const Survey *survey,
                                     Buffer *text)
{
  const int64_t asked = tensor->settings.estimate_ranks;
  EstimateRequest request = {*survey, (double)(asked ? asked : tensor->context.ranks), 1};
  const FileEstimate alone = builders[source]->estimate_file(tensor, &request);
  request.width = tensor->plan.width;
  FileEstimate estimate = builders[source]->estimate_file(tensor, &request);
  /* The model is of a block that uses all its vectors. One that converges easily uses half. */
  estimate.least_bytes -= 0.45 * (estimate.least_bytes - alone.least_bytes);
  if (survey->saved.nodes)
    PetscCall(BufferPrintf(text,
                           "nodes            %" PRIu64 "\nedges            %" PRIu64
                           "\ntriangles        %" PRIu64 "\n",
                           survey->saved.nodes, survey->saved.edges, survey->saved.triangles));
  else
    PetscCall(BufferPrintf(text, "sample           suggests %.2g %s and %.2g nodes\n",
                           estimate.records, estimate.noun, survey->nodes));
  PetscCall(BufferPrintf(text, "memory estimate  on %.0f rank%s, %.2f", request.ranks,
                         request.ranks > 1 ? "s" : "", estimate.least_bytes / GIB));
  if (estimate.most_bytes - estimate.least_bytes >= GIB / 100)
    PetscCall(BufferPrintf(text, " to %.2f", estimate.most_bytes / GIB));
  PetscCall(BufferPrintf(text, " GiB in all\n"));
  if (estimate.least_bytes - alone.least_bytes >= GIB / 100)
    PetscCall(BufferPrintf(text,
                           "                 That is for %d solves at a time. One at a time needs "
                           "%.2f GiB in all.\n",
                           request.width, alone.least_bytes / GIB));
  if (estimate.remark) PetscCall(BufferPrintf(text, "                 %s\n", estimate.remark));
  return WarnIfTableIsHuge(&tensor->context, tensor->plan.table, survey->nodes);
}

/* A generator's source becomes that of its records. */
static PetscErrorCode TakeSurvey(MLPRTensor tensor, MLPRSource *source, const char *path,
                                 Survey *survey)
{
  const Context *context = &tensor->context;
  const TensorBuilder *builder = builders[*source];
  if (*source == MLPR_SOURCE_GENERATED) {
    Generator generator;
    PetscCall(GeneratorParse(context, path, &generator));
    *source = GeneratedSource(&generator);
    *survey = SurveyGenerator(&generator);
    return PETSC_SUCCESS;
  }
  const int64_t most_paired =
      builder->most_paired ? builder->most_paired(&tensor->settings.of_builders[*source]) : 0;
  PetscCall(SurveyFile(context, *source, path, &tensor->settings.read, most_paired, survey));
  PetscCallMPI(MPI_Bcast(survey, sizeof *survey, MPI_BYTE, 0, context->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode MLPRTensorPreview(MLPRTensor tensor, MLPRSource source, const char *path,
                                 PetscViewer viewer)
{
  Survey survey = {0};
  Buffer text = {0};
  PetscCall(TensorCheckSource(tensor, source, path));
  if (tensor->settings.read.labels)
    PetscCall(CheckCaptions(&tensor->context, tensor->settings.read.labels));
  PetscCall(TakeSurvey(tensor, &source, path, &survey));
  if (survey.is_known)
    PetscCall(DescribeSurvey(tensor, source, &survey, &text));
  else
    PetscCall(BufferPrintf(
        &text, "memory estimate  none; a pipe or a binary file has one only from mlpr info\n"));
  PetscCall(ViewText((PetscObject)tensor, viewer, &text));
  return BufferFree(&text);
}
