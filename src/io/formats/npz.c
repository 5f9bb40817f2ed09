/* SciPy's sparse .npz: a zip file of NumPy arrays, which hold a matrix as CSR, CSC or COO. Three of
   them must be read in step, so rank 0 reads them all and deals out the entries. */
#include "io/formats/matrix.h"
#include "io/formats/numpy.h"
#include "io/stream/files.h"

enum { AT_A_TIME = 4096 };

/* An array whose items are taken in order. */
typedef struct {
  TextInput file;
  NumpyArray array;
  size_t used; /* of the file's head, which is refilled */
  uint64_t left;
} Member;

/* A line is a row, or in CSC a column. */
enum { FORMAT, SHAPE, LINES, INDICES, VALUES, MEMBER_COUNT };

typedef struct {
  Matrix matrix;
  Member members[MEMBER_COUNT];
  int opened;
  char format[8];
  uint64_t taken, line, line_end; /* the first counts entries, and the second the lines begun */
  Scanner place;
} Npz;

static void NoteDamage(Npz *self, const char *cause)
{
  FaultSet(&self->place.fault, "%s is damaged: %s", self->place.path, cause);
}

static PetscErrorCode OpenMember(Npz *self, const char *name)
{
  Member *member = &self->members[self->opened];
  if (self->place.fault.code) return PETSC_SUCCESS;
  self->opened++;
  TextPrepare(self->matrix.reading->context, self->place.path, name, &member->file);
  PetscCall(TextReadHead(&member->file, false));
  self->place.fault = member->file.info.fault;
  if (self->place.fault.code) return PETSC_SUCCESS;
  const char *flaw = ParseNumpyHeader(&member->file.head, &member->array);
  if (!flaw && (self->opened == 1) != !!strchr("SU", member->array.kind))
    flaw = "has the wrong type";
  if (flaw) FaultSet(&self->place.fault, "%s: %s %s", self->place.path, name, flaw);
  member->used = member->array.start;
  member->left = member->array.shape[0] * member->array.shape[1];
  return PETSC_SUCCESS;
}

/* `item` gets NULL after a fault. */
static PetscErrorCode NextItem(Npz *self, int which, const char **item)
{
  Member *member = &self->members[which];
  Buffer *bytes = &member->file.head;
  const size_t size = member->array.item_bytes;
  *item = NULL;
  if (self->place.fault.code) return PETSC_SUCCESS;
  /* The checksum is at the end, so the last item reads on to there. */
  if (member->used + size > bytes->size || member->left == 1) {
    bytes->size -= member->used;
    memmove(bytes->data, bytes->data + member->used, bytes->size);
    member->used = 0;
    PetscCall(TextReadStream(&member->file, BLOCK_SIZE, bytes, &(bool){false}));
    self->place.fault = member->file.info.fault;
  }
  if (!member->left || member->used + size > bytes->size)
    NoteDamage(self, "one of its arrays is too short");
  if (self->place.fault.code) return PETSC_SUCCESS;
  *item = bytes->data + member->used;
  member->used += size;
  member->left--;
  return PETSC_SUCCESS;
}

static PetscErrorCode NextWhole(Npz *self, int which, uint64_t end, uint64_t *whole)
{
  const char *item;
  PetscCall(NextItem(self, which, &item));
  if (item && !(NumpyWhole(&self->members[which].array, item, whole) && *whole < end))
    NoteDamage(self, "an index is outside the matrix");
  return PETSC_SUCCESS;
}

static bool IsFormat(const Npz *self, const char *format)
{
  return strcmp(self->format, format) == 0;
}

static PetscErrorCode OpenMembers(Npz *self)
{
  const char *text;
  PetscCall(OpenMember(self, "format.npy"));
  PetscCall(NextItem(self, FORMAT, &text));
  for (size_t i = 0, length = 0;
       text && i < self->members[FORMAT].array.item_bytes && length + 1 < sizeof self->format; i++)
    if (text[i]) self->format[length++] = text[i];
  const bool is_coo = IsFormat(self, "coo");
  if (!is_coo && !IsFormat(self, "csr") && !IsFormat(self, "csc"))
    FaultSet(&self->place.fault,
             "%s holds a matrix in the form '%s'; call tocsr() before you save it",
             self->place.path, self->format);
  PetscCall(OpenMember(self, "shape.npy"));
  if (self->members[SHAPE].left != 2)
    FaultSet(&self->place.fault, "%s holds an array that does not have two dimensions",
             self->place.path);
  PetscCall(NextWhole(self, SHAPE, INT64_MAX, &self->matrix.rows));
  PetscCall(NextWhole(self, SHAPE, INT64_MAX, &self->matrix.columns));
  PetscCall(OpenMember(self, is_coo ? "row.npy" : "indptr.npy"));
  PetscCall(OpenMember(self, is_coo ? "col.npy" : "indices.npy"));
  PetscCall(OpenMember(self, "data.npy"));
  const uint64_t entries = self->members[VALUES].left,
                 lines = IsFormat(self, "csc") ? self->matrix.columns : self->matrix.rows;
  if (self->members[INDICES].left != entries ||
      self->members[LINES].left != (is_coo ? entries : lines + 1))
    NoteDamage(self, "the lengths of its arrays do not agree");
  return is_coo ? PETSC_SUCCESS : NextWhole(self, LINES, 1, &self->line_end);
}

/* Goes on to the line that has the next entry. `has_entry` is false after the last. */
static PetscErrorCode FindLine(Npz *self, uint64_t *line, bool *has_entry)
{
  *has_entry = self->members[VALUES].left > 0;
  if (IsFormat(self, "coo"))
    return *has_entry ? NextWhole(self, LINES, self->matrix.rows, line) : PETSC_SUCCESS;
  while (self->taken == self->line_end && self->members[LINES].left && !self->place.fault.code) {
    PetscCall(NextWhole(self, LINES, INT64_MAX, &self->line_end));
    if (self->line_end < self->taken) NoteDamage(self, "its rows do not follow one another");
    self->line++;
  }
  if (*has_entry != (self->taken < self->line_end))
    NoteDamage(self, "its rows do not add up to its entries");
  *line = self->line - 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode MakeEntries(Buffer *entries, void *state)
{
  Npz *self = state;
  const bool is_csc = IsFormat(self, "csc");
  for (int i = 0; i < AT_A_TIME; i++, self->taken++) {
    uint64_t line = 0, index = 0;
    const char *value;
    bool has_entry;
    PetscCall(FindLine(self, &line, &has_entry));
    if (!has_entry) break;
    PetscCall(NextWhole(self, INDICES, is_csc ? self->matrix.rows : self->matrix.columns, &index));
    PetscCall(NextItem(self, VALUES, &value));
    if (!value) break;
    const MatrixEntry entry = {is_csc ? index : line, is_csc ? line : index,
                               NumpyReal(&self->members[VALUES].array, value)};
    PetscCall(BufferAppend(entries, &entry, sizeof entry));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMatrix(Npz *self)
{
  Reading *reading = self->matrix.reading;
  const Context *context = reading->context;
  if (context->rank == 0) PetscCall(OpenMembers(self));
  PetscCall(FaultAgree(context, &self->place.fault));
  PetscCall(SumHashes(context, &self->matrix.rows));
  PetscCall(SumHashes(context, &self->matrix.columns));
  const char *flaw = MatrixPrepare(&self->matrix);
  Require(context, !flaw, "%s is %" PRIu64 " by %" PRIu64 ", but %s", self->place.path,
          self->matrix.rows, self->matrix.columns, flaw);
  PetscCall(MatrixDeclareNodes(&self->matrix));
  DescribeWeights(reading);
  return MatrixDeal(&self->matrix, false, MakeEntries, self, &self->place);
}

static PetscErrorCode ReadNpz(Reading *reading)
{
  Npz *self;
  PetscCall(PetscNew(&self));
  self->matrix.reading = reading;
  self->place.path = reading->input.path;
  const PetscErrorCode status = ReadMatrix(self);
  for (int i = 0; i < self->opened; i++) PetscCall(TextClose(&self->members[i].file));
  PetscCall(PetscFree(self));
  return status;
}

/* Another .npz is an archive like any other, whose arrays are chosen with --member. */
static PetscErrorCode OpenIfSparse(Reading *reading, const char *path, bool *is_open)
{
  const Context *context = reading->context;
  TextInput *input = &reading->input;
  bool is_pipe;
  int64_t is_sparse = 0;
  *is_open = false;
  if (reading->settings->member || !(HasSuffix(path, ".npz") || reading->settings->format))
    return PETSC_SUCCESS;
  PetscCall(TextIsPipe(context, path, &is_pipe));
  TextPrepare(context, path, "format.npy", input);
  if (context->rank == 0 && !is_pipe) PetscCall(TextReadHead(input, false));
  is_sparse = input->info.layers[0] && !strstr(input->info.fault.text, "holds no file named");
  PetscCall(TextClose(input));
  PetscCall(MaxCounts(context, &is_sparse, 1));
  TextPrepare(context, path, NULL, input);
  *is_open = is_sparse;
  return PETSC_SUCCESS;
}

/* Its head is that of whichever array comes first. */
static bool IsNeverMarked(const TextInput *input)
{
  (void)input;
  return false;
}

const Format npz_format = {.name = "npz",
                           .title = "SciPy's sparse matrix",
                           .sources = AS_ANY_MATRIX,
                           .is_marked = IsNeverMarked,
                           .read = ReadNpz,
                           .takes = TAKES_MATRIX,
                           .open = OpenIfSparse};
