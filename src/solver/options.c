/* A solver's options. */
#include "solver/solver.h"

#include "solver/plan.h"

const char *const dangling_names[] = {"teleport", "walk", "self", NULL};
const char *const residual_names[] = {"auto", "exact", NULL};
const char *const file_names[FILE_COUNT] = {"teleport", "initial", "from_each", "output",
                                            "history",  "report",  "checkpoint"};

/* "2/8" is the second of eight. */
static PetscErrorCode ReadPart(OptionReader *reader, JobSettings *job)
{
  char *text = NULL;
  uint64_t part, parts;
  PetscCall(ReadTextOption(
      reader, (Option){"-mlpr_part", "I/N", "only the I-th of N shares of that list"}, &text));
  if (!text) return PETSC_SUCCESS;
  const char *slash = strchr(text, '/');
  if (slash && ParseDigits(text, (size_t)(slash - text), &part) &&
      ParseDigits(slash + 1, strlen(slash + 1), &parts) && part >= 1 && part <= parts &&
      parts <= INT32_MAX) {
    job->part = (int64_t)part - 1;
    job->parts = (int64_t)parts;
  } else {
    FaultSet(&reader->fault, "part must be I/N with 1 <= I <= N, not '%s'", text);
  }
  PetscCall(PetscFree(text));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadFileOption(OptionReader *reader, FileRole role, const char *meaning,
                                     JobSettings *job)
{
  char name[32];
  (void)snprintf(name, sizeof name, "-mlpr_%s", file_names[role]);
  return ReadTextOption(reader, (Option){name, "FILE", meaning}, &job->files[role]);
}

/* A sweep gives a beta on each line of its runs, whatever the input is. */
static PetscErrorCode ReadBeta(OptionReader *reader, MLPR solver)
{
  const int given_before = reader->given;
  PetscCall(ReadRealOption(
      reader,
      (Option){"-mlpr_beta", "B",
               "the share of a graph's steps that try a triangle; 0 is ordinary PageRank"},
      0, 1, &solver->model.beta));
  solver->job.names_beta |= reader->given > given_before && !solver->list_owner;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadProblem(OptionReader *reader, MLPR solver)
{
  ModelSettings *model = &solver->model;
  MethodSettings *method = &solver->settings;
  JobSettings *job = &solver->job;
  reader->topic = TOPIC_PROBLEM;
  PetscCall(ReadRealOption(
      reader,
      (Option){"-mlpr_alpha", "A", "the chance that the surfer takes a step and does not restart"},
      0, 1, &model->alpha));
  PetscCall(ReadBeta(reader, solver));
  PetscCall(ReadChoiceOption(reader,
                             (Option){"-mlpr_dangling", NULL,
                                      "if nothing in the input follows its last places, the surfer "
                                      "restarts, follows an edge, or jumps by the scores"},
                             dangling_names, &model->dangling));
  PetscCall(ReadFileOption(reader, FILE_TELEPORT,
                           "where the surfer restarts: lines of a node and its weight (anywhere)",
                           job));
  PetscCall(
      ReadTextOption(reader,
                     (Option){"-mlpr_from", "NODE",
                              "the surfer restarts at this node; repeat the option for several"},
                     &job->from));
  PetscCall(ReadFlagOption(
      reader,
      (Option){"-mlpr_skip_unknown", YES_OR_NO, "leave out listed nodes that are not in the input"},
      &job->skips_unknown));
  PetscCall(ReadFileOption(reader, FILE_INITIAL, "the scores to start the solve from", job));
  PetscCall(ReadRealOption(
      reader, (Option){"-mlpr_tol", "T", "the residual to reach, summed over all nodes"},
      SMALLEST_TOLERANCE, 2, &method->tolerance));
  return ReadChoiceOption(
      reader,
      (Option){"-mlpr_residual", NULL,
               "auto may end by a proved bound on the residual, which is faster"},
      residual_names, &method->residual);
}

static PetscErrorCode ReadLocal(OptionReader *reader, MLPR solver)
{
  JobSettings *job = &solver->job;
  PetscCall(ReadFlagOption(reader,
                           (Option){"-mlpr_local", YES_OR_NO,
                                    "approximate scores near the nodes of --from, in milliseconds"},
                           &job->is_local));
  PetscCall(
      ReadFlagOption(reader,
                     (Option){"-mlpr_community", YES_OR_NO,
                              "a local solve that gives only the community around those nodes"},
                     &job->finds_community));
  const int given_before = reader->given;
  PetscCall(ReadRealOption(
      reader,
      (Option){"-mlpr_epsilon", "E", "a local solve's accuracy: smaller is closer and slower"},
      LOCAL_SMALLEST_EPSILON, 1, &solver->settings.epsilon));
  job->names_epsilon |= reader->given > given_before;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMany(OptionReader *reader, JobSettings *job)
{
  reader->topic = TOPIC_MANY;
  PetscCall(
      ReadFileOption(reader, FILE_FROM_EACH, "a solve from the node or nodes on each line", job));
  PetscCall(ReadPart(reader, job));
  PetscCall(ReadRealListOption(
      reader, (Option){"-mlpr_alphas", "A,B,...", "a solve for each of these alphas"}, 0, 1,
      &job->alphas));
  PetscCall(ReadRealListOption(
      reader,
      (Option){"-mlpr_betas", "A,B,...", "a solve for each of these betas, with each alpha"}, 0, 1,
      &job->betas));
  return ReadCountOption(
      reader,
      (Option){"-mlpr_block_width", "W", "the most solves that advance together (32, if they fit)"},
      1, INT32_MAX, &job->block_width);
}

static PetscErrorCode ReadResults(OptionReader *reader, JobSettings *job)
{
  reader->topic = TOPIC_RESULTS;
  PetscCall(ReadFileOption(reader, FILE_OUTPUT,
                           "write the scores: tab-separated, or .csv, or a .petsc Vec", job));
  PetscCall(ReadCountOption(
      reader, (Option){"-mlpr_keep", "K", "write only the K highest scores of each solve (all)"}, 1,
      INT64_MAX / 4, &job->keep));
  PetscCall(
      ReadFlagOption(reader,
                     (Option){"-mlpr_exclude_sources", YES_OR_NO,
                              "--keep and --top leave out the nodes where the surfer restarts"},
                     &job->excludes_sources));
  PetscCall(ReadFileOption(reader, FILE_REPORT, "write the run's figures, as JSON", job));
  PetscCall(ReadFileOption(reader, FILE_HISTORY, "write every residual, as CSV", job));
  PetscCall(ReadFileOption(reader, FILE_CHECKPOINT,
                           "save progress there, and resume from there if the file exists", job));
  PetscCall(ReadRealOption(reader,
                           (Option){"-mlpr_checkpoint_interval", "S", "the seconds between saves"},
                           0, 1e9, &job->checkpoint_interval));
  PetscCall(ReadFlagOption(reader,
                           (Option){"-mlpr_remove_checkpoint", YES_OR_NO,
                                    "remove it once the scores have converged and are written"},
                           &job->remove_checkpoint));
  PetscCall(ReadCountOption(reader, (Option){"-mlpr_top", "K", "how many nodes the screen shows"},
                            0, 10000, &job->top));
  PetscCall(
      ReadFlagOption(reader, (Option){"-mlpr_monitor", "", "print every residual"}, &job->monitor));
  reader->topic = TOPIC_LIBRARY;
  PetscCall(ReadFlagOption(
      reader, (Option){"-mlpr_append", YES_OR_NO, "add to the results of the calls before"},
      &job->appends));
  return ReadFlagOption(
      reader, (Option){"-mlpr_view", YES_OR_NO, "print the problem and result after a solve"},
      &job->view);
}

static PetscErrorCode ReadMethod(OptionReader *reader, MethodSettings *settings)
{
  const char *names[METHOD_COUNT + 1] = {NULL};
  for (int i = 0; i < METHOD_COUNT; i++) names[i] = methods[i].name;
  reader->topic = TOPIC_METHOD;
  PetscCall(
      ReadChoiceOption(reader, (Option){"-mlpr_method", "M", "one of"}, names, &settings->method));
  PetscCall(ReadRealOption(
      reader, (Option){"-mlpr_gamma", "G", "the shift, which damps each step (chosen)"}, 0, 1e6,
      &settings->gamma));
  PetscCall(Stea2ReadOptions(reader, "-mlpr_", &settings->extrapolation));
  PetscCall(ReadCountOption(reader, (Option){"-mlpr_cycles", "N", "the most extrapolations"}, 1,
                            INT32_MAX - 1, &settings->cycles));
  return ReadCountOption(reader,
                         (Option){"-mlpr_max_evaluations", "N", "give up after so many steps"}, 1,
                         INT64_MAX, &settings->max_evaluations);
}

PetscErrorCode SolverReadOptions(MLPR solver, OptionReader *reader)
{
  PetscCall(ReadProblem(reader, solver));
  PetscCall(ReadLocal(reader, solver));
  PetscCall(ReadMany(reader, &solver->job));
  PetscCall(ReadResults(reader, &solver->job));
  return ReadMethod(reader, &solver->settings);
}

PetscErrorCode SolverReadRunsOption(MLPR solver, OptionReader *reader)
{
  reader->topic = TOPIC_MANY;
  return ReadTextOption(
      reader,
      (Option){"-mlpr_runs", "FILE", "separate solves, each with its own line of -mlpr_ options"},
      &solver->runs.path);
}

PetscErrorCode MLPRListOptions(MLPROptionVisitor visit, void *data)
{
  OptionReader reader = {.visit = visit, .data = data};
  struct MLPRObject solver = {0};
  SolverSetDefaults(&solver);
  PetscCall(SolverReadOptions(&solver, &reader));
  PetscCall(SolverReadRunsOption(&solver, &reader));
  return TensorListOptions(&reader);
}

PetscErrorCode SolverAgree(MLPR solver, const Fault *fault)
{
  Fault placed = {0};
  if (fault->code && solver->origin[0]) FaultSet(&placed, "%s: %s", solver->origin, fault->text);
  return FaultAgree(&solver->context, placed.code ? &placed : fault);
}

/* The first option that only a global solve can use, or NULL. */
static const char *FindGlobalOption(MLPR solver)
{
  const MethodSettings *settings = &solver->settings;
  const Stea2Settings *stea2 = &settings->extrapolation;
  const JobSettings *job = &solver->job;
  const struct {
    const char *name;
    bool is_given;
  } options[] = {{"--initial", job->files[FILE_INITIAL] || solver->initial},
                 {"--history", job->files[FILE_HISTORY]},
                 {"--monitor", job->monitor},
                 {"--tol", settings->tolerance != DEFAULT_TOLERANCE},
                 {"--residual", settings->residual != RESIDUAL_AUTO},
                 {"--method", settings->method != 0},
                 {"--gamma", settings->gamma >= 0},
                 {"--cycles", settings->cycles != 0},
                 {"--block-width", job->block_width != 0},
                 {"--extrapolation", stea2->extrapolation != stea2_defaults.extrapolation},
                 {"--window", stea2->window != stea2_defaults.window},
                 {"--functional", stea2->functional != stea2_defaults.functional},
                 {"--safeguard", stea2->safeguard != stea2_defaults.safeguard},
                 {"--seed", stea2->seed != stea2_defaults.seed}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(options); i++)
    if (options[i].is_given) return options[i].name;
  return NULL;
}

PetscErrorCode SolverCheckLocalSettings(MLPR solver)
{
  const JobSettings *job = &solver->job;
  const char *option = FindGlobalOption(solver), *output = job->files[FILE_OUTPUT];
  bool has_alpha_1 = !job->alphas.count && solver->model.alpha == 1;
  Fault fault = {0};
  for (int i = 0; i < job->alphas.count; i++) has_alpha_1 |= job->alphas.values[i] == 1;
  if (option)
    FaultSet(&fault,
             "%s is not for a local solve, whose accuracy is set by --epsilon; leave it out",
             option);
  if (solver->model.dangling != DANGLING_TELEPORT)
    FaultSet(&fault, "a local solve needs --dangling teleport, not %s",
             dangling_names[solver->model.dangling]);
  if (has_alpha_1) FaultSet(&fault, "a local solve needs an alpha below 1");
  if (output && HasSuffix(output, ".petsc"))
    FaultSet(&fault,
             "a .petsc file holds every node's score; for a local solve, write .tsv or .csv");
  return SolverAgree(solver, &fault);
}

PetscErrorCode SolverCheckSettings(MLPR solver)
{
  const MethodSettings *settings = &solver->settings;
  const JobSettings *job = &solver->job;
  const Method *method = &methods[settings->method];
  char *const *files = job->files;
  Fault fault = {0};
  if (!!job->from + !!files[FILE_FROM_EACH] + !!files[FILE_TELEPORT] > 1)
    FaultSet(&fault, "--from, --from-each and --teleport each say what v is; give one of them");
  if (job->parts && !files[FILE_FROM_EACH])
    FaultSet(&fault, "--part shares out the list of --from-each, and there is none");
  if (AsksForMany(job) && files[FILE_HISTORY]) FaultSet(&fault, "--history is for a single solve");
  if ((AsksForMany(job) || job->keep) && files[FILE_OUTPUT] &&
      HasSuffix(files[FILE_OUTPUT], ".petsc"))
    FaultSet(&fault, "a .petsc file holds all the scores of one solve; for many, or with --keep, "
                     "write .tsv or .csv");
  if (job->names_epsilon && !IsLocal(job))
    FaultSet(&fault, "--epsilon is for local solves; add --local");
  PetscCall(SolverAgree(solver, &fault));
  if (IsLocal(job)) PetscCall(SolverCheckLocalSettings(solver));
  if (solver->tensor) SolverAnnounceSolves(solver);
  return method->check_options ? method->check_options(solver) : PETSC_SUCCESS;
}
