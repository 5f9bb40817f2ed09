#include "io/results/scores.h"

#include "base/number.h"
#include "io/results/output.h"
#include "io/results/petsc_vec.h"

#include <math.h>

typedef struct {
  const NodeTable *nodes;
  const double *values;
  bool is_csv, needs_header;
  int64_t place; /* of the next row */
} ScoreRows;

static const char tsv_header[] = "node\tscore\n", csv_header[] = "node,score\n";

static PetscErrorCode FormatRows(Buffer *text, void *state)
{
  ScoreRows *rows = state;
  if (rows->needs_header)
    PetscCall(BufferPrintf(text, "%s", rows->is_csv ? csv_header : tsv_header));
  rows->needs_header = false;
  for (; rows->place < PartitionOwnSize(&rows->nodes->layout) && text->size < OUTPUT_PIECE_BYTES;
       rows->place++) {
    PetscCall(NodeTableLabel(rows->nodes, rows->place, rows->is_csv, text));
    PetscCall(BufferReserve(text, NUMBER_TEXT_SIZE + 2));
    text->data[text->size++] = rows->is_csv ? ',' : '\t';
    text->size += FormatReal(rows->values[rows->place], text->data + text->size);
    text->data[text->size++] = '\n';
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureRows(const ScoreRows *rows, int64_t *size)
{
  Buffer label = {0};
  *size = rows->needs_header ? (int64_t)strlen(tsv_header) : 0;
  for (int64_t place = 0; place < PartitionOwnSize(&rows->nodes->layout); place++, label.size = 0) {
    PetscCall(NodeTableLabel(rows->nodes, place, rows->is_csv, &label));
    *size += (int64_t)(label.size + FormattedRealLength(rows->values[place]) + 2);
  }
  return BufferFree(&label);
}

PetscErrorCode ScoresWrite(const Context *context, const NodeTable *nodes, const char *path,
                           const double *values)
{
  ScoreRows rows = {nodes, values, HasSuffix(path, ".csv"), context->rank == 0, 0};
  Output output;
  int64_t size;
  if (HasSuffix(path, ".petsc")) return PetscVecWrite(context, nodes, path, values);
  PetscCall(MeasureRows(&rows, &size));
  PetscCall(OutputBegin(context, path, &output));
  return OutputEnd(&output, OutputAppendPieces(&output, size, FormatRows, &rows));
}

/* Fills `best` with the places of the largest values, in descending order. */
static void FindLargest(const double *values, int64_t count, int64_t *best, int64_t wanted)
{
  for (int64_t place = 0; place < count && wanted > 0; place++) {
    if (place >= wanted && !(values[place] > values[best[wanted - 1]])) continue;
    int64_t slot = PetscMin(place, wanted - 1);
    for (; slot > 0 && values[place] > values[best[slot - 1]]; slot--) best[slot] = best[slot - 1];
    best[slot] = place;
  }
}

PetscErrorCode ScoresListTop(const Context *context, const NodeTable *nodes, const double *values,
                             int64_t count, Buffer *text)
{
  const int64_t own = PetscMin(count, PartitionOwnSize(&nodes->layout));
  int64_t *best, taken = 0;
  Buffer label = {0};
  PetscCall(NewArray(own, &best));
  FindLargest(values, PartitionOwnSize(&nodes->layout), best, own);
  PetscCall(BufferPrintf(text, "place  score         node\n"));
  for (int64_t place = 1; place <= PetscMin(count, PartitionSize(&nodes->layout)); place++) {
    struct {
      double value;
      int rank;
    } top = {taken < own ? values[best[taken]] : -INFINITY, context->rank};
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &top, 1, MPI_DOUBLE_INT, MPI_MAXLOC, context->comm));
    label.size = 0;
    if (top.rank == context->rank && taken < own)
      PetscCall(NodeTableLabel(nodes, best[taken++], false, &label));
    int length = (int)label.size;
    PetscCallMPI(MPI_Bcast(&length, 1, MPI_INT, top.rank, context->comm));
    PetscCall(BufferReserve(&label, (size_t)length));
    PetscCallMPI(MPI_Bcast(label.data, length, MPI_CHAR, top.rank, context->comm));
    PetscCall(
        BufferPrintf(text, "%5" PRId64 "  %.6e  %.*s\n", place, top.value, length, label.data));
  }
  PetscCall(PetscFree(best));
  return BufferFree(&label);
}
