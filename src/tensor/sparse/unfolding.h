/* A tensor's unfolding as a row-partitioned Mat over its non-empty fibres, which multiplies the
   vector of fibre products x_j x_k ... Each rank has its own columns for the fibres that its rows
   meet, and forms their products itself, so only ghost values of x travel. A long fibre may have
   several columns on one rank.

   The columns stand in the order of their first rows. In sparse data most have no other, so a
   product reads the Mat and the vector from start to end. */
#ifndef MLPR_TENSOR_SPARSE_UNFOLDING_H
#define MLPR_TENSOR_SPARSE_UNFOLDING_H

#include "base/halo.h"
#include "base/lanes.h"
#include "base/triplets.h"
#include "tensor/sparse/entries.h"

/* Starts zeroed. */
typedef struct {
  int order;
  Mat matrix;
  /* This rank's rows in compressed form. The Mat uses these arrays, and does not own them. */
  PetscInt *row_start, *columns, *no_rows;
  double *values;

  Vec products;
  Vec column_sums; /* made on first use */
  Halo halo;
  PetscInt column_count;
  int32_t *factors;      /* order - 1 local nodes for each of this rank's columns */
  double *x, *direction; /* owned + ghosts */
  LaneArray block;       /* likewise, of the last block */
} Unfolding;

/* All collective. Uses up the entries, which are normalised and may be on any rank. */
PetscErrorCode UnfoldingCreate(const Context *context, const Partition *rows, Entries *entries,
                               Unfolding *unfolding);
/* As TensorProduct. */
PetscErrorCode UnfoldingApply(Unfolding *unfolding, Vec x, Vec direction, Vec y, Vec fibre_mass);
PetscErrorCode UnfoldingApplyToBlock(Unfolding *unfolding, Isa isa, Vec x, Vec y, Vec fibre_mass);
/* As TensorSumFibres. */
PetscErrorCode UnfoldingSumFibres(const Unfolding *unfolding, Vec x, Vec y);
/* As TensorGradient, and as a kind's `list_fibres` and `list_contraction`. */
PetscErrorCode UnfoldingGradient(Unfolding *unfolding, Vec x, Vec z, Vec mass_weights, Vec y);
PetscErrorCode UnfoldingListFibres(const Context *context, const Unfolding *unfolding,
                                   int64_t nodes, Buffer *fibres, Triplets *triplets);
PetscErrorCode UnfoldingListContraction(Unfolding *unfolding, Vec x, Triplets *triplets);
/* Makes `column_sums`. A fibre's columns on all ranks sum to 1, so weighting by them counts each
 fibre once. */
PetscErrorCode UnfoldingSumColumns(Unfolding *unfolding);
PetscErrorCode UnfoldingDestroy(Unfolding *unfolding);

/* In place of the Mat's own MatMult, whose plain sums lose digits along a long row. */
PetscErrorCode MultiplyUnfolding(Mat matrix, Vec products, Vec y);

/* What an unfolding takes for an entry at most, with the vector of products. */
static inline double UnfoldingBytesPerEntry(int order)
{
  return 2 * sizeof(double) + (double)order * sizeof(PetscInt);
}

#endif
