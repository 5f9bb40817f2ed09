/* The program mlpr: a client of the public interface, like any other. */
#include "cli/arguments.h"
#include "cli/console.h"
#include "cli/help.h"
#include "cli/launch.h"
#include "cli/table.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#define RequireUsage(condition, ...)                                                               \
  PetscCheck(condition, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, __VA_ARGS__)

typedef struct {
  const Arguments *arguments;
  MLPRSource source;
  char input[PETSC_MAX_PATH_LEN];
  MLPRTensor tensor;
  MLPR solver;
  int exit_status;
} Job;

static PetscErrorCode ChooseInput(Job *job)
{
  int given = 0;
  for (const Input *input = inputs; input < inputs + INPUT_COUNT; input++) {
    char name[OPTION_NAME_SIZE];
    PetscBool set;
    (void)snprintf(name, sizeof name, "-mlpr_%s", input->name);
    PetscCall(PetscOptionsGetString(NULL, NULL, name, job->input, sizeof job->input, &set));
    if (set) job->source = input->source;
    given += set ? 1 : 0;
  }
  RequireUsage(given == 1, "give exactly one of --graph, --tensor, --sequences, --hypergraph and "
                           "--generate; see mlpr --help");
  return 0;
}

/* `name` gets an option with this start that nothing has read so far, or stays as it is. */
static PetscErrorCode FindUnusedOption(const char *start, char name[OPTION_NAME_SIZE])
{
  PetscInt count;
  char **names, **values;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count; i++)
    if (strncmp(names[i], start, strlen(start)) == 0)
      PetscCall(PetscStrncpy(name, names[i], OPTION_NAME_SIZE));
  return PetscOptionsLeftRestore(NULL, &count, &names, &values);
}

static PetscErrorCode Configure(Job *job)
{
  PetscCall(MLPRTensorCreate(PETSC_COMM_WORLD, &job->tensor));
  PetscCall(MLPRTensorSetListener(job->tensor, ConsoleListen, NULL));
  PetscCall(MLPRTensorSetStopFlag(job->tensor, &stop_requested));
  PetscCall(MLPRTensorSetFromOptions(job->tensor));
  PetscCall(MLPRCreate(PETSC_COMM_WORLD, &job->solver));
  PetscCall(MLPRSetTensor(job->solver, job->tensor));
  return MLPRSetFromOptions(job->solver);
}

static PetscErrorCode KeepInputsSafe(const Job *job)
{
  for (char **word = job->arguments->petsc_arguments + 1; *word; word++)
    if (NamesOptionsFile(*word) && word[1]) PetscCall(MLPRCheckInput(job->solver, word[1]));
  char labels[PETSC_MAX_PATH_LEN] = "";
  PetscCall(PetscOptionsGetString(NULL, NULL, "-mlpr_labels", labels, sizeof labels, NULL));
  if (labels[0]) PetscCall(MLPRCheckInput(job->solver, labels));
  return job->source == MLPR_SOURCE_GENERATED ? 0 : MLPRCheckInput(job->solver, job->input);
}

/* The library would refuse these too, but only after the input is loaded. */
static PetscErrorCode CheckLocalInput(const Job *job)
{
  static const char *const sources[] = {"-mlpr_from", "-mlpr_from_each", "-mlpr_teleport",
                                        "-mlpr_runs"};
  PetscBool is_local = PETSC_FALSE, finds_community = PETSC_FALSE, is_directed = PETSC_FALSE,
            has_sources = PETSC_FALSE;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-mlpr_local", &is_local, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-mlpr_community", &finds_community, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-mlpr_directed", &is_directed, NULL));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sources) && !has_sources; i++)
    PetscCall(PetscOptionsHasName(NULL, NULL, sources[i], &has_sources));
  if (!is_local && !finds_community) return 0;
  RequireUsage(has_sources,
               "a local solve needs nodes to start from; give --from, --teleport or --from-each");
  const char *other = is_directed ? "directed" : NULL;
  for (const Input *input = inputs; input < inputs + INPUT_COUNT; input++)
    if (input->source == job->source && job->source != MLPR_SOURCE_GRAPH &&
        job->source != MLPR_SOURCE_GENERATED)
      other = input->name;
  RequireUsage(!other, "--local and --community need an undirected graph, and cannot take --%s",
               other);
  return 0;
}

static PetscErrorCode InfoCommand(Job *job)
{
  PetscBool given;
  char ranks[16];
  int size;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-mlpr_ranks", &given));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  (void)snprintf(ranks, sizeof ranks, "%d", size);
  if (!given) PetscCall(PetscOptionsSetValue(NULL, "-mlpr_ranks", ranks));
  PetscCall(MLPRTensorSetFromOptions(job->tensor));
  PetscCall(MLPRTensorLoad(job->tensor, job->source, job->input));
  return MLPRTensorView(job->tensor, NULL);
}

static PetscErrorCode SolveCommand(Job *job)
{
  char unused[OPTION_NAME_SIZE] = "";
  MLPRConvergedReason reason;
  PetscCall(CheckLocalInput(job));
  PetscCall(KeepInputsSafe(job));
  PetscCall(MLPRTensorLoad(job->tensor, job->source, job->input));
  PetscCall(MLPRSolve(job->solver, NULL));
  PetscCall(MLPRGetConvergedReason(job->solver, &reason));
  if (reason < 0)
    job->exit_status = reason == MLPR_DIVERGED_STOPPED ? EXIT_STOPPED : EXIT_NOT_CONVERGED;
  PetscCall(FindUnusedOption("snes_", unused));
  PetscCall(FindUnusedOption("snes_type", unused));
  if (unused[0])
    PetscCall(PetscFPrintf(
        PETSC_COMM_WORLD, stderr,
        "mlpr: warning: -%s had no effect; it needs --method snes, and a type that knows it\n",
        unused));
  return 0;
}

/* Configure has checked the options, and all files but the input. */
static PetscErrorCode CheckCommand(Job *job)
{
  PetscCall(CheckLocalInput(job));
  PetscCall(KeepInputsSafe(job));
  return MLPRTensorPreview(job->tensor, job->source, job->input, NULL);
}

static PetscErrorCode GenerateCommand(Job *job)
{
  char path[PETSC_MAX_PATH_LEN] = "/dev/stdout";
  RequireUsage(job->source == MLPR_SOURCE_GENERATED,
               "generate needs a SPEC, not a file; see mlpr --help");
  PetscCall(PetscOptionsGetString(NULL, NULL, "-mlpr_output", path, sizeof path, NULL));
  PetscCall(KeepInputsSafe(job));
  return MLPRTensorGenerateFile(job->tensor, job->input, path);
}

/* `found` gets the name of an option that was given and is for solving. */
static void NoteSolverOption(const char *topic, const char *name, const char *value,
                             const char *meaning, void *found)
{
  char option[OPTION_NAME_SIZE];
  PetscBool given = PETSC_FALSE;
  (void)value;
  (void)meaning;
  if (!strcmp(topic, "file") || !strcmp(topic, "build") || !strcmp(topic, "library") ||
      !strcmp(name, "output"))
    return;
  (void)snprintf(option, sizeof option, "-mlpr_%s", name);
  if (PetscOptionsHasName(NULL, NULL, option, &given) || !given) return;
  for (char *at = option; (at = strchr(at, '_'));) *at = '-';
  (void)snprintf(found, OPTION_NAME_SIZE, "%s", option + strlen("-mlpr-"));
}

static PetscErrorCode ConvertCommand(Job *job)
{
  char path[PETSC_MAX_PATH_LEN] = "", idle[OPTION_NAME_SIZE] = "";
  PetscCall(PetscOptionsGetString(NULL, NULL, "-mlpr_output", path, sizeof path, NULL));
  RequireUsage(path[0], "convert needs --output NAME.mlpr");
  RequireUsage(job->source == MLPR_SOURCE_GRAPH || job->source == MLPR_SOURCE_GENERATED,
               "only a graph can be saved; give it as --graph or --generate");
  PetscCall(MLPRListOptions(NoteSolverOption, idle));
  RequireUsage(!idle[0], "--%s is for solving, and convert only saves the graph; leave it out",
               idle);
  PetscCall(KeepInputsSafe(job));
  PetscCall(PetscOptionsSetValue(NULL, "-mlpr_triangles", "recomputed"));
  PetscCall(MLPRTensorSetFromOptions(job->tensor));
  PetscCall(MLPRTensorLoad(job->tensor, job->source, job->input));
  return MLPRTensorSave(job->tensor, path);
}

static const struct {
  const char *name;
  PetscErrorCode (*run)(Job *job);
} commands[] = {{"solve", SolveCommand},
                {"info", InfoCommand},
                {"convert", ConvertCommand},
                {"generate", GenerateCommand},
                {"check", CheckCommand}};

/* A later value overrides an earlier one, but the nodes of --from add up. */
static PetscErrorCode SetOption(const Arguments *arguments, int option)
{
  const char *name = arguments->options[option].name, *value = arguments->options[option].value;
  int earlier = option - 1;
  while (earlier >= 0 && strcmp(arguments->options[earlier].name, name) != 0) earlier--;
  if (earlier >= 0 && strcmp(name, "-mlpr_from") == 0) {
    char nodes[PETSC_MAX_PATH_LEN];
    PetscCall(PetscOptionsGetString(NULL, NULL, name, nodes, sizeof nodes, NULL));
    const size_t length = strlen(nodes);
    RequireUsage(length + strlen(value) + 2 < sizeof nodes,
                 "--from is given too often; put the nodes in a file, and give that as --teleport");
    (void)snprintf(nodes + length, sizeof nodes - length, "\x1F%s", value);
    return PetscOptionsSetValue(NULL, name, nodes);
  }
  if (earlier >= 0 && strcmp(arguments->options[earlier].value, value) != 0)
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, stderr,
                           "mlpr: warning: %.*s is given twice, and only the last counts%s\n",
                           (int)strcspn(arguments->options[option].word, "="),
                           arguments->options[option].word,
                           arguments->options[option].is_input_file
                               ? "; to read several files as one, put them in a folder"
                               : ""));
  return PetscOptionsSetValue(NULL, name, value);
}

static PetscErrorCode RunCommand(const Arguments *arguments, Job *job)
{
  PetscBool petsc_help;
  size_t command = 0;
  int ranks;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  RequireUsage(ranks > 1 || !IsOneOfSeveralTasks(), "%s", separate_tasks_message);
  RequireUsage(ranks > 1 || !IsOneOfSeveralRanks(),
               "mpirun started several processes, but each is an MPI job of one rank: use the "
               "mpirun of the MPI that mlpr was built with");
  for (int i = 0; i < arguments->option_count; i++) PetscCall(SetOption(arguments, i));
  PetscCall(PetscOptionsHasHelp(NULL, &petsc_help));
  if (petsc_help) return Configure(job);
  RequireUsage(arguments->command, "give a command, such as solve; see mlpr --help");
  while (command < PETSC_STATIC_ARRAY_LENGTH(commands) &&
         strcmp(commands[command].name, arguments->command) != 0)
    command++;
  RequireUsage(command < PETSC_STATIC_ARRAY_LENGTH(commands),
               "unknown command '%s'; see mlpr --help", arguments->command);
  PetscBool wants_estimate;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-snes_convergence_estimate", &wants_estimate));
  RequireUsage(!wants_estimate,
               "-snes_convergence_estimate refines a mesh, and this problem has none");
  /* The library shows the results, since only it sees each run of a list as it ends. */
  PetscCall(PetscOptionsSetValue(NULL, "-mlpr_view", "yes"));
  PetscCall(Configure(job));
  PetscCall(ChooseInput(job));
  /* This catches a misspelling in an options file, or with one dash. */
  char unknown[OPTION_NAME_SIZE] = "";
  PetscCall(FindUnusedOption("mlpr_", unknown));
  RequireUsage(!unknown[0], "unknown option '-%s'; see mlpr --help", unknown);
  return commands[command].run(job);
}

static PetscErrorCode FreeJob(Job *job)
{
  PetscCall(MLPRDestroy(&job->solver));
  return MLPRTensorDestroy(&job->tensor);
}

static int RefuseArguments(const Arguments *arguments, bool speaks)
{
  if (speaks) (void)fprintf(stderr, "mlpr: error: %s; see mlpr --help\n", arguments->mistake);
  return EXIT_BAD_INPUT;
}

static int RunWithPetsc(Arguments *arguments)
{
  if (PetscInitialize(&arguments->petsc_count, &arguments->petsc_arguments, NULL, NULL))
    return EXIT_FAILURE;
  CatchStopSignals();
  HoldStopSignals(false);
  Job job = {.arguments = arguments};
  ConsoleOpen();
  if (PetscPushErrorHandler(ConsoleHandleError, NULL)) return EXIT_FAILURE;
  const PetscErrorCode status = RunCommand(arguments, &job);
  ConsoleClearLine();
  if (status) job.exit_status = EXIT_FAILURE;
  if (status == PETSC_ERR_USER_INPUT || status == PETSC_ERR_MEM) job.exit_status = EXIT_BAD_INPUT;
  if (status == PETSC_ERR_SIG) job.exit_status = EXIT_STOPPED;
  /* From 3.20 PETSc lists the options that nothing has read, which after a refusal is most. */
  const bool is_cut_short =
      status || !arguments->command || strcmp(arguments->command, "check") == 0;
  if (is_cut_short && PetscOptionsSetValue(NULL, "-options_left", "0")) return EXIT_FAILURE;
  HoldStopSignals(true); /* PETSc removes the handlers as it ends */
  if (FreeJob(&job) || PetscPopErrorHandler() || PetscFinalize()) return EXIT_FAILURE;
  return job.exit_status;
}

/* MPI starts ahead of PETSc, so that all ranks can learn of rank 0's mistake in time. */
static int RunWithMpi(Arguments *arguments)
{
  int threads, rank;
#ifdef M_ARENA_MAX
  /* Each of MPI's threads would reserve 64 MiB of ulimit -v, but only if there is room for that. */
  (void)mallopt(M_ARENA_MAX, 1);
#endif
  CatchStopSignals();
  HoldStopSignals(true);
  if (TasksCannotJoin()) {
    (void)fprintf(stderr, "mlpr: error: %s\n", separate_tasks_message);
    return EXIT_BAD_INPUT;
  }
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threads);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) CheckOptionsFiles(arguments);
  MPI_Bcast(arguments->mistake, sizeof arguments->mistake, MPI_CHAR, 0, MPI_COMM_WORLD);
  const int status =
      arguments->mistake[0] ? RefuseArguments(arguments, rank == 0) : RunWithPetsc(arguments);
  MPI_Finalize();
  return status;
}

/* MPI may not start on a login node, so a check says what it can without it. */
static int Run(Arguments *arguments)
{
  const char *command = arguments->command ? arguments->command : "";
  const bool is_table = strcmp(command, "table") == 0;
  if (arguments->mistake[0] && (is_table || strcmp(command, "check") == 0))
    return RefuseArguments(arguments, IsFirstProcess());
  if (is_table) return IsFirstProcess() ? TableCommand(arguments) : EXIT_SUCCESS;
  return RunWithMpi(arguments);
}

int main(int argc, char **argv)
{
  Arguments arguments;
  int status = EXIT_SUCCESS;
  if (!ParseArguments(argc, argv, &arguments)) {
    perror("mlpr");
    status = EXIT_FAILURE;
  } else if (!arguments.help && !arguments.version) {
    status = Run(&arguments);
  } else if (IsFirstProcess() && arguments.help) {
    PrintHelp();
  } else if (IsFirstProcess()) {
    printf("mlpr %d.%d.%d (PETSc %d.%d.%d, %d-bit indices)\n", MLPR_VERSION_MAJOR,
           MLPR_VERSION_MINOR, MLPR_VERSION_PATCH, PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR,
           PETSC_VERSION_SUBMINOR, (int)(8 * sizeof(PetscInt)));
  }
  FreeArguments(&arguments);
  if (!ConsoleFinishOutput() && !status) status = EXIT_FAILURE;
  EndIfInterrupted();
  return status;
}
