/* Matrix Market files, coordinate or array. */
#include "io/formats/matrix.h"

typedef struct {
  Reading *reading;
  Matrix shape;
  uint64_t entries;
  bool is_array, is_half, is_skew; /* half: only one triangle is listed */
  int values;                      /* fields of an entry besides its indices */
  int64_t found, size_line;
} MarketFile;

static bool TakeBanner(Scanner *head)
{
  Field word;
  for (int line = 0; line < 20 && NextLine(head) && (LineIsEmpty(head) || LineIsComment(head));
       line++) {
    head->field += LineIsEmpty(head) ? 0 : strspn(head->field, "% ");
    if (head->field < head->line_end && NextField(head, &word) && FieldIs(word, "MatrixMarket"))
      return true;
  }
  return false;
}

static bool RecogniseMatrixMarket(const TextInput *input)
{
  Scanner head = TextHead(input);
  return TakeBanner(&head) || TextHasSuffix(input, ".mtx");
}

static bool ParseBanner(Scanner *head, MarketFile *matrix)
{
  static const char *const fields[] = {"real",    "double",           "integer", "pattern",
                                       "complex", "unsigned-integer", NULL};
  static const char *const symmetries[] = {"general", "symmetric", "skew-symmetric", "hermitian",
                                           NULL};
  Field words[4];
  if (!TakeBanner(head) || TakeFields(head, words, 4) != 4 || !FieldIs(words[0], "matrix") ||
      !(FieldIs(words[1], "coordinate") || FieldIs(words[1], "array")) ||
      !FieldIsOneOf(words[2], fields) || !FieldIsOneOf(words[3], symmetries))
    return ScannerFail(head, "expected a banner such as '%%%%MatrixMarket matrix coordinate real "
                             "general'; if this is an edge list, say --format edges");
  matrix->is_array = FieldIs(words[1], "array");
  matrix->values = FieldIs(words[2], "pattern") ? 0 : 1 + FieldIs(words[2], "complex");
  matrix->is_half = !FieldIs(words[3], "general");
  matrix->is_skew = FieldIs(words[3], "skew-symmetric");
  if (matrix->is_array && matrix->values == 0)
    return ScannerFail(head, "an array cannot be a pattern");
  const Reading *reading = matrix->reading;
  if ((reading->source == MLPR_SOURCE_TENSOR || reading->records->model.is_weighted) &&
      (matrix->values == 2 || matrix->is_skew))
    return ScannerFail(head, "weights cannot be complex or skew-symmetric");
  return true;
}

static bool ParseSizes(Scanner *head, MarketFile *matrix)
{
  Reading *reading = matrix->reading;
  Field sizes[3];
  if (!NextRecord(head) || TakeFields(head, sizes, 3) != (matrix->is_array ? 2 : 3))
    return ScannerFail(
        head, "expected the numbers of rows%s",
        matrix->is_array ? " and columns"
        : reading->source == MLPR_SOURCE_GRAPH
            ? ", columns and entries; if the file has none but in a comment, say --format edges"
            : ", columns and entries");
  if (!FieldToIndex(head, sizes[0], &matrix->shape.rows) ||
      !FieldToIndex(head, sizes[1], &matrix->shape.columns) ||
      (!matrix->is_array && !FieldToIndex(head, sizes[2], &matrix->entries)))
    return false;
  const uint64_t n = matrix->shape.rows;
  matrix->size_line = head->line;
  const char *flaw = matrix->is_half && n != matrix->shape.columns ? "a symmetric one is square"
                                                                   : MatrixPrepare(&matrix->shape);
  if (flaw)
    return ScannerFail(head, "the matrix is %" PRIu64 " by %" PRIu64 ", but %s", n,
                       matrix->shape.columns, flaw);
  if (!matrix->is_array) return true;
  matrix->entries =
      matrix->is_half ? n * (matrix->is_skew ? n - 1 : n + 1) / 2 : n * matrix->shape.columns;
  return (double)n * (double)matrix->shape.columns < 1e18 ||
         ScannerFail(head, "no file can hold an array of that size");
}

/* An array goes down each column; half of one starts each column at the diagonal. */
static uint64_t FirstRow(const MarketFile *matrix, uint64_t column)
{
  return matrix->is_half ? column + matrix->is_skew : 0;
}

static void Advance(const MarketFile *matrix, uint64_t steps, uint64_t at[2])
{
  if (!matrix->is_half && steps >= matrix->shape.rows) {
    at[1] += steps / matrix->shape.rows;
    steps %= matrix->shape.rows;
  }
  at[0] += steps;
  while (at[0] >= matrix->shape.rows && at[1] < matrix->shape.columns)
    at[0] = at[0] - matrix->shape.rows + FirstRow(matrix, ++at[1]);
}

static bool ParseMatrixEntry(const MarketFile *matrix, Scanner *scanner, uint64_t at[2],
                             double *value)
{
  Field fields[4];
  const int indices = matrix->is_array ? 0 : 2, count = TakeFields(scanner, fields, 4);
  double imaginary = 0;
  if (count != indices + matrix->values)
    return ScannerFail(
        scanner, "the line has %d field%s, but by the banner an entry has %d%s", count,
        count == 1 ? "" : "s", indices + matrix->values,
        indices && count == 3   ? "; for entries with a value, the banner must say real"
        : indices && count == 2 ? "; for entries without a value, the banner must say pattern"
                                : "");
  for (int i = 0; i < indices && FieldToIndex(scanner, fields[i], &at[i]); i++) at[i]--;
  if (scanner->fault.code ||
      (matrix->values > 0 && !FieldToReal(scanner, fields[indices], value)) ||
      (matrix->values > 1 && !FieldToReal(scanner, fields[indices + 1], &imaginary)))
    return false;
  if (matrix->values > 1) *value = hypot(*value, imaginary);
  return true;
}

static PetscErrorCode AddMatrixEntry(const MarketFile *matrix, Scanner *scanner,
                                     const uint64_t at[2], double value)
{
  if (at[0] >= matrix->shape.rows || at[1] >= matrix->shape.columns) {
    if (matrix->is_array)
      ScannerFail(scanner, "there are more than the %" PRIu64 " entries that are declared",
                  matrix->entries);
    else
      ScannerFail(scanner,
                  "entry (%" PRIu64 ", %" PRIu64 ") is outside the %" PRIu64 " by %" PRIu64
                  " matrix, which counts from 1",
                  at[0] + 1, at[1] + 1, matrix->shape.rows, matrix->shape.columns);
    return PETSC_SUCCESS;
  }
  PetscCall(MatrixAdd(&matrix->shape, scanner, at[0], at[1], value));
  if (!matrix->is_half || at[0] == at[1] || !MatrixNeedsBothTriangles(&matrix->shape))
    return PETSC_SUCCESS;
  return MatrixAdd(&matrix->shape, scanner, at[1], at[0], value);
}

static PetscErrorCode ParseArray(Scanner *scanner, void *state)
{
  MarketFile *matrix = state;
  uint64_t at[2] = {FirstRow(matrix, 0), 0};
  int64_t before;
  PetscCall(CountRecordsBefore(matrix->reading, scanner, false, &matrix->found, &before));
  Advance(matrix, (uint64_t)before, at);
  for (double value = 1; NextRecord(scanner) && ParseMatrixEntry(matrix, scanner, at, &value);
       Advance(matrix, 1, at))
    PetscCall(AddMatrixEntry(matrix, scanner, at, value));
  return PETSC_SUCCESS;
}

static PetscErrorCode ParseCoordinates(Scanner *scanner, void *state)
{
  MarketFile *matrix = state;
  for (uint64_t at[2] = {0}; !scanner->fault.code; matrix->found++) {
    double value = 1;
    if (matrix->values == 0 && NextPlainPair(scanner, at)) {
      at[0]--;
      at[1]--;
    } else if (!NextRecord(scanner) || !ParseMatrixEntry(matrix, scanner, at, &value)) {
      break;
    }
    PetscCall(AddMatrixEntry(matrix, scanner, at, value));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMatrixMarket(Reading *reading)
{
  MarketFile matrix = {.reading = reading, .shape = {reading, .first = 1}};
  Scanner head = TextHead(&reading->input);
  if (ParseBanner(&head, &matrix)) ParseSizes(&head, &matrix);
  PetscCall(TextSkipHeader(&reading->input, &head));
  PetscCall(MatrixDeclareNodes(&matrix.shape));
  AddDetail(reading, "%s, %s", matrix.is_array ? "array" : "coordinate",
            matrix.is_half ? "one triangle" : "general");
  if (matrix.values) DescribeWeights(reading);
  PetscCall(ScanRecords(reading, matrix.is_array ? ParseArray : ParseCoordinates, &matrix));
  if (!matrix.is_array) PetscCall(SumCounts(reading->context, &matrix.found, 1));
  Require(reading->context, (uint64_t)matrix.found == matrix.entries,
          "%s:%" PRId64 ": %" PRIu64 " entries are declared, but the file has %" PRId64,
          reading->input.path, matrix.size_line, matrix.entries, matrix.found);
  return PETSC_SUCCESS;
}

const Format matrix_market_format = {.name = "mtx",
                                     .title = "Matrix Market",
                                     .sources = AS_ANY_MATRIX,
                                     .is_marked = RecogniseMatrixMarket,
                                     .read = ReadMatrixMarket,
                                     .takes = TAKES_MATRIX,
                                     .lines = LINES_RECORDS};
