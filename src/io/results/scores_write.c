#include "io/results/scores.h"

#include "base/number.h"
#include "io/results/output.h"
#include "io/results/petsc_vec.h"

#include <math.h>

PetscErrorCode ScoresWrite(const Context *context, const NodeTable *nodes, const char *path,
                           const double *values)
{
  const int64_t count = PartitionOwnSize(&nodes->layout);
  const bool is_csv = HasSuffix(path, ".csv");
  const char separator = is_csv ? ',' : '\t';
  Buffer text = {0};
  if (HasSuffix(path, ".petsc")) return PetscVecWrite(context, nodes, path, values);
  PetscCall(BufferReserve(&text, (size_t)(count + 2) * (NUMBER_TEXT_SIZE + 4)));
  if (context->rank == 0) PetscCall(BufferPrintf(&text, "node%cscore\n", separator));
  for (int64_t place = 0; place < count; place++) {
    PetscCall(NodeTableLabel(nodes, place, is_csv, &text));
    PetscCall(BufferReserve(&text, NUMBER_TEXT_SIZE + 2));
    text.data[text.size++] = separator;
    text.size += FormatReal(values[place], text.data + text.size);
    text.data[text.size++] = '\n';
  }
  const PetscErrorCode status = OutputWrite(context, path, &text);
  PetscCall(BufferFree(&text));
  return status;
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
