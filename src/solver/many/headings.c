#include "solver/many/headings.h"

/* With as few digits as read back exactly. */
static PetscErrorCode AppendSetting(Buffer *text, double value, char separator)
{
  char digits[NUMBER_TEXT_SIZE];
  if (!isnan(value)) PetscCall(BufferAppend(text, digits, FormatShortReal(value, digits)));
  return BufferAppend(text, &separator, 1);
}

PetscErrorCode SetRowPrefix(const Context *context, const NodeTable *nodes, const Solves *solves,
                            int64_t solve, bool takes_beta, RowStyle *style)
{
  const char separator = style->is_csv ? ',' : '\t';
  Buffer *prefix = &style->prefix;
  prefix->size = 0;
  PetscCall(AppendSetting(prefix, AlphaOfSolve(solves, solve), separator));
  PetscCall(AppendSetting(prefix, takes_beta ? BetaOfSolve(solves, solve) : NAN, separator));
  PetscCall(AppendSources(context, nodes, SourcesOfSolve(solves, solve),
                          style->is_csv ? LABEL_CSV : LABEL_PLAIN, prefix));
  return BufferAppend(prefix, &separator, 1);
}

PetscErrorCode AppendSolveTitle(const Context *context, const NodeTable *nodes,
                                const Solves *solves, int64_t solve, bool takes_beta, Buffer *text)
{
  PetscCall(BufferPrintf(text, "\nalpha %g", AlphaOfSolve(solves, solve)));
  if (takes_beta) PetscCall(BufferPrintf(text, ", beta %g", BetaOfSolve(solves, solve)));
  if (SourcesOfSolve(solves, solve).count) {
    PetscCall(BufferPrintf(text, ", from "));
    PetscCall(AppendSources(context, nodes, SourcesOfSolve(solves, solve), LABEL_PLAIN, text));
  }
  return BufferPrintf(text, "\n");
}
