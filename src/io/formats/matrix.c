#include "io/formats/matrix.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "base/partition.h"

#include <math.h>

enum { IDS_PER_BLOCK = 1 << 18 };

static bool IsBipartite(const Reading *reading)
{
  return reading->source == MLPR_SOURCE_GRAPH && reading->settings->bipartite;
}

/* 0 if the shape is that of no unfolding. */
static int OrderOfUnfolding(const Reading *reading, uint64_t rows, uint64_t columns)
{
  int order = 1;
  if (rows == 1 && columns == 1)
    return reading->settings->order ? (int)reading->settings->order : 2;
  for (; rows > 1 && columns > 1 && columns % rows == 0; columns /= rows) order++;
  return columns == 1 && order > 1 && order <= LARGEST_ORDER ? order : 0;
}

const char *MatrixPrepare(Matrix *matrix)
{
  const Reading *reading = matrix->reading;
  const char *columns = reading->settings->columns;
  Records *records = reading->records;
  if (reading->source == MLPR_SOURCE_TENSOR) {
    records->width = OrderOfUnfolding(reading, matrix->rows, matrix->columns);
    return records->width ? NULL : "a tensor's unfolding is real and n by n^(m-1)";
  }
  records->is_in_pieces = reading->source == MLPR_SOURCE_HYPERGRAPH;
  records->width = records->is_in_pieces ? 1 : 2;
  records->named = IsBipartite(reading);
  matrix->rows_are_hyperedges = columns && strcmp(columns, "1,2") == 0;
  if (!matrix->rows || !matrix->columns) return "a matrix must not be empty";
  if (records->is_in_pieces && columns && !matrix->rows_are_hyperedges &&
      strcmp(columns, "2,1") != 0)
    return "--columns must be 1,2 if its rows are the hyperedges, or 2,1 if its columns are";
  if (records->named && reading->settings->nodes.given)
    return "with --bipartite it has its own nodes; leave out --nodes";
  if (records->is_in_pieces || records->named || matrix->rows == matrix->columns) return NULL;
  return "a graph's matrix is square; if the rows and columns are different things, say "
         "--bipartite, or give it as --hypergraph";
}

static Field Numeral(uint64_t id, char digits[NUMBER_TEXT_SIZE])
{
  return (Field){digits, FormatWhole(id, digits), false};
}

/* Each rank names a share of them. */
static PetscErrorCode DeclareSide(const Matrix *matrix, const char *side, uint64_t count)
{
  const Context *context = matrix->reading->context;
  const int64_t end = EvenStart((int64_t)count, context->ranks, context->rank + 1);
  for (int64_t at = EvenStart((int64_t)count, context->ranks, context->rank); at < end; at++) {
    char text[2 * NUMBER_TEXT_SIZE];
    const int length =
        snprintf(text, sizeof text, "%s:%" PRIu64, side, matrix->first + (uint64_t)at);
    PetscCall(NameSetAdd(&matrix->reading->records->names, 1, &(Name){text, (size_t)length},
                         &(uint64_t){0}));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode MatrixDeclareNodes(const Matrix *matrix)
{
  Reading *reading = matrix->reading;
  if (IsBipartite(reading)) {
    PetscCall(RequireRoomForNodes(reading->context, PetscMax(matrix->rows, matrix->columns)));
    PetscCall(RequireRoomForNodes(reading->context, matrix->rows + matrix->columns));
    AddDetail(reading, "bipartite, with the rows as left:ID and the columns as right:ID");
    PetscCall(DeclareSide(matrix, "left", matrix->rows));
    return DeclareSide(matrix, "right", matrix->columns);
  }
  if (reading->source != MLPR_SOURCE_HYPERGRAPH)
    return DeclareNodes(reading, matrix->first, matrix->rows);
  AddDetail(reading, matrix->rows_are_hyperedges
                         ? "a hyperedge in each row and a node in each column"
                         : "a node in each row and a hyperedge in each column (for the reverse, "
                           "say --columns 1,2)");
  return DeclareNodes(reading, matrix->first,
                      matrix->rows_are_hyperedges ? matrix->columns : matrix->rows);
}

static PetscErrorCode AddMembership(const Matrix *matrix, Scanner *scanner, const uint64_t ids[2],
                                    double value)
{
  Reading *reading = matrix->reading;
  const int of_hyperedge = matrix->rows_are_hyperedges ? 0 : 1;
  char digits[NUMBER_TEXT_SIZE];
  PetscCall(StageIds(reading, scanner, &ids[1 - of_hyperedge], 1));
  return AddPiece(&reading->pieces, reading->records, Numeral(ids[of_hyperedge], digits), 1,
                  reading->records->model.is_weighted ? value : 1);
}

static PetscErrorCode AddSidedEdge(Reading *reading, Scanner *scanner, const uint64_t ids[2],
                                   double value)
{
  char digits[NUMBER_TEXT_SIZE];
  uint64_t edge[2] = {0};
  for (int end = 0; end < 2; end++)
    PetscCall(SidedNameToNode(reading, scanner, end, Numeral(ids[end], digits), &edge[end]));
  PetscCall(StageIds(reading, scanner, edge, 2));
  return KeepEdgeWeight(reading, value);
}

/* A graph's matrix is an unfolding of order 2. */
static PetscErrorCode AddUnfolded(const Matrix *matrix, Scanner *scanner, uint64_t row,
                                  uint64_t column, double value)
{
  Reading *reading = matrix->reading;
  const int last = reading->records->width - 1;
  uint64_t ids[LARGEST_ORDER];
  ids[0] = row + matrix->first;
  for (int mode = 1; mode < last; mode++, column /= matrix->rows)
    ids[mode] = column % matrix->rows + matrix->first;
  ids[last] = column + matrix->first;
  if (reading->source == MLPR_SOURCE_TENSOR || reading->records->model.is_weighted)
    PetscCall(BufferAppend(&reading->records->weights, &value, sizeof value));
  return StageIds(reading, scanner, ids, last + 1);
}

PetscErrorCode MatrixAdd(const Matrix *matrix, Scanner *scanner, uint64_t row, uint64_t column,
                         double value)
{
  Reading *reading = matrix->reading;
  const uint64_t ids[2] = {row + matrix->first, column + matrix->first};
  if (value == 0) return PETSC_SUCCESS;
  if (!(isfinite(value) && value > 0)) {
    char entry[64];
    (void)snprintf(entry, sizeof entry, "entry (%" PRIu64 ", %" PRIu64 ")", ids[0], ids[1]);
    CheckEdgeWeight(reading, scanner, value, entry);
  }
  if (scanner->fault.code) return PETSC_SUCCESS;
  if (reading->source == MLPR_SOURCE_HYPERGRAPH)
    PetscCall(AddMembership(matrix, scanner, ids, value));
  else if (IsBipartite(reading))
    PetscCall(AddSidedEdge(reading, scanner, ids, value));
  else
    PetscCall(AddUnfolded(matrix, scanner, row, column, value));
  return reading->staged.size < IDS_PER_BLOCK * sizeof(uint64_t) ? PETSC_SUCCESS
                                                                 : KeepStaged(reading);
}

typedef struct {
  const Matrix *matrix;
  bool is_made_by_all, has_more;
  EntryMaker make;
  void *state;
  Scanner *place;
  Buffer entries;
  int64_t round;
} Dealer;

static PetscErrorCode PutEntries(Exchange *exchange, void *state, bool *more)
{
  Dealer *self = state;
  const Context *context = exchange->context;
  const int rank = self->is_made_by_all ? context->rank : (int)(self->round % context->ranks);
  PetscCall(RequireRoomToReadOn(self->matrix->reading, ++self->round));
  while (self->has_more && !ExchangeIsFull(exchange) && !self->place->fault.code) {
    self->entries.size = 0;
    PetscCall(self->make(&self->entries, self->state));
    PetscCall(ExchangePut(exchange, rank, self->entries.data, self->entries.size));
    self->has_more = self->entries.size > 0;
  }
  *more = self->has_more;
  return FaultAgree(context, &self->place->fault);
}

static PetscErrorCode TakeEntries(const Parcel *parcel, void *state)
{
  const Dealer *self = state;
  const MatrixEntry *entries = parcel->data;
  for (size_t i = 0; i < parcel->size / sizeof *entries; i++)
    PetscCall(
        MatrixAdd(self->matrix, self->place, entries[i].row, entries[i].column, entries[i].value));
  return PETSC_SUCCESS;
}

PetscErrorCode MatrixDeal(const Matrix *matrix, bool is_made_by_all, EntryMaker make, void *state,
                          Scanner *place)
{
  const Context *context = matrix->reading->context;
  Dealer self = {matrix, is_made_by_all, is_made_by_all || context->rank == 0,
                 make,   state,          .place = place};
  const PetscErrorCode status = ExchangeAll(context, PutEntries, TakeEntries, &self);
  PetscCall(BufferFree(&self.entries));
  PetscCall(status);
  PetscCall(FaultAgree(context, &place->fault));
  return KeepStaged(matrix->reading);
}

bool MatrixNeedsBothTriangles(const Matrix *matrix)
{
  const Reading *reading = matrix->reading;
  return reading->source != MLPR_SOURCE_GRAPH || reading->settings->directed ||
         IsBipartite(reading);
}
