#include "cli/launch.h"

#include <stdlib.h>
#include <string.h>

volatile sig_atomic_t stop_requested;

static void RequestStop(int signal_number)
{
  (void)signal_number;
  stop_requested = 1;
}

void CatchStopSignals(void)
{
  struct sigaction action = {.sa_handler = RequestStop, .sa_flags = SA_RESTART};
  (void)sigemptyset(&action.sa_mask);
  (void)sigaction(SIGUSR1, &action, NULL);
  (void)sigaction(SIGTERM, &action, NULL);
  /* A write over ulimit -f, or to a closed pipe, then fails and leaves no remains. */
  (void)signal(SIGXFSZ, SIG_IGN);
  (void)signal(SIGPIPE, SIG_IGN);
}

void HoldStopSignals(bool hold)
{
  sigset_t signals;
  (void)sigemptyset(&signals);
  (void)sigaddset(&signals, SIGUSR1);
  (void)sigaddset(&signals, SIGTERM);
  (void)sigprocmask(hold ? SIG_BLOCK : SIG_UNBLOCK, &signals, NULL);
}

static long Variable(const char *name)
{
  const char *text = getenv(name);
  return text ? strtol(text, NULL, 10) : 0;
}

bool IsFirstProcess(void)
{
  return Variable("PMIX_RANK") == 0 && Variable("PMI_RANK") == 0;
}

const char separate_tasks_message[] = "srun started several tasks, but each is an MPI job of one "
                                      "rank, and they would overwrite each other's "
                                      "output: the MPI plugin is wrong. Try srun --mpi=pmix (srun "
                                      "--mpi=list shows the choices), or set "
                                      "MLPR_MPI_PLUGIN in config/site.sh";

bool IsOneOfSeveralTasks(void)
{
  long tasks = Variable("SLURM_STEP_NUM_TASKS");
  if (!tasks && getenv("SLURM_STEP_ID") && Variable("SLURM_STEP_ID") < 0xFFFFFFF0)
    tasks = Variable("SLURM_NTASKS");
  /* mpirun starts its daemons with srun, and they pass these variables on to a job of any size. */
  return tasks > 1 && !getenv("OMPI_COMM_WORLD_SIZE") && !getenv("MPI_LOCALNRANKS") &&
         !Variable("MLPR_SEPARATE_TASKS");
}

bool IsOneOfSeveralRanks(void)
{
  return (Variable("OMPI_COMM_WORLD_SIZE") > 1 || Variable("MPI_LOCALNRANKS") > 1) &&
         !Variable("MLPR_SEPARATE_TASKS");
}

bool TasksCannotJoin(void)
{
#ifdef OPEN_MPI
  return IsOneOfSeveralTasks() && !getenv("PMIX_RANK") && !getenv("PMI_RANK");
#else
  return false;
#endif
}
