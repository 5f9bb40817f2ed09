/* With d = alpha (1 - beta), M the walk and T the tensor's term, the scores solve

     x = c v + d M x + alpha beta T(x),

   where c is all that jumps to v. A round pushes until the walk's part holds, and then brings T and
   c up to date. */
#include "local/steps.h"

#include <math.h>
#include <string.h>

/* Early rounds are coarse, and so cheap. T has then nearly settled before the many small pushes. */
static const double first_epsilon = 1e-4, epsilon_fall = 8;
/* An edge is opened once, where a node is pushed several times, so edges get this share of epsilon.
 */
static const double edge_share = 0.25;
/* Where nearly all the score stays on a few nodes, epsilon leaves the others unranked, and the
   solve is cheap. So it goes on to a finer one, until it has pushed along this many entries over
   epsilon. */
static const double least_work = 2.5e-3, finest_share = 1e-3;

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
    if (self->term.factor > 0) OpenEdges(space, &self->term, self->rule.epsilon * edge_share);
    goes_on = space->status == LOCAL_DONE &&
              SendAlongEdges(space, &self->term, self->rule.epsilon * edge_share);
    const bool is_cheap = (double)space->pushed_entries < least_work / epsilon;
    const double goal = is_cheap ? fmax(finest_share * epsilon, LOCAL_SMALLEST_EPSILON) : epsilon;
    if (self->rule.epsilon <= goal) continue;
    self->rule.epsilon =
        fmax(self->rule.epsilon > epsilon ? epsilon : goal, self->rule.epsilon / epsilon_fall);
    memset(space->has_changed, true, space->blocks);
    goes_on = true;
  }
}

/* What the remainders would still hand on spreads far, and in the end by degree. Giving each
   touched node that share matters for hubs, which collect a little from very many. With weights it
   would need every hub's row, and is left out. */
static double ShareForEachEdge(const LocalSpace *space)
{
  double sums[BLOCK_NODES] = {0}, missing = 1;
  if (HasWeights(&space->graph) || space->graph.volume == 0) return 0;
  for (uint32_t first = BLOCK_NODES; first < SlotCount(space); first += BLOCK_NODES)
    for (size_t i = 0; i < BLOCK_NODES; i++)
      sums[i] += space->estimates[first + i] + space->remainders[first + i];
  for (int i = 0; i < BLOCK_NODES; i++) missing -= sums[i];
  return fmax(missing, 0) / space->graph.volume;
}

static void ListScores(const Solving *self, LocalResult *result)
{
  LocalSpace *space = self->space;
  double sums[BLOCK_NODES] = {0};
  const double share = ShareForEachEdge(space);
  size_t count = 0;
  if (!ListReserve(space, &space->scores, SlotCount(space), sizeof(LocalValue))) return;
  LocalValue *scores = result->scores = space->scores.items;
  for (uint32_t block = 1; block < space->blocks; block++) {
    for (uint32_t i = 0; i < BLOCK_NODES; i++) {
      const uint32_t slot = block * BLOCK_NODES + i;
      const double own = ScoreOfSlot(space, slot),
                   score = own + share * space->degrees[slot] * (own > 0);
      scores[count] = (LocalValue){space->first_nodes[block] + i, score};
      count += score > 0;
      sums[i] += (score + fabs(score)) / 2; /* without a branch */
    }
  }
  result->count = count;
  result->unplaced = 1;
  for (int i = 0; i < BLOCK_NODES; i++) result->unplaced -= sums[i];
  /* Remainders have either sign, so the scores may also sum to a little more than 1. */
  for (size_t i = 0; result->unplaced < 0 && i < count; i++)
    scores[i].value /= 1 - result->unplaced;
  result->unplaced = fmax(result->unplaced, 0);
  result->mass = self->term.factor > 0 ? 2 * self->term.sent / self->term.factor : NAN;
}

LocalStatus LocalSolve(LocalSpace *space, const LocalProblem *problem, LocalResult *result)
{
  const double damping = problem->alpha * (1 - problem->beta);
  /* Young's factor, the best for a walk on a bipartite graph. */
  const double relaxation = 2 / (1 + sqrt(1 - damping * damping));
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
