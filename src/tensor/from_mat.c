/* A graph from the caller's Mat. */
#include "tensor/kind.h"

#include <math.h>

static PetscErrorCode AppendEdge(Records *edges, Buffer *staged, PetscInt from, PetscInt to,
                                 double weight, Fault *fault)
{
  if (!isfinite(weight) || (edges->model.is_weighted && weight < 0))
    FaultSet(fault, "entry (%" PetscInt_FMT ", %" PetscInt_FMT ") is %g, which is no weight", from,
             to, weight);
  if (edges->model.is_weighted) PetscCall(BufferAppend(&edges->weights, &weight, sizeof weight));
  const uint64_t ids[2] = {(uint64_t)from, (uint64_t)to};
  PetscCall(BufferAppend(staged, ids, sizeof ids));
  return IdListTakeIfFull(&edges->ids, staged);
}

static PetscErrorCode ListRows(Mat adjacency, Records *edges, int64_t *negatives, Fault *fault)
{
  PetscInt first, end;
  PetscBool is_half;
  Buffer staged = {0};
  PetscCall(MatGetOwnershipRange(adjacency, &first, &end));
  PetscCall(
      PetscObjectTypeCompareAny((PetscObject)adjacency, &is_half, MATSEQSBAIJ, MATMPISBAIJ, ""));
  PetscCall(MatGetRowUpperTriangular(adjacency));
  const bool is_plain = !edges->model.is_directed && !edges->model.is_weighted;
  for (PetscInt row = first; row < end; row++) {
    const PetscInt *neighbours;
    const double *values;
    PetscInt count;
    PetscCall(MatGetRow(adjacency, row, &count, &neighbours, &values));
    for (PetscInt i = 0; i < count; i++) {
      const double weight = values ? values[i] : 1;
      /* A symmetric format has both halves of the blocks on its diagonal. */
      if (weight == 0 || (is_half && !is_plain && neighbours[i] < row)) continue;
      *negatives += weight < 0;
      PetscCall(AppendEdge(edges, &staged, row, neighbours[i], weight, fault));
      if (is_half && edges->model.is_directed)
        PetscCall(AppendEdge(edges, &staged, neighbours[i], row, weight, fault));
    }
    PetscCall(MatRestoreRow(adjacency, row, &count, &neighbours, &values));
  }
  PetscCall(MatRestoreRowUpperTriangular(adjacency));
  PetscCall(IdListTake(&edges->ids, &staged));
  return BufferFree(&staged);
}

static PetscErrorCode ListEdges(MLPRTensor tensor, const void *input, Records *edges)
{
  Mat adjacency = *(const Mat *)input;
  PetscInt rows, columns, first, end;
  PetscBool is_assembled, has_rows, is_implicit;
  PetscCall(CheckSameRanks(&tensor->context, (PetscObject)adjacency));
  PetscCall(MatGetSize(adjacency, &rows, &columns));
  PetscCall(MatGetOwnershipRange(adjacency, &first, &end));
  Require(&tensor->context, rows == columns && rows > 0,
          "a graph's matrix is square and not empty, but this is %" PetscInt_FMT
          " by %" PetscInt_FMT,
          rows, columns);
  PetscCall(NodeTableFromRange(&tensor->context, 0, (uint64_t)rows, end - first, &tensor->nodes));
  edges->width = 2;
  edges->model = GraphModelOf(&tensor->settings.read);
  PetscCall(MatAssembled(adjacency, &is_assembled));
  Require(&tensor->context, is_assembled, "a graph's matrix must be assembled");
  PetscCall(MatHasOperation(adjacency, MATOP_GET_ROW, &has_rows));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)adjacency, &is_implicit, MATNEST, MATSHELL, ""));
  /* Nested, transposed and shell matrices. PETSc converts the last by a product for each column. */
  Mat copy = NULL;
  Fault fault = {0};
  int64_t negatives = 0;
  if (!has_rows || is_implicit) PetscCall(MatConvert(adjacency, MATAIJ, MAT_INITIAL_MATRIX, &copy));
  PetscCall(ListRows(copy ? copy : adjacency, edges, &negatives, &fault));
  PetscCall(MatDestroy(&copy));
  PetscCall(FaultAgree(&tensor->context, &fault));
  PetscCall(SumCounts(&tensor->context, &negatives, 1));
  if (!negatives) return PETSC_SUCCESS;
  return Notice(&tensor->context,
                "warning: the matrix has negative entries, and each is taken as an edge");
}

PetscErrorCode MLPRTensorSetGraph(MLPRTensor tensor, Mat adjacency)
{
  return TensorFill(tensor, MLPR_SOURCE_GRAPH, ListEdges, &adjacency);
}
