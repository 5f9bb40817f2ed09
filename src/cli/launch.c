#include "cli/launch.h"

#include <stdlib.h>
#include <string.h>

volatile sig_atomic_t stop_requested;

static volatile sig_atomic_t was_interrupted;

/* nohup ignores SIGHUP, and a shell SIGINT for its background jobs. Those wishes are kept. */
static struct {
  int number;
  bool may_be_ignored, is_ignored;
} stop_signals[] = {{SIGUSR1, false, false},
                    {SIGTERM, false, false},
                    {SIGXCPU, true, false},
                    {SIGHUP, true, false},
                    {SIGINT, true, false}};

enum { STOP_SIGNAL_COUNT = sizeof stop_signals / sizeof *stop_signals };

static void RequestStop(int signal_number)
{
  stop_requested = 1;
  if (signal_number == SIGINT) was_interrupted = 1;
}

void CatchStopSignals(void)
{
  for (int i = 0; i < STOP_SIGNAL_COUNT; i++) {
    const int number = stop_signals[i].number;
    struct sigaction action = {.sa_handler = RequestStop, .sa_flags = SA_RESTART}, before;
    (void)sigemptyset(&action.sa_mask);
    (void)sigaction(number, NULL, &before);
    stop_signals[i].is_ignored |= stop_signals[i].may_be_ignored && before.sa_handler == SIG_IGN;
    if (stop_signals[i].is_ignored) action.sa_handler = SIG_IGN;
    /* A second Ctrl-C ends the program at once. */
    if (number == SIGINT) action.sa_flags |= (int)SA_RESETHAND;
    (void)sigaction(number, &action, NULL);
  }
  /* A write over ulimit -f, or to a closed pipe, then fails and leaves no remains. */
  (void)signal(SIGXFSZ, SIG_IGN);
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGURG, SIG_DFL); /* PETSc would take it for a crash */
}

void HoldStopSignals(bool hold)
{
  sigset_t signals;
  (void)sigemptyset(&signals);
  for (int i = 0; i < STOP_SIGNAL_COUNT; i++) (void)sigaddset(&signals, stop_signals[i].number);
  (void)sigprocmask(hold ? SIG_BLOCK : SIG_UNBLOCK, &signals, NULL);
}

void EndIfInterrupted(void)
{
  sigset_t interrupt;
  if (!was_interrupted) return;
  (void)sigemptyset(&interrupt);
  (void)sigaddset(&interrupt, SIGINT);
  (void)signal(SIGINT, SIG_DFL);
  (void)sigprocmask(SIG_UNBLOCK, &interrupt, NULL);
  (void)raise(SIGINT);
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
