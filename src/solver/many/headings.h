/* How a table, or the screen, tells one of many solves from the others. Collective, unless the
   nodes are those of a saved graph. */
#ifndef MLPR_SOLVER_MANY_HEADINGS_H
#define MLPR_SOLVER_MANY_HEADINGS_H

#include "solver/solver.h"

enum { MOST_SHOWN_SOLVES = 3 }; /* on the screen, where there is no output */

PetscErrorCode SetRowPrefix(const Context *context, const NodeTable *nodes, const Solves *solves,
                            int64_t solve, bool takes_beta, RowStyle *style);
PetscErrorCode AppendSolveTitle(const Context *context, const NodeTable *nodes,
                                const Solves *solves, int64_t solve, bool takes_beta, Buffer *text);

#endif
