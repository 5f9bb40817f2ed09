/* A list of local solves, in batches. Each rank does a run of a batch's solves by itself, and rank
   0 writes all their rows in order. */
#include "solver/local/solves.h"

#include "base/events.h"
#include "base/exchange.h"
#include "solver/local/engine.h"
#include "solver/many/headings.h"

/* A longer run evens out the ranks' times. Without --keep, its rows take too much memory. */
enum { LONG_RUN = 32, SHORT_RUN = 2 };

typedef struct {
  SolveResult result;
  size_t text_bytes;
} Outcome;

typedef struct {
  Account *account;
  const Context *context;
  Engine *engine;
  const SparseTeleport *teleport;
  Output *rows;
  RowStyle style;
  Buffer scores, outcomes, all_outcomes;
  Buffer text;   /* this rank's rows, or else what it has for the screen */
  size_t sent;   /* of that */
  Buffer *texts; /* on rank 0, every rank's */
} Batches;

static PetscErrorCode SolveOne(Batches *self, int64_t solve)
{
  MLPR solver = self->account->solver;
  const JobSettings *job = &solver->job;
  const Solves *solves = &solver->solves;
  const ModelSettings model = {AlphaOfSolve(solves, solve), BetaOfSolve(solves, solve),
                               solver->model.dangling};
  const Sources named = SourcesOfSolve(solves, solve),
                sources = named.count ? named : SourcesOfTeleport(self->teleport);
  const Sources left_out = job->excludes_sources ? sources : (Sources){0};
  const NodeTable *nodes = &self->engine->nodes;
  const size_t start = self->text.size;
  Outcome outcome;
  PetscCall(EngineSolve(self->engine, solver, &model, sources,
                        named.count ? NULL : WeightsOfTeleport(self->teleport), &outcome.result));
  if (self->rows) {
    PetscCall(EngineListOutput(self->engine, job, sources, &self->scores));
    PetscCall(SetRowPrefix(self->context, nodes, solves, solve, true, &self->style));
    PetscCall(FormatScoreRows(nodes, &self->style, &self->scores, &self->text));
  } else if (job->view && job->top && solve < MOST_SHOWN_SOLVES) {
    PetscCall(EngineListScores(self->engine, job->top, left_out, &self->scores));
    PetscCall(AppendSolveTitle(self->context, nodes, solves, solve, true, &self->text));
    PetscCall(FormatTopRows(nodes, &self->scores, &self->text));
  }
  outcome.text_bytes = self->text.size - start;
  return BufferAppend(&self->outcomes, &outcome, sizeof outcome);
}

static PetscErrorCode PutText(Exchange *exchange, void *state, bool *more)
{
  Batches *self = state;
  const size_t size = PetscMin(self->text.size - self->sent, EXCHANGE_ROUND_BYTES);
  if (size) PetscCall(ExchangePut(exchange, 0, self->text.data + self->sent, size));
  self->sent += size;
  *more = self->sent < self->text.size;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeText(const Parcel *parcel, void *state)
{
  return BufferAppend(&((Batches *)state)->texts[parcel->source], parcel->data, parcel->size);
}

/* In order, up to the first that was stopped. */
static PetscErrorCode RecordBatch(Batches *self, int64_t solve, size_t run)
{
  Account *account = self->account;
  const Outcome *outcomes = (const Outcome *)self->all_outcomes.data;
  int error = 0;
  for (size_t i = 0, at = 0; i < self->all_outcomes.size / sizeof *outcomes;
       at += outcomes[i++].text_bytes) {
    const size_t size = outcomes[i].text_bytes;
    account->is_stopped = outcomes[i].result.reason == MLPR_DIVERGED_STOPPED;
    if (account->is_stopped) break;
    if (i % run == 0) at = 0;
    if (self->context->rank == 0 && size && !error) {
      const char *text = self->texts[i / run].data + at;
      if (self->rows)
        error = OutputPut(self->rows, text, size);
      else
        PetscCall(BufferPrintf(&account->solver->top.text, "%.*s", (int)size, text));
    }
    PetscCall(AccountRecord(account, solve, outcomes[i].result, NULL));
    solve = AccountNextDue(account, solve + 1);
  }
  return self->rows ? OutputAgree(self->rows, error) : PETSC_SUCCESS;
}

static PetscErrorCode SolveBatch(int64_t first, void *state)
{
  Batches *self = state;
  const Context *context = self->context;
  const Account *account = self->account;
  const JobSettings *job = &account->solver->job;
  const int64_t count = account->solver->solves.count, left = count - first;
  const int64_t longest = job->keep || job->finds_community || !self->rows ? LONG_RUN : SHORT_RUN;
  const int64_t run = PetscMin(longest, (left + context->ranks - 1) / context->ranks);
  self->text.size = self->sent = self->outcomes.size = 0;
  for (int64_t solve = first, place = 0; solve < count && place < run * (context->rank + 1);
       solve = AccountNextDue(account, solve + 1))
    if (place++ >= run * context->rank) LOGGED(EVENT_SOLVE, SolveOne(self, solve));
  PetscCall(EngineAgree(context, self->engine));
  PetscCall(GatherBytes(context, &self->outcomes, &self->all_outcomes, NULL));
  for (int rank = 0; rank < context->ranks; rank++) self->texts[rank].size = 0;
  PetscCall(ExchangeAll(context, PutText, TakeText, self));
  return RecordBatch(self, first, (size_t)run);
}

PetscErrorCode SolveListLocally(Account *account, const SparseTeleport *teleport, Output *rows,
                                bool is_csv, Vec x)
{
  MLPR solver = account->solver;
  Batches self = {account, TensorGetContext(solver->tensor), .teleport = teleport, .rows = rows,
                  .style.is_csv = is_csv};
  PetscCall(EngineOf(solver, &self.engine));
  PetscCall(NewZeroedArray(self.context->ranks, &self.texts));
  solver->course.route[solver->course.stages++] = LOCAL_ROUTE;
  PetscErrorCode status = AccountWorkOff(account, SolveBatch, &self);
  /* Any rank may have done the last solve, and to repeat it is cheaper than to send it. */
  if (!status && x && account->finished) status = SolveOne(&self, account->next - 1);
  if (!status && x && account->finished)
    status = EngineFillVec(self.engine, TensorGetUserLayout(solver->tensor), x);
  for (int rank = 0; rank < self.context->ranks; rank++) PetscCall(BufferFree(&self.texts[rank]));
  PetscCall(PetscFree(self.texts));
  PetscCall(BufferFree(&self.style.prefix));
  PetscCall(BufferFree(&self.scores));
  PetscCall(BufferFree(&self.outcomes));
  PetscCall(BufferFree(&self.all_outcomes));
  PetscCall(BufferFree(&self.text));
  return status;
}
