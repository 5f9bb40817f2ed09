/* The ranks that work together, and how they speak to the user and fail together. */
#ifndef MLPR_BASE_CONTEXT_H
#define MLPR_BASE_CONTEXT_H

#include "base/compat.h"
#include "base/isa.h"

#include <mlpr.h>

#define PRINTF_LIKE(format_at) PETSC_ATTRIBUTE_FORMAT(format_at, (format_at) + 1)

#define ALWAYS_INLINE static inline __attribute__((always_inline))

enum { MESSAGE_SIZE = 1536 };

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  Isa isa;               /* of this rank's kernels */
  MLPRListener listener; /* NULL: say nothing */
  void *listener_data;
  const char *progress_note;         /* ends each progress line; may be NULL */
  const volatile sig_atomic_t *stop; /* NULL, except in work that may be abandoned when it is set */
} Context;

/* A failure that one rank has met and the others do not know of yet. Starts zeroed. */
typedef struct {
  PetscErrorCode code; /* 0 while all is well */
  char text[MESSAGE_SIZE];
} Fault;

PetscErrorCode ContextInit(MPI_Comm comm, Context *context);

/* Raises an error if the object is NULL, or lives on other ranks. */
PetscErrorCode CheckSameRanks(const Context *context, PetscObject object);

/* Not collective; only rank 0 is heard. */
PetscErrorCode Notice(const Context *context, const char *format, ...) PRINTF_LIKE(2);
PetscErrorCode Progress(const Context *context, const char *format, ...) PRINTF_LIKE(2);

/* Replaces control characters: text that quotes the input must not steer a terminal. */
void MakePrintable(char *text);

/* Records a mistake in the input. The first one stays. */
void FaultSet(Fault *fault, const char *format, ...) PRINTF_LIKE(2);

static inline bool WantsStop(const Context *context)
{
  return context->stop && *context->stop;
}

/* Collective, with the same verdict on all ranks. Raises PETSC_ERR_SIG if `stop`. */
PetscErrorCode RaiseIfStopped(const Context *context, bool stop);
/* Collective. Raises PETSC_ERR_SIG if any rank wants to stop. */
PetscErrorCode CheckStop(const Context *context);

/* Collective. CheckStop; then, if any rank has a fault, all ranks raise that of the lowest rank. */
PetscErrorCode FaultAgree(const Context *context, const Fault *fault);

/* Raises a user's mistake that every rank has seen for itself. */
#define Require(context, condition, ...)                                                           \
  PetscCheck(condition, (context)->comm, PETSC_ERR_USER_INPUT, __VA_ARGS__)

/* Collective, in place. */
PetscErrorCode SumCounts(const Context *context, int64_t *counts, int length);
PetscErrorCode MaxCounts(const Context *context, int64_t *counts, int length);
PetscErrorCode SumReals(const Context *context, double *values, int length);
PetscErrorCode SumHashes(const Context *context, uint64_t *hash);
/* Each count becomes its sum over the lower ranks. */
PetscErrorCode SumCountsBelow(const Context *context, int64_t *counts, int length);

#endif
