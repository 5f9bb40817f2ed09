#include "io/scores.h"

#include "base/exchange.h"
#include "io/petsc_binary.h"

typedef struct {
  const NodeTable *nodes;
  double *values;
  Exchange exchange;
} ScoreFile;

typedef struct {
  uint64_t id;
  double value;
  int64_t line;
} Score;

static bool ParseLine(Scanner *scanner, Score *score)
{
  Field fields[2];
  score->line = scanner->line;
  if (TakeFields(scanner, fields, 2) != 2)
    return ScannerFail(scanner, "expected a node and a weight");
  return FieldToIndex(scanner, fields[0], &score->id) &&
         FieldToWeight(scanner, fields[1], &score->value);
}

static PetscErrorCode ParseBlock(Scanner *scanner, void *state)
{
  ScoreFile *file = state;
  Exchange *exchange = &file->exchange;
  for (Score score; NextRecord(scanner) && ParseLine(scanner, &score);)
    PetscCall(ExchangePut(exchange, PartitionOwner(&file->nodes->id_ranges, score.id), &score,
                          sizeof score));
  PetscCall(ExchangeStart(exchange, false));
  for (Parcel parcel; ExchangeNext(exchange, &parcel);) {
    const Score *scores = parcel.data;
    for (size_t i = 0; i < parcel.size / sizeof *scores; i++) {
      const int64_t place = NodeTableFind(file->nodes, scores[i].id);
      scanner->line = scores[i].line;
      if (place >= 0)
        file->values[place] += scores[i].value;
      else
        ScannerFail(scanner, "node '%" PRIu64 "' is not in the input", scores[i].id);
    }
  }
  return ExchangeFinish(exchange);
}

static PetscErrorCode Read(const Context *context, const char *path, TextInput *input,
                           ScoreFile *file)
{
  Field first;
  PetscCall(TextOpen(context, path, input));
  if (IsPetscVec(input)) return PetscVecRead(input, file->nodes, file->values);
  Scanner head = TextHead(input);
  if (NextRecord(&head) && NextField(&head, &first) && FieldIs(first, "node"))
    PetscCall(TextSkipHeader(input, &head));
  return TextScan(input, ParseBlock, file);
}

PetscErrorCode ScoresRead(const Context *context, const NodeTable *nodes, const char *path,
                          double *values)
{
  TextInput input;
  ScoreFile file = {.nodes = nodes, .values = values};
  PetscCall(PetscArrayzero(values, PartitionOwnSize(&nodes->layout)));
  PetscCall(ExchangeCreate(context, &file.exchange));
  const PetscErrorCode status = Read(context, path, &input, &file);
  PetscCall(ExchangeDestroy(&file.exchange));
  PetscCall(TextClose(&input));
  return status;
}
