#include "cli/console.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* PETSc's hook for printing takes no state, so there is one console. */
static struct {
  bool is_terminal, line_is_live;
  double next_progress; /* on MPI's clock */
} console;

static double ProgressInterval(void)
{
  return console.is_terminal ? 0.1 : 10;
}

static PetscErrorCode (*petsc_print)(FILE *file, const char format[], va_list values);
static int output_error; /* the first errno of standard output */

/* As `head` does when it has its lines. Nobody wants to be told of that. */
static bool ReaderHasLeft(void)
{
  struct pollfd output = {.fd = STDOUT_FILENO};
  return poll(&output, 1, 0) > 0 && (output.revents & POLLERR);
}

/* A failure to print strikes rank 0 alone, and must not cost the solve, so it waits for the end. */
static PetscErrorCode PrintAndGoOn(FILE *file, const char format[], va_list values)
{
  ConsoleClearLine();
  if (file != stdout) return petsc_print(file, format, values);
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const bool failed = petsc_print(file, format, values) || ferror(stdout);
  if (failed && !output_error) output_error = errno;
  return PetscPopErrorHandler();
}

bool ConsoleFinishOutput(void)
{
  if ((fflush(stdout) != 0 || ferror(stdout)) && !output_error) output_error = errno ? errno : EIO;
  if (output_error && !ReaderHasLeft())
    (void)fprintf(stderr, "mlpr: error: cannot write to standard output: %s\n",
                  strerror(output_error));
  return !output_error;
}

void ConsoleOpen(void)
{
  petsc_print = PetscVFPrintf;
  PetscVFPrintf = PrintAndGoOn;
  /* Launchers put a pipe in between, so only the script that starts one can know. */
  const char *told = getenv("MLPR_TERMINAL");
  console.is_terminal = told ? strcmp(told, "1") == 0 : isatty(STDERR_FILENO);
  console.next_progress = MPI_Wtime() + ProgressInterval();
}

void ConsoleClearLine(void)
{
  if (console.line_is_live) (void)fputs("\r\033[K", stderr);
  console.line_is_live = false;
}

PetscErrorCode ConsoleListen(MLPRMessageKind kind, const char *text, void *unused)
{
  (void)unused;
  if (kind == MLPR_MESSAGE_PROGRESS) {
    if (MPI_Wtime() < console.next_progress) return 0;
    console.next_progress = MPI_Wtime() + ProgressInterval();
  }
  ConsoleClearLine();
  console.line_is_live = kind == MLPR_MESSAGE_PROGRESS && console.is_terminal;
  /* A live line that wrapped could not be erased. */
  const size_t hidden = console.line_is_live && strlen(text) > 72 ? strlen(text) - 72 : 0;
  (void)fprintf(stderr, "mlpr: %s%s", text + hidden, console.line_is_live ? "" : "\n");
  return 0;
}

/* The library asks before each large step, so this is for what slips through. The other ranks are
   waiting for this one, and only MPI can end them. */
static PetscErrorCode RefuseForMemory(int rank)
{
  int ranks = 1;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  (void)fprintf(stderr,
                "mlpr: error: not enough memory: the system gave rank %d no more; ask for more "
                "memory or more machines, or raise ulimit -v\n",
                rank);
  if (ranks > 1) MPI_Abort(PETSC_COMM_WORLD, EXIT_BAD_INPUT);
  return PETSC_ERR_MEM;
}

PetscErrorCode ConsoleHandleError(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *unused)
{
  int rank = 0;
  (void)unused;
  if (type != PETSC_ERROR_INITIAL) return code;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  ConsoleClearLine();
  /* PETSc's report of a crash has this code too, but comes from one rank. */
  if (code == PETSC_ERR_SIG && comm != PETSC_COMM_SELF) {
    if (rank == 0) (void)fprintf(stderr, "mlpr: %s\n", message);
    return code;
  }
  if (code == PETSC_ERR_ARG_UNKNOWN_TYPE) code = PETSC_ERR_USER_INPUT; /* as from -snes_type */
  if (code == PETSC_ERR_USER_INPUT || code == PETSC_ERR_FILE_WRITE) {
    const bool is_quiet =
        code == PETSC_ERR_FILE_WRITE && strstr(message, strerror(EPIPE)) && ReaderHasLeft();
    if (rank == 0 && !is_quiet) (void)fprintf(stderr, "mlpr: error: %s\n", message);
    return code;
  }
  /* PETSc 3.18 gives a failed allocation a wrong code. */
  if (code == PETSC_ERR_MEM || strcmp(function, "PetscMallocAlign") == 0)
    return RefuseForMemory(rank);
  (void)fprintf(stderr, "mlpr: rank %d failed in %s (%s:%d): %s\n", rank, function, file, line,
                message);
  MPI_Abort(PETSC_COMM_WORLD, EXIT_FAILURE);
  return code;
}
