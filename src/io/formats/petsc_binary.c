/* PETSc's binary Mat and Vec files. MatLoad and VecLoad take only their own build's index width,
   and fail on one rank alone when a file is damaged, so we read the simple layout ourselves:

     Vec: class id, n, values
     Mat: class id, rows, columns, nonzeros, each row's length, column indices, values
          or, if dense, -1 for the nonzeros and then the values, row after row */
#include "io/formats/petsc_binary.h"

#include "base/partition.h"
#include "io/formats/matrix.h"
#include "io/stream/big_endian.h"

enum { CHUNK = 1 << 16 };

size_t BinaryIndexSize(const TextInput *input, uint64_t class_id)
{
  for (size_t size = 4; size <= 8; size += 4)
    if (input->head.size >= size && LoadBigEndian(input->head.data, size) == class_id) return size;
  return 0;
}

PetscErrorCode BinaryArrayNext(BinaryArray *array, const char **item)
{
  if (array->used + array->item_size > array->chunk.size) {
    array->chunk.size = array->used = 0;
    PetscCall(TextReadBytes(array->input, array->offset, CHUNK, &array->chunk, array->fault));
    array->offset += CHUNK;
    if (array->chunk.size < array->item_size)
      FaultSet(array->fault, "%s is cut short", array->input->path);
  }
  *item = array->chunk.data + array->used;
  array->used += array->item_size;
  return PETSC_SUCCESS;
}

typedef struct {
  Reading *reading;
  Matrix shape;
  uint64_t nonzeros;
  bool dense;
  int64_t start; /* of the object, in the file */
  BinaryArray lengths, indices, values;
  Scanner place; /* for faults */
} BinaryMat;

static PetscErrorCode NextLength(BinaryMat *matrix, uint64_t *length)
{
  const char *item;
  *length = matrix->shape.columns;
  if (matrix->dense) return PETSC_SUCCESS;
  PetscCall(BinaryArrayNext(&matrix->lengths, &item));
  *length = LoadBigEndian(item, matrix->lengths.item_size);
  if (*length > matrix->nonzeros) ScannerFail(&matrix->place, "a row is longer than the matrix");
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadRow(BinaryMat *matrix, uint64_t row)
{
  uint64_t length;
  PetscCall(NextLength(matrix, &length));
  for (uint64_t i = 0; i < length && !matrix->place.fault.code; i++) {
    const char *index = NULL, *value;
    if (!matrix->dense) PetscCall(BinaryArrayNext(&matrix->indices, &index));
    PetscCall(BinaryArrayNext(&matrix->values, &value));
    const uint64_t column = index ? LoadBigEndian(index, matrix->indices.item_size) : i;
    if (column >= matrix->shape.columns)
      ScannerFail(&matrix->place, "row %" PRIu64 " has a column outside the matrix", row);
    PetscCall(MatrixAdd(&matrix->shape, &matrix->place, row, column, LoadReal(value)));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadRows(BinaryMat *matrix, size_t index_size)
{
  Reading *reading = matrix->reading;
  const Context *context = reading->context;
  const int readers = TextReaders(&reading->input);
  const int64_t rows = (int64_t)matrix->shape.rows, size = (int64_t)index_size,
                header = matrix->start + 4 * size;
  const int64_t first = EvenStart(rows, readers, PetscMin(readers, context->rank));
  const int64_t end = EvenStart(rows, readers, PetscMin(readers, context->rank + 1));
  const BinaryArray array = {
      .input = &reading->input, .fault = &matrix->place.fault, .item_size = index_size};
  matrix->lengths = matrix->indices = matrix->values = array;
  matrix->values.item_size = sizeof(double);

  int64_t before = 0;
  matrix->lengths.offset = header + first * size;
  for (int64_t row = first; row < end && !matrix->place.fault.code; row++) {
    uint64_t length;
    PetscCall(NextLength(matrix, &length));
    before = PetscMin(before + (int64_t)PetscMin(length, matrix->nonzeros + 1),
                      (int64_t)matrix->nonzeros + 1);
  }
  int64_t total = before;
  PetscCall(SumCounts(context, &total, 1));
  PetscCall(SumCountsBelow(context, &before, 1));
  if (total != (int64_t)matrix->nonzeros)
    ScannerFail(&matrix->place, "the rows do not add up to the declared nonzeros");

  matrix->lengths.offset = header + first * size;
  matrix->lengths.chunk.size = 0;
  matrix->indices.offset = header + (rows + before) * size;
  matrix->values.offset =
      header + (matrix->dense ? 0 : (rows + (int64_t)matrix->nonzeros) * size) + 8 * before;
  for (int64_t row = first; row < end && !matrix->place.fault.code; row++)
    PetscCall(ReadRow(matrix, (uint64_t)row));
  PetscCall(KeepStaged(reading));
  return FaultAgree(context, &matrix->place.fault);
}

PetscErrorCode BinaryCheckEnd(const TextInput *input, size_t index_size, double end)
{
  Fault fault = {0};
  Buffer next = {0};
  if (end > (double)input->size) {
    FaultSet(&fault, "%s is cut short, or is not in double precision", input->path);
  } else if (end < (double)input->size && input->context->rank == 0) {
    PetscCall(TextReadBytes(input, (int64_t)end, 8, &next, &fault));
    if (LoadBigEndian(next.data, index_size) / 100 != MAT_FILE_CLASSID / 100)
      FaultSet(&fault, "%s is longer than it declares: is it from a complex PETSc?", input->path);
  }
  PetscCall(BufferFree(&next));
  return FaultAgree(input->context, &fault);
}

static size_t IndexSize(const TextInput *input)
{
  return PetscMax(BinaryIndexSize(input, MAT_FILE_CLASSID),
                  BinaryIndexSize(input, VEC_FILE_CLASSID));
}

/* On rank 0. The first Mat may follow some Vecs. With 32-bit indices, PETSc writes the largest
   integer for more nonzeros than that, and only the rows tell their number. */
static PetscErrorCode FindMat(BinaryMat *matrix, size_t size)
{
  const TextInput *input = &matrix->reading->input;
  BinaryArray *words = &matrix->lengths;
  uint64_t header[4] = {VEC_FILE_CLASSID};
  const char *item;
  *words = (BinaryArray){.input = input, .fault = &matrix->place.fault, .item_size = size};
  for (int64_t next = 0; header[0] == VEC_FILE_CLASSID && next + 4 * (int64_t)size <= input->size &&
                         !words->fault->code;
       next += (int64_t)(2 * size + 8 * PetscMin(header[1], (uint64_t)input->size))) {
    words->offset = matrix->start = next;
    words->chunk.size = 0;
    for (int i = 0; i < 4; i++) {
      PetscCall(BinaryArrayNext(words, &item));
      header[i] = LoadBigEndian(item, size);
    }
  }
  if (header[0] != MAT_FILE_CLASSID)
    FaultSet(words->fault, "%s is cut short, or has no PETSc Mat", input->path);
  matrix->shape.rows = header[1];
  matrix->shape.columns = header[2];
  matrix->nonzeros = header[3];
  if (size == 8 || header[3] != INT32_MAX) return PETSC_SUCCESS;
  matrix->nonzeros = 0;
  for (uint64_t row = 0; row < matrix->shape.rows && !words->fault->code; row++) {
    PetscCall(BinaryArrayNext(words, &item));
    matrix->nonzeros += LoadBigEndian(item, size);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ShareMatHeader(BinaryMat *matrix, size_t size)
{
  const Context *context = matrix->reading->context;
  if (context->rank == 0) PetscCall(FindMat(matrix, size));
  PetscCall(BufferFree(&matrix->lengths.chunk));
  PetscCall(FaultAgree(context, &matrix->place.fault));
  uint64_t header[4] = {matrix->shape.rows, matrix->shape.columns, matrix->nonzeros,
                        (uint64_t)matrix->start};
  PetscCallMPI(MPI_Bcast(header, 4, MPI_UINT64_T, 0, context->comm));
  matrix->shape.rows = header[0];
  matrix->shape.columns = header[1];
  matrix->nonzeros = header[2];
  matrix->start = (int64_t)header[3];
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMat(Reading *reading)
{
  TextInput *input = &reading->input;
  const size_t size = IndexSize(input);
  BinaryMat matrix = {.reading = reading, .shape.reading = reading, .place.path = input->path};
  PetscCall(TextMakeSeekable(input));
  Require(reading->context, size, "%s is no PETSc Mat", input->path);
  PetscCall(ShareMatHeader(&matrix, size));
  matrix.dense = matrix.nonzeros == UINT64_MAX >> (64 - 8 * size);
  const double rows = (double)matrix.shape.rows, width = (double)size;
  PetscCall(
      BinaryCheckEnd(input, size,
                     (double)matrix.start + 4 * width +
                         (matrix.dense ? 8 * rows * (double)matrix.shape.columns
                                       : rows * width + (double)matrix.nonzeros * (width + 8))));
  if (matrix.dense) matrix.nonzeros = matrix.shape.rows * matrix.shape.columns;
  const char *flaw = MatrixPrepare(&matrix.shape);
  Require(reading->context, !flaw, "%s is %" PRIu64 " by %" PRIu64 ", but %s", input->path,
          matrix.shape.rows, matrix.shape.columns, flaw);
  PetscCall(MatrixDeclareNodes(&matrix.shape));
  DescribeWeights(reading);
  const PetscErrorCode status = ReadRows(&matrix, size);
  PetscCall(BufferFree(&matrix.lengths.chunk));
  PetscCall(BufferFree(&matrix.indices.chunk));
  PetscCall(BufferFree(&matrix.values.chunk));
  return status;
}

static bool IsPetscMat(const TextInput *input)
{
  return IndexSize(input) > 0;
}

const Format petsc_format = {.name = "petsc",
                             .title = "PETSc binary",
                             .sources = AS_ANY_MATRIX,
                             .is_marked = IsPetscMat,
                             .read = ReadMat,
                             .takes = TAKES_MATRIX};
