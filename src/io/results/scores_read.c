#include "io/results/scores.h"

#include "base/exchange.h"
#include "base/sort.h"
#include "io/results/petsc_vec.h"
#include "io/stream/big_endian.h"
#include "io/table/sample.h"
#include "io/text/names.h"
#include "io/text/values.h"

static const char *const node_words[] = {"node", "nodeid", "name", "state", "vertex", "id", NULL};
static const char *const value_words[] = {"score",    "weight", "value", "probability",
                                          "pagerank", "count",  NULL};

typedef struct {
  const NodeTable *nodes;
  double *values;
  TextInput input;
  Sample sample;
  int node_column, value_column, width;
  bool is_ours; /* its names are then escaped as ScoresWrite does */
  NameDecoder decoder;
  Buffer unescaped;
  Buffer repeats; /* a place and the bits of a value, for each row but a node's first */
  Exchange exchange;
} ScoreFile;

/* The node's label follows. */
typedef struct {
  double value;
  int64_t line;
  size_t length;
} Score;

static bool IsScoreHeader(const Row *row)
{
  return SampleFindColumn(NULL, row, node_words) >= 0 &&
         SampleFindColumn(NULL, row, value_words) >= 0;
}

static PetscErrorCode ChooseScoreLayout(ScoreFile *file)
{
  const char *head = file->input.head.data;
  Sample *sample = &file->sample;
  ReadSettings settings = {0};
  head += strncmp(head, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
  file->is_ours = strncmp(head, "node\tscore", 10) == 0 || strncmp(head, "node,score", 10) == 0;
  if (file->is_ours) settings.separator = head[4] == '\t' ? SEPARATOR_TAB : SEPARATOR_COMMA;
  if (file->is_ours) settings.header = CHOICE_YES;
  if (file->is_ours && file->nodes->names) settings.comments = CHOICE_NO;
  PetscCall(SampleTake(&file->input, &settings, true, sample));
  SampleFindHeader(sample, &settings, IsScoreHeader);
  const bool known = sample->header && IsScoreHeader(sample->header);
  file->node_column =
      known ? SampleFindColumn(sample, sample->header, node_words) : SampleIndexColumns(sample);
  file->value_column =
      known ? SampleFindColumn(sample, sample->header, value_words) : file->node_column + 1;
  file->width =
      known ? PetscMax(sample->usual_width, sample->header->count) : file->value_column + 1;
  if (file->nodes->names && !file->is_ours) file->input.dialect.comments = COMMENTS_DOUBTED;
  file->input.dialect.columns = file->width;
  return SampleSkipToData(sample, &file->input);
}

static PetscErrorCode PutScore(ScoreFile *file, Scanner *scanner)
{
  Field fields[MOST_COLUMNS], label;
  Score score = {.line = scanner->line};
  const int count = TakeFields(scanner, fields, MOST_COLUMNS);
  if (count <= PetscMax(file->node_column, file->value_column) || count > file->width) {
    ScannerFail(scanner, "expected a node and a weight, but the line has %d field%s", count,
                count == 1 ? "" : "s");
    return PETSC_SUCCESS;
  }
  PetscCall(DecodeName(&file->decoder, scanner, fields[file->node_column], &label));
  if (scanner->fault.code || !FieldToWeight(scanner, fields[file->value_column], &score.value))
    return PETSC_SUCCESS;
  if (file->is_ours && scanner->dialect.separator == '\t')
    PetscCall(UnescapePlainName(label, &file->unescaped, &label));
  if (file->is_ours && scanner->dialect.separator == ',') label = UnescapeCsvName(label);
  const int owner = NodeTableOwner(file->nodes, label);
  score.length = label.length;
  PetscCall(ExchangePut(&file->exchange, owner, &score, sizeof score));
  return ExchangePut(&file->exchange, owner, label.text, label.length);
}

static PetscErrorCode AddScores(ScoreFile *file, const Parcel *parcel, Scanner *scanner)
{
  Score score;
  for (const char *at = parcel->data, *end = at + parcel->size; at < end;
       at += sizeof score + score.length) {
    memcpy(&score, at, sizeof score);
    const Field label = {at + sizeof score, score.length, false};
    const int64_t place = NodeTableFind(file->nodes, label);
    if (place >= 0 && file->values[place] == 0) {
      file->values[place] += score.value;
    } else if (place >= 0) {
      const uint64_t repeat[2] = {(uint64_t)place, RealBits(score.value)};
      if (score.value > 0) PetscCall(BufferAppend(&file->repeats, repeat, sizeof repeat));
    } else if (!scanner->fault.code || score.line < scanner->line) {
      scanner->fault.code = PETSC_SUCCESS;
      scanner->line = score.line;
      ScannerFail(scanner, "node '%.*s' is not in the input%s", QUOTED(label),
                  file->nodes->names ? "; case and the encoding of accents must match" : "");
    }
  }
  return PETSC_SUCCESS;
}

/* Adds each node's values from the smallest up, so that no sum depends on the order of arrival. */
static PetscErrorCode AddRepeats(const Context *context, ScoreFile *file, bool *has_summed)
{
  uint64_t(*repeats)[2] = (uint64_t(*)[2])file->repeats.data;
  const size_t count = file->repeats.size / sizeof *repeats;
  int64_t has_three = *has_summed;
  PetscCall(SortRecords((uint64_t *)repeats, count, 2, 2));
  for (size_t first = 0, end = 0; first < count; first = end) {
    double *value = &file->values[repeats[first][0]], held = *value, sum = 0;
    for (; end < count && repeats[end][0] == repeats[first][0]; end++) {
      double next;
      memcpy(&next, &repeats[end][1], sizeof next);
      sum += fmin(held, next);
      held = fmax(held, next);
    }
    *value = sum + held;
    has_three |= end - first > 1;
  }
  PetscCall(MaxCounts(context, &has_three, 1));
  *has_summed = has_three;
  return PETSC_SUCCESS;
}

static PetscErrorCode ParseScores(Scanner *scanner, void *state)
{
  ScoreFile *file = state;
  Exchange *exchange = &file->exchange;
  do {
    while (!ExchangeIsFull(exchange) && NextRecord(scanner)) PetscCall(PutScore(file, scanner));
    PetscCall(ExchangeStart(exchange, ExchangeIsFull(exchange)));
    for (Parcel parcel; ExchangeNext(exchange, &parcel);)
      PetscCall(AddScores(file, &parcel, scanner));
    PetscCall(ExchangeFinish(exchange));
  } while (exchange->more);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadScoreFile(const Context *context, const char *path, int64_t block_size,
                                    ScoreFile *file)
{
  PetscCall(TextOpen(context, path, NULL, block_size, &file->input));
  if (IsPetscVec(&file->input)) return PetscVecRead(&file->input, file->nodes, file->values);
  PetscCall(ChooseScoreLayout(file));
  return TextScan(&file->input, ParseScores, file);
}

PetscErrorCode ScoresRead(const Context *context, const NodeTable *nodes, const char *path,
                          int64_t block_size, double *values, bool *has_summed)
{
  ScoreFile file = {.nodes = nodes, .values = values};
  PetscCall(PetscArrayzero(values, PartitionOwnSize(&nodes->layout)));
  PetscCall(ExchangeCreate(context, &file.exchange));
  PetscErrorCode status = ReadScoreFile(context, path, block_size, &file);
  if (!status) status = AddRepeats(context, &file, has_summed);
  PetscCall(BufferFree(&file.repeats));
  PetscCall(ExchangeDestroy(&file.exchange));
  PetscCall(TextClose(&file.input));
  PetscCall(SampleFree(&file.sample));
  PetscCall(NameDecoderFree(&file.decoder));
  PetscCall(BufferFree(&file.unescaped));
  return status;
}
