/* Notices, progress and errors on standard error, and the fate of standard output. */
#ifndef MLPR_CLI_CONSOLE_H
#define MLPR_CLI_CONSOLE_H

#include <mlpr.h>

#include <stdbool.h>

enum { EXIT_BAD_INPUT = 2, EXIT_NOT_CONVERGED = 3, EXIT_STOPPED = 75 };

void ConsoleOpen(void);
/* An MLPRListener: a live line on a terminal, a line every few seconds in a log. */
PetscErrorCode ConsoleListen(MLPRMessageKind kind, const char *text, void *unused);
void ConsoleClearLine(void);
/* Returns false, after saying so, if any of standard output was lost. */
bool ConsoleFinishOutput(void);

/* A PETSc error handler. A user's mistake, which all ranks raise together, becomes one line from
   rank 0. Any other error may have struck one rank alone, so it ends the whole job. */
PetscErrorCode ConsoleHandleError(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *unused);

#endif
