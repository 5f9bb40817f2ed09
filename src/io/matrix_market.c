/* Matrix Market coordinate files, as a graph's adjacency matrix. */
#include "io/format.h"

typedef struct {
  Reading *reading;
  uint64_t rows, columns, entries;
  int values; /* fields after the indices */
  int64_t found, zeros;
} Matrix;

static bool TakeBanner(Scanner *head)
{
  Field field;
  return NextLine(head) && NextField(head, &field) && FieldIs(field, "%%MatrixMarket");
}

static bool Recognise(const TextInput *input)
{
  Scanner head = TextHead(input);
  return TakeBanner(&head);
}

static bool ParseHeader(Scanner *head, Matrix *matrix)
{
  Field words[4], sizes[3];
  if (!TakeBanner(head) || TakeFields(head, words, 4) != 4 || !FieldIs(words[0], "matrix") ||
      !FieldIs(words[1], "coordinate"))
    return ScannerFail(head, "expected '%%%%MatrixMarket matrix coordinate FIELD SYMMETRY'");
  matrix->values = !FieldIs(words[2], "pattern");
  if (!NextRecord(head) || TakeFields(head, sizes, 3) != 3)
    return ScannerFail(head, "expected the numbers of rows, columns and entries");
  if (!FieldToIndex(head, sizes[0], &matrix->rows) ||
      !FieldToIndex(head, sizes[1], &matrix->columns) ||
      !FieldToIndex(head, sizes[2], &matrix->entries))
    return false;
  return (matrix->rows == matrix->columns && matrix->rows > 0) ||
         ScannerFail(head, "a graph's matrix is square and not empty");
}

static PetscErrorCode ParseBlock(Scanner *scanner, void *state)
{
  Matrix *matrix = state;
  while (NextRecord(scanner)) {
    Field fields[3];
    uint64_t at[2];
    double value = 1;
    if (TakeFields(scanner, fields, 3) != 2 + matrix->values) {
      ScannerFail(scanner, "expected %d fields", 2 + matrix->values);
      break;
    }
    if (!FieldToIndex(scanner, fields[0], &at[0]) || !FieldToIndex(scanner, fields[1], &at[1]) ||
        (matrix->values && !CheckGraphWeight(matrix->reading, scanner, fields[2], &value)))
      break;
    if (at[0] - 1 >= matrix->rows || at[1] - 1 >= matrix->columns)
      ScannerFail(scanner, "entry (%" PRIu64 ", %" PRIu64 ") is outside the matrix", at[0], at[1]);
    matrix->found++;
    if (value != 0) PetscCall(StageIds(matrix->reading, scanner, at, 2));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Read(Reading *reading)
{
  Matrix matrix = {.reading = reading};
  Scanner head = TextHead(&reading->input);
  ParseHeader(&head, &matrix);
  PetscCall(TextSkipHeader(&reading->input, &head));
  reading->records->width = 2;
  reading->declared = (IdRange){true, 1, matrix.rows};
  PetscCall(ScanRecords(reading, ParseBlock, &matrix));
  PetscCall(SumCounts(reading->context, &matrix.found, 1));
  Require(reading->context, (uint64_t)matrix.found == matrix.entries,
          "%s:%" PRId64 ": %" PRIu64 " entries are declared, but the file has %" PRId64,
          reading->input.path, head.line, matrix.entries, matrix.found);
  if (matrix.values) PetscCall(Notice(reading->context, "dropped the weights; zeros are no edges"));
  return PETSC_SUCCESS;
}

const Format matrix_market_format = {"Matrix Market", 1U << MLPR_SOURCE_GRAPH, Recognise, Read};
