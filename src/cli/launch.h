/* The program's dealings with whatever started it: signals, and the launcher's variables. */
#ifndef MLPR_CLI_LAUNCH_H
#define MLPR_CLI_LAUNCH_H

#include <mlpr.h>

#include <stdbool.h>

extern volatile sig_atomic_t stop_requested;

/* From now on SIGUSR1 and SIGTERM set `stop_requested`. Call it before MPI starts, which takes a
 * while. */
void CatchStopSignals(void);

/* Needs no MPI, which may not start on a login node. */
bool IsFirstProcess(void);

/* Raises a user's error if srun started several tasks that MPI has not joined into one job. */
PetscErrorCode RefuseSeparateTasks(void);

#endif
