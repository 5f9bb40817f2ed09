/* The graph models that fit on a page. The default degrees are those of Taylor and Higham's
   CONTEST, which the paper uses. */
#include "generators/generator.h"

#include <math.h>

static double Four(double nodes)
{
  (void)nodes;
  return 4;
}

static double ThirtyTwo(double nodes)
{
  return 8 * Four(nodes);
}

static double TwiceLog(double nodes)
{
  return 2 * log(nodes);
}

static double AllOthers(double nodes)
{
  return nodes - 1;
}

static int64_t UnitPerNode(const Generator *generator)
{
  return (int64_t)generator->nodes;
}

static int64_t UnitPerEdge(const Generator *generator)
{
  return (int64_t)ceil((double)generator->nodes * generator->degree / 2);
}

static uint64_t HalfDegree(const Generator *generator)
{
  return (uint64_t)fmax(1, round(generator->degree / 2));
}

/* The failures before the next success. */
static double Gap(Random *random, double chance)
{
  return chance >= 1 ? 0 : floor(log1p(-RandomReal(random)) / log1p(-chance));
}

/* On a circle, each pair of nodes is one node and a step of at most half the way round. */
static uint64_t LongestStep(uint64_t nodes, uint64_t node)
{
  return (nodes - 1) / 2 + (nodes % 2 == 0 && node < nodes / 2);
}

/* A ring with links to the nearest nodes, and a shortcut from one node in ten. */
static PetscErrorCode EmitSmallWorld(const Generator *generator, uint64_t node, Buffer *ids)
{
  Random random = RandomFor(generator->seed, 0, node);
  for (uint64_t step = 1; step <= HalfDegree(generator); step++)
    PetscCall(EmitEdge(ids, node, (node + step) % generator->nodes));
  if (RandomReal(&random) >= 0.1) return PETSC_SUCCESS;
  return EmitEdge(ids, node, RandomBelow(&random, generator->nodes));
}

/* Each pair independently, with chance degree / n. */
static PetscErrorCode EmitGilbert(const Generator *generator, uint64_t node, Buffer *ids)
{
  Random random = RandomFor(generator->seed, 0, node);
  const double chance = generator->degree / (double)generator->nodes;
  double step = 0;
  while ((step += 1 + Gap(&random, chance)) <= (double)LongestStep(generator->nodes, node))
    PetscCall(EmitEdge(ids, node, (node + (uint64_t)step) % generator->nodes));
  return PETSC_SUCCESS;
}

/* A fixed number of distinct pairs. */
static PetscErrorCode EmitErdosRenyi(const Generator *generator, uint64_t edge, Buffer *ids)
{
  const uint64_t n = generator->nodes, pairs = n * (n - 1) / 2;
  if (edge >= pairs) return PETSC_SUCCESS;
  const uint64_t pair = Permuted(edge, pairs, generator->seed);
  return EmitEdge(ids, pair % n, (pair % n + 1 + pair / n) % n);
}

/* Each new edge ends at a uniformly drawn end of an earlier one. Where that end was itself drawn,
   its draw is simply made again, so no list is needed (Sanders and Schulz). */
static PetscErrorCode EmitPreferential(const Generator *generator, uint64_t node, Buffer *ids)
{
  const uint64_t links = HalfDegree(generator);
  for (uint64_t edge = node * links; edge < (node + 1) * links; edge++) {
    uint64_t end = 2 * edge + 1;
    while (end % 2) {
      Random random = RandomFor(generator->seed, 0, end);
      end = RandomBelow(&random, end);
    }
    PetscCall(EmitEdge(ids, node, end / 2 / links));
  }
  return PETSC_SUCCESS;
}

/* A node has each lock and each key with chance 1 / n, and is linked to those that fit. */
static PetscErrorCode EmitLockAndKey(const Generator *generator, uint64_t kind, Buffer *ids)
{
  const double n = (double)generator->nodes;
  Random locks = RandomFor(generator->seed, 0, kind);
  double lock = -1;
  while ((lock += 1 + Gap(&locks, 1 / n)) < n) {
    Random keys = RandomFor(generator->seed, 1, kind);
    double key = -1;
    while ((key += 1 + Gap(&keys, 1 / n)) < n)
      PetscCall(EmitEdge(ids, (uint64_t)lock, (uint64_t)key));
  }
  return PETSC_SUCCESS;
}

/* The matrix of all ones. */
static PetscErrorCode EmitRankOne(const Generator *generator, uint64_t node, Buffer *ids)
{
  for (uint64_t step = 0; step <= LongestStep(generator->nodes, node); step++)
    PetscCall(EmitEdge(ids, node, (node + step) % generator->nodes));
  return PETSC_SUCCESS;
}

/* The limits are the running sums of the chances RMAT_FIRST, RMAT_MIXED and RMAT_MIXED. */
static PetscErrorCode EmitRmat(const Generator *generator, uint64_t edge, Buffer *ids)
{
  Random random = RandomFor(generator->seed, 0, edge);
  uint64_t from = 0, to = 0;
  for (uint64_t bit = 1; bit < generator->nodes; bit *= 2) {
    const double draw = RandomReal(&random);
    const int quadrant = (draw >= 0.57) + (draw >= 0.76) + (draw >= 0.95);
    from += bit * (uint64_t)(quadrant / 2);
    to += bit * (uint64_t)(quadrant % 2);
  }
  return EmitEdge(ids, from, to);
}

static const Model small_world = {"smallw", Four, UnitPerNode, EmitSmallWorld};
static const Model gilbert = {"gilbert", log, UnitPerNode, EmitGilbert};
static const Model erdos_renyi = {"erdrey", log, UnitPerEdge, EmitErdosRenyi};
static const Model preferential = {"pref", Four, UnitPerNode, EmitPreferential};
static const Model lock_and_key = {"lockandkey", TwiceLog, UnitPerEdge, EmitLockAndKey};
const Model rank_one_model = {"rank1", AllOthers, UnitPerNode, EmitRankOne};
const Model rmat_model = {"rmat", ThirtyTwo, UnitPerEdge, EmitRmat};

const Model *const graph_models[GRAPH_MODELS] = {&small_world,    &gilbert,         &erdos_renyi,
                                                 &preferential,   &geometric_model, &lock_and_key,
                                                 &rank_one_model, &rmat_model};
