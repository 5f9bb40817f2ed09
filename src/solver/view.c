/* A solver and its result, for people. */
#include "solver/solver.h"

#include "base/view.h"

#define INDENT "                 " /* to the column of the summary's values */
#define TELLING_DISTANCE 0.5       /* a larger bound on the distance from PageRank says little */

const char *ExplainReason(MLPR solver, MLPRConvergedReason reason)
{
  switch (reason) {
  case MLPR_CONVERGED:
    return IsLocal(&solver->job) ? "the local solve has finished; its scores are approximate"
                                 : "the residual is within the tolerance";
  case MLPR_DIVERGED_BUDGET:
    return "the budget of evaluations or cycles ran out";
  case MLPR_DIVERGED_ROUNDING:
    return "the tolerance is below what rounding allows";
  case MLPR_DIVERGED_BREAKDOWN:
    return "the method broke down";
  case MLPR_DIVERGED_NOT_DISTRIBUTION:
    return "the method found a fixed point with negative entries";
  case MLPR_DIVERGED_STOPPED:
    return "stopped by a signal";
  default:
    return "not solved yet";
  }
}

/* So that a bound stays true in the two digits that are shown. */
static double RoundUp(double bound)
{
  return bound + 0.05 * pow(10, floor(log10(bound)));
}

/* Enough that it does not show as 1, unless it is. */
static int DigitsBesideOne(double value)
{
  int digits = 4;
  while (digits < DBL_DECIMAL_DIG && value != 1 && fabs(value - 1) < pow(10, 1 - digits)) digits++;
  return digits;
}

/* How much the tensor mattered, under the line with its mass. */
static PetscErrorCode DescribeTensorShare(MLPR solver, Buffer *text)
{
  static const char *const fates[] = {
      [DANGLING_TELEPORT] = "The surfer then restarts; see --dangling",
      [DANGLING_WALK] = "The surfer then goes by the last state alone",
      [DANGLING_SELF] = "The surfer then jumps to a node drawn from the scores"};
  const ModelSettings *model = &solver->model;
  const SolveResult *result = &solver->result;
  if (TensorGetTraits(solver->tensor)->takes_beta && model->beta == 0) return PETSC_SUCCESS;
  if (result->pagerank_distance < 2) {
    PetscCall(BufferPrintf(text, INDENT "The %s %s.\n", TensorGetSummary(solver->tensor).triples,
                           result->pagerank_distance < 0.01  ? "hardly mattered"
                           : result->pagerank_distance < 0.2 ? "mattered little"
                                                             : "may have mattered"));
    if (result->pagerank_distance >= TELLING_DISTANCE) return PETSC_SUCCESS;
    return BufferPrintf(
        text,
        INDENT "Ordinary PageRank is within %.1e of these scores, summed over all nodes,\n" INDENT
               "if its damping is alpha (1 - beta) = %.4g.\n",
        RoundUp(result->pagerank_distance), model->alpha * (1 - model->beta));
  }
  if (!(result->mass < 0.5)) return PETSC_SUCCESS;
  return BufferPrintf(
      text,
      INDENT "Most steps found nothing in the input that follows the last states.\n" INDENT "%s.\n",
      fates[model->dangling]);
}

static PetscErrorCode DescribeProof(MLPR solver, Buffer *text)
{
  const SolveResult *result = &solver->result;
  const TopList *top = &solver->top;
  if (!(result->contraction < 1))
    return BufferPrintf(
        text,
        "uniqueness       not proved: there may be other solutions (contraction %.*g >= 1)\n" INDENT
        "That is common. To check, see whether --method continuation agrees.\n",
        DigitsBesideOne(result->contraction), result->contraction);
  PetscCall(BufferPrintf(
      text, "uniqueness       proved: this is the only solution (contraction %.*g < 1)\n",
      DigitsBesideOne(result->contraction), result->contraction));
  if (!isfinite(result->error_bound)) return PETSC_SUCCESS;
  PetscCall(
      BufferPrintf(text, "error            at most %.1e in all", RoundUp(result->error_bound)));
  if (!top->places) return BufferPrintf(text, "\n");
  if (top->certain == top->places) return BufferPrintf(text, ", so every place below is certain\n");
  if (top->certain == 0)
    return BufferPrintf(text,
                        "; the first two scores are no further apart, so no place is certain\n");
  return BufferPrintf(text, ", so the places up to %" PRId64 " are certain\n", top->certain);
}

static PetscErrorCode DescribeResult(MLPR solver, Buffer *text)
{
  const SolveResult *result = &solver->result;
  const Course *course = &solver->course;

  PetscCall(BufferPrintf(text, "route           "));
  for (int stage = 0; stage < course->stages; stage++)
    PetscCall(BufferPrintf(text, "%s %s", stage ? ", then" : "", course->route[stage]));
  if (result->reason > 0)
    PetscCall(BufferPrintf(text, "\nresult           converged\n"));
  else
    PetscCall(BufferPrintf(text, "\nresult           NOT CONVERGED: %s\n",
                           ExplainReason(solver, result->reason)));
  PetscCall(BufferPrintf(text,
                         "residual         %s%.2e after %" PRId64 " evaluations, %" PRId64
                         " tensor passes\ntensor mass      %.3e\n",
                         result->residual_is_bound ? "at most " : "", result->residual,
                         result->evaluations, result->tensor_passes, result->mass));
  PetscCall(DescribeTensorShare(solver, text));
  PetscCall(DescribeProof(solver, text));
  if (solver->top.text.size) PetscCall(BufferPrintf(text, "\n%s", solver->top.text.data));
  return PETSC_SUCCESS;
}

static PetscErrorCode DescribeMany(MLPR solver, Buffer *text)
{
  const Solves *solves = &solver->solves;
  const SolveResult *result = &solver->result;
  const Course *course = &solver->course;
  int64_t failed = 0, alone = 0;
  double least_mass = result->mass;
  for (const SolveResult *one = solves->results; one < solves->results + solves->count; one++) {
    if (!one->reason) continue;
    failed += one->reason < 0;
    alone += one->went_alone;
    least_mass = fmin(least_mass, one->mass);
  }
  PetscCall(BufferPrintf(text, "solves           %" PRId64 ", up to %d at a time", solves->count,
                         solves->width));
  if (alone) PetscCall(BufferPrintf(text, "; %" PRId64 " went on alone", alone));
  if (result->reason > 0)
    PetscCall(BufferPrintf(text, "\nresult           all converged\n"));
  else
    PetscCall(BufferPrintf(text, "\nresult           %" PRId64 " NOT CONVERGED: %s\n",
                           failed + solves->count - solves->done,
                           ExplainReason(solver, result->reason)));
  if (!solves->done) return PETSC_SUCCESS;
  PetscCall(BufferPrintf(text,
                         "residual         at most %.2e, after %.1f evaluations for each\ntensor "
                         "mass      %.3e to %.3e\n",
                         result->residual,
                         (double)(result->evaluations + course->earlier_evaluations) /
                             (double)solves->done,
                         least_mass, result->mass));
  if (result->pagerank_distance < TELLING_DISTANCE)
    PetscCall(BufferPrintf(
        text,
        INDENT "Ordinary PageRank is within %.1e of each solve's scores, summed over\n" INDENT
               "all nodes, if its damping is alpha (1 - beta).\n",
        RoundUp(result->pagerank_distance)));
  if (isnan(result->error_bound))
    return BufferPrintf(text,
                        "uniqueness       not proved for all: some may have other solutions\n");
  return BufferPrintf(
      text,
      "uniqueness       proved: each is the only solution\nerror            at most %.1e in each\n",
      RoundUp(result->error_bound));
}

/* Of one solve, or of the worst and the largest of many. */
static PetscErrorCode DescribeLocal(MLPR solver, Buffer *text)
{
  const SolveResult *result = &solver->result;
  const bool is_many = solver->solves.results;
  const char *bound = is_many ? "at most " : "";
  if (is_many)
    PetscCall(BufferPrintf(text, "solves           %" PRId64 "\n", solver->solves.count));
  if (result->reason > 0)
    PetscCall(BufferPrintf(text, "result           finished; the scores are approximate, and have "
                                 "no bound on their error\n"));
  else
    PetscCall(BufferPrintf(text, "result           NOT CONVERGED: %s\n",
                           ExplainReason(solver, result->reason)));
  if (result->reason == MLPR_DIVERGED_STOPPED) return PETSC_SUCCESS;
  PetscCall(BufferPrintf(text, "unplaced         %s%.2e of the score is on no node\n", bound,
                         result->unplaced));
  if (solver->job.finds_community) {
    PetscCall(
        BufferPrintf(text, "community        %s%" PRId64 " nodes", bound, result->community_size));
    if (!isnan(result->conductance))
      PetscCall(BufferPrintf(text, ", of conductance %s%.4g", bound, result->conductance));
    PetscCall(BufferPrintf(text, "\n"));
  }
  return !is_many && solver->top.text.size ? BufferPrintf(text, "\n%s", solver->top.text.data)
                                           : PETSC_SUCCESS;
}

static PetscErrorCode DescribeSetting(const char *name, double value, const RealList *list,
                                      Buffer *text)
{
  PetscCall(BufferPrintf(text, "%s %g", name, list->count ? list->values[0] : value));
  for (int i = 1; i < list->count; i++) PetscCall(BufferPrintf(text, "/%g", list->values[i]));
  return BufferPrintf(text, ", ");
}

PetscErrorCode MLPRView(MLPR solver, PetscViewer viewer)
{
  const ModelSettings *model = &solver->model;
  const MethodSettings *settings = &solver->settings;
  const JobSettings *job = &solver->job;
  Buffer text = {0};
  PetscCall(DescribeSetting("settings         alpha", model->alpha, &job->alphas, &text));
  if (solver->tensor && TensorGetTraits(solver->tensor)->takes_beta)
    PetscCall(DescribeSetting("beta", model->beta, &job->betas, &text));
  if (IsLocal(job))
    PetscCall(BufferPrintf(&text, "local, epsilon %g\n", settings->epsilon));
  else
    PetscCall(BufferPrintf(&text, "tolerance %g, method %s\n", settings->tolerance,
                           methods[settings->method].name));
  if (solver->tensor && solver->result.reason && IsLocal(job))
    PetscCall(DescribeLocal(solver, &text));
  else if (solver->tensor && solver->result.reason)
    PetscCall(solver->solves.results ? DescribeMany(solver, &text) : DescribeResult(solver, &text));
  if (solver->solves.results && solver->top.text.size)
    PetscCall(BufferPrintf(&text,
                           "%s\nThe scores were not kept. To write those of every solve, add "
                           "--output scores.tsv,\nand --keep 100 for only the highest.\n",
                           solver->top.text.data));
  PetscCall(ViewText((PetscObject)solver, viewer, &text));
  return BufferFree(&text);
}
