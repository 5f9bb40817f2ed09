/* Edge lists: a line for each edge, with its two nodes and perhaps more columns. */
#include "io/format.h"

typedef struct {
  Reading *reading;
  int64_t weighted;
} EdgeList;

static bool ParseLine(EdgeList *list, Scanner *scanner, uint64_t edge[2])
{
  Field fields[3];
  double weight;
  const int count = TakeFields(scanner, fields, 3);
  if (count < 2)
    return ScannerFail(scanner, "an edge needs two nodes, but the line has only '%.*s'",
                       QUOTED(fields[0]));
  list->weighted += count > 2;
  return FieldToIndex(scanner, fields[0], &edge[0]) && FieldToIndex(scanner, fields[1], &edge[1]) &&
         (count == 2 || CheckGraphWeight(list->reading, scanner, fields[2], &weight));
}

static PetscErrorCode ParseBlock(Scanner *scanner, void *state)
{
  EdgeList *list = state;
  uint64_t edge[2];
  while (NextPlainPair(scanner, edge) || (NextRecord(scanner) && ParseLine(list, scanner, edge)))
    PetscCall(StageIds(list->reading, scanner, edge, 2));
  return PETSC_SUCCESS;
}

static PetscErrorCode Read(Reading *reading)
{
  EdgeList list = {.reading = reading};
  reading->records->width = 2;
  PetscCall(ScanRecords(reading, ParseBlock, &list));
  PetscCall(SumCounts(reading->context, &list.weighted, 1));
  if (list.weighted)
    PetscCall(Notice(reading->context, "dropped the weights: every line counts as an edge"));
  return PETSC_SUCCESS;
}

const Format edge_list_format = {"edge list", 1U << MLPR_SOURCE_GRAPH, NULL, Read};
