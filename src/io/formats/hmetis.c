/* hMETIS: "HYPEREDGES NODES [FLAGS]", then a line for each hyperedge with its members. With the
   flags 1 or 11 that line starts with a weight. With 10 or 11, a line for each node's weight
   follows. */
#include "io/formats/matrix.h"

typedef struct {
  Reading *reading;
  Matrix shape; /* a row for each hyperedge */
  bool has_weights, has_node_weights;
  int64_t lines;
} Hmetis;

static bool IsMarkedAsHmetis(const TextInput *input)
{
  return TextHasSuffix(input, ".hgr") || TextHasSuffix(input, ".hmetis");
}

static bool ParseHmetisHeader(Scanner *head, Hmetis *file)
{
  Field fields[3];
  uint64_t numbers[3] = {0};
  const int count = NextRecord(head) ? TakeFields(head, fields, 3) : 0;
  bool is_valid = count == 2 || count == 3;
  for (int i = 0; is_valid && i < count; i++) is_valid = FieldIsWhole(fields[i], &numbers[i]);
  if (!is_valid || !numbers[0] || !numbers[1] || numbers[2] > 11 || numbers[2] % 10 > 1)
    return ScannerFail(head, "expected an hMETIS header, 'HYPEREDGES NODES [FLAGS]'; if each line "
                             "is a hyperedge, say --format hyperedges");
  file->shape.rows = numbers[0];
  file->shape.columns = numbers[1];
  file->has_weights = numbers[2] % 10;
  file->has_node_weights = numbers[2] >= 10;
  return true;
}

static PetscErrorCode ParseHyperedge(const Hmetis *file, Scanner *scanner, uint64_t row)
{
  Reading *reading = file->reading;
  const bool is_list = reading->source == MLPR_SOURCE_HYPERGRAPH;
  double weight = 1;
  int64_t size = 0;
  Field field;
  if (file->has_weights && NextField(scanner, &field))
    FieldToEdgeWeight(reading, scanner, field, &weight);
  for (uint64_t node;
       !scanner->fault.code && NextField(scanner, &field) && FieldToIndex(scanner, field, &node);
       size++) {
    if (node - 1 >= file->shape.columns)
      ScannerFail(scanner, "member %" PRIu64 " is outside the nodes 1 to %" PRIu64, node,
                  file->shape.columns);
    PetscCall(is_list ? StageIds(reading, scanner, &node, 1)
                      : MatrixAdd(&file->shape, scanner, row, node - 1, weight));
  }
  return is_list ? EndListOfLine(reading, scanner, size, weight) : PETSC_SUCCESS;
}

static PetscErrorCode ParseHmetisLines(Scanner *scanner, void *state)
{
  Hmetis *file = state;
  int64_t row;
  PetscCall(CountRecordsBefore(file->reading, scanner, false, &file->lines, &row));
  for (Field weight; NextRecord(scanner); row++) {
    if ((uint64_t)row < file->shape.rows)
      PetscCall(ParseHyperedge(file, scanner, (uint64_t)row));
    else if (file->has_node_weights && (!NextField(scanner, &weight) || !LineIsEmpty(scanner)))
      ScannerFail(scanner,
                  "expected a node's weight, since the hyperedges that are declared have ended");
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadHmetis(Reading *reading)
{
  Hmetis file = {reading, .shape = {reading, .first = 1}};
  Scanner head = TextHead(&reading->input);
  const bool is_list = reading->source == MLPR_SOURCE_HYPERGRAPH;
  const char *flaw =
      ParseHmetisHeader(&head, &file) && !is_list ? MatrixPrepare(&file.shape) : NULL;
  if (flaw) ScannerFail(&head, "%s", flaw);
  reading->input.dialect.has_long_rows = true;
  PetscCall(TextSkipHeader(&reading->input, &head));
  if (is_list) reading->records->width = 1;
  if (!is_list) AddDetail(reading, "a row for each hyperedge");
  PetscCall(is_list ? DeclareNodes(reading, 1, file.shape.columns)
                    : MatrixDeclareNodes(&file.shape));
  if (file.has_weights) DescribeWeights(reading);
  if (file.has_node_weights) AddDetail(reading, "dropped the nodes' weights");
  PetscCall(ScanRecords(reading, ParseHmetisLines, &file));
  const uint64_t declared = file.shape.rows + (file.has_node_weights ? file.shape.columns : 0);
  Require(reading->context, (uint64_t)file.lines == declared,
          "%s:%" PRId64 ": the header declares %" PRIu64
          " lines below it, but the file has %" PRId64,
          reading->input.path, head.line, declared, file.lines);
  return PETSC_SUCCESS;
}

const Format hmetis_format = {.name = "hmetis",
                              .title = "hMETIS",
                              .sources = 1U << MLPR_SOURCE_HYPERGRAPH | AS_BIPARTITE_GRAPH,
                              .is_marked = IsMarkedAsHmetis,
                              .read = ReadHmetis,
                              .takes = TAKES_SIDES,
                              .lines = LINES_LISTS};
