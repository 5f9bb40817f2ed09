/* What a generator will make, without running it. */
#include "generators/generator.h"

#include <math.h>

static double ChanceOfAny(double draws, double chance)
{
  return -expm1(-draws * chance);
}

static double Choose(int all, int some)
{
  return exp(lgamma(all + 1) - lgamma(some + 1) - lgamma(all - some + 1));
}

/* A node's chance depends only on how many of its bits are set. An edge's depends only on how many
   bits differ between its ends, and how many are set in both. */
static void SurveyRmat(int scale, Survey *survey)
{
  double linked = 0, edges = 0;
  for (int set = 0; set <= scale; set++)
    linked += Choose(scale, set) *
              ChanceOfAny(survey->mentions, pow(RMAT_MIXED + RMAT_LAST, set) *
                                                pow(RMAT_FIRST + RMAT_MIXED, scale - set));
  for (int differ = 1; differ <= scale; differ++)
    for (int both = 0; differ + both <= scale; both++) {
      const double pairs =
          Choose(scale, differ) * Choose(scale - differ, both) * pow(2, differ - 1);
      edges +=
          pairs * ChanceOfAny(survey->mentions, pow(RMAT_MIXED, differ) * pow(RMAT_LAST, both) *
                                                    pow(RMAT_FIRST, scale - differ - both));
    }
  survey->linked_share = linked / survey->nodes;
  survey->distinct_share = edges / survey->lines;
}

Survey SurveyGenerator(const Generator *generator)
{
  const double nodes = (double)generator->nodes, records = ExpectedRecords(generator);
  Survey survey = {.is_known = true,
                   .lines = records,
                   .mentions = records * generator->width,
                   .nodes = nodes,
                   .distinct_share = 1,
                   .linked_share = 1};
  if (generator->model == &hypergraph_model) {
    /* The sizes have the variance 3 (size - 2)^2. */
    const double size = generator->size;
    survey.lines = (double)generator->entries;
    survey.pairs = survey.lines * (size * (size - 1) + 3 * (size - 2) * (size - 2)) / 2;
  } else if (generator->model == &rmat_model) {
    SurveyRmat(__builtin_ctzll(generator->nodes), &survey);
  } else if (!GeneratesTensor(generator)) {
    const double pairs = nodes * (nodes - 1) / 2;
    survey.lines = fmin(records, pairs);
    survey.mentions = 2 * survey.lines;
    survey.distinct_share = pairs * ChanceOfAny(survey.lines, 1 / pairs) / survey.lines;
    survey.linked_share = ChanceOfAny(generator->degree, 0.5);
  }
  return survey;
}
