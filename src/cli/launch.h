/* The program's dealings with whatever started it: signals, and the launcher's variables. */
#ifndef MLPR_CLI_LAUNCH_H
#define MLPR_CLI_LAUNCH_H

#include <mlpr.h>

#include <stdbool.h>

extern volatile sig_atomic_t stop_requested;

/* From now on the signals that ask a program to end set `stop_requested`. MPI and PETSc may install
   their own handlers as they start, so hold the signals back meanwhile, and call this again
   afterwards. */
void CatchStopSignals(void);
void HoldStopSignals(bool hold);
/* After Ctrl-C the program must end by that signal, or a shell's loop would go on. */
void EndIfInterrupted(void);

/* Needs no MPI, which may not start on a login node. */
bool IsFirstProcess(void);

/* Did srun start this process among others? Then an MPI job of one rank is a mistake. */
bool IsOneOfSeveralTasks(void);
/* Likewise for the mpirun of Open MPI or MPICH. */
bool IsOneOfSeveralRanks(void);
/* Is srun's mistake certain even before MPI starts? Open MPI 4 would abort on it. */
bool TasksCannotJoin(void);
extern const char separate_tasks_message[];

#endif
