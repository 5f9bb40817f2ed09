#include "base/context.h"

#include <stdarg.h>
#include <string.h>

PetscErrorCode ContextInit(MPI_Comm comm, Context *context)
{
  *context = (Context){.comm = comm, .isa = IsaBest()};
  PetscCallMPI(MPI_Comm_rank(comm, &context->rank));
  PetscCallMPI(MPI_Comm_size(comm, &context->ranks));
  return PETSC_SUCCESS;
}

PetscErrorCode CheckSameRanks(const Context *context, PetscObject object)
{
  const char *kind;
  int comparison;
  PetscCheck(object, context->comm, PETSC_ERR_ARG_NULL, "an argument is NULL");
  PetscCall(PetscObjectGetClassName(object, &kind));
  PetscCallMPI(MPI_Comm_compare(context->comm, PetscObjectComm(object), &comparison));
  PetscCheck(comparison == MPI_IDENT || comparison == MPI_CONGRUENT, context->comm,
             PETSC_ERR_ARG_NOTSAMECOMM, "the %s is on another communicator", kind);
  return PETSC_SUCCESS;
}

void MakePrintable(char *text)
{
  for (unsigned char *at = (unsigned char *)text; *at; at++) {
    if (at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0) at[0] = at[1] = '?';
    if (*at < ' ' || *at == 0x7F) *at = *at == '\t' ? ' ' : '?';
  }
}

static void FormatPrintable(char text[MESSAGE_SIZE], const char *format, va_list arguments)
{
  (void)vsnprintf(text, MESSAGE_SIZE, format, arguments);
  MakePrintable(text);
}

static PetscErrorCode Say(const Context *context, MLPRMessageKind kind, const char *format,
                          va_list arguments)
{
  char text[MESSAGE_SIZE];
  if (context->rank != 0 || !context->listener) return PETSC_SUCCESS;
  FormatPrintable(text, format, arguments);
  if (kind == MLPR_MESSAGE_PROGRESS && context->progress_note)
    (void)snprintf(text + strlen(text), sizeof text - strlen(text), "; %s", context->progress_note);
  return context->listener(kind, text, context->listener_data);
}

PetscErrorCode Notice(const Context *context, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  const PetscErrorCode status = Say(context, MLPR_MESSAGE_NOTICE, format, arguments);
  va_end(arguments);
  return status;
}

PetscErrorCode Progress(const Context *context, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  const PetscErrorCode status = Say(context, MLPR_MESSAGE_PROGRESS, format, arguments);
  va_end(arguments);
  return status;
}

void FaultSet(Fault *fault, const char *format, ...)
{
  if (fault->code) return;
  va_list arguments;
  va_start(arguments, format);
  FormatPrintable(fault->text, format, arguments);
  va_end(arguments);
  fault->code = PETSC_ERR_USER_INPUT;
}

PetscErrorCode RaiseIfStopped(const Context *context, bool stop)
{
  PetscCheck(!stop, context->comm, PETSC_ERR_SIG, "stopped by a signal before the solve began");
  return PETSC_SUCCESS;
}

PetscErrorCode CheckStop(const Context *context)
{
  return FaultAgree(context, &(Fault){0});
}

PetscErrorCode FaultAgree(const Context *context, const Fault *fault)
{
  int lowest = fault->code ? context->rank : context->ranks;
  if (WantsStop(context)) lowest = -1;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &lowest, 1, MPI_INT, MPI_MIN, context->comm));
  PetscCall(RaiseIfStopped(context, lowest < 0));
  if (lowest == context->ranks && !fault->code) return PETSC_SUCCESS;
  Fault shared = *fault;
  PetscCallMPI(MPI_Bcast(&shared, sizeof shared, MPI_BYTE, lowest, context->comm));
  SETERRQ(context->comm, shared.code, "%s", shared.text);
}

PetscErrorCode SumCounts(const Context *context, int64_t *counts, int length)
{
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, length, MPI_INT64_T, MPI_SUM, context->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode MaxCounts(const Context *context, int64_t *counts, int length)
{
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, length, MPI_INT64_T, MPI_MAX, context->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode SumReals(const Context *context, double *values, int length)
{
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, length, MPI_DOUBLE, MPI_SUM, context->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode SumHashes(const Context *context, uint64_t *hash)
{
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, hash, 1, MPI_UINT64_T, MPI_SUM, context->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode SumCountsBelow(const Context *context, int64_t *counts, int length)
{
  PetscCallMPI(MPI_Exscan(MPI_IN_PLACE, counts, length, MPI_INT64_T, MPI_SUM, context->comm));
  if (context->rank == 0) PetscCall(PetscArrayzero(counts, length));
  return PETSC_SUCCESS;
}
