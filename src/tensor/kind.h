/* The inside of a tensor object, and what a kind of tensor must provide. To add a kind, write a
   folder with a TensorKind and a builder; no file of the solver changes. */
#ifndef MLPR_TENSOR_KIND_H
#define MLPR_TENSOR_KIND_H

#include "base/triplets.h"
#include "io/formats/records.h"
#include "io/nodes/node_table.h"
#include "tensor/footprint.h"
#include "tensor/tensor.h"

#include <petsc/private/petscimpl.h>
#include <petscsf.h>

typedef struct {
  /* As TensorProduct and TensorWalk. `walk` is NULL if there is none. */
  PetscErrorCode (*product)(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass);
  PetscErrorCode (*walk)(MLPRTensor tensor, Vec x, Vec y);
  /* As TensorStandIn. May be NULL. */
  PetscErrorCode (*stand_in)(MLPRTensor tensor, Vec x, Vec y, Vec slope);

  /* These are NULL if the kind has no entries of its own. As TensorSumFibres, TensorGradient and
   * TensorWalkTranspose. */
  PetscErrorCode (*sum_fibres)(MLPRTensor tensor, Vec x, Vec y);
  PetscErrorCode (*gradient)(MLPRTensor tensor, Vec x, Vec z, Vec mass_weights, Vec y);
  PetscErrorCode (*walk_transpose)(MLPRTensor tensor, Vec z, Vec y);
  /* The entries of P[x], by user numbers. */
  PetscErrorCode (*list_contraction)(MLPRTensor tensor, Vec x, Triplets *entries);
  /* Each non-empty fibre, on one rank, as order - 1 user numbers of the type PetscInt. Those are
   * the columns of the unfolding. A kind either lists that matrix's entries too, or has its product
   * and that of its transpose. */
  PetscErrorCode (*list_fibres)(MLPRTensor tensor, Buffer *fibres, Triplets *entries);
  PetscErrorCode (*multiply_fibres)(MLPRTensor tensor, Vec products, Vec y);
  PetscErrorCode (*multiply_rows)(MLPRTensor tensor, Vec z, Vec products);

  /* Collective. Frees at least so much of this rank's `droppable_bytes`. NULL if there are none. */
  PetscErrorCode (*drop)(MLPRTensor tensor, double bytes);
  /* Collective. Appends lines about the storage. */
  PetscErrorCode (*describe)(MLPRTensor tensor, Buffer *text);
  /* Frees `data`, also what a failed build has left of it. */
  PetscErrorCode (*destroy)(MLPRTensor tensor);
} TensorKind;

enum { STORAGE_AUTO, STORAGE_STORED, STORAGE_RECOMPUTED };
extern const char *const storage_names[];

struct MLPRTensorObject {
  PETSCHEADER(int);
  Context context;
  const volatile sig_atomic_t *stop; /* the context has it only while the tensor is being filled */
  ReadSettings read_settings;
  int kernel_choice;
  int storage;               /* of a graph's triangles */
  int64_t group_size;        /* 0: to be chosen */
  int64_t largest_hyperedge; /* in the tensor; 0 if not given */
  int64_t most_tile_bytes;   /* tests lower it, so that a small graph has many tiles */
  int64_t estimate_ranks;    /* for a view; 0 for no estimate */
  int64_t kept_vectors;      /* the most that a solver of this tensor is known to keep */
  double one_pass_mass;      /* see TensorExpectSolves */

  NodeTable nodes;
  uint64_t fingerprint;       /* of the records; 0 if there were none */
  char *source, *description; /* of a file or generator */
  double read_seconds, build_seconds;
  int64_t record_bytes; /* that the ids took as they were read, on all ranks; for estimates */
  bool ready, has_summed_rows;

  /* A builder sets these; of the traits, all but `nodes`, `has_walk`, `has_stand_in` and
   * `has_entries`. */
  const TensorKind *kind;
  void *data;
  TensorTraits traits;
  int64_t nonzeros, edges, triangles, hyperedges;
  GraphModel model;
  int storage_in_use;     /* STORAGE_AUTO if only some tiles are stored */
  RankLoad load;          /* of this rank */
  double droppable_bytes; /* on this rank, that only save time */
  PetscInt *origin;       /* the user number of each internal node, until `to_user` replaces it */

  PetscSF to_user;
  Buffer labels;       /* what MLPRTensorGetLabels gave last */
  int64_t pass_number; /* for the progress line */
};

/* The kinds that are built from records. Each uses up the records' ids and weights. */
typedef PetscErrorCode (*TensorBuilder)(MLPRTensor tensor, Records *records);
PetscErrorCode BuildGraphTensor(MLPRTensor tensor, Records *edges);
PetscErrorCode BuildSparseTensor(MLPRTensor tensor, Records *entries);
PetscErrorCode BuildPathTensor(MLPRTensor tensor, Records *paths);
PetscErrorCode BuildHypergraphTensor(MLPRTensor tensor, Records *hyperedges);

/* Sets the internal layout of a kind that does not renumber the nodes. */
PetscErrorCode TensorKeepNumbering(MLPRTensor tensor, const Partition *rows);
/* A new internal vector with each node's user number. */
PetscErrorCode TensorCreateUserNumbers(MLPRTensor tensor, Vec *internal);

/* Makes the tensor's nodes and records of node numbers from some input, and chooses a builder. */
typedef PetscErrorCode (*RecordLister)(MLPRTensor tensor, const void *input, Records *records,
                                       TensorBuilder *build);
/* Runs a lister and then its builder. If either fails, the tensor is empty again. */
PetscErrorCode TensorFill(MLPRTensor tensor, RecordLister list, const void *input);
/* Checks the sizes that a caller gave, and makes the tensor's nodes, with ids from 0. */
PetscErrorCode TensorDeclareNodes(MLPRTensor tensor, PetscInt order, PetscInt own_nodes,
                                  PetscInt nodes);

/* Raises an error unless these are a source and a path. */
PetscErrorCode TensorCheckSource(MLPRTensor tensor, MLPRSource source, const char *path);
/* Raises an error if the tensor has contents. */
PetscErrorCode TensorCheckEmpty(MLPRTensor tensor);
/* The last step of filling a tensor. */
void TensorMarkReady(MLPRTensor tensor);
PetscErrorCode TensorClear(MLPRTensor tensor);

static inline int64_t TensorNodes(MLPRTensor tensor)
{
  return PartitionSize(&tensor->nodes.layout);
}

#endif
