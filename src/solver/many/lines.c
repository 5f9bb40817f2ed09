#include "solver/many/lines.h"

#include "io/text/scanner.h"

#include <errno.h>
#include <fnmatch.h>

enum { LARGEST_FILE = 1 << 24, NAME_SIZE = 512 };

static PetscErrorCode ShareFile(const Context *context, const char *path, Buffer *text)
{
  int64_t facts[2] = {0, 0}; /* the size, and an errno */
  PetscCall(BufferReserve(text, LARGEST_FILE + 1));
  if (context->rank == 0) {
    FILE *file = fopen(path, "re");
    facts[0] = file ? (int64_t)fread(text->data, 1, LARGEST_FILE, file) : 0;
    facts[1] = !file || ferror(file) ? errno : facts[0] == LARGEST_FILE ? EFBIG : 0;
    if (file) (void)fclose(file);
  }
  PetscCall(MaxCounts(context, facts, 2));
  Require(context, !facts[1], "cannot read %s: %s", path, strerror((int)facts[1]));
  PetscCallMPI(MPI_Bcast(text->data, (int)facts[0], MPI_CHAR, 0, context->comm));
  text->size = (size_t)facts[0];
  text->data[text->size] = '\0';
  Require(context, strlen(text->data) == text->size,
          "%s has NUL bytes; save it as plain text, in UTF-8", path);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadLines(MLPR solver)
{
  RunList *runs = &solver->runs;
  runs->text.size = runs->lines.size = 0;
  PetscCall(ShareFile(&solver->context, runs->path, &runs->text));
  char *text = runs->text.data, *at = text + ByteOrderMark(text);
  for (int number = 1; at < text + runs->text.size; number++) {
    char *end = at + strcspn(at, "\r\n");
    at += strspn(at, " \t");
    if (at < end && *at != '#')
      PetscCall(
          BufferAppend(&runs->lines, &(RunLine){(size_t)(at - text), number}, sizeof(RunLine)));
    for (; at < end; at++)
      if (*at == '\t') *at = ' ';
    at += strncmp(end, "\r\n", 2) == 0 ? 2 : 1;
    *end = '\0';
  }
  Require(&solver->context, CountRuns(solver) > 0, "%s lists no run", runs->path);
  return PETSC_SUCCESS;
}

static PetscErrorCode CopySolver(MLPR from, MLPR to)
{
  JobSettings *job = &to->job;
  PetscCall(MLPRSetOptionsPrefix(to, ((PetscObject)from)->prefix));
  if (from->tensor) PetscCall(MLPRSetTensor(to, from->tensor));
  PetscCall(MLPRSetTeleport(to, from->teleport));
  PetscCall(MLPRSetInitial(to, from->initial));
  PetscCall(BufferAppend(&to->sources, from->sources.data, from->sources.size));
  to->list_owner = from;
  to->model = from->model;
  to->settings = from->settings;
  *job = from->job;
  if (CheckpointOfLines(from)) job->files[FILE_CHECKPOINT] = NULL;
  for (int role = 0; role < FILE_COUNT; role++)
    PetscCall(PetscStrallocpy(job->files[role], &job->files[role]));
  return PetscStrallocpy(from->job.from, &job->from);
}

static PetscErrorCode InsertOptionsFile(Line *line, const char *name, const char *path)
{
  const Context *context = &line->solver->context;
  Buffer text = {0};
  const PetscErrorCode status = ShareFile(context, path, &text); /* PETSc's error is no user's */
  PetscCall(BufferFree(&text));
  PetscCall(status);
  PetscCall(BufferAppend(&line->options_files, path, strlen(path) + 1));
  return (strstr(name, "yaml") ? PetscOptionsInsertFileYAML : PetscOptionsInsertFile)(
      context->comm, line->own, path, PETSC_TRUE);
}

/* Cuts off a word, which ends at a blank unless it is in double quotes. NULL if there is none. */
static const char *NextWord(char **rest)
{
  *rest += strspn(*rest, " ");
  if (!**rest) return NULL;
  const bool is_quoted = **rest == '"';
  char *word = *rest + is_quoted, *end = word + strcspn(word, is_quoted ? "\"" : " ");
  *rest = end + (*end != '\0');
  *end = '\0';
  return word;
}

/* As on the command line, the nodes of a repeated -mlpr_from add up. */
static PetscErrorCode SetOption(const Line *line, const char *name, const char *value)
{
  const char *earlier = NULL;
  Buffer all = {0};
  if (value && HasSuffix(name, "mlpr_from"))
    PetscCall(PetscOptionsFindPair(line->own, NULL, name, &earlier, NULL));
  if (!earlier) return PetscOptionsSetValue(line->own, name, value);
  PetscCall(BufferPrintf(&all, "%s" BETWEEN_LABELS "%s", earlier, value));
  PetscCall(PetscOptionsSetValue(line->own, name, all.data));
  return BufferFree(&all);
}

/* PETSc would pass over a word that is neither an option nor its value. */
static PetscErrorCode TakeWords(Line *line, char *words)
{
  const char *word = NextWord(&words), *name;
  PetscBool is_name = PETSC_FALSE;
  while (word && word[0] != '#') {
    PetscCall(PetscOptionsValidKey(name = word, &is_name));
    Require(&line->solver->context, is_name && name[1] != '-' && strlen(name) < NAME_SIZE / 4,
            "%s: a run is a line of options such as -mlpr_alpha 0.9, and '%.80s' is none; put a "
            "value with blanks in double quotes",
            line->solver->origin, name);
    word = NextWord(&words);
    if (word) PetscCall(PetscOptionsValidKey(word, &is_name));
    const char *value = is_name ? NULL : word;
    if (value && fnmatch("-options_file?(_yaml)", name, FNM_EXTMATCH) == 0)
      PetscCall(InsertOptionsFile(line, name, value));
    else
      PetscCall(SetOption(line, name, value));
    if (value) word = NextWord(&words);
  }
  return PETSC_SUCCESS;
}

/* A list counts before a single value, but a line before the command line. */
static PetscErrorCode NarrowList(const Line *line, const char *single, double value, RealList *list,
                                 Fault *fault)
{
  const char *prefix = ((PetscObject)line->solver)->prefix;
  char plural[32];
  PetscBool has_single, has_list;
  (void)snprintf(plural, sizeof plural, "%ss", single);
  PetscCall(PetscOptionsHasName(line->own, prefix, single, &has_single));
  PetscCall(PetscOptionsHasName(line->own, prefix, plural, &has_list));
  if (has_single && has_list) FaultSet(fault, "%s has no effect beside %s", single, plural);
  if (has_single && list->count) *list = (RealList){1, {value}};
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadOwnOptions(Line *line)
{
  MLPR solver = line->solver;
  ModelSettings *model = &solver->model;
  JobSettings *job = &solver->job;
  OptionReader reader = {0};
  PetscCall(PetscObjectSetOptions((PetscObject)solver, line->own));
  PetscObjectOptionsBegin((PetscObject)solver);
  reader.items = PetscOptionsObject;
  PetscCall(SolverReadOptions(solver, &reader));
  PetscOptionsEnd();
  PetscCall(PetscObjectSetOptions((PetscObject)solver, NULL));
  PetscCall(NarrowList(line, "-mlpr_alpha", model->alpha, &job->alphas, &reader.fault));
  PetscCall(NarrowList(line, "-mlpr_beta", model->beta, &job->betas, &reader.fault));
  return SolverAgree(solver, &reader.fault);
}

/* Calls `visit` with each option of the line that its solver has not read. */
static PetscErrorCode VisitRest(const Line *line,
                                PetscErrorCode (*visit)(const Line *, const char *, const char *))
{
  PetscErrorCode status = PETSC_SUCCESS;
  PetscInt count;
  char **names, **values, name[NAME_SIZE];
  PetscCall(PetscOptionsLeftGet(line->own, &count, &names, &values));
  for (PetscInt i = 0; i < count && !status; i++) {
    (void)snprintf(name, sizeof name, "-%s", names[i]);
    status = visit(line, name, values[i]);
  }
  PetscCall(PetscOptionsLeftRestore(line->own, &count, &names, &values));
  return status;
}

static bool Matches(const char *name, const char *pattern)
{
  return fnmatch(pattern, name, FNM_EXTMATCH | FNM_CASEFOLD) == 0;
}

static PetscErrorCode RefuseForeign(const Line *line, const char *name, const char *value)
{
  (void)value;
  Require(&line->solver->context, Matches(name, "*[-_]@(snes|ksp|pc|mat)_*"),
          "%s: %s is no option of one run. The runs share one input and build, whose options go "
          "on the command line",
          line->solver->origin, name);
  return PETSC_SUCCESS;
}

static PetscErrorCode Override(const Line *line, const char *name, const char *value)
{
  const char *old;
  PetscBool was_set;
  PetscCall(PetscOptionsFindPair(NULL, NULL, name, &old, &was_set));
  if (was_set) PetscCall(PetscOptionsSetValue(line->replaced, name, old));
  PetscCall(PetscOptionsClearValue(NULL, name));
  return PetscOptionsSetValue(NULL, name, value);
}

static PetscErrorCode Restore(const Line *line, const char *name, const char *value)
{
  PetscBool was_set;
  PetscCall(PetscOptionsFindPair(line->replaced, NULL, name, &value, &was_set));
  return was_set ? PetscOptionsSetValue(NULL, name, value) : PetscOptionsClearValue(NULL, name);
}

/* PETSc reads some options only while it solves. */
static PetscErrorCode RefuseIdle(const Line *line, const char *name, const char *value)
{
  PetscBool is_used;
  (void)value;
  PetscCall(PetscOptionsUsed(NULL, name + 1, &is_used));
  Require(&line->solver->context,
          is_used ||
              Matches(name, "*[-_]@(snes_@(monitor|view|converged_reason)|continuation_)*") ||
              (methods[line->solver->settings.method].takes_snes_options &&
               Matches(name, "*@([-_]@(ksp|pc|npc|mat)_|_snes_|snes_@(test|compare)_|_view)*")),
          "%s: %s would have no effect; it needs -mlpr_method snes, and a type that knows it",
          line->solver->origin, name);
  return PETSC_SUCCESS;
}

PetscErrorCode RefuseIdleOptions(const Line *line)
{
  return VisitRest(line, RefuseIdle);
}

static PetscErrorCode PrepareAndVisit(Line *line, char *words, LineVisitor visit, void *state)
{
  PetscCall(TakeWords(line, words));
  PetscCall(ReadOwnOptions(line));
  PetscCall(VisitRest(line, RefuseForeign));
  PetscCall(VisitRest(line, Override));
  const PetscErrorCode status = visit(line, state);
  PetscCall(VisitRest(line, Restore));
  return status;
}

PetscErrorCode VisitLine(MLPR solver, int64_t place, LineVisitor visit, void *state)
{
  const RunLine *listed = (const RunLine *)solver->runs.lines.data + place;
  Line line = {.place = place};
  char *words;
  PetscCall(MLPRCreate(solver->context.comm, &line.solver));
  PetscCall(CopySolver(solver, line.solver));
  (void)snprintf(line.solver->origin, sizeof line.solver->origin, "%.200s:%d", solver->runs.path,
                 listed->number);
  PetscCall(PetscOptionsCreate(&line.own));
  PetscCall(PetscOptionsCreate(&line.replaced));
  PetscCall(PetscStrallocpy(solver->runs.text.data + listed->start, &words));
  const PetscErrorCode status = PrepareAndVisit(&line, words, visit, state);
  PetscCall(PetscFree(words));
  PetscCall(PetscOptionsDestroy(&line.own));
  PetscCall(PetscOptionsDestroy(&line.replaced));
  PetscCall(BufferFree(&line.options_files));
  PetscCall(MLPRDestroy(&line.solver));
  return status;
}

PetscErrorCode VisitLines(MLPR solver, LineVisitor visit, void *state)
{
  for (int64_t place = 0; place < CountRuns(solver); place++)
    PetscCall(VisitLine(solver, place, visit, state));
  return PETSC_SUCCESS;
}
