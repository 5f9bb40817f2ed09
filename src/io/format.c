#include "io/format.h"

#include <math.h>

typedef struct {
  Reading *reading;
  BlockParser parse;
  void *state;
} RecordScan;

static PetscErrorCode ParseAndKeep(Scanner *scanner, void *state)
{
  const RecordScan *scan = state;
  PetscCall(scan->parse(scanner, scan->state));
  return IdListTake(&scan->reading->records->ids, &scan->reading->staged);
}

PetscErrorCode ScanRecords(Reading *reading, BlockParser parse, void *state)
{
  RecordScan scan = {reading, parse, state};
  return TextScan(&reading->input, ParseAndKeep, &scan);
}

static bool IgnoresWeights(const Reading *reading)
{
  return reading->source == MLPR_SOURCE_GRAPH && reading->settings->ignore_weights;
}

static const char *WeightAdvice(const Reading *reading)
{
  return reading->source == MLPR_SOURCE_GRAPH
             ? "; --weights ignore takes it as an edge all the same"
             : "";
}

int UnfoldedWidth(const Reading *reading, uint64_t rows, uint64_t columns)
{
  if (rows == columns && rows > 0) return 2;
  int order = 1;
  for (; rows > 1 && columns > 1 && columns % rows == 0; columns /= rows) order++;
  return reading->source == MLPR_SOURCE_TENSOR && columns == 1 && order > 1 &&
                 order <= LARGEST_ORDER
             ? order
             : 0;
}

const char *ShapeRule(const Reading *reading)
{
  return reading->source == MLPR_SOURCE_GRAPH ? "a graph's matrix is real, square and not empty"
                                              : "a tensor's unfolding is real and n by n^(m-1)";
}

PetscErrorCode StageUnfolded(Reading *reading, Scanner *scanner, uint64_t nodes, uint64_t row,
                             uint64_t column, double value)
{
  const int last = reading->records->width - 1;
  const uint64_t first = reading->declared.first;
  uint64_t ids[LARGEST_ORDER];
  if (value == 0) return PETSC_SUCCESS;
  if (!(isfinite(value) && value > 0) && !IgnoresWeights(reading))
    ScannerFail(scanner, "entry (%" PRIu64 ", %" PRIu64 ") is %g, which is %s%s", row + first,
                column + first, value, isfinite(value) ? "negative" : "not finite",
                WeightAdvice(reading));
  ids[0] = row + first;
  for (int mode = 1; mode < last; mode++, column /= nodes) ids[mode] = column % nodes + first;
  ids[last] = column + first;
  if (reading->source != MLPR_SOURCE_GRAPH)
    PetscCall(BufferAppend(&reading->records->weights, &value, sizeof value));
  PetscCall(StageIds(reading, scanner, ids, last + 1));
  return reading->staged.size < 1 << 22 ? PETSC_SUCCESS
                                        : IdListTake(&reading->records->ids, &reading->staged);
}

bool CheckGraphWeight(const Reading *reading, Scanner *scanner, Field field, double *weight)
{
  if (!ParseReal(field.text, field.length, weight))
    return ScannerFail(scanner, "the weight '%.*s' is not a number", QUOTED(field));
  return IgnoresWeights(reading) || (isfinite(*weight) && *weight >= 0) ||
         ScannerFail(scanner, "the weight '%.*s' is %s%s", QUOTED(field),
                     isfinite(*weight) ? "negative" : "not finite", WeightAdvice(reading));
}
