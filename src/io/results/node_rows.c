#include "io/results/node_rows.h"

#include "base/exchange.h"
#include "io/nodes/near_names.h"
#include "io/results/score_layout.h"
#include "io/text/names.h"
#include "io/text/values.h"

#include <limits.h>

typedef struct {
  const NodeTable *nodes;
  const NodeRowReader *reader;
  TextInput *input;
  Sample sample;
  ScoreLayout layout;
  NameDecoder decoder;
  Buffer unescaped;
  Buffer unknown; /* each Score whose name no node has exactly */
  Scanner *block; /* that is being read */
} ScoreFile;

/* The node's label follows. */
typedef struct {
  NodeRow row;
  size_t length;
  bool may_be_header;  /* by its word */
  bool may_be_comment; /* so it counts only if it is a node */
} Score;

const char *FindBasketSeparator(Field line)
{
  static const char *const separators[] = {"\t", ";", ",", " "};
  line = TrimField(line);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(separators); i++)
    if (memchr(line.text, separators[i][0], line.length)) return separators[i];
  return NULL;
}

PetscErrorCode NoteSkipped(const Context *context, const char *where, int64_t count,
                           int64_t *skipped)
{
  if (count == 0) return PETSC_SUCCESS;
  *skipped += count;
  return Notice(context, "warning: %s: left out %" PRId64 " node%s not in the input", where, count,
                count > 1 ? "s that are" : " that is");
}

static bool TakesBaskets(const ScoreFile *file)
{
  return file->reader->baskets && file->layout.width == 1;
}

static PetscErrorCode KeepBasket(const ScoreFile *file, const NodeRow *row, Field text)
{
  PetscCall(BufferAppend(file->reader->baskets, row, sizeof *row));
  PetscCall(BufferAppend(file->reader->baskets, text.text, text.length));
  return BufferAppend(file->reader->baskets, "", 1);
}

static PetscErrorCode PutScore(ScoreFile *file, Scanner *scanner, bool may_be_comment,
                               Exchange *exchange)
{
  const ScoreLayout *layout = &file->layout;
  Field fields[MOST_COLUMNS], label;
  Score score = {.row = {.value = 1, .part = scanner->part, .line = scanner->line},
                 .may_be_comment = may_be_comment};
  const Field whole = {scanner->field, (size_t)(scanner->line_end - scanner->field), false};
  const int count = TakeFields(scanner, fields, MOST_COLUMNS);
  if (TakesBaskets(file) && !may_be_comment && (count > 1 || scanner->fault.code) &&
      FindBasketSeparator(whole) && !memchr(whole.text, '\0', whole.length)) {
    scanner->fault.code = PETSC_SUCCESS;
    return KeepBasket(file, &score.row, whole);
  }
  if (count <= PetscMax(layout->node_column, layout->value_column) || count > layout->width) {
    ScannerFail(scanner, "expected a node%s, but the line has %d field%s",
                layout->value_column < 0 ? " alone" : " and a weight", count,
                count == 1 ? "" : "s");
    return PETSC_SUCCESS;
  }
  PetscCall(DecodeName(&file->decoder, scanner, fields[layout->node_column], &label));
  if (scanner->fault.code ||
      (layout->value_column >= 0 &&
       !FieldToWeight(scanner, fields[layout->value_column], &score.row.value)))
    return PETSC_SUCCESS;
  if (layout->is_ours && scanner->dialect.separator == '\t')
    PetscCall(UnescapePlainName(label, &file->unescaped, &label));
  if (layout->is_ours && scanner->dialect.separator == ',') label = UnescapeCsvName(label);
  const int owner = NodeTableOwner(file->nodes, label);
  score.length = label.length;
  score.may_be_header = score.row.line == file->sample.rows->line &&
                        (layout->value_column < 0 || score.row.value == 0) &&
                        NamesNodeColumn(label) && (file->nodes->has_names || !FieldIsNumber(label));
  PetscCall(ExchangePut(exchange, owner, &score, sizeof score));
  return ExchangePut(exchange, owner, label.text, label.length);
}

static void RefuseUnknown(const ScoreFile *file, const Score *score, Field label, Scanner *place)
{
  place->path = TextPartPath(file->input, (int)score->row.part);
  place->line = score->row.line;
  ScannerFail(place, "node '%.*s' is not in the input", QUOTED(label));
}

/* A node may then only seem to be unknown. */
static bool IsDamaged(const NodeTable *nodes)
{
  return nodes->saved && nodes->saved->fault.code;
}

static PetscErrorCode AddScores(const Parcel *parcel, void *state)
{
  ScoreFile *file = state;
  Scanner *scanner = file->block;
  Score score;
  for (const char *at = parcel->data, *end = at + parcel->size; at < end;
       at += sizeof score + score.length) {
    memcpy(&score, at, sizeof score);
    const Field label = {at + sizeof score, score.length, false};
    const int64_t place = NodeTableFind(file->nodes, label);
    score.row.node = (int64_t)file->nodes->layout.first + place;
    if (place >= 0) PetscCall(file->reader->take(&score.row, file->reader->state));
    if (place >= 0 || score.may_be_header || score.may_be_comment) continue;
    if (TakesBaskets(file) && FindBasketSeparator(label)) {
      PetscCall(KeepBasket(file, &score.row, label));
    } else if (file->reader->skipped || file->nodes->has_names || file->nodes->has_captions ||
               IsDamaged(file->nodes)) {
      PetscCall(BufferAppend(&file->unknown, at, sizeof score + score.length));
    } else if (!scanner->fault.code || score.row.line < scanner->line) {
      scanner->fault.code = PETSC_SUCCESS;
      RefuseUnknown(file, &score, label, scanner);
    }
  }
  return PETSC_SUCCESS;
}

static Score ScoreBefore(const NearName *near)
{
  Score score;
  memcpy(&score, near->name.text - sizeof score, sizeof score);
  return score;
}

/* Among names a header looks like any other line, except that it is no node. */
static bool IsUnknownHeader(const ScoreFile *file, const NearName *near)
{
  const Sample *sample = &file->sample;
  const NodeRow row = ScoreBefore(near).row;
  return (file->nodes->has_names ||
          !ParseDigits(near->name.text, near->name.length, &(uint64_t){0})) &&
         near->matches == 0 && file->layout.value_column < 0 && row.part == 0 &&
         row.line == sample->rows->line && sample->end - sample->rows > 1;
}

/* Refuses the first line whose name is near no node's, or near several. */
static PetscErrorCode CheckNearNames(const Context *context, const ScoreFile *file, size_t count,
                                     const NearName *names)
{
  const NearName *first = NULL;
  for (const NearName *near = names; near < names + count; near++)
    if (near->node < 0 && !IsUnknownHeader(file, near) &&
        (near->matches || !file->reader->skipped) &&
        (!first || ScoreBefore(near).row.line < ScoreBefore(first).row.line))
      first = near;
  struct {
    long line;
    int rank;
  } earliest = {first ? (long)ScoreBefore(first).row.line : LONG_MAX, context->rank};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &earliest, 1, MPI_LONG_INT, MPI_MINLOC, context->comm));
  if (earliest.line == LONG_MAX) return PETSC_SUCCESS;
  char text[MESSAGE_SIZE];
  Scanner place = {0};
  PetscCall(
      ExplainUnmatched(context, file->nodes, earliest.rank, first ? first : &(NearName){0}, text));
  if (first && earliest.rank == context->rank) {
    const NodeRow row = ScoreBefore(first).row;
    place = (Scanner){.path = TextPartPath(file->input, (int)row.part), .line = row.line};
    ScannerSetFault(&place, "%s", text);
  }
  return FaultAgree(context, &place.fault);
}

typedef struct {
  const ScoreFile *file;
  const NearName *next, *end;
} NearScores;

static PetscErrorCode PutNearScores(Exchange *exchange, void *state, bool *more)
{
  NearScores *near = state;
  for (; near->next < near->end && !ExchangeIsFull(exchange); near->next++) {
    NodeRow row = ScoreBefore(near->next).row;
    row.node = near->next->node;
    if (row.node < 0) continue;
    PetscCall(ExchangePut(exchange, PartitionOwner(&near->file->nodes->layout, (uint64_t)row.node),
                          &row, sizeof row));
  }
  *more = near->next < near->end;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeNearScores(const Parcel *parcel, void *state)
{
  const ScoreFile *file = ((NearScores *)state)->file;
  for (size_t i = 0; i < parcel->size / sizeof(NodeRow); i++)
    PetscCall(file->reader->take((const NodeRow *)parcel->data + i, file->reader->state));
  return PETSC_SUCCESS;
}

static PetscErrorCode AddNearScores(const Context *context, ScoreFile *file)
{
  Buffer list = {0};
  Score score;
  PetscCall(BufferReserve(&list, sizeof(NearName)));
  for (size_t at = 0; at < file->unknown.size; at += sizeof score + score.length) {
    memcpy(&score, file->unknown.data + at, sizeof score);
    PetscCall(BufferAppend(
        &list, &(NearName){.name = {file->unknown.data + at + sizeof score, score.length}},
        sizeof(NearName)));
  }
  NearName *names = (NearName *)list.data;
  const size_t count = list.size / sizeof *names;
  int64_t total = (int64_t)count, headers = 0, inexact = 0, unknown = 0;
  PetscCall(FindNearNames(context, file->nodes, count, names));
  for (size_t i = 0; i < count; i++) headers += IsUnknownHeader(file, &names[i]);
  for (size_t i = 0; i < count; i++) inexact += names[i].node >= 0 && !names[i].is_caption;
  for (size_t i = 0; i < count; i++) unknown += !names[i].matches;
  PetscCall(SumCounts(context, &unknown, 1));
  PetscCall(SumCounts(context, &inexact, 1));
  PetscCall(SumCounts(context, &total, 1));
  PetscCall(SumCounts(context, &headers, 1));
  PetscErrorCode status = total ? CheckNearNames(context, file, count, names) : PETSC_SUCCESS;
  if (total && !status)
    status = ExchangeAll(context, PutNearScores, TakeNearScores,
                         &(NearScores){file, names, names + count});
  PetscCall(BufferFree(&list));
  PetscCall(status);
  if (headers)
    PetscCall(Notice(context,
                     "warning: %s: its first line, '%.*s', is no node, and was taken as a header",
                     file->input->path, QUOTED(file->sample.rows->text)));
  if (file->reader->skipped)
    PetscCall(NoteSkipped(context, file->input->path, unknown - headers, file->reader->skipped));
  if (!inexact) return PETSC_SUCCESS;
  return Notice(context,
                "%s: matched %" PRId64 " names to nodes that differ only in " NEAR_DIFFERENCES,
                file->input->path, inexact);
}

/* A line that starts as a comment does is a row all the same, if it names a node such as "#ai". */
static PetscErrorCode PutMarkedLine(ScoreFile *file, Exchange *exchange)
{
  Scanner line = *file->block; /* whose faults are none of the file's */
  if (!LineIsComment(&line)) return PutScore(file, file->block, false, exchange);
  if (line.fault.code && strstr(line.fault.text, "spreadsheet")) file->block->fault = line.fault;
  line.fault.code = PETSC_SUCCESS;
  return PutScore(file, &line, true, exchange);
}

static PetscErrorCode PutScores(Exchange *exchange, void *state, bool *more)
{
  ScoreFile *file = state;
  Scanner *block = file->block;
  for (const char *start = block->at; !ExchangeIsFull(exchange) && NextLine(block);
       start = block->at) {
    const bool is_marked = (file->nodes->has_names || file->nodes->has_captions) &&
                           !LineIsEmpty(block) && strchr("#%", *block->field);
    if (is_marked)
      PetscCall(PutMarkedLine(file, exchange));
    else if (!LineIsEmpty(block) && !LineIsComment(block))
      PetscCall(PutScore(file, block, false, exchange));
    else
      block->skipped += block->at - start;
  }
  *more = ExchangeIsFull(exchange);
  return PETSC_SUCCESS;
}

static PetscErrorCode ParseScores(Scanner *scanner, void *state)
{
  ScoreFile *file = state;
  file->block = scanner;
  return ExchangeAll(file->input->context, PutScores, AddScores, file);
}

PetscErrorCode ReadNodeRows(TextInput *input, const NodeTable *nodes, NodeRowReader *reader)
{
  ScoreFile file = {.nodes = nodes, .reader = reader, .input = input};
  PetscErrorCode status = ChooseScoreLayout(input, nodes->has_names || nodes->has_captions,
                                            reader->is_bare, &file.sample, &file.layout);
  if (!status) status = TextScan(input, ParseScores, &file);
  if (!status) status = AddNearScores(input->context, &file);
  reader->is_bare = file.layout.value_column < 0;
  PetscCall(BufferFree(&file.unknown));
  PetscCall(SampleFree(&file.sample));
  PetscCall(NameDecoderFree(&file.decoder));
  PetscCall(BufferFree(&file.unescaped));
  return status;
}
