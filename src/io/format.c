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

bool CheckGraphWeight(const Reading *reading, Scanner *scanner, Field field, double *weight)
{
  if (!ParseReal(field.text, field.length, weight))
    return ScannerFail(scanner, "the weight '%.*s' is not a number", QUOTED(field));
  return reading->settings->ignore_weights || (isfinite(*weight) && *weight >= 0) ||
         ScannerFail(scanner,
                     "the weight '%.*s' is %s; --weights ignore takes every entry as an edge",
                     QUOTED(field), isfinite(*weight) ? "negative" : "not finite");
}
