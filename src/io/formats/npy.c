/* NumPy's .npy: an edge in each row or in each column, perhaps with its weight; or a square
   adjacency matrix. Each rank reads its own range of the file. */
#include "base/partition.h"
#include "io/formats/matrix.h"
#include "io/formats/numpy.h"

enum { AT_A_TIME = 1 << 16 };

typedef struct {
  Matrix matrix; /* without rows, unless the array is one */
  NumpyArray array;
  int width; /* the items of a record: an edge, or one entry of the matrix */
  int64_t records;
  bool is_interleaved; /* a record's items stand together in the file */
  Buffer items[3];
  Scanner place;
} Npy;

static PetscErrorCode AddEdge(Npy *self, int64_t record, const char *const *items)
{
  Reading *reading = self->matrix.reading;
  uint64_t ids[2];
  char text[64];
  const double weight = self->width == 3 ? NumpyReal(&self->array, items[2]) : 1;
  for (int end = 0; end < 2; end++) {
    if (!NumpyWhole(&self->array, items[end], &ids[end]))
      ScannerSetFault(&self->place,
                      "edge %" PRId64 " has the node %g, which is no exact id from 0 to 2^63",
                      record, NumpyReal(&self->array, items[end]));
    if (reading->records->named)
      PetscCall(SidedNameToNode(reading, &self->place, end,
                                (Field){text, FormatWhole(ids[end], text), false}, &ids[end]));
  }
  if (!(isfinite(weight) && weight >= 0)) {
    (void)snprintf(text, sizeof text, "the weight of edge %" PRId64, record);
    CheckEdgeWeight(reading, &self->place, weight, text);
  }
  PetscCall(StageIds(reading, &self->place, ids, 2));
  return KeepEdgeWeight(reading, weight);
}

static PetscErrorCode AddEntry(Npy *self, uint64_t record, const char *item)
{
  const uint64_t slow = record / self->matrix.rows, fast = record % self->matrix.rows;
  const bool is_fortran = self->array.is_fortran;
  return MatrixAdd(&self->matrix, &self->place, is_fortran ? fast : slow, is_fortran ? slow : fast,
                   NumpyReal(&self->array, item));
}

/* Collective. */
static PetscErrorCode ReadRange(Npy *self, int64_t first, int64_t count)
{
  Reading *reading = self->matrix.reading;
  const int64_t size = (int64_t)self->array.item_bytes,
                step = self->is_interleaved ? self->width * size : size;
  const char *items[3] = {NULL};
  for (int i = 0; i < (self->is_interleaved ? 1 : self->width); i++)
    PetscCall(TextReadOwnRange(&reading->input,
                               (int64_t)self->array.start + (i * self->records + first) * step,
                               count * step, &self->items[i]));
  for (int64_t record = 0; record < count && !self->place.fault.code; record++) {
    for (int i = 0; i < 3; i++)
      items[i] = (self->is_interleaved || i >= self->width ? self->items[0].data + i * size
                                                           : self->items[i].data) +
                 record * step;
    PetscCall(self->matrix.rows ? AddEntry(self, (uint64_t)(first + record), items[0])
                                : AddEdge(self, first + record, items));
  }
  PetscCall(FaultAgree(reading->context, &self->place.fault));
  return KeepStaged(reading);
}

/* Pairs come before triples, so 2 by 3 is three edges. */
static PetscErrorCode UnderstandShape(Npy *self)
{
  Reading *reading = self->matrix.reading;
  const uint64_t rows = self->array.shape[0], columns = self->array.shape[1];
  const bool is_by_rows = columns == 2 || (columns == 3 && rows != 2),
             is_by_columns = !is_by_rows && (rows == 2 || rows == 3);
  const bool is_matrix = !is_by_rows && !is_by_columns;
  Require(reading->context,
          self->array.dimensions == 2 && rows && columns && (!is_matrix || rows == columns),
          "%s has %" PRIu64 " by %" PRIu64 " items, but edges are m by 2 or 2 by m, with a third "
          "for weights, and an adjacency matrix is square",
          reading->input.path, rows, columns);
  Require(reading->context, rows != 3 || columns != 3,
          "%s is 3 by 3, so it may be a matrix or three weighted edges; save it with "
          "scipy.sparse.save_npz, or as text",
          reading->input.path);
  self->width = is_matrix ? 1 : (int)(is_by_rows ? columns : rows);
  self->records = (int64_t)(rows * columns) / self->width;
  self->is_interleaved = is_by_rows != self->array.is_fortran;
  AddDetail(reading, is_matrix    ? "an adjacency matrix"
                     : is_by_rows ? "an edge in each row"
                                  : "an edge in each column");
  if (self->width != 2) DescribeWeights(reading);
  reading->records->width = 2;
  reading->records->named = reading->settings->bipartite;
  Require(reading->context, !reading->records->named || !reading->settings->nodes.given,
          "with --bipartite the nodes have names; leave out --nodes");
  if (!is_matrix) return PETSC_SUCCESS;
  self->matrix.rows = self->matrix.columns = rows;
  return MatrixDeclareNodes(&self->matrix);
}

static PetscErrorCode ReadArray(Npy *self)
{
  Reading *reading = self->matrix.reading;
  const Context *context = reading->context;
  TextInput *input = &reading->input;
  const NumpyArray *array = &self->array;
  const char *flaw = ParseNumpyHeader(&input->head, &self->array);
  if (!flaw && strchr("SU", array->kind))
    flaw = "holds text; save it with numpy.savetxt and fmt='%s'";
  if (reading->source != MLPR_SOURCE_GRAPH)
    flaw = "is a NumPy array, which is read only as a graph; save it with numpy.savetxt, or a "
           "matrix with scipy.sparse.save_npz";
  Require(context, !flaw, "%s %s", input->path, flaw);
  PetscCall(TextMakeSeekable(input));
  const uint64_t size = array->start + array->shape[0] * array->shape[1] * array->item_bytes;
  Require(context, size == (uint64_t)input->size, "%s is %s", input->path,
          size > (uint64_t)input->size ? "cut short"
                                       : "longer than its array; save one array in a file");
  PetscCall(UnderstandShape(self));
  const int64_t first = EvenStart(self->records, context->ranks, context->rank),
                own = EvenStart(self->records, context->ranks, context->rank + 1) - first;
  for (int64_t done = 0; done < EvenStart(self->records, context->ranks, 1); done += AT_A_TIME) {
    PetscCall(RequireRoomToReadOn(reading, done / AT_A_TIME + 1));
    PetscCall(
        ReadRange(self, first + PetscMin(done, own), PetscClipInterval(own - done, 0, AT_A_TIME)));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadNpy(Reading *reading)
{
  Npy self = {.matrix.reading = reading, .place.path = reading->input.path};
  const PetscErrorCode status = ReadArray(&self);
  for (int i = 0; i < 3; i++) PetscCall(BufferFree(&self.items[i]));
  return status;
}

static bool IsNpy(const TextInput *input)
{
  return strncmp(input->head.data, NUMPY_MARK, 6) == 0;
}

const Format npy_format = {.name = "npy",
                           .title = "NumPy array",
                           .sources = AS_ANY_MATRIX | 1U << MLPR_SOURCE_SEQUENCES,
                           .is_marked = IsNpy,
                           .read = ReadNpy,
                           .takes = TAKES_SIDES};
