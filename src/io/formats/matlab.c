/* MATLAB .mat files. Their library reads a variable whole, so rank 0 does it alone. */
#include "io/formats/matrix.h"

static bool RecogniseMatlab(const TextInput *input)
{
  const char *head = input->head.data;
  return input->head.size >= 128 && strncmp(head, "MATLAB ", 7) == 0 &&
         (memcmp(head + 126, "IM", 2) == 0 || memcmp(head + 126, "MI", 2) == 0);
}

#ifdef MLPR_HAVE_MATIO
#include "base/memory.h"
#include "io/stream/big_endian.h"

#include <math.h>
#include <matio.h>

typedef struct {
  Reading *reading;
  const char *path;
  char name[128]; /* of the variable */
  Matrix shape;
  Scanner place; /* for faults */
} Matlab;

/* matio's own messages would go to standard error, and its errors abort. They carry no context. */
static bool matio_complained;

static void NoteComplaint(int level, const char *message)
{
  (void)message;
  matio_complained |= level <= MATIO_LOG_LEVEL_CRITICAL;
}

static bool IsNumeric(const matvar_t *variable)
{
  return variable && variable->class_type >= MAT_C_SPARSE && variable->class_type <= MAT_C_UINT64;
}

static size_t CountElements(const matvar_t *variable)
{
  size_t count = 1;
  for (int i = 0; i < variable->rank; i++) count *= variable->dims[i];
  return count;
}

static matvar_t *FieldOf(matvar_t *variable, const char *field, size_t element)
{
  if (variable->class_type != MAT_C_STRUCT || element >= CountElements(variable) ||
      !Mat_VarGetNumberOfFields(variable))
    return NULL;
  return Mat_VarGetStructFieldByName(variable, field, element);
}

/* A SuiteSparse problem is a structure with its matrix in the field A. */
static matvar_t *MatrixOf(matvar_t *variable, size_t element)
{
  if (variable->class_type == MAT_C_STRUCT) variable = FieldOf(variable, "A", element);
  return IsNumeric(variable) && variable->rank >= 2 ? variable : NULL;
}

/* The only variable that is more than a number or a vector, or failing that, the only number. */
static void ChooseVariable(Matlab *matlab, mat_t *file)
{
  char names[256] = "";
  int count = 0;
  for (matvar_t *variable; (variable = Mat_VarReadNextInfo(file)); Mat_VarFree(variable)) {
    const matvar_t *matrix = MatrixOf(variable, 0);
    if (!variable->name || !matrix) continue;
    const bool large = matrix->dims[0] > 1 && matrix->dims[1] > 1;
    if (large || !matlab->name[0])
      (void)snprintf(matlab->name, sizeof matlab->name, "%s", variable->name);
    if (large)
      (void)snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s",
                     count++ ? ", " : "", variable->name);
  }
  if (count > 1)
    FaultSet(&matlab->place.fault, "%s has several arrays (%s); choose with --variable",
             matlab->path, names);
}

static double ValueAt(const void *data, enum matio_types type, size_t at)
{
  /* clang-format off */
  switch (type) {
  case MAT_T_DOUBLE: return ((const double *)data)[at];
  case MAT_T_SINGLE: return ((const float *)data)[at];
  case MAT_T_INT8:   return ((const int8_t *)data)[at];
  case MAT_T_UINT8:  return ((const uint8_t *)data)[at];
  case MAT_T_INT16:  return ((const int16_t *)data)[at];
  case MAT_T_UINT16: return ((const uint16_t *)data)[at];
  case MAT_T_INT32:  return ((const int32_t *)data)[at];
  case MAT_T_UINT32: return ((const uint32_t *)data)[at];
  case MAT_T_INT64:  return (double)((const int64_t *)data)[at];
  case MAT_T_UINT64: return (double)((const uint64_t *)data)[at];
  default:           return NAN;
  }
  /* clang-format on */
}

static PetscErrorCode AddSparse(Matlab *matlab, const matvar_t *matrix, uint64_t columns)
{
  const mat_sparse_t *sparse = matrix->data;
  matio_complained |= sparse->njc != columns + 1;
  for (uint64_t column = 0; column < columns && !matio_complained; column++) {
    for (size_t at = sparse->jc[column]; at < sparse->jc[column + 1] && !matio_complained; at++) {
      matio_complained |=
          at >= sparse->nir || at >= sparse->ndata || sparse->ir[at] >= matrix->dims[0];
      if (!matio_complained)
        PetscCall(MatrixAdd(&matlab->shape, &matlab->place, sparse->ir[at], column,
                            ValueAt(sparse->data, matrix->data_type, at)));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddMatrix(Matlab *matlab, const matvar_t *matrix)
{
  const uint64_t rows = matrix->dims[0];
  uint64_t columns = 1;
  bool cubical = true;
  for (int mode = 1; mode < matrix->rank; mode++) {
    columns *= matrix->dims[mode];
    cubical &= matrix->rank == 2 || matrix->dims[mode] == rows;
  }
  matlab->shape.rows = rows;
  matlab->shape.columns = columns;
  const char *flaw = MatrixPrepare(&matlab->shape);
  if (matrix->rank > 2 && (!cubical || matlab->reading->source != MLPR_SOURCE_TENSOR))
    flaw = "it has more dimensions; only a tensor may, and then all of one size";
  if (matrix->isComplex) flaw = "it must be real";
  if (flaw) {
    FaultSet(&matlab->place.fault, "%s: %s is %s%" PRIu64 " by %" PRIu64 ", but %s", matlab->path,
             matlab->name, matrix->isComplex ? "complex, " : "", rows, columns, flaw);
    return PETSC_SUCCESS;
  }
  matio_complained |= !matrix->data;
  if (matio_complained) return PETSC_SUCCESS;
  if (matrix->class_type == MAT_C_SPARSE) return AddSparse(matlab, matrix, columns);
  matio_complained |= matrix->nbytes < rows * columns * Mat_SizeOf(matrix->data_type);
  for (uint64_t at = 0; at < rows * columns && !matio_complained; at++)
    PetscCall(MatrixAdd(&matlab->shape, &matlab->place, at % rows, at / rows,
                        ValueAt(matrix->data, matrix->data_type, at)));
  return PETSC_SUCCESS;
}

/* Cuts "(2)" off a name, and gives 1. An array of structures needs it. */
static size_t TakeElement(char *name)
{
  char *bracket = strchr(name, '(');
  uint64_t number;
  if (!bracket || !ParseDigits(bracket + 1, strcspn(bracket + 1, ")"), &number) || number == 0)
    return SIZE_MAX;
  *bracket = '\0';
  return (size_t)number - 1;
}

static size_t ChooseElement(Matlab *matlab, const matvar_t *variable, const char *name,
                            size_t element)
{
  if (element != SIZE_MAX) return element;
  if (variable->class_type == MAT_C_STRUCT && CountElements(variable) > 1)
    FaultSet(&matlab->place.fault,
             "%s: %s is an array of %zu structures; choose one, as with --variable '%s(1)'",
             matlab->path, name, CountElements(variable), name);
  return 0;
}

/* A few packed bytes can declare any size, and matio would allocate it. */
static void CheckRoom(Matlab *matlab, mat_t *file, const char *name)
{
  matvar_t *variable = Mat_VarReadInfo(file, name);
  if (IsNumeric(variable) && variable->class_type != MAT_C_SPARSE &&
      (double)CountElements(variable) * (double)Mat_SizeOfClass(variable->class_type) >
          MemoryHeadroom())
    FaultSet(&matlab->place.fault, "%s: not enough memory for %s, which is dense with %zu entries",
             matlab->path, name, CountElements(variable));
  Mat_VarFree(variable);
}

/* The name may go on into a structure, as "Problem.A" or "Graphs(2).A". */
static PetscErrorCode ReadVariable(Matlab *matlab, mat_t *file)
{
  char path[sizeof matlab->name], *rest;
  memcpy(path, matlab->name, sizeof path);
  char *name = strtok_r(path, ".", &rest);
  size_t element = name ? TakeElement(name) : 0;
  if (name) CheckRoom(matlab, file, name);
  matvar_t *variable = name && !matlab->place.fault.code ? Mat_VarRead(file, name) : NULL,
           *part = variable;
  for (char *field; part && (field = strtok_r(NULL, ".", &rest)); name = field) {
    const size_t chosen = ChooseElement(matlab, part, name, element);
    element = TakeElement(field);
    part = FieldOf(part, field, chosen);
  }
  const matvar_t *matrix = part ? MatrixOf(part, ChooseElement(matlab, part, name, element)) : NULL;
  PetscErrorCode status = PETSC_SUCCESS;
  if (matrix && !matlab->place.fault.code)
    status = AddMatrix(matlab, matrix);
  else if (!matio_complained)
    FaultSet(&matlab->place.fault, "%s has no numeric array%s%s", matlab->path,
             name ? " named " : "", matlab->name);
  Mat_VarFree(variable);
  return status;
}

static PetscErrorCode ReadFile(Matlab *matlab, const char *location)
{
  const char *chosen = matlab->reading->settings->variable;
  matio_complained = false;
  /* The message has become const in newer versions of matio. */
  Mat_LogInitFunc("mlpr",
                  _Generic(&Mat_LogInitFunc, int (*)(const char *, void (*)(int, const char *))
                           : NoteComplaint, default
                           : (void (*)(int, char *))NoteComplaint));
  mat_t *file = Mat_Open(location, MAT_ACC_RDONLY);
  if (file) {
    if (chosen)
      (void)snprintf(matlab->name, sizeof matlab->name, "%s", chosen);
    else
      ChooseVariable(matlab, file);
    if (!matlab->place.fault.code) PetscCall(ReadVariable(matlab, file));
    Mat_Close(file);
  }
  if (!file || matio_complained)
    FaultSet(&matlab->place.fault, "%s is damaged or cut short", matlab->path);
  return KeepStaged(matlab->reading);
}

/* matio takes a file that is cut short as one with fewer entries. In version 5, each variable
   starts with its length; version 7.3 is HDF5, which checks for itself. */
static PetscErrorCode CheckLength(const TextInput *input, Fault *fault)
{
  const unsigned char *head = (const unsigned char *)input->head.data;
  if (!RecogniseMatlab(input)) return PETSC_SUCCESS;
  const bool little_endian = head[126] == 'I';
  Buffer tag = {0};
  int64_t at = head[little_endian ? 125 : 124] == 1 ? 128 : input->size;
  for (uint32_t length; at < input->size && !fault->code; at += 8 + (int64_t)length) {
    tag.size = 0;
    PetscCall(TextReadBytes(input, at, 8, &tag, fault));
    length = (uint32_t)LoadBigEndian(tag.data + 4, 4);
    if (little_endian) length = __builtin_bswap32(length);
  }
  if (at > input->size) FaultSet(fault, "%s is damaged or cut short", input->path);
  return BufferFree(&tag);
}

static PetscErrorCode ReadMatlab(Reading *reading)
{
  const Context *context = reading->context;
  Matlab matlab = {.reading = reading, .path = reading->input.path, .shape = {reading, .first = 1}};
  matlab.place.path = matlab.path;
  PetscCall(TextMakeSeekable(&reading->input));
  if (context->rank == 0) PetscCall(CheckLength(&reading->input, &matlab.place.fault));
  if (context->rank == 0 && !matlab.place.fault.code)
    PetscCall(ReadFile(&matlab, TextLocation(&reading->input)));
  PetscCall(FaultAgree(context, &matlab.place.fault));
  int64_t shape[2] = {(int64_t)matlab.shape.rows, (int64_t)matlab.shape.columns};
  PetscCall(MaxCounts(context, shape, 2));
  matlab.shape.rows = (uint64_t)shape[0];
  matlab.shape.columns = (uint64_t)shape[1];
  (void)MatrixPrepare(&matlab.shape); /* rank 0 has found no fault with it */
  AddDetail(reading, "variable %.64s", matlab.name);
  DescribeWeights(reading);
  return MatrixDeclareNodes(&matlab.shape);
}
#else
static PetscErrorCode ReadMatlab(Reading *reading)
{
  SETERRQ(reading->context->comm, PETSC_ERR_USER_INPUT,
          "%s is a MATLAB file, but this mlpr was built without matio", reading->input.path);
}
#endif

const Format matlab_format = {.name = "mat",
                              .title = "MATLAB",
                              .sources = AS_ANY_MATRIX,
                              .is_marked = RecogniseMatlab,
                              .read = ReadMatlab,
                              .takes = TAKES_VARIABLE | TAKES_MATRIX};
