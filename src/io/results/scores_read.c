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

static PetscErrorCode ReadWeights(TextInput *input, Weights *weights, bool *has_summed)
{
  const NodeTable *nodes = weights->nodes;
  bool is_bare = false;
  if (IsPetscVec(input)) return PetscVecRead(input, nodes, weights->values);
  PetscCall(ReadNodeRows(input, nodes, &is_bare, AddWeight, weights));
  int64_t counts[2] = {weights->rows, (int64_t)weights->repeats.size};
  PetscCall(SumCounts(input->context, counts, 2));
  /* A column of whole weights, one for each node, would pass for a list of ids. */
  Require(input->context,
          !is_bare || nodes->has_names || counts[0] != PartitionSize(&nodes->layout) || !counts[1],
          "%s has a number for each node, so these may be weights and not nodes; put each weight "
          "after its node",
          input->path);
  return AddRepeats(input->context, weights, has_summed);
}

PetscErrorCode ScoresRead(const Context *context, const NodeTable *nodes, const char *path,
                          int64_t block_size, double *values, bool *has_summed)
{
  Weights weights = {.nodes = nodes, .values = values};
  TextInput input;
  PetscCall(PetscArrayzero(values, PartitionOwnSize(&nodes->layout)));
  PetscErrorCode status = TextOpen(context, path, NULL, block_size, &input);
  if (!status) status = ReadWeights(&input, &weights, has_summed);
  PetscCall(BufferFree(&weights.repeats));
  PetscCall(TextClose(&input));
  return status;
}

static PetscErrorCode ListNode(const NodeRow *row, void *rows)
{
  const uint64_t listed[2] = {(uint64_t)row->part << 40 | (uint64_t)row->line, (uint64_t)row->node};
  return BufferAppend(rows, listed, sizeof listed);
}

PetscErrorCode NodeListRead(const Context *context, const NodeTable *nodes, const char *path,
                            int64_t block_size, Buffer *list)
{
  Buffer own = {0};
  TextInput input;
  PetscErrorCode status = TextOpen(context, path, NULL, block_size, &input);
  if (!status) status = ReadNodeRows(&input, nodes, &(bool){true}, ListNode, &own);
  if (!status) status = GatherBytes(context, &own, list, NULL);
  PetscCall(TextClose(&input));
  PetscCall(BufferFree(&own));
  PetscCall(status);
  uint64_t *words = (uint64_t *)list->data;
  const size_t count = list->size / (2 * sizeof *words);
  Require(context, count > 0, "%s lists no node", path);
  PetscCall(SortRecords(words, count, 2, 1));
  for (size_t i = 0; i < count; i++) words[i] = words[2 * i + 1];
  list->size /= 2;
  return PETSC_SUCCESS;
}

PetscErrorCode NodeListGuessLength(const Context *context, const char *path, int64_t *length)
{
  Context quiet = *context;
  TextInput input;
  bool is_pipe;
  *length = 0;
  quiet.listener = NULL;
  PetscCall(TextIsPipe(context, path, &is_pipe));
  if (is_pipe) return PETSC_SUCCESS;
  const PetscErrorCode status = TextOpen(&quiet, path, NULL, 0, &input);
  if (!status) {
    for (Scanner lines = TextHead(&input); NextRecord(&lines);) ++*length;
    if (input.size > (int64_t)input.head.size)
      *length = (int64_t)((double)*length * (double)input.size / (double)input.head.size);
  }
  PetscCall(TextClose(&input));
  return status;
}
