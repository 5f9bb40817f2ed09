/* A solver and its result, as JSON. Keys may be added, but never changed or removed. */
#include "solver/solver.h"

#include "base/exchange.h"
#include "base/memory.h"
#include "io/results/output.h"

#include <jansson.h>

/* jansson gives NULL for NaN, which "o?" turns into null. */
static json_t *CountOrNull(int64_t count)
{
  return count < 0 ? NULL : json_integer(count);
}

/* JSON is UTF-8 and a path need not be; then each byte is read as Latin-1. */
static json_t *PathOrNull(const char *path)
{
  json_t *text = path ? json_string(path) : NULL;
  if (text || !path) return text;
  char encoded[2 * PETSC_MAX_PATH_LEN];
  size_t length = 0;
  for (const unsigned char *at = (const unsigned char *)path; *at && length + 2 < sizeof encoded;
       at++) {
    if (*at >= 0x80) encoded[length++] = (char)(0xC0 | *at >> 6);
    encoded[length++] = (char)(*at < 0x80 ? *at : *at & 0xBF);
  }
  return json_stringn(encoded, length);
}

/* As in the table of many solves. */
static json_t *LabelsOrNull(const char *labels)
{
  char joined[PETSC_MAX_PATH_LEN];
  if (!labels) return NULL;
  (void)snprintf(joined, sizeof joined, "%s", labels);
  for (char *at = joined; (at = strpbrk(at, BETWEEN_LABELS));) *at = ';';
  return PathOrNull(joined);
}

static json_t *RealOrNull(double value)
{
  return isfinite(value) ? json_real(value) : json_null();
}

/* Adds the keys that only a local solve has, and gives the object. */
static json_t *WithLocalKeys(MLPR solver, const SolveResult *result, json_t *object)
{
  if (!IsLocal(&solver->job)) return object;
  json_object_set_new(object, "unplaced", RealOrNull(result->unplaced));
  if (solver->job.finds_community) {
    json_object_set_new(object, "community_size", json_integer(result->community_size));
    json_object_set_new(object, "conductance", RealOrNull(result->conductance));
  }
  return object;
}

static json_t *DescribeSettings(MLPR solver)
{
  const ModelSettings *model = &solver->model;
  const MethodSettings *settings = &solver->settings;
  const JobSettings *job = &solver->job;
  const TensorSummary tensor = TensorGetSummary(solver->tensor);
  const Stea2Settings *stea2 = &settings->extrapolation;
  /* clang-format off */
  return json_pack("{so? so? so? ss sf ss ss ss so? sI so? ss sb sI sI ss? sb sb sb so? so? so? so? so? sb sb sb sb so?}",
      "input", PathOrNull(tensor.source),
      "alpha", json_real(job->alphas.count ? NAN : model->alpha),
      "beta", json_real(TensorGetTraits(solver->tensor)->takes_beta && !job->betas.count ? model->beta : NAN),
      "dangling", dangling_names[model->dangling],
      "tol", settings->tolerance,
      "residual", residual_names[settings->residual],
      "method", methods[settings->method].name,
      "extrapolation", extrapolation_names[stea2->extrapolation],
      "gamma", json_real(solver->course.gamma),
      "window", (json_int_t)stea2->window,
      "cycles", CountOrNull(settings->cycles ? settings->cycles : -1),
      "functional", functional_names[stea2->functional],
      "safeguard", stea2->safeguard,
      "seed", (json_int_t)stea2->seed,
      "max_evaluations", (json_int_t)settings->max_evaluations,
      "triangles", tensor.storage,
      "directed", tensor.is_directed,
      "weighted", tensor.is_weighted,
      "triangle_weights", tensor.has_triangle_weights,
      "teleport", PathOrNull(job->files[FILE_TELEPORT]),
      "initial", PathOrNull(job->files[FILE_INITIAL]),
      "from", LabelsOrNull(job->from),
      "from_each", PathOrNull(job->files[FILE_FROM_EACH]),
      "keep", CountOrNull(job->keep ? job->keep : -1),
      "exclude_sources", job->excludes_sources,
      "skip_unknown", job->skips_unknown,
      "local", IsLocal(job),
      "community", job->finds_community,
      "epsilon", json_real(IsLocal(job) ? settings->epsilon : NAN));
  /* clang-format on */
}

static json_t *DescribeSolve(MLPR solver, int64_t peak_bytes)
{
  const SolveResult *result = &solver->result;
  const Course *course = &solver->course;
  const TensorTraits *traits = TensorGetTraits(solver->tensor);
  const TensorSummary tensor = TensorGetSummary(solver->tensor);
  json_t *route = json_array();
  for (int stage = 0; stage < course->stages; stage++)
    json_array_append_new(route, json_string(course->route[stage]));
  /* clang-format off */
  return json_pack("{sb ss so? sb so? so? ss so si sI so? so? so? so? so? so? sI sI sI sb sI si so? sI s{sf sf sf sf} so so}",
      "converged", result->reason > 0,
      "reason", ExplainReason(solver, result->reason),
      "residual", json_real(result->residual),
      "residual_is_bound", result->residual_is_bound,
      "error_bound", json_real(result->error_bound),
      "contraction", json_real(result->contraction),
      "method", course->route[course->stages - 1],
      "route", route,
      "order", traits->order,
      "nodes", (json_int_t)traits->nodes,
      "edges", CountOrNull(tensor.edges),
      "triangles", CountOrNull(tensor.triangles),
      "hyperedges", CountOrNull(tensor.hyperedges),
      "tensor_nonzeros", CountOrNull(tensor.nonzeros),
      "tensor_mass", json_real(result->mass),
      "pagerank_distance_bound", json_real(result->pagerank_distance),
      "evaluations", (json_int_t)result->evaluations,
      "tensor_passes", (json_int_t)result->tensor_passes,
      "skipped_unknown", (json_int_t)course->skipped,
      "resumed", course->resumed,
      "earlier_evaluations", (json_int_t)course->earlier_evaluations,
      "ranks", solver->context.ranks,
      "group_size", CountOrNull(tensor.group_size),
      "peak_memory_bytes", (json_int_t)peak_bytes,
      "seconds", "read", tensor.read_seconds, "build", tensor.build_seconds,
                 "solve", course->solve_seconds, "write", course->write_seconds,
      "settings", DescribeSettings(solver),
      "version", json_sprintf("%d.%d.%d", MLPR_VERSION_MAJOR, MLPR_VERSION_MINOR, MLPR_VERSION_PATCH));
  /* clang-format on */
}

/* Takes over `value`. */
static PetscErrorCode AppendJson(json_t *value, size_t flags, Buffer *text)
{
  char *dumped = json_dumps(value, flags | JSON_REAL_PRECISION(15));
  json_decref(value);
  PetscCheck(dumped, PETSC_COMM_SELF, PETSC_ERR_LIB, "could not make the report");
  const PetscErrorCode status = BufferAppend(text, dumped, strlen(dumped));
  free(dumped);
  return status;
}

static json_t *DescribeOneOfMany(MLPR solver, int64_t solve, const Buffer *from)
{
  const Solves *solves = &solver->solves;
  const SolveResult *result = &solves->results[solve];
  /* clang-format off */
  return json_pack("{sf so? so? sb ss so? sb so? so? so? so? sI sI sb}",
      "alpha", AlphaOfSolve(solves, solve),
      "beta", json_real(TensorGetTraits(solver->tensor)->takes_beta ? BetaOfSolve(solves, solve) : NAN),
      "from", from->size ? json_stringn(from->data, from->size) : NULL,
      "converged", result->reason > 0,
      "reason", ExplainReason(solver, result->reason),
      "residual", json_real(result->residual),
      "residual_is_bound", result->residual_is_bound,
      "error_bound", json_real(result->error_bound),
      "contraction", json_real(result->contraction),
      "tensor_mass", json_real(result->mass),
      "pagerank_distance_bound", json_real(result->pagerank_distance),
      "evaluations", (json_int_t)result->evaluations,
      "tensor_passes", (json_int_t)result->tensor_passes,
      "went_alone", result->went_alone);
  /* clang-format on */
}

/* In place of the report's last brace. The list may be long, so an output gets it in pieces. */
static PetscErrorCode AppendSolves(MLPR solver, Output *output, Buffer *text, Buffer *from)
{
  enum { SOLVES_PER_PIECE = 1024 };
  const Solves *solves = &solver->solves;
  const bool writes = solver->context.rank == 0;
  if (writes) text->size -= strlen("\n}");
  if (writes)
    PetscCall(BufferPrintf(text, ",\n  \"block_width\": %d,\n  \"solves\": [", solves->width));
  for (int64_t solve = 0, listed = 0; solve < solves->count; solve++, from->size = 0) {
    if (!solves->results[solve].reason) continue;
    PetscCall(AppendSources(&solver->context, TensorGetNodes(solver->tensor),
                            SourcesOfSolve(solves, solve), LABEL_RAW, from));
    if (writes) PetscCall(BufferPrintf(text, "%s\n    ", listed ? "," : ""));
    if (writes)
      PetscCall(AppendJson(
          WithLocalKeys(solver, &solves->results[solve], DescribeOneOfMany(solver, solve, from)), 0,
          text));
    if (++listed % SOLVES_PER_PIECE || !output) continue;
    PetscCall(OutputAppend(output, text));
    text->size = 0;
  }
  return writes ? BufferPrintf(text, "\n  ]\n}") : PETSC_SUCCESS;
}

/* Without an output, it stays in rank 0's text. */
static PetscErrorCode AppendReport(MLPR solver, Output *output, Buffer *text, Buffer *from)
{
  int64_t peak_bytes = MemoryPeakBytes();
  PetscCall(SumCounts(&solver->context, &peak_bytes, 1));
  if (solver->context.rank == 0)
    PetscCall(AppendJson(WithLocalKeys(solver, &solver->result, DescribeSolve(solver, peak_bytes)),
                         JSON_INDENT(2), text));
  if (solver->solves.alphas.count) PetscCall(AppendSolves(solver, output, text, from));
  if (solver->context.rank == 0) PetscCall(BufferAppend(text, "\n", 1));
  return output ? OutputAppend(output, text) : PETSC_SUCCESS;
}

PetscErrorCode WriteReport(MLPR solver, const char *path)
{
  Buffer text = {0}, from = {0};
  Output output;
  PetscCall(OutputBegin(&solver->context, path, &output));
  const PetscErrorCode status = OutputEnd(&output, AppendReport(solver, &output, &text, &from));
  PetscCall(BufferFree(&text));
  PetscCall(BufferFree(&from));
  return status;
}

PetscErrorCode MLPRGetReport(MLPR solver, const char **json)
{
  Buffer text = {0}, from = {0};
  PetscCheck(solver->result.reason, solver->context.comm, PETSC_ERR_ARG_WRONGSTATE,
             "call MLPRSolve first");
  PetscCall(AppendReport(solver, NULL, &text, &from));
  PetscCall(GatherBytes(&solver->context, &text, &solver->report, NULL));
  PetscCall(BufferAppend(&solver->report, "", 1));
  *json = solver->report.data;
  PetscCall(BufferFree(&text));
  return BufferFree(&from);
}
