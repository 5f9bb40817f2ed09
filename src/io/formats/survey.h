/* A guess at what a file holds, from its size and a sample. */
#ifndef MLPR_IO_FORMATS_SURVEY_H
#define MLPR_IO_FORMATS_SURVEY_H

#include "io/formats/read.h"

typedef struct {
  bool is_known;   /* not for a pipe, nor for most binary formats */
  double lines;    /* of data */
  double mentions; /* of nodes */
  double nodes;
  double name_bytes; /* the mean; 0 if the nodes are numbers */
  /* Of mentions on one line, but for lines with more than `most_paired`; and the most of a line. */
  double pairs, most_pairs;

  /* A generator knows these of its graph. Of a file, all are taken to count. */
  double distinct_share; /* of the lines */
  double linked_share;   /* of the nodes: those with an edge */

  SavedHeader saved; /* without nodes, unless this is a saved graph */
} Survey;

/* On all ranks together. At worst every node outside a region is a ghost on every rank. */
static inline double MostGhosts(const Survey *survey, double ranks)
{
  const double scattered = survey->saved.nodes ? (double)survey->saved.dealt : survey->nodes;
  return PetscMin(survey->mentions / 4, scattered * (ranks - 1));
}

Survey SurveySaved(const SavedHeader *header);
/* Collective; only rank 0 gets the figures. Refuses a file that cannot be opened or is empty. */
PetscErrorCode SurveyFile(const Context *context, MLPRSource source, const char *path,
                          const ReadSettings *settings, int64_t most_paired, Survey *survey);

#endif
