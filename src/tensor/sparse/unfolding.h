/* A tensor's unfolding as a row-partitioned Mat over its non-empty fibres, which multiplies the
   vector of fibre products x_j x_k ... Each rank has its own columns for the fibres that its rows
   meet, and forms their products itself, so only ghost values of x travel. */
#ifndef MLPR_TENSOR_SPARSE_UNFOLDING_H
#define MLPR_TENSOR_SPARSE_UNFOLDING_H

#include "base/halo.h"
#include "io/formats/records.h"

/* Starts zeroed. */
typedef struct {
  int order;
  Mat matrix;
  Vec products;
  Vec column_sums; /* made on first use */
  Halo halo;
  int32_t *factors; /* order - 1 local nodes for each of this rank's columns */
  PetscInt columns;
  double *x, *direction; /* owned + ghosts */
} Unfolding;

/* All collective. Uses up the entries, which are normalised and may be on any rank. */
PetscErrorCode UnfoldingCreate(const Context *context, const Partition *rows, Records *entries,
                               Unfolding *unfolding);
/* As TensorProduct. */
PetscErrorCode UnfoldingApply(Unfolding *unfolding, Vec x, Vec direction, Vec y, Vec fibre_mass);
PetscErrorCode UnfoldingDestroy(Unfolding *unfolding);

#endif
