#include "io/results/scores.h"

#include "base/exchange.h"
#include "base/sort.h"
#include "io/results/node_rows.h"
#include "io/results/petsc_vec.h"
#include "io/stream/big_endian.h"

typedef struct {
  const NodeTable *nodes;
  double *values;
  int64_t rows;
  Buffer repeats; /* a place and the bits of a value, for each row but a node's first */
} Weights;

static PetscErrorCode AddWeight(const NodeRow *row, void *state)
{
  Weights *weights = state;
  const uint64_t place = (uint64_t)row->node - weights->nodes->layout.first,
                 repeat[2] = {place, RealBits(row->value)};
  weights->rows++;
  if (weights->values[place] > 0 && row->value > 0)
    return BufferAppend(&weights->repeats, repeat, sizeof repeat);
  weights->values[place] += row->value;
  return PETSC_SUCCESS;
}

/* Adds each node's values from the smallest up, so that no sum depends on the order of arrival. */
static PetscErrorCode AddRepeats(const Context *context, Weights *weights, bool *has_summed)
{
  uint64_t(*repeats)[2] = (uint64_t(*)[2])weights->repeats.data;
  const size_t count = weights->repeats.size / sizeof *repeats;
  int64_t has_three = *has_summed;
  PetscCall(SortRecords((uint64_t *)repeats, count, 2, 2));
  for (size_t first = 0, end = 0; first < count; first = end) {
    double *value = &weights->values[repeats[first][0]], held = *value, sum = 0;
    for (; end < count && repeats[end][0] == repeats[first][0]; end++) {
      double next;
      memcpy(&next, &repeats[end][1], sizeof next);
      sum += fmin(held, next);
      held = fmax(held, next);
    }
    *value = sum + held;
    has_three |= end - first > 1;
  }
  PetscCall(MaxCounts(context, &has_three, 1));
  *has_summed = has_three;
  return PETSC_SUCCESS;
}

/* A column of whole weights, one for each node, would pass for a list of ids. */
static PetscErrorCode RefuseBareWeights(const TextInput *input, const NodeTable *nodes,
                                        bool has_bare_repeats, int64_t rows)
{
  Require(input->context,
          !has_bare_repeats || nodes->has_names || rows != PartitionSize(&nodes->layout),
          "%s has a number for each node, so these may be weights and not nodes; put each weight "
          "after its node",
          input->path);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadWeights(TextInput *input, Weights *weights, int64_t *skipped,
                                  bool *has_summed)
{
  const NodeTable *nodes = weights->nodes;
  NodeRowReader reader = {.take = AddWeight, .state = weights};
  reader.skipped = skipped;
  if (IsPetscVec(input)) return PetscVecRead(input, nodes, weights->values);
  PetscCall(ReadNodeRows(input, nodes, &reader));
  int64_t counts[2] = {weights->rows, (int64_t)weights->repeats.size};
  PetscCall(SumCounts(input->context, counts, 2));
  PetscCall(RefuseBareWeights(input, nodes, reader.is_bare && counts[1], counts[0]));
  return AddRepeats(input->context, weights, has_summed);
}

PetscErrorCode ScoresRead(const Context *context, const NodeTable *nodes, const char *path,
                          int64_t block_size, int64_t *skipped, double *values, bool *has_summed)
{
  Weights weights = {.nodes = nodes, .values = values};
  TextInput input;
  PetscCall(PetscArrayzero(values, PartitionOwnSize(&nodes->layout)));
  PetscErrorCode status = TextOpen(context, path, NULL, block_size, &input);
  if (!status) status = ReadWeights(&input, &weights, skipped, has_summed);
  PetscCall(BufferFree(&weights.repeats));
  PetscCall(TextClose(&input));
  return status;
}

static PetscErrorCode ListScore(const NodeRow *row, void *scores)
{
  return BufferAppend(scores, &(NodeScore){row->node, row->value}, sizeof(NodeScore));
}

static PetscErrorCode ListScores(TextInput *input, const NodeTable *nodes, NodeRowReader *reader,
                                 Buffer *scores)
{
  Require(input->context, !IsPetscVec(input),
          "%s holds a weight for every node; for a local solve, list the nodes as text",
          input->path);
  PetscCall(ReadNodeRows(input, nodes, reader));
  PetscCall(GatherBytes(input->context, reader->state, scores, NULL));
  const NodeScore *rows = (const NodeScore *)scores->data;
  const size_t count = scores->size / sizeof *rows;
  bool has_repeats = false;
  PetscCall(SortRecords((uint64_t *)scores->data, count, 2, 1));
  for (size_t i = 1; i < count; i++) has_repeats |= rows[i].node == rows[i - 1].node;
  return RefuseBareWeights(input, nodes, reader->is_bare && has_repeats, (int64_t)count);
}

PetscErrorCode ScoresReadSparse(const Context *context, const NodeTable *nodes, const char *path,
                                int64_t *skipped, Buffer *scores)
{
  Buffer own = {0};
  NodeRowReader reader = {.take = ListScore, .state = &own};
  TextInput input;
  reader.skipped = skipped;
  PetscErrorCode status = TextOpen(context, path, NULL, 0, &input);
  if (!status) status = ListScores(&input, nodes, &reader, scores);
  PetscCall(TextClose(&input));
  PetscCall(BufferFree(&own));
  return status;
}
