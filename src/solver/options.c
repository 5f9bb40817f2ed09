/* A solver's options. */
#include "solver/solver.h"

const char *const dangling_names[] = {"teleport", "walk", "self", NULL};
const char *const residual_names[] = {"auto", "exact", NULL};
const char *const file_names[FILE_COUNT] = {"teleport", "initial", "from_each", "output",
                                            "history",  "report",  "checkpoint"};

/* "2/8" is the second of eight. */
static PetscErrorCode ReadPart(OptionReader *reader, Settings *settings)
{
  char *text = NULL;
  uint64_t part, parts;
  PetscCall(ReadTextOption(reader, "-mlpr_part",
                           "I/N: only the I-th of N shares of the list of nodes", &text));
  if (!text) return PETSC_SUCCESS;
  const char *slash = strchr(text, '/');
  if (slash && ParseDigits(text, (size_t)(slash - text), &part) &&
      ParseDigits(slash + 1, strlen(slash + 1), &parts) && part >= 1 && part <= parts &&
      parts <= INT32_MAX) {
    settings->part = (int64_t)part - 1;
    settings->parts = (int64_t)parts;
  } else {
    FaultSet(&reader->fault, "part must be I/N with 1 <= I <= N, not '%s'", text);
  }
  PetscCall(PetscFree(text));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadOptionsForMany(OptionReader *reader, Settings *settings)
{
  PetscCall(ReadTextOption(reader, "-mlpr_from", "The node that is v", &settings->from));
  PetscCall(ReadRealListOption(reader, "-mlpr_alphas", "A solve for each of these", 0, 1,
                               &settings->alphas));
  PetscCall(ReadRealListOption(reader, "-mlpr_betas", "A solve for each of these", 0, 1,
                               &settings->betas));
  PetscCall(ReadCountOption(reader, "-mlpr_keep", "Write only so many of the highest scores", 1,
                            INT64_MAX / 4, &settings->keep));
  PetscCall(ReadCountOption(reader, "-mlpr_block_width", "The most solves that advance together", 1,
                            INT32_MAX, &settings->block_width));
  return ReadPart(reader, settings);
}

PetscErrorCode SolverReadOptions(MLPR solver, OptionReader *reader)
{
  Settings *settings = &solver->settings;
  static const char *const file_help[FILE_COUNT] = {
      "File of nodes and weights for v",
      "File of nodes and weights to start from",
      "File of nodes, with a solve from each",
      "File for the scores",
      "CSV file for the residuals",
      "JSON file for the report",
      "File to save the solve in, and resume it from"};
  const char *method_names[METHOD_COUNT + 1] = {NULL};
  for (int i = 0; i < METHOD_COUNT; i++) method_names[i] = methods[i].name;
  PetscCall(ReadRealOption(reader, "-mlpr_alpha", "The chance of following the tensor", 0, 1,
                           &settings->alpha));
  PetscCall(ReadRealOption(reader, "-mlpr_beta",
                           "The share of a graph's steps that follow triangles", 0, 1,
                           &settings->beta));
  PetscCall(ReadRealOption(reader, "-mlpr_tol", "The residual to reach, in the 1-norm",
                           SMALLEST_TOLERANCE, 2, &settings->tolerance));
  PetscCall(ReadChoiceOption(reader, "-mlpr_residual",
                             "Whether a proved bound on it may end a solve", residual_names,
                             &settings->residual));
  PetscCall(ReadChoiceOption(reader, "-mlpr_dangling", "Where an empty fibre leads", dangling_names,
                             &settings->dangling));
  PetscCall(
      ReadChoiceOption(reader, "-mlpr_method", "The method", method_names, &settings->method));
  PetscCall(ReadRealOption(reader, "-mlpr_gamma", "The shift", 0, 1e6, &settings->gamma));
  PetscCall(Stea2ReadOptions(reader, "-mlpr_", &settings->extrapolation));
  PetscCall(ReadCountOption(reader, "-mlpr_cycles", "The most restarts", 1, INT32_MAX - 1,
                            &settings->cycles));
  PetscCall(ReadCountOption(reader, "-mlpr_max_evaluations", "The budget", 1, INT64_MAX,
                            &settings->max_evaluations));
  PetscCall(ReadRealOption(reader, "-mlpr_checkpoint_interval", "The seconds between saves", 0, 1e9,
                           &settings->checkpoint_interval));
  PetscCall(ReadFlagOption(reader, "-mlpr_remove_checkpoint",
                           "Remove it once the solve has converged", &settings->remove_checkpoint));
  PetscCall(ReadCountOption(reader, "-mlpr_top", "The nodes that a view shows", 0, 10000,
                            &settings->top));
  PetscCall(ReadFlagOption(reader, "-mlpr_monitor", "Print every residual", &settings->monitor));
  PetscCall(ReadFlagOption(reader, "-mlpr_view", "Print the problem and result after a solve",
                           &settings->view));
  for (int role = 0; role < FILE_COUNT; role++) {
    char name[32];
    (void)snprintf(name, sizeof name, "-mlpr_%s", file_names[role]);
    PetscCall(ReadTextOption(reader, name, file_help[role], &settings->files[role]));
  }
  return ReadOptionsForMany(reader, settings);
}

PetscErrorCode SolverAgree(MLPR solver, const Fault *fault)
{
  Fault placed = {0};
  if (fault->code && solver->origin[0]) FaultSet(&placed, "%s: %s", solver->origin, fault->text);
  return FaultAgree(&solver->context, placed.code ? &placed : fault);
}

PetscErrorCode SolverCheckSettings(MLPR solver)
{
  const Settings *settings = &solver->settings;
  const Method *method = &methods[settings->method];
  char *const *files = settings->files;
  Fault fault = {0};
  if (!!settings->from + !!files[FILE_FROM_EACH] + !!files[FILE_TELEPORT] > 1)
    FaultSet(&fault, "--from, --from-each and --teleport each say what v is; give one of them");
  if (settings->parts && !files[FILE_FROM_EACH])
    FaultSet(&fault, "--part shares out the list of --from-each, and there is none");
  if (AsksForMany(settings) && files[FILE_HISTORY])
    FaultSet(&fault, "--history is for a single solve");
  if ((AsksForMany(settings) || settings->keep) && files[FILE_OUTPUT] &&
      HasSuffix(files[FILE_OUTPUT], ".petsc"))
    FaultSet(&fault, "a .petsc file holds all the scores of one solve; for many, or with --keep, "
                     "write .tsv or .csv");
  PetscCall(SolverAgree(solver, &fault));
  if (solver->tensor) SolverAnnounceSolves(solver);
  return method->check_options ? method->check_options(solver) : PETSC_SUCCESS;
}
