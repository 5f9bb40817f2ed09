/* A tensor as a solver sees it: its traits and its operations, whatever its kind.

   A tensor keeps its nodes in an internal numbering and layout of its own choice. The user
   numbering is that of the public functions and of files. Vectors here are internal unless they are
   called `user`. Everything that takes a Vec is collective. */
#ifndef MLPR_TENSOR_TENSOR_H
#define MLPR_TENSOR_TENSOR_H

#include "base/options.h"
#include "io/results/scores.h"

/* From so many triangles or pairs on, a bound may take the place of a solve's last pass. */
enum { COSTLY_PASS = 1000000 };

typedef struct {
  int order;
  int64_t nodes;
  PetscInt own_nodes;  /* this rank's entries of an internal vector */
  bool has_walk;       /* TensorWalk may be called */
  bool has_entries;    /* the transposes and TensorSumFibres may be called */
  bool takes_beta;     /* a share 1 - beta of all steps follow the walk in place of the tensor */
  bool needs_shift;    /* the plain iteration may oscillate where it is not a contraction */
  bool may_freeze;     /* a product costs many walks, so it can pay to reuse an old one */
  double typical_mass; /* if so, a guess at sum(S x^(m-1)) for a solution with uniform v */
  bool has_stand_in;   /* TensorStandIn may be called */
  /* If so, what a product costs in walks, by the counts of its work. Lanes share the second part.
   */
  double walks_per_pass, walks_per_search;
  bool has_costly_pass; /* see COSTLY_PASS */
  bool takes_blocks;    /* see base/lanes.h: a product without a direction does, and the walk */
  int64_t longest_plain_sum; /* in a product or walk, if that depends on the input */
} TensorTraits;

/* For reports. A count that does not apply is -1, and a text NULL. */
typedef struct {
  int64_t nonzeros, edges, triangles, hyperedges, group_size;
  const char *source;  /* the file or generator */
  const char *triples; /* the input's word for what its tensor's entries come from */
  const char *storage; /* the value of -mlpr_triangles that is in use */
  bool is_directed, is_weighted, has_triangle_weights;
  double read_seconds, build_seconds;
} TensorSummary;

/* Not collective. Shows every option to a reader that lists them. */
PetscErrorCode TensorListOptions(OptionReader *reader);

const TensorTraits *TensorGetTraits(MLPRTensor tensor);
TensorSummary TensorGetSummary(MLPRTensor tensor);
const Context *TensorGetContext(MLPRTensor tensor);
const Partition *TensorGetUserLayout(MLPRTensor tensor);
/* Has the flag of MLPRTensorSetStopFlag been set on this rank? */
bool TensorWantsStop(MLPRTensor tensor);
/* That flag, or NULL. */
const volatile sig_atomic_t *TensorGetStopFlag(MLPRTensor tensor);

/* What a solver means to do with a tensor. */
typedef struct {
  int64_t kept_vectors; /* of the extrapolation's window */
  int width;            /* of its widest block, if that fits */
  double one_pass_mass; /* it will take only one pass if the tensor's mass is below this */
  TableSize table;      /* that it will write */
  bool is_local;        /* so it needs no stored triangles */
} SolvePlan;

/* A tensor that is not built yet leaves room for that, and the estimates allow for it. */
void TensorExpectSolves(MLPRTensor tensor, SolvePlan plan);
/* What such a solve takes on this rank, or a block of them. */
double TensorSolveBytes(MLPRTensor tensor, int64_t kept, int width);
/* Collective. For what a solve can do without. If `bytes` more would leave a fifth of the available
   memory, once the tensor has given up all that only saves it time, it gives up what is needed. */
PetscErrorCode TensorSeekRoom(MLPRTensor tensor, double bytes, bool *has_room);
/* Collective. As MemoryRequire, but the tensor first gives up as much of that as is needed. */
PetscErrorCode TensorRequireRoom(MLPRTensor tensor, double bytes, const char *purpose);

/* Collective. A saved graph's rows are read only now, since a local solve needs few of them. Call
   it before anything that takes an internal vector. Until then the traits have only the order, the
   nodes and what the tensor can do. */
PetscErrorCode TensorPrepare(MLPRTensor tensor);
/* Collective. A graph's rows and its nodes, so that each rank can read any of them. They stay the
   tensor's, and may be one and the same. */
PetscErrorCode TensorShareGraph(MLPRTensor tensor, SavedGraph **rows, SavedGraph **nodes);

/* Raise an error on misuse. */
PetscErrorCode TensorCheckReady(MLPRTensor tensor);
PetscErrorCode TensorCheckUserVec(MLPRTensor tensor, Vec user);

PetscErrorCode TensorCreateInternalVec(MLPRTensor tensor, Vec *internal);
PetscErrorCode TensorCreateBlock(MLPRTensor tensor, int width, Vec *block);
PetscErrorCode TensorToInternal(MLPRTensor tensor, Vec user, Vec internal);
PetscErrorCode TensorToUser(MLPRTensor tensor, Vec internal, Vec user);

/* y = S x^(m-1). Entry j of `fibre_mass` gets the sum of x_j x_k ... over the non-empty fibres
   (:, j, k, ...); it may be NULL, and must be if there is no walk. Given a direction, both are
   derivatives at x along it. */
PetscErrorCode TensorProduct(MLPRTensor tensor, Vec x, Vec direction, Vec y, Vec fibre_mass);
/* For order 3. y = a stand-in for S x^2 that has the same sum, and costs two walks; y may be NULL.
   `slope` gets H x, where H has a 1 for each non-empty fibre: x times that is the fibre mass. */
PetscErrorCode TensorStandIn(MLPRTensor tensor, Vec x, Vec y, Vec slope);
/* For order 3. y = H x, with H the symmetric part of that matrix. Its sums are plain. */
PetscErrorCode TensorSumFibres(MLPRTensor tensor, Vec x, Vec y);
/* Tells the progress line which of a solve's passes the next product is. */
void TensorNumberPass(MLPRTensor tensor, int64_t number);
/* y = M x, a first-order step. */
PetscErrorCode TensorWalk(MLPRTensor tensor, Vec x, Vec y);
/* The transposes of those two. The first is the gradient at x of z . S x^(m-1), plus
   mass_weights . fibre_mass unless that is NULL. */
PetscErrorCode TensorGradient(MLPRTensor tensor, Vec x, Vec z, Vec mass_weights, Vec y);
PetscErrorCode TensorWalkTranspose(MLPRTensor tensor, Vec z, Vec y);

/* Collective. Hashes for checkpoints: of the records and of the nodes' labels; of their captions,
   which give 0 if there are none; and of a vector. */
PetscErrorCode TensorFingerprint(MLPRTensor tensor, uint64_t *records, uint64_t *labels);
PetscErrorCode TensorFingerprintCaptions(MLPRTensor tensor, uint64_t *hash);
PetscErrorCode TensorFingerprintVec(MLPRTensor tensor, Vec user, uint64_t *hash);
/* Has MLPRTensorReadVec met a node with three rows or more? */
bool TensorHasSummedRows(MLPRTensor tensor);
/* Ends each progress line from now on with this text, which stays the caller's; or with none. */
void TensorNoteProgress(MLPRTensor tensor, const char *note);
/* The nodes in the user numbering, for reading and writing their labels. */
const NodeTable *TensorGetNodes(MLPRTensor tensor);
/* As ScoresRead, ScoresWrite and ScoresAppend. */
PetscErrorCode TensorReadScores(MLPRTensor tensor, const char *path, int64_t *skipped, Vec vector);
PetscErrorCode TensorWriteScores(MLPRTensor tensor, const char *path, int64_t keep, Vec user);
PetscErrorCode TensorAppendScores(MLPRTensor tensor, Output *output, const RowStyle *style,
                                  Vec user);
/* As ScoresListTop. */
PetscErrorCode TensorListTop(MLPRTensor tensor, Vec user, int64_t count, double error,
                             TopList *list);

#endif
