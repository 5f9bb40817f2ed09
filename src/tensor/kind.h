/* The inside of a tensor object, and what a kind of tensor must provide. To add a kind, write a
   folder with a TensorKind, and give it a row in kinds.c. No other file names the kinds. */
#ifndef MLPR_TENSOR_KIND_H
#define MLPR_TENSOR_KIND_H

#include "base/halo.h"
#include "base/triplets.h"
#include "io/formats/records.h"
#include "io/formats/survey.h"
#include "io/nodes/node_table.h"
#include "tensor/footprint.h"
#include "tensor/tensor.h"

#include <petsc/private/petscimpl.h>
#include <petscsf.h>

/* What the public Mats need of a kind. All collective. */
typedef struct {
  /* As TensorGradient and TensorWalkTranspose. The second is called only if there is a walk. */
  PetscErrorCode (*gradient)(MLPRTensor tensor, Vec x, Vec z, Vec mass_weights, Vec y);
  PetscErrorCode (*walk_transpose)(MLPRTensor tensor, Vec z, Vec y);
  /* The entries of P[x], by user numbers. */
  PetscErrorCode (*list_contraction)(MLPRTensor tensor, Vec x, Triplets *entries);
  /* Each non-empty fibre, on one rank, as order - 1 user numbers of the type PetscInt. Those are
     the columns of the unfolding. A kind either lists that matrix's entries too, or has its product
     and that of its transpose. */
  PetscErrorCode (*list_fibres)(MLPRTensor tensor, Buffer *fibres, Triplets *entries);
  PetscErrorCode (*multiply_fibres)(MLPRTensor tensor, Vec products, Vec y);
  PetscErrorCode (*multiply_rows)(MLPRTensor tensor, Vec z, Vec products);
} MatOperations;

/* A job's memory on all ranks, for an input that has not been loaded. */
typedef struct {
  double records;
  const char *noun; /* for those */
  double least_bytes, most_bytes;
  const char *remark; /* on what a sample cannot show; may be NULL */
} FileEstimate;

/* For so many ranks, and a block of that width. */
typedef struct {
  Survey survey;
  double ranks;
  int width;
} EstimateRequest;

/* How a kind is made from records. Its `options` start zeroed, and last as long as the tensor. */
typedef struct {
  /* These two are NULL if it has no options. The second gives the warning for a tensor that turns
     out to be of another kind, or NULL. */
  PetscErrorCode (*read_options)(OptionReader *reader, void *options);
  const char *(*warn_if_idle)(const void *options);
  FileEstimate (*estimate_file)(MLPRTensor tensor, const EstimateRequest *request);
  /* The most members of a line whose pairs take memory. NULL if pairs take none. */
  int64_t (*most_paired)(const void *options);
  /* Collective. Uses up the records' ids and weights. */
  PetscErrorCode (*build)(MLPRTensor tensor, const void *options, Records *records);
  bool takes_fingerprint; /* itself; otherwise that is of the records as they were listed */
} TensorBuilder;

/* What a tensor that has been built can do. All but `product_bytes` are collective. */
typedef struct {
  /* As TensorProduct, TensorWalk, TensorStandIn and TensorSumFibres. Only the first is needed. */
  PetscErrorCode (*product)(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass);
  PetscErrorCode (*walk)(MLPRTensor tensor, Vec x, Vec y);
  PetscErrorCode (*stand_in)(MLPRTensor tensor, Vec x, Vec y, Vec slope);
  PetscErrorCode (*sum_fibres)(MLPRTensor tensor, Vec x, Vec y);
  const MatOperations *mats; /* NULL if the kind has no entries of its own */
  /* What its product and walk take on this rank, for a block of this width. NULL if nothing. */
  double (*product_bytes)(MLPRTensor tensor, int width);
  /* Frees at least so much of this rank's `droppable_bytes`. NULL if there are none. */
  PetscErrorCode (*drop)(MLPRTensor tensor, double bytes);
  /* Appends lines about the storage, and any estimate of the memory that was asked for. */
  PetscErrorCode (*describe)(MLPRTensor tensor, Buffer *text);
  /* As TensorPrepare; NULL if the build leaves nothing for later. */
  PetscErrorCode (*prepare)(MLPRTensor tensor);
  /* Writes a saved graph, or without a path makes `shared`. NULL unless it is a graph. */
  PetscErrorCode (*save)(MLPRTensor tensor, const char *path);
  /* Frees `data`, also what a failed build has left of it. */
  PetscErrorCode (*destroy)(MLPRTensor tensor);
} TensorKind;

/* By MLPRSource. A generator has none of its own: it makes the records of one of the others. */
enum { SOURCE_COUNT = MLPR_SOURCE_HYPERGRAPH + 1 };
extern const TensorBuilder *const builders[SOURCE_COUNT];

/* Room for a builder's options. */
typedef struct {
  _Alignas(int64_t) unsigned char bytes[32];
} BuilderOptions;

/* Starts zeroed. */
typedef struct {
  ReadSettings read;
  int kernels;            /* an Isa */
  int64_t estimate_ranks; /* for a view; 0 for no estimate */
  BuilderOptions of_builders[SOURCE_COUNT];
} TensorSettings;

struct MLPRTensorObject {
  PETSCHEADER(int);
  Context context;
  const volatile sig_atomic_t *stop; /* the context has it only while the tensor is being filled */
  TensorSettings settings;
  SolvePlan plan; /* with the most vectors that any of its solvers keeps */

  NodeTable nodes;
  SavedGraph *saved;  /* the input, if that is a saved graph */
  SavedGraph *shared; /* what local solves need and `saved` lacks, in the memory of each machine */
  uint64_t fingerprint;                       /* of the records; 0 if there were none */
  char *source, *description;                 /* of a file or generator */
  char examples[EXAMPLE_COUNT][EXAMPLE_SIZE]; /* see Records */
  int64_t record_bytes; /* that the ids took as they were read, on all ranks; for estimates */
  bool ready, has_summed_rows;

  /* A builder sets these. Of the traits, it leaves out those that TensorMarkReady can tell. */
  const TensorKind *kind;
  void *data;
  TensorTraits traits;
  TensorSummary summary;
  double droppable_bytes; /* on this rank, that only save time */
  PetscInt *origin;       /* the user number of each internal node, until `to_user` replaces it */

  Halo to_user;
  Buffer labels;       /* what MLPRTensorGetLabels gave last */
  int64_t pass_number; /* for the progress line */
};

/* Sets the internal layout of a kind that does not renumber the nodes. */
PetscErrorCode TensorKeepNumbering(MLPRTensor tensor, const Partition *rows);
/* A new internal vector with each node's user number. */
PetscErrorCode TensorCreateUserNumbers(MLPRTensor tensor, Vec *internal);

/* Makes the tensor's nodes, and records of node numbers, from some input. */
typedef PetscErrorCode (*RecordLister)(MLPRTensor tensor, const void *input, Records *records);

/* Runs a lister, and then the source's builder. If either fails, the tensor is empty again. */
PetscErrorCode TensorFill(MLPRTensor tensor, MLPRSource source, RecordLister list,
                          const void *input);

/* Checks the sizes that a caller gave, and makes the tensor's nodes, with ids from 0. */
PetscErrorCode TensorDeclareNodes(MLPRTensor tensor, PetscInt order, PetscInt own_nodes,
                                  PetscInt nodes);

/* Collective. Refuses a generated input for which there will certainly be no room. */
PetscErrorCode TensorRequireRoomToGenerate(MLPRTensor tensor, MLPRSource source, Survey survey);

/* Raises an error unless these are a source and a path. */
PetscErrorCode TensorCheckSource(MLPRTensor tensor, MLPRSource source, const char *path);
/* Raises an error if the tensor has contents. */
PetscErrorCode TensorCheckEmpty(MLPRTensor tensor);
/* The last step of filling a tensor. */
void TensorMarkReady(MLPRTensor tensor);
PetscErrorCode TensorClear(MLPRTensor tensor);

static inline LabelSize LabelsOfTensor(MLPRTensor tensor)
{
  return (LabelSize){tensor->nodes.label_bytes, tensor->nodes.has_names};
}

static inline LabelSize LabelsOfSurvey(const Survey *survey)
{
  return (LabelSize){survey->name_bytes, survey->name_bytes > 0};
}

static inline int64_t TensorNodes(MLPRTensor tensor)
{
  return PartitionSize(&tensor->nodes.layout);
}

#endif
