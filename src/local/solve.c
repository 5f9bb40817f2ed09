/* With d = alpha (1 - beta), M the walk and T the tensor's term, the scores solve

     x = c v + d M x + alpha beta T(x),

   where c is all that jumps to v. A round pushes until the walk's part holds, and then brings T and
   c up to date. */
#include "local/steps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Early rounds are coarse, and so cheap. T has then nearly settled before the many small pushes. */
static const double first_epsilon = 1e-4, epsilon_fall = 4;

typedef struct {
  LocalSpace *space;
  const LocalProblem *problem;
  PushRule rule;
  TensorTerm term;
  double stuck;  /* the share of v on nodes from which the walk has no step, and so jumps to v */
  double jumped; /* c */
  int64_t sweeps;
} Solving;

static void FindStuckShare(Solving *self)
{
  LocalSpace *space = self->space;
  for (size_t i = 0; i < self->problem->teleport_count; i++) {
    const uint32_t slot = TakeSlot(space, self->problem->teleport[i].node);
    if (space->status != LOCAL_DONE) return;
    const LocalRow row = RowOfSlot(space, slot);
    if (space->graph.weighs_by_triangles && !CheckRow(space, row, true)) return;
    if (row.length == 0 || (space->graph.weighs_by_triangles && RowVolume(&space->graph, row) == 0))
      self->stuck += self->problem->teleport[i].value;
  }
}

/* Only v leads to a stuck node, so its score is c times its share of v. */
static void UpdateJumps(Solving *self)
{
  const double damping = self->rule.damping,
               jumped = (1 - damping - self->term.sent) / (1 - damping * self->stuck);
  for (size_t i = 0; i < self->problem->teleport_count; i++) {
    const LocalValue *source = &self->problem->teleport[i];
    AddToRemainder(self->space, FindSlot(self->space, source->node),
                   (jumped - self->jumped) * source->value);
  }
  self->jumped = jumped;
}

static void PushUntilQuiet(Solving *self)
{
  const LocalProblem *problem = self->problem;
  while (self->space->status == LOCAL_DONE) {
    if (problem->stop && *problem->stop)
      SpaceFail(self->space, LOCAL_STOPPED);
    else if (self->sweeps == problem->most_sweeps)
      SpaceFail(self->space, LOCAL_SPENT);
    else if (self->sweeps++, !Sweep(self->space, &self->rule))
      return;
  }
}

static void DoRounds(Solving *self)
{
  LocalSpace *space = self->space;
  const double epsilon = self->problem->epsilon;
  for (bool goes_on = true; goes_on && space->status == LOCAL_DONE;) {
    UpdateJumps(self);
    PushUntilQuiet(self);
    if (self->term.factor > 0) OpenEdges(space, &self->term, self->rule.epsilon);
    goes_on = space->status == LOCAL_DONE && SendAlongEdges(space, &self->term, self->rule.epsilon);
    if (self->rule.epsilon == epsilon) continue;
    self->rule.epsilon = fmax(epsilon, self->rule.epsilon / epsilon_fall);
    memset(space->has_changed, true, space->blocks);
    goes_on = true;
  }
}

static void ListScores(const Solving *self, LocalResult *result)
{
  LocalSpace *space = self->space;
  double sum = 0;
  if (!ListReserve(space, &space->scores, SlotCount(space), sizeof(LocalValue))) return;
  double bonus = 0;
  if (getenv("BONUS")) {
    for (uint32_t slot = BLOCK_NODES; slot < SlotCount(space); slot++)
      bonus += ScoreOfSlot(space, slot);
    bonus = atof(getenv("BONUS")) * (1 - bonus) / space->graph.volume;
  }
  result->scores = space->scores.items;
  for (uint32_t slot = BLOCK_NODES; slot < SlotCount(space); slot++) {
    double score = ScoreOfSlot(space, slot);
    if (score > 0) score += bonus * space->degrees[slot];
    result->scores[result->count] = (LocalValue){NodeOfSlot(space, slot), score};
    result->count += score > 0;
    sum += score > 0 ? score : 0;
  }
  result->unplaced = 1 - sum;
  result->mass = self->term.factor > 0 ? 2 * self->term.sent / self->term.factor : NAN;
}

LocalStatus LocalSolve(LocalSpace *space, const LocalProblem *problem, LocalResult *result)
{
  const double damping = problem->alpha * (1 - problem->beta);
  /* Young's factor, the best for a walk on a bipartite graph. */
  const double relaxation = getenv("NOSOR") ? 1 : 2 / (1 + sqrt(1 - damping * damping));
  Solving self = {space, problem,
                  .rule = {damping, relaxation, fmax(problem->epsilon, first_epsilon)},
                  .term = {.factor = 2 * problem->alpha * problem->beta, .step = 1}};
  *result = (LocalResult){.conductance = NAN};
  SpaceClear(space);
  FindStuckShare(&self);
  DoRounds(&self);
  result->sweeps = self.sweeps;
  if (space->status > LOCAL_SPENT) return space->status;
  const LocalStatus ending = space->status;
  space->status = LOCAL_DONE;
  ListScores(&self, result);
  if (problem->finds_community && space->status == LOCAL_DONE) FindCommunity(space, result);
  return space->status == LOCAL_DONE ? ending : space->status;
}
