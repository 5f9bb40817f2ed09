/* One local solve on this rank alone, between the user's numbering and that of a saved graph. */
#ifndef MLPR_SOLVER_LOCAL_ENGINE_H
#define MLPR_SOLVER_LOCAL_ENGINE_H

#include "local/local.h"
#include "solver/solver.h"

/* It is kept with the tensor, for the next solve. */
typedef struct {
  SavedGraph *rows;
  NodeTable nodes; /* in which any rank can find any node's label */
  LocalSpace *space;
  Buffer teleport, ranked;
  LocalResult last;
  Fault fault;
} Engine;

/* Collective. Refuses a tensor or settings that local solves cannot take. */
PetscErrorCode EngineOf(MLPR solver, Engine **engine);
/* Collective. Raises what any rank has met since. */
PetscErrorCode EngineAgree(const Context *context, Engine *engine);

/* v has the sources, with these weights or else evenly. After a fault the result has no reason. */
PetscErrorCode EngineSolve(Engine *engine, MLPR solver, const ModelSettings *model, Sources sources,
                           const double *weights, SolveResult *result);
/* Of that solve, as NodeScore: the `keep` highest in that order, without `left_out`; or if `keep`
   is 0, all in the order of the nodes. */
PetscErrorCode EngineListScores(Engine *engine, int64_t keep, Sources left_out, Buffer *scores);

/* Likewise those that the options ask for. A community comes with the highest first. */
PetscErrorCode EngineListOutput(Engine *engine, const JobSettings *job, Sources sources,
                                Buffer *scores);
/* Collective, after the same solve on all ranks. */
PetscErrorCode EngineFillVec(Engine *engine, const Partition *layout, Vec x);

#endif
