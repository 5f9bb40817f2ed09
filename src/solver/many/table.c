/* Many solves as the options ask for them, into one table that grows as they finish. With a
   checkpoint the rows grow there, and are copied when all are done. */
#include "solver/many/many.h"

#include "io/stream/big_endian.h"
#include "solver/checkpoint.h"
#include "solver/local/solves.h"
#include "solver/many/headings.h"

typedef struct {
  MLPR solver;
  const Context *context;
  Distribution teleport; /* of all solves, unless they have their nodes */
  SparseTeleport sparse; /* in its place, for local solves */
  Account account;
  Output *rows; /* NULL if no scores are written */
  RowStyle style;
  int shown; /* the solves whose top is on the screen */
} ScoreTable;

static PetscErrorCode ListSources(ScoreTable *table)
{
  const JobSettings *job = &table->solver->job;
  const NodeTable *nodes = TensorGetNodes(table->solver->tensor);
  SourceList *list = &table->solver->solves.sources;
  if (job->from)
    return SourceListAddLabels(table->context, nodes, job->from, SkippedCount(table->solver), list);
  return SourceListRead(table->context, nodes, job->files[FILE_FROM_EACH], job->part, job->parts,
                        SkippedCount(table->solver), list);
}

static PetscErrorCode ListSolves(ScoreTable *table)
{
  MLPR solver = table->solver;
  const ModelSettings *model = &solver->model;
  const JobSettings *job = &solver->job;
  const bool has_nodes = job->from || job->files[FILE_FROM_EACH];
  Solves *solves = &solver->solves;
  Require(table->context, job->betas.count <= 1 || TensorGetTraits(solver->tensor)->takes_beta,
          "only a graph has a beta; leave out --betas");
  solves->alphas = job->alphas.count ? job->alphas : (RealList){1, {model->alpha}};
  solves->betas = job->betas.count ? job->betas : (RealList){1, {model->beta}};
  if (has_nodes)
    PetscCall(ListSources(table));
  else
    PetscCall(IsLocal(job) ? SolverTakeSparseTeleport(solver, &table->sparse)
                           : SolverTakeTeleport(solver, &table->teleport));
  solves->teleports = has_nodes ? SourceListLength(&solves->sources) : 1;
  return AccountBegin(&table->account,
                      solves->teleports * solves->alphas.count * solves->betas.count);
}

static PetscErrorCode MakeTeleport(int64_t solve, Distribution *teleport, void *state)
{
  const ScoreTable *table = state;
  const Sources sources = SourcesOfSolve(&table->solver->solves, solve);
  if (sources.count) return DistributionAtNodes(table->solver->tensor, sources, NULL, teleport);
  *teleport = table->teleport;
  return PetscObjectReference((PetscObject)teleport->vector);
}

/* With no output, this is all that a user sees of the scores. */
static PetscErrorCode ShowTop(ScoreTable *table, int64_t solve, Vec x)
{
  MLPR solver = table->solver;
  MLPRTensor tensor = solver->tensor;
  if (!solver->job.view || !solver->job.top || table->shown == MOST_SHOWN_SOLVES)
    return PETSC_SUCCESS;
  table->shown++;
  PetscCall(AppendSolveTitle(table->context, TensorGetNodes(tensor), &solver->solves, solve,
                             TensorGetTraits(tensor)->takes_beta, &solver->top.text));
  return TensorListTop(tensor, x, solver->job.top, NAN, &solver->top);
}

static PetscErrorCode WriteRows(ScoreTable *table, int64_t solve, Vec x)
{
  MLPRTensor tensor = table->solver->tensor;
  PetscCall(SetRowPrefix(table->context, TensorGetNodes(tensor), &table->solver->solves, solve,
                         TensorGetTraits(tensor)->takes_beta, &table->style));
  return TensorAppendScores(tensor, table->rows, &table->style, x);
}

static PetscErrorCode TakeSolution(int64_t solve, Vec x, void *state)
{
  ScoreTable *table = state;
  Distribution teleport = {0};
  Vec ranked;
  if (table->rows && !table->style.keep) return WriteRows(table, solve, x);
  if (table->solver->job.excludes_sources) PetscCall(MakeTeleport(solve, &teleport, table));
  PetscCall(SolverChooseRanked(table->solver, teleport.vector, x, &ranked));
  PetscCall(VecDestroy(&teleport.vector));
  const PetscErrorCode status = (table->rows ? WriteRows : ShowTop)(table, solve, ranked);
  PetscCall(VecDestroy(&ranked));
  return status;
}

static PetscErrorCode WorkOff(ScoreTable *table, Vec x)
{
  if (IsLocal(&table->solver->job))
    return SolveListLocally(&table->account, &table->sparse, table->rows, table->style.is_csv, x);
  return SolveInBlocks(&table->account, &(Client){MakeTeleport, TakeSolution, table}, x);
}

static PetscErrorCode BeginTable(const ScoreTable *table, Output *output)
{
  MLPR solver = table->solver;
  return ScoresBegin(table->context, TensorGetNodes(solver->tensor), solver->job.files[FILE_OUTPUT],
                     true, output);
}

/* Of all that the rows depend on. */
static PetscErrorCode TakeFingerprint(const ScoreTable *table, uint64_t *hash)
{
  const ModelSettings *model = &table->solver->model;
  const MethodSettings *settings = &table->solver->settings;
  const JobSettings *job = &table->solver->job;
  const Solves *solves = &table->solver->solves;
  const TensorTraits *traits = TensorGetTraits(table->solver->tensor);
  uint64_t records, labels, captions;
  PetscCall(TensorFingerprintCaptions(table->solver->tensor, &captions));
  PetscCall(TensorFingerprint(table->solver->tensor, &records, &labels));
  const uint64_t parts[] = {records,
                            labels + (job->files[FILE_OUTPUT] ? captions : 0),
                            (uint64_t)traits->order,
                            (uint64_t)model->dangling,
                            table->teleport.fingerprint + table->sparse.fingerprint +
                                HashOfLocalSettings(table->solver),
                            RealBits(settings->tolerance),
                            KeptRowsCode(job),
                            job->files[FILE_OUTPUT] ? 1U + table->style.is_csv : 0};
  *hash = 0;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(parts); i++) *hash = HashPair(*hash, parts[i]);
  for (int64_t solve = 0; solve < solves->count; solve++) {
    *hash = HashPair(*hash, RealBits(AlphaOfSolve(solves, solve)));
    *hash = HashPair(*hash, RealBits(traits->takes_beta ? BetaOfSolve(solves, solve) : 1));
    *hash = HashPair(*hash, HashSources(SourcesOfSolve(solves, solve)));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeSolveFingerprint(int64_t solve, void *state, uint64_t *fingerprint)
{
  const ScoreTable *table = state;
  const Solves *solves = &table->solver->solves;
  const ModelSettings model = {AlphaOfSolve(solves, solve), BetaOfSolve(solves, solve),
                               table->solver->model.dangling};
  Distribution teleport = {0};
  *fingerprint = 0; /* a local solve has no checkpoint of its own */
  if (IsLocal(&table->solver->job)) return PETSC_SUCCESS;
  PetscCall(MakeTeleport(solve, &teleport, state));
  PetscCall(VecDestroy(&teleport.vector));
  return TakeProblemFingerprint(table->solver->tensor, &model, teleport.fingerprint, fingerprint);
}

static PetscErrorCode SolveWithJournal(ScoreTable *table, Vec x)
{
  MLPR solver = table->solver;
  Account *account = &table->account;
  char *const *files = solver->job.files;
  const int64_t nodes = TensorGetTraits(solver->tensor)->nodes,
                lines = table->style.keep ? PetscMin(table->style.keep, nodes) : nodes;
  Output output;
  account->checkpoint = files[FILE_CHECKPOINT];
  account->take_fingerprint = TakeSolveFingerprint;
  account->state = table;
  PetscCall(TakeFingerprint(table, &account->fingerprint));
  PetscCall(AccountResume(account, files[FILE_OUTPUT] ? lines : 0));
  for (int64_t solve = 0; solve < solver->solves.count; solve++)
    AccountRetryIfBudgetGrew(account, solve, &solver->settings);
  if (files[FILE_OUTPUT]) table->rows = &account->journal.log;
  PetscCall(WorkOff(table, x));
  if (!files[FILE_OUTPUT] || account->is_stopped) return PETSC_SUCCESS;
  const double start = MPI_Wtime();
  PetscCall(BeginTable(table, &output));
  PetscCall(OutputEnd(&output, JournalCopyRows(&account->journal, &output)));
  solver->course.write_seconds += MPI_Wtime() - start;
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveStraightToTable(ScoreTable *table, Vec x)
{
  MLPR solver = table->solver;
  Output output;
  if (!solver->job.files[FILE_OUTPUT]) return WorkOff(table, x);
  PetscCall(BeginTable(table, &output));
  table->rows = &output;
  const PetscErrorCode status = WorkOff(table, x);
  table->rows = NULL;
  if (status || solver->result.reason != MLPR_DIVERGED_STOPPED) return OutputEnd(&output, status);
  /* An unfinished table is not kept. */
  (void)OutputEnd(&output, PETSC_ERR_SIG);
  return PETSC_SUCCESS;
}

static ScoreTable TableOf(MLPR solver)
{
  const char *output = solver->job.files[FILE_OUTPUT];
  return (ScoreTable){
      .solver = solver,
      .context = TensorGetContext(solver->tensor),
      .account = {.solver = solver},
      .style = {.is_csv = output && HasSuffix(output, ".csv"), .keep = solver->job.keep}};
}

static PetscErrorCode FreeTable(ScoreTable *table)
{
  PetscCall(AccountClose(&table->account));
  PetscCall(VecDestroy(&table->teleport.vector));
  PetscCall(SparseTeleportFree(&table->sparse));
  return BufferFree(&table->style.prefix);
}

PetscErrorCode SolveManyToTable(MLPR solver, Vec x)
{
  ScoreTable table = TableOf(solver);
  PetscErrorCode status = ListSolves(&table);
  if (!status && solver->job.files[FILE_OUTPUT] && !IsLocal(&solver->job))
    status = WarnIfTableIsHuge(table.context,
                               (TableSize){(double)solver->solves.count, solver->job.keep},
                               (double)TensorGetTraits(solver->tensor)->nodes);
  if (!status)
    status = solver->job.files[FILE_CHECKPOINT] ? SolveWithJournal(&table, x)
                                                : SolveStraightToTable(&table, x);
  PetscCall(FreeTable(&table));
  return status;
}

PetscErrorCode TakeTableFingerprint(MLPR solver, uint64_t *fingerprint)
{
  ScoreTable table = TableOf(solver);
  PetscErrorCode status = ListSolves(&table);
  if (!status) status = TakeFingerprint(&table, fingerprint);
  PetscCall(FreeTable(&table));
  PetscCall(SolverClearResults(solver));
  return status;
}
