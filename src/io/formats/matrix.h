/* What a matrix stands for, in whatever format it comes: a graph's adjacency matrix, a bipartite
   graph with a side for the rows and one for the columns, a hypergraph's incidence matrix, or a
   tensor's unfolding. */
#ifndef MLPR_IO_FORMATS_MATRIX_H
#define MLPR_IO_FORMATS_MATRIX_H

#include "io/formats/format.h"

typedef struct {
  Reading *reading;
  uint64_t rows, columns;
  uint64_t first;           /* the id of the first row, and of the first column */
  bool rows_are_hyperedges; /* set by MatrixPrepare */
} Matrix;

/* Not collective. Prepares the records for such a matrix. Returns NULL, or else what is wrong with
   its shape. */
const char *MatrixPrepare(Matrix *matrix);
/* Collective. Makes every row or column a node, also one with no entry, and says what was what. */
PetscErrorCode MatrixDeclareNodes(const Matrix *matrix);
/* Adds an entry unless it is 0, or records a fault if it is no weight. Both indices count from 0.
   A format that makes its own rounds ends with KeepStaged. */
PetscErrorCode MatrixAdd(const Matrix *matrix, Scanner *scanner, uint64_t row, uint64_t column,
                         double value);

typedef struct {
  uint64_t row, column;
  double value;
} MatrixEntry;

/* Appends some more entries, or none at the end. A flaw is left in the fault that MatrixDeal has.
 */
typedef PetscErrorCode (*EntryMaker)(Buffer *entries, void *state);
/* Collective. Adds all that the ranks make, and raises any fault. If rank 0 alone makes entries, it
   deals them out, so that it need not hold them all. */
PetscErrorCode MatrixDeal(const Matrix *matrix, bool is_made_by_all, EntryMaker make, void *state,
                          Scanner *place);

/* Must one triangle of a symmetric matrix be added as both? */
bool MatrixNeedsBothTriangles(const Matrix *matrix);

#endif
