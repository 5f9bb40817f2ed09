/* mlpr: multilinear PageRank, x = alpha P x^(m-1) + (1 - alpha) v, on PETSc.

   Every function is collective unless it says otherwise. Every Vec is in the caller's numbering and
   has the layout of MLPRTensorCreateVec. A mistake in an input or an option raises
   PETSC_ERR_USER_INPUT on all ranks, and a failed write PETSC_ERR_FILE_WRITE; the objects can still
   be destroyed after either. Failing to converge is no error: see MLPRGetConvergedReason. */
#ifndef MLPR_H
#define MLPR_H

#include <mlpr_version.h>

#include <petscsnes.h>

#include <signal.h>
#include <stdint.h>

#ifdef __cplusplus
#define MLPR_EXTERN extern "C" __attribute__((visibility("default")))
#else
#define MLPR_EXTERN extern __attribute__((visibility("default")))
#endif

/* Not collective, and needs neither MPI nor PETSc to be running. Shows each option of a tensor or a
   solver. The topic is "file" (how to read one), "build", "problem", "many", "results", "method" or
   "library". The name has no prefix, as in "max_evaluations". The value's form and the meaning are
   for people; the first is in brackets if it may be left out, and empty if there is none. */
typedef void (*MLPROptionVisitor)(const char *topic, const char *name, const char *value,
                                  const char *meaning, void *data);
MLPR_EXTERN PetscErrorCode MLPRListOptions(MLPROptionVisitor visit, void *data);

/* Not collective. That of the library which is running. */
MLPR_EXTERN PetscErrorCode MLPRGetVersion(int *major, int *minor, int *patch);
/* Not collective. Which of a table's columns are named as where an edge starts and ends, counting
   from 0. Either is -1 if no name says so. */
MLPR_EXTERN PetscErrorCode MLPRFindEdgeColumns(int count, const char *const *names, int *source,
                                               int *target);

/* The tensor. Create it, set any options, then give it its contents, once. It is a PetscObject. */

typedef struct MLPRTensorObject *MLPRTensor;

typedef enum {
  MLPR_SOURCE_GRAPH,
  MLPR_SOURCE_TENSOR,
  MLPR_SOURCE_GENERATED, /* the path is a generator, such as "geo:n=1000,degree=16,seed=1" */
  MLPR_SOURCE_SEQUENCES,
  MLPR_SOURCE_HYPERGRAPH
} MLPRSource;

typedef enum {
  MLPR_SIZE_ORDER,
  MLPR_SIZE_NODES,
  MLPR_SIZE_NONZEROS, /* -1 for a hypergraph, or if the product is the caller's */
  MLPR_SIZE_EDGES,    /* -1 unless it is a graph's tensor */
  MLPR_SIZE_TRIANGLES /* likewise */
} MLPRSize;

typedef enum {
  MLPR_MESSAGE_NOTICE,  /* worth keeping: what was read, merged or dropped, or a warning */
  MLPR_MESSAGE_PROGRESS /* frequent, and outdated by the next message */
} MLPRMessageKind;

/* Called on rank 0 only, with one line of text and no line end. */
typedef PetscErrorCode (*MLPRListener)(MLPRMessageKind kind, const char *text, void *data);

MLPR_EXTERN PetscErrorCode MLPRTensorCreate(MPI_Comm comm, MLPRTensor *tensor);
MLPR_EXTERN PetscErrorCode MLPRTensorSetOptionsPrefix(MLPRTensor tensor, const char *prefix);
MLPR_EXTERN PetscErrorCode MLPRTensorSetFromOptions(MLPRTensor tensor);
/* Hears the tensor and every solver that uses it. Without a listener they are silent. */
MLPR_EXTERN PetscErrorCode MLPRTensorSetListener(MLPRTensor tensor, MLPRListener listener,
                                                 void *data);
/* For your signal handler to set, on any one rank; the library only reads it. Loading then raises
   PETSC_ERR_SIG on all ranks, and a solve saves its checkpoint and ends with MLPR_DIVERGED_STOPPED.
 */
MLPR_EXTERN PetscErrorCode MLPRTensorSetStopFlag(MLPRTensor tensor,
                                                 const volatile sig_atomic_t *flag);

/* The nodes of a file are numbered in ascending order of their ids, or of the bytes of their names.
   The path "-" is standard input. */
MLPR_EXTERN PetscErrorCode MLPRTensorLoad(MLPRTensor tensor, MLPRSource source, const char *path);
/* Checks that the input can be opened, and shows a rough estimate of a solve's memory, from a
   file's size and a sample. The tensor stays as it is. */
MLPR_EXTERN PetscErrorCode MLPRTensorPreview(MLPRTensor tensor, MLPRSource source, const char *path,
                                             PetscViewer viewer);
/* Every non-zero of the square matrix is an edge; with -mlpr_directed an arc from its row to its
   column, and with -mlpr_weights use of that weight. Vectors get the layout of its rows. The matrix
   is not kept. One without MatGetRow is first copied by MatConvert. */
MLPR_EXTERN PetscErrorCode MLPRTensorSetGraph(MLPRTensor tensor, Mat adjacency);

/* Any rank may give any entries. `indices` has `order` for each, counting from 0: the next state,
   the last, the second-last, and so on. NULL weights are all 1. Repeats add up, and each fibre is
   scaled to sum 1. `own_nodes` may be PETSC_DECIDE, or `nodes` PETSC_DETERMINE. The arrays are not
   kept. */
MLPR_EXTERN PetscErrorCode MLPRTensorSetEntries(MLPRTensor tensor, PetscInt order,
                                                PetscInt own_nodes, PetscInt nodes, int64_t count,
                                                const PetscInt *indices, const PetscReal *weights);

/* Likewise a graph, as its edges or, with -mlpr_directed, arcs. It is weighted if any rank gives
 * weights. */
MLPR_EXTERN PetscErrorCode MLPRTensorSetEdges(MLPRTensor tensor, PetscInt own_nodes, PetscInt nodes,
                                              int64_t count, const PetscInt *sources,
                                              const PetscInt *targets, const PetscReal *weights);
/* Likewise `count` sequences, whose `states` stand one sequence after another, each with its
 * earliest first. `counts` says how often each was seen, and -mlpr_order how long a window is. */
MLPR_EXTERN PetscErrorCode MLPRTensorSetSequences(MLPRTensor tensor, PetscInt own_nodes,
                                                  PetscInt nodes, int64_t count,
                                                  const int64_t *lengths, const PetscInt *states,
                                                  const PetscReal *counts);
/* Likewise `count` hyperedges, whose `members` stand one hyperedge after another. It is weighted if
 * any rank gives weights. */
MLPR_EXTERN PetscErrorCode MLPRTensorSetHyperedges(MLPRTensor tensor, PetscInt own_nodes,
                                                   PetscInt nodes, int64_t count,
                                                   const int64_t *sizes, const PetscInt *members,
                                                   const PetscReal *weights);

/* y = S x^(m-1), for any x, whatever its signs and sum. S has no negative entry, and no fibre that
   sums to more than 1; what a fibre lacks jumps to v. */
typedef PetscErrorCode (*MLPRProductFunction)(Vec x, Vec y, void *data);
/* y = the derivative of that at x along `direction`. */
typedef PetscErrorCode (*MLPRDerivativeFunction)(Vec x, Vec direction, Vec y, void *data);
/* Without a derivative, a central difference stands in for it. */
MLPR_EXTERN PetscErrorCode MLPRTensorSetProduct(MLPRTensor tensor, PetscInt order,
                                                PetscInt own_nodes, PetscInt nodes,
                                                MLPRProductFunction product,
                                                MLPRDerivativeFunction derivative, void *data);

/* Writes a graph's tensor as a saved graph, which MLPRTensorLoad reads on any number of ranks. Such
   a load reads only the header. The rest is read, and any damage is found, when it is first needed.
 */
MLPR_EXTERN PetscErrorCode MLPRTensorSave(MLPRTensor tensor, const char *path);

/* Streams a generator's graph or tensor to a file. The tensor object only lends its communicator
   and listener, and stays as it is. */
MLPR_EXTERN PetscErrorCode MLPRTensorGenerateFile(MLPRTensor tensor, const char *spec,
                                                  const char *path);

/* Not collective. */
MLPR_EXTERN PetscErrorCode MLPRTensorGetSize(MLPRTensor tensor, MLPRSize which, int64_t *size);
MLPR_EXTERN PetscErrorCode MLPRTensorCreateVec(MLPRTensor tensor, Vec *vector);
/* y = S x^(m-1), where S is the non-empty fibres of the tensor: the others give nothing. */
MLPR_EXTERN PetscErrorCode MLPRTensorMult(MLPRTensor tensor, Vec x, Vec y);
/* Score files: a line for each node, under the id or name that the input used, with its value. */
MLPR_EXTERN PetscErrorCode MLPRTensorReadVec(MLPRTensor tensor, const char *path, Vec vector);
MLPR_EXTERN PetscErrorCode MLPRTensorWriteVec(MLPRTensor tensor, const char *path, Vec vector);
/* The `*count` highest entries, in the order of -mlpr_keep, for every rank. Those that are
   -INFINITY are left out, and `*count` gets how many there were. The others must not be negative.
 */
MLPR_EXTERN PetscErrorCode MLPRTensorListHighest(MLPRTensor tensor, Vec vector, PetscInt *count,
                                                 PetscInt *nodes, PetscReal *values);
/* What the input calls `count` nodes from `first` on, for every rank: names, or ids in decimal,
 * each ended by a zero byte, with `size` bytes in all. They are the tensor's, and valid until the
 * next call. */
MLPR_EXTERN PetscErrorCode MLPRTensorGetLabels(MLPRTensor tensor, PetscInt first, PetscInt count,
                                               const char **labels, size_t *size,
                                               PetscBool *are_names);
/* The number of the node that -mlpr_from would take for this label, or -1. */
MLPR_EXTERN PetscErrorCode MLPRTensorFindNode(MLPRTensor tensor, const char *label, PetscInt *node);
MLPR_EXTERN PetscErrorCode MLPRTensorView(MLPRTensor tensor, PetscViewer viewer);
MLPR_EXTERN PetscErrorCode MLPRTensorDestroy(MLPRTensor *tensor);

/* The tensor as Mats, unless it is the caller's product. Their rows have the layout of a vector,
 * and they have MatMult and MatMultTranspose. */

/* The unfolding of S, with one column for each non-empty fibre (:, j, k, ...): an AIJ matrix, or
 * for a graph a shell. The columns' order depends on the number of ranks. Unless `fibres` is NULL,
 * it gets j, k, ... for each of this rank's columns in turn. */
MLPR_EXTERN PetscErrorCode MLPRTensorCreateUnfolding(MLPRTensor tensor, Mat *unfolding, IS *fibres);
/* x_j x_k ... for each column, so that MatMult gives S x^(m-1). MatCreateVecs makes `products`. */
MLPR_EXTERN PetscErrorCode MLPRUnfoldingFormProducts(Mat unfolding, Vec x, Vec products);
/* P[x], a square AIJ matrix. Its entry (i, j) is the sum over k, ... of S(i, j, k, ...) x_k ... */
MLPR_EXTERN PetscErrorCode MLPRTensorCreateContraction(MLPRTensor tensor, Vec x, Mat *contraction);

/* The solver. It is a PetscObject, and keeps a reference to the objects that it is given. */

typedef struct MLPRObject *MLPR;

/* Positive if the vector is a distribution with a residual within the tolerance. */
typedef enum {
  MLPR_CONVERGED = 1,
  MLPR_ITERATING = 0,
  MLPR_DIVERGED_BUDGET = -1,           /* the evaluations or cycles ran out */
  MLPR_DIVERGED_ROUNDING = -2,         /* the tolerance is below what rounding allows */
  MLPR_DIVERGED_BREAKDOWN = -3,        /* the method gave up, or overflowed */
  MLPR_DIVERGED_NOT_DISTRIBUTION = -4, /* it found a fixed point with negative entries */
  MLPR_DIVERGED_STOPPED = -5           /* see MLPRTensorSetStopFlag */
} MLPRConvergedReason;

MLPR_EXTERN PetscErrorCode MLPRCreate(MPI_Comm comm, MLPR *solver);
MLPR_EXTERN PetscErrorCode MLPRSetOptionsPrefix(MLPR solver, const char *prefix);
MLPR_EXTERN PetscErrorCode MLPRSetFromOptions(MLPR solver);
/* Refuses result files of the options that would overwrite this file or lie in this folder.
   MLPRSolve does so for the tensor's input, but only after the work of loading it. */
MLPR_EXTERN PetscErrorCode MLPRCheckInput(MLPR solver, const char *path);
/* If the tensor is still empty, its build will leave room for this solver's vectors. */
MLPR_EXTERN PetscErrorCode MLPRSetTensor(MLPR solver, MLPRTensor tensor);
MLPR_EXTERN PetscErrorCode MLPRSetAlpha(MLPR solver, PetscReal alpha);
/* The share of a graph's steps that follow triangles. */
MLPR_EXTERN PetscErrorCode MLPRSetBeta(MLPR solver, PetscReal beta);
/* Either may be PETSC_DEFAULT, to leave it as it is. */
MLPR_EXTERN PetscErrorCode MLPRSetTolerances(MLPR solver, PetscReal tolerance,
                                             int64_t max_evaluations);
/* Non-negative weights, which each solve reads and scales to sum 1. With NULL, v is uniform and the
   start is v. The initial vector may be the one that MLPRSolve fills. */
MLPR_EXTERN PetscErrorCode MLPRSetTeleport(MLPR solver, Vec teleport);
MLPR_EXTERN PetscErrorCode MLPRSetInitial(MLPR solver, Vec initial);
/* In place of MLPRSetTeleport, v as a few nodes. Every rank gives the same. NULL weights are all 1.
 */
MLPR_EXTERN PetscErrorCode MLPRSetSources(MLPR solver, PetscInt count, const PetscInt *nodes,
                                          const PetscReal *weights);

/* x gets the best distribution that was found, converged or not. If the options ask for many
   solves, it is that of the last one that this call finished. x may be NULL. */
MLPR_EXTERN PetscErrorCode MLPRSolve(MLPR solver, Vec x);
/* The scores of the last solve, if that was a single one with -mlpr_local or -mlpr_community, as
   -mlpr_output would have them. Every rank gets all. Unless it is NULL, `labels` gets the nodes' as
   from MLPRTensorGetLabels. They are the solver's, and valid until the next call or solve. */
MLPR_EXTERN PetscErrorCode MLPRGetLocalScores(MLPR solver, PetscInt *count, const PetscInt **nodes,
                                              const PetscReal **scores, const char **labels);

/* A solve for each column of `teleports`, several at a time, into that column of `solutions`. Both
   are dense with the rows of a vector, and may be the same Mat. It takes the one alpha and beta,
   and writes no file. With -mlpr_append, the results and the report add up over several calls, as
   they do over single local solves. */
MLPR_EXTERN PetscErrorCode MLPRMatSolve(MLPR solver, Mat teleports, Mat solutions);
/* Not collective. Of one of many solves, counted from 0. */
MLPR_EXTERN PetscErrorCode MLPRGetResultOfSolve(MLPR solver, int64_t solve,
                                                MLPRConvergedReason *reason, PetscReal *residual);

/* Of the last solve; not collective. The residual is ||f(x) - x||_1, or a proved bound on that.
   After many solves these give the worst reason, the largest residual, bound and mass, and the sum
   of the evaluations. */
MLPR_EXTERN PetscErrorCode MLPRGetConvergedReason(MLPR solver, MLPRConvergedReason *reason);
MLPR_EXTERN PetscErrorCode MLPRGetResidual(MLPR solver, PetscReal *residual);
MLPR_EXTERN PetscErrorCode MLPRGetEvaluations(MLPR solver, int64_t *evaluations);
/* NaN unless the solution is proved to be the only distribution that solves the problem. Then it
 * lies within this distance of x, in the 1-norm. */
MLPR_EXTERN PetscErrorCode MLPRGetErrorBound(MLPR solver, PetscReal *bound);
/* The sum of S x^(m-1): the chance that the surfer meets a non-empty fibre. */
MLPR_EXTERN PetscErrorCode MLPRGetTensorMass(MLPR solver, PetscReal *mass);

/* The text that -mlpr_report writes, on every rank. It is the solver's, and valid until the next
 * call or solve. */
MLPR_EXTERN PetscErrorCode MLPRGetReport(MLPR solver, const char **json);

/* For your own SNES: F(x) = x - f(x) and its matrix-free Jacobian, with the solver as the context
   of SNESSetFunction and SNESSetJacobian. Outside a SNES, pass NULL for it. Not every root of F is
   a distribution. The Jacobian has MatMultTranspose, unless the tensor is the caller's product. */
MLPR_EXTERN PetscErrorCode MLPRComputeFunction(SNES snes, Vec x, Vec residual, void *solver);
MLPR_EXTERN PetscErrorCode MLPRCreateJacobian(MLPR solver, Mat *jacobian);
MLPR_EXTERN PetscErrorCode MLPRComputeJacobian(SNES snes, Vec x, Mat jacobian, Mat preconditioner,
                                               void *solver);

MLPR_EXTERN PetscErrorCode MLPRView(MLPR solver, PetscViewer viewer);
MLPR_EXTERN PetscErrorCode MLPRDestroy(MLPR *solver);

/* A SNES type for any F(x) = 0: the iteration x <- x - damping F(x), restarted from the vector that
   STEA2 extrapolates after every `window` steps. One SNES iteration is one such cycle. */

#define SNESSTEA2 "stea2"

/* Not collective. -dll_append libmlpr.so does the same for a program that does not link to us. */
MLPR_EXTERN PetscErrorCode MLPRRegisterSTEA2(void);
/* Even; it keeps window / 2 + 1 vectors. */
MLPR_EXTERN PetscErrorCode SNESSTEA2SetWindow(SNES snes, PetscInt window);
MLPR_EXTERN PetscErrorCode SNESSTEA2SetDamping(SNES snes, PetscReal damping);
/* Whether an extrapolated vector is kept only if it has a smaller residual. */
MLPR_EXTERN PetscErrorCode SNESSTEA2SetSafeguard(SNES snes, PetscBool safeguard);

#endif
