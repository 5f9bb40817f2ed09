/* A tensor's options. */
#include "tensor/kind.h"

#include "io/formats/read.h"

static PetscErrorCode ReadBuildOptions(OptionReader *reader, TensorSettings *settings)
{
  reader->topic = TOPIC_BUILD;
  for (int source = 0; source < SOURCE_COUNT; source++)
    if (builders[source] && builders[source]->read_options)
      PetscCall(builders[source]->read_options(reader, &settings->of_builders[source]));
  return ReadChoiceOption(reader, (Option){"-mlpr_kernels", "K", "the vector instructions to use"},
                          isa_names, &settings->kernels);
}

static PetscErrorCode ReadTensorOptions(OptionReader *reader, bool is_built,
                                        TensorSettings *settings)
{
  PetscCall(ReadSettingsFromOptions(reader, &settings->read));
  if (!is_built) PetscCall(ReadBuildOptions(reader, settings));
  reader->topic = TOPIC_RESULTS;
  return ReadCountOption(reader,
                         (Option){"-mlpr_ranks", "N", "estimate the memory for so many ranks"}, 1,
                         INT32_MAX, &settings->estimate_ranks);
}

PetscErrorCode TensorListOptions(OptionReader *reader)
{
  return ReadTensorOptions(reader, false, &(TensorSettings){0});
}

PetscErrorCode MLPRTensorSetFromOptions(MLPRTensor tensor)
{
  OptionReader reader = {0};
  PetscObjectOptionsBegin((PetscObject)tensor);
  reader.items = PetscOptionsObject;
  PetscCall(ReadTensorOptions(&reader, tensor->ready, &tensor->settings));
  PetscOptionsEnd();
  return FaultAgree(&tensor->context, &reader.fault);
}
