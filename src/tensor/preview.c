/* A model of a job's memory for a file that has not been loaded. */
#include "tensor/kind.h"

#include "base/memory.h"
#include "base/view.h"
#include "generators/generator.h"
#include "io/formats/survey.h"

static PetscErrorCode DescribeSurvey(MLPRTensor tensor, MLPRSource source, const Survey *survey,
                                     Buffer *text)
{
  const int64_t asked = tensor->settings.estimate_ranks;
  const double ranks = (double)(asked ? asked : tensor->context.ranks);
  const FileEstimate estimate = builders[source]->estimate_file(tensor, survey, ranks);
  PetscCall(BufferPrintf(text, "sample           suggests %.2g %s and %.2g nodes\n",
                         estimate.records, estimate.noun, survey->nodes));
  PetscCall(BufferPrintf(text, "memory estimate  on %.0f rank%s, %.2f", ranks, ranks > 1 ? "s" : "",
                         estimate.least_bytes / GIB));
  if (estimate.most_bytes - estimate.least_bytes >= GIB / 100)
    PetscCall(BufferPrintf(text, " to %.2f", estimate.most_bytes / GIB));
  return BufferPrintf(text, " GiB in all%s\n", estimate.remark);
}

PetscErrorCode MLPRTensorPreview(MLPRTensor tensor, MLPRSource source, const char *path,
                                 PetscViewer viewer)
{
  const Context *context = &tensor->context;
  Survey survey = {0};
  Generator generator;
  Buffer text = {0};
  PetscCall(TensorCheckSource(tensor, source, path));
  PetscCall(source == MLPR_SOURCE_GENERATED
                ? GeneratorParse(context, path, &generator)
                : SurveyFile(context, source, path, &tensor->settings.read, &survey));
  PetscCallMPI(MPI_Bcast(&survey, sizeof survey, MPI_BYTE, 0, context->comm));
  if (survey.is_known)
    PetscCall(DescribeSurvey(tensor, source, &survey, &text));
  else
    PetscCall(BufferPrintf(
        &text, "memory estimate  none; only a text file of rows has one before it is loaded\n"));
  PetscCall(ViewText((PetscObject)tensor, viewer, &text));
  return BufferFree(&text);
}
