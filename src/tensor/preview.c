/* A model of a job's memory for a file that has not been loaded. */
#include "tensor/kind.h"

#include "base/memory.h"
#include "base/view.h"
#include "generators/generator.h"
#include "io/formats/survey.h"

/* On all ranks, with so many ghosts among them. */
static double EstimateSurvey(MLPRTensor tensor, const Survey *survey, bool is_graph, double ranks,
                             double ghosts)
{
  const double edges = is_graph ? survey->mentions / 2 / ranks : 0, nodes = survey->nodes / ranks;
  const RankLoad load = {.ranks = ranks,
                         .nodes = nodes,
                         .ghosts = ghosts / ranks,
                         .label_bytes = survey->name_bytes,
                         .has_names = survey->name_bytes > 0,
                         .model = is_graph ? GraphModelOf(&tensor->read_settings) : (GraphModel){0},
                         .linked = nodes,
                         .edges = edges,
                         .listed_edges = edges,
                         .ends = nodes + ghosts / ranks};
  return ranks * FootprintPeak(EstimateFootprint(&load, tensor->kept_vectors, 1), 0) +
         (is_graph ? 0 : 12 * survey->mentions);
}

static PetscErrorCode DescribeSurvey(MLPRTensor tensor, const Survey *survey, bool is_graph,
                                     Buffer *text)
{
  const double ranks =
      (double)(tensor->estimate_ranks ? tensor->estimate_ranks : tensor->context.ranks);
  const double nodes = survey->nodes, items = is_graph ? survey->mentions / 2 : survey->lines;
  const double least = EstimateSurvey(tensor, survey, is_graph, ranks, 0);
  /* At worst every node is a ghost on every rank; and no window of a sequence repeats. */
  const double most = EstimateSurvey(tensor, survey, is_graph, ranks,
                                     fmin(survey->mentions / 4, nodes * (ranks - 1))) +
                      (is_graph ? 0 : 32 * survey->mentions);
  PetscCall(BufferPrintf(text, "sample           suggests %.2g %s and %.2g nodes\n", items,
                         is_graph ? "edges" : "lines", nodes));
  PetscCall(BufferPrintf(text, "memory estimate  on %.0f rank%s, %.2f", ranks, ranks > 1 ? "s" : "",
                         least / GIB));
  if (most - least >= GIB / 100) PetscCall(BufferPrintf(text, " to %.2f", most / GIB));
  return BufferPrintf(text, " GiB in all%s\n", is_graph ? "; tiles take more, where they fit" : "");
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
                : SurveyFile(context, source, path, &tensor->read_settings, &survey));
  PetscCallMPI(MPI_Bcast(&survey, sizeof survey, MPI_BYTE, 0, context->comm));
  if (survey.is_known)
    PetscCall(DescribeSurvey(tensor, &survey, source == MLPR_SOURCE_GRAPH, &text));
  else
    PetscCall(BufferPrintf(
        &text, "memory estimate  none; only a text file of rows has one before it is loaded\n"));
  PetscCall(ViewText((PetscObject)tensor, viewer, &text));
  return BufferFree(&text);
}
