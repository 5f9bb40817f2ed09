/* The tensor object, and what a kind of tensor must provide.

   A tensor keeps its nodes in an inner numbering and layout of its own choice. The operations here
   take inner vectors; only the public functions see the caller's, the outer ones. */
#ifndef MLPR_TENSOR_TENSOR_H
#define MLPR_TENSOR_TENSOR_H

#include "io/formats/records.h"

#include <petsc/private/petscimpl.h>

typedef struct {
  /* y = S x^(m-1). Entry j of `covered` is the sum of x_j x_k ... over the stored fibres (:, j, k,
     ...); it may be NULL, and is if there is no walk. Given a direction, both are derivatives along
     it. */
  PetscErrorCode (*product)(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec covered);
  /* y = M x, a first-order step. NULL if there is none. */
  PetscErrorCode (*walk)(MLPRTensor tensor, Vec x, Vec y);
  /* Collective. Appends lines about the storage. */
  PetscErrorCode (*describe)(MLPRTensor tensor, Buffer *text);
  /* Also gets what a failed build has left. */
  PetscErrorCode (*destroy)(MLPRTensor tensor);
} TensorKind;

enum { STORAGE_AUTO, STORAGE_STORED, STORAGE_RECOMPUTED };
extern const char *const storage_names[];

struct MLPRTensorObject {
  PETSCHEADER(int);
  Context context;
  const volatile sig_atomic_t *stop; /* the context has it only while the tensor is being filled */
  ReadSettings read_settings;
  int kernel_choice, storage; /* of a graph; once it is built, the storage is that in use */
  int64_t estimate_ranks;     /* for a view; 0 for no estimate */

  const TensorKind *kind;
  void *data;
  bool ready;
  int order;
  uint64_t fingerprint; /* of the records; 0 if there were none */
  int64_t nonzeros, edges, triangles;

  NodeTable nodes;
  PetscInt inner_size;
  uint64_t *origin; /* each inner node's outer number, until `to_outer` takes over */
  PetscSF to_outer;

  char *source, *description; /* of a file or generator */
  double read_seconds, build_seconds;
};

/* The kinds. Each uses up the records' ids and weights, and sets the fields from `kind` to
   `origin`, except `ready` and `nodes`. */
typedef PetscErrorCode (*TensorBuilder)(MLPRTensor tensor, Records *records);
PetscErrorCode BuildGraphTensor(MLPRTensor tensor, Records *edges);
PetscErrorCode BuildSparseTensor(MLPRTensor tensor, Records *entries);
PetscErrorCode BuildPathTensor(MLPRTensor tensor, Records *paths);

/* Sets the inner layout of a kind that does not renumber the nodes. */
PetscErrorCode TensorKeepNumbering(MLPRTensor tensor, const Partition *rows);

/* Has `list` turn some input into records with their nodes and choose a builder, and runs that. */
typedef PetscErrorCode (*RecordLister)(MLPRTensor tensor, const void *input, Records *records,
                                       TensorBuilder *build);
PetscErrorCode TensorFill(MLPRTensor tensor, RecordLister list, const void *input);
/* Checks the sizes that a caller gave, and makes nodes with ids from 0. */
PetscErrorCode TensorDeclareNodes(MLPRTensor tensor, PetscInt order, PetscInt own_nodes,
                                  PetscInt nodes, NodeTable *table);

/* Raise an error on misuse. */
PetscErrorCode TensorCheckEmpty(MLPRTensor tensor);
PetscErrorCode TensorCheckReady(MLPRTensor tensor);
PetscErrorCode TensorCheckOuter(MLPRTensor tensor, Vec outer);

PetscErrorCode TensorCreateInner(MLPRTensor tensor, Vec *inner);
PetscErrorCode TensorToInner(MLPRTensor tensor, Vec outer, Vec inner);
PetscErrorCode TensorToOuter(MLPRTensor tensor, Vec inner, Vec outer);

PetscErrorCode TensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec covered);
PetscErrorCode TensorWalk(MLPRTensor tensor, Vec x, Vec y);

/* Prints the lines of `text` if the viewer takes text. NULL is the object's standard output. */
PetscErrorCode ViewText(PetscObject object, PetscViewer viewer, const Buffer *text);

static inline bool TensorIsGraph(MLPRTensor tensor)
{
  return tensor->edges >= 0;
}

static inline int64_t TensorNodes(MLPRTensor tensor)
{
  return PartitionSize(&tensor->nodes.layout);
}

#endif
