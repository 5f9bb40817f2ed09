/* mlpr: multilinear PageRank, x = alpha P x^(m-1) + (1 - alpha) v, on PETSc.

   Every function is collective unless it says otherwise. Every Vec is in the caller's numbering and
   has the layout of MLPRTensorCreateVec. A mistake in an input or an option raises
   PETSC_ERR_USER_INPUT on all ranks, and a failed write PETSC_ERR_FILE_WRITE; the objects can still
   be destroyed after either. Failing to converge is no error: see MLPRGetConvergedReason. */
#ifndef MLPR_H
#define MLPR_H

#include <mlpr_version.h>

#include <petscsnes.h>

#include <stdint.h>

#ifdef __cplusplus
#define MLPR_EXTERN extern "C" __attribute__((visibility("default")))
#else
#define MLPR_EXTERN extern __attribute__((visibility("default")))
#endif

/* The tensor. Create it, set any options, then give it its contents, once. It is a PetscObject. */

typedef struct MLPRTensorObject *MLPRTensor;

typedef enum {
  MLPR_SOURCE_GRAPH,
  MLPR_SOURCE_TENSOR,
  MLPR_SOURCE_GENERATED /* the path is a generator, such as "geo:n=1000,degree=16,seed=1" */
} MLPRSource;

typedef enum {
  MLPR_SIZE_ORDER,
  MLPR_SIZE_NODES,
  MLPR_SIZE_NONZEROS,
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

/* The nodes of a file are numbered in ascending order of their ids. */
MLPR_EXTERN PetscErrorCode MLPRTensorLoad(MLPRTensor tensor, MLPRSource source, const char *path);
/* Streams a generator's graph or tensor to a file. The tensor object only lends its communicator
   and listener, and stays as it is. */
MLPR_EXTERN PetscErrorCode MLPRTensorGenerateFile(MLPRTensor tensor, const char *spec,
                                                  const char *path);

/* Not collective. */
MLPR_EXTERN PetscErrorCode MLPRTensorGetSize(MLPRTensor tensor, MLPRSize which, int64_t *size);
MLPR_EXTERN PetscErrorCode MLPRTensorCreateVec(MLPRTensor tensor, Vec *vector);
/* y = S x^(m-1), where S is the stored part of the tensor: its empty fibres give nothing. */
MLPR_EXTERN PetscErrorCode MLPRTensorMult(MLPRTensor tensor, Vec x, Vec y);
/* Score files: a line for each node, under the id that the input used, with its value. */
MLPR_EXTERN PetscErrorCode MLPRTensorReadVec(MLPRTensor tensor, const char *path, Vec vector);
MLPR_EXTERN PetscErrorCode MLPRTensorWriteVec(MLPRTensor tensor, const char *path, Vec vector);
MLPR_EXTERN PetscErrorCode MLPRTensorView(MLPRTensor tensor, PetscViewer viewer);
MLPR_EXTERN PetscErrorCode MLPRTensorDestroy(MLPRTensor *tensor);

/* The solver. It is a PetscObject, and keeps a reference to the objects that it is given. */

typedef struct MLPRObject *MLPR;

/* Positive if the vector is a distribution with a residual within the tolerance. */
typedef enum {
  MLPR_CONVERGED = 1,
  MLPR_ITERATING = 0,
  MLPR_DIVERGED_BUDGET = -1,          /* the evaluations or cycles ran out */
  MLPR_DIVERGED_ROUNDING = -2,        /* the tolerance is below what rounding allows */
  MLPR_DIVERGED_BREAKDOWN = -3,       /* the method gave up, or overflowed */
  MLPR_DIVERGED_NOT_DISTRIBUTION = -4 /* it found a fixed point with negative entries */
} MLPRConvergedReason;

MLPR_EXTERN PetscErrorCode MLPRCreate(MPI_Comm comm, MLPR *solver);
MLPR_EXTERN PetscErrorCode MLPRSetOptionsPrefix(MLPR solver, const char *prefix);
MLPR_EXTERN PetscErrorCode MLPRSetFromOptions(MLPR solver);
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

/* x gets the best distribution that was found, converged or not. */
MLPR_EXTERN PetscErrorCode MLPRSolve(MLPR solver, Vec x);

/* Of the last solve; not collective. The residual is ||f(x) - x||_1. */
MLPR_EXTERN PetscErrorCode MLPRGetConvergedReason(MLPR solver, MLPRConvergedReason *reason);
MLPR_EXTERN PetscErrorCode MLPRGetResidual(MLPR solver, PetscReal *residual);
MLPR_EXTERN PetscErrorCode MLPRGetEvaluations(MLPR solver, int64_t *evaluations);
/* The sum of S x^(m-1): the chance that the surfer meets a stored fibre. */
MLPR_EXTERN PetscErrorCode MLPRGetTensorMass(MLPR solver, PetscReal *mass);

MLPR_EXTERN PetscErrorCode MLPRView(MLPR solver, PetscViewer viewer);
MLPR_EXTERN PetscErrorCode MLPRDestroy(MLPR *solver);

#endif
