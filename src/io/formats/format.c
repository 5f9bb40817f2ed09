#include "io/formats/format.h"

#include "base/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>

void AddDetail(Reading *reading, const char *format, ...)
{
  char detail[128];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(detail, sizeof detail, format, arguments);
  va_end(arguments);
  const size_t length = strlen(reading->details);
  (void)snprintf(reading->details + length, sizeof reading->details - length, ", %s", detail);
}

PetscErrorCode DeclareNodes(Reading *reading, uint64_t first, uint64_t count)
{
  reading->records->declared = (IdRange){true, first, first + count - 1};
  return RequireRoomForNodes(reading->context, count);
}

typedef struct {
  Reading *reading;
  BlockParser parse;
  void *state;
  int64_t rounds;
} RecordScan;

/* Each name is staged as one id, in the same order. */
static PetscErrorCode LookUpStagedNames(Reading *reading)
{
  Name *names = (Name *)reading->staged_names.data;
  const size_t count = reading->staged.size / sizeof(uint64_t);
  for (size_t i = 0, decoded = 0; i < count; i++) {
    if (names[i].text) continue;
    names[i].text = reading->decoded_names.data + decoded;
    decoded += names[i].length;
  }
  reading->staged_names.size = reading->decoded_names.size = 0;
  return NameSetAdd(&reading->records->names, count, names, (uint64_t *)reading->staged.data);
}

/* A compressed stream does not tell how much it holds. Whatever is built from the records takes at
   least half as much again as they do. */
PetscErrorCode RequireRoomToReadOn(const Reading *reading, int64_t rounds)
{
  enum { ROUNDS_PER_CHECK = 128 };
  const Records *records = reading->records;
  if (rounds % ROUNDS_PER_CHECK) return PETSC_SUCCESS;
  return MemoryRequire(
      reading->context,
      (double)records->ids.bytes / 2 +
          (double)(NameSetBytes(&records->names) + NameSetBytes(&records->owner_names)),
      "the input");
}

PetscErrorCode KeepStaged(Reading *reading)
{
  if (reading->pieces.names.size) PetscCall(FlushPieces(&reading->pieces, reading->records));
  if (reading->records->named) PetscCall(LookUpStagedNames(reading));
  return IdListTake(&reading->records->ids, &reading->staged);
}

static PetscErrorCode ParseAndKeep(Scanner *scanner, void *state)
{
  RecordScan *scan = state;
  Reading *reading = scan->reading;
  const TextInput *input = &reading->input;
  Buffer *weights = &reading->records->weights;
  PetscCall(RequireRoomToReadOn(reading, ++scan->rounds));
  reading->block = scanner->at;
  PetscCall(scan->parse(scanner, scan->state));
  if (scanner->fault.code) return PETSC_SUCCESS;
  /* The first block shows about how many weights a plain file has, which saves copying them. */
  if (scan->rounds == 1 && !input->streamed && scanner->end > reading->block) {
    const double blocks = (double)input->size / reading->context->ranks /
                          (double)PetscMax(scanner->end - reading->block, input->block_size);
    PetscCall(BufferReserve(weights, (size_t)fmin(blocks * (double)weights->size, GIB)));
  }
  return KeepStaged(reading);
}

PetscErrorCode ScanRecords(Reading *reading, BlockParser parse, void *state)
{
  RecordScan scan = {reading, parse, state, 0};
  Require(reading->context, !reading->records->named || !reading->settings->nodes.given,
          "%s has named nodes, and --nodes needs ids", reading->input.path);
  return TextScan(&reading->input, ParseAndKeep, &scan);
}

PetscErrorCode CountRecordsBefore(const Reading *reading, const Scanner *block,
                                  bool with_empty_lines, int64_t *total, int64_t *before)
{
  int64_t count = 0;
  for (Scanner ahead = *block; NextLine(&ahead);)
    count += LineIsEmpty(&ahead) ? with_empty_lines : !LineIsComment(&ahead);
  *before = count;
  PetscCall(SumCountsBelow(reading->context, before, 1));
  PetscCall(SumCounts(reading->context, &count, 1));
  *before += *total;
  *total += count;
  return PETSC_SUCCESS;
}

void UseNames(Reading *reading, bool named, int width)
{
  reading->records->named = named;
  reading->input.dialect.columns = width;
  if (named && reading->settings->comments == CHOICE_AUTO)
    reading->input.dialect.comments = COMMENTS_DOUBTED;
}

/* Taking nodes as names would mend only a cell that is a name, or a whole number that is no id. */
static bool MayBeName(Field field)
{
  const size_t sign = field.text[0] == '-';
  bool has_letter = false, is_digits = field.length > sign;
  for (size_t i = 0; i < field.length; i++) {
    if (!field.quoted && strchr("\t,;|", field.text[i])) return false;
    has_letter |= (unsigned char)field.text[i] < 0x80 && isalpha((unsigned char)field.text[i]);
    is_digits &= i < sign || isdigit((unsigned char)field.text[i]);
  }
  return (is_digits && !FieldIs(field, "-1")) ||
         (has_letter && !FieldIsNumber(field) && !OpenBrackets(field));
}

void NoteIfRounded(Reading *reading, Field id)
{
  if (!reading->rounded_id[0] && FieldIsRounded(id))
    (void)snprintf(reading->rounded_id, sizeof reading->rounded_id, "%.*s", QUOTED(id));
}

static void FieldToId(Reading *reading, Scanner *scanner, Field field, uint64_t *id)
{
  if (ParseDigits(field.text, field.length, id) && !HasLeadingZero(field)) return;
  if (field.length == 0 || FieldIsMissing(field))
    ScannerFail(scanner, "a node is missing: the field is %s%.*s", field.length ? "" : "empty",
                QUOTED(field));
  else if (!FieldIsWhole(field, id) ||
           (HasLeadingZero(field) && reading->settings->names == CHOICE_AUTO))
    ScannerFail(scanner, "'%.*s' is not an id from 0 to 2^63, as the others are%s", QUOTED(field),
                MayBeName(field) ? "; if it is a node's name, say --names yes" : "");
  else
    NoteIfRounded(reading, field);
}

PetscErrorCode FieldToNode(Reading *reading, Scanner *scanner, Field field, uint64_t *id)
{
  Field name;
  if (!reading->records->named) {
    FieldToId(reading, scanner, field, id);
    return PETSC_SUCCESS;
  }
  PetscCall(DecodeName(&reading->decoder, scanner, field, &name));
  if (scanner->fault.code) return PETSC_SUCCESS;
  const bool is_in_block =
      (uintptr_t)name.text - (uintptr_t)reading->block < (uintptr_t)(scanner->end - reading->block);
  *id = 0;
  if (!is_in_block) PetscCall(BufferAppend(&reading->decoded_names, name.text, name.length));
  return BufferAppend(&reading->staged_names, &(Name){is_in_block ? name.text : NULL, name.length},
                      sizeof(Name));
}

PetscErrorCode SidedNameToNode(Reading *reading, Scanner *scanner, bool is_right, Field name,
                               uint64_t *id)
{
  const char *side = is_right ? "right:" : "left:";
  Buffer *sided = &reading->sided_name;
  sided->size = 0;
  PetscCall(BufferAppend(sided, side, strlen(side)));
  PetscCall(BufferAppend(sided, name.text, name.length));
  return FieldToNode(reading, scanner, (Field){sided->data, sided->size, name.quoted}, id);
}

static bool IgnoresWeights(const Reading *reading)
{
  return HasEdgeWeights(reading->source) && reading->settings->weights == WEIGHTS_IGNORE;
}

static const char *WeightAdvice(const Reading *reading)
{
  return HasEdgeWeights(reading->source) && !reading->records->model.is_weighted
             ? "; --weights ignore takes it as an edge all the same"
             : "";
}

bool CheckEdgeWeight(const Reading *reading, Scanner *scanner, double weight, const char *what)
{
  if ((isfinite(weight) && weight >= 0) || IgnoresWeights(reading)) return true;
  return ScannerFail(scanner, "%s is %g, which is %s%s", what, weight,
                     isfinite(weight) ? "negative" : "not finite", WeightAdvice(reading));
}

/* Marks for decimals and thousands do not matter here, so they are simply left out. */
static bool CheckUnusedWeight(const Reading *reading, Scanner *scanner, Field field)
{
  char digits[128];
  size_t length = 0;
  double weight = 0;
  if (field.length == 0 || IgnoresWeights(reading)) return true;
  bool is_number = ParseReal(field.text, field.length, &weight);
  for (size_t i = 0; !is_number && i < field.length && length < sizeof digits; i++)
    if (!strchr(".,' ", field.text[i]) && (unsigned char)field.text[i] < 0x80)
      digits[length++] = field.text[i];
  is_number = is_number || ParseReal(digits, length, &weight);
  if (is_number && isfinite(weight) && weight >= 0) return true;
  const char *flaw = isfinite(weight) ? "negative" : "not finite";
  return ScannerFail(scanner, "the weight '%.*s' is %s%s", QUOTED(field),
                     is_number ? flaw : "not a number",
                     is_number || FieldIsMissing(field) || reading->sample.header
                         ? WeightAdvice(reading)
                         : "; a name with the separator in it needs double quotes");
}

bool FieldToEdgeWeight(const Reading *reading, Scanner *scanner, Field field, double *weight)
{
  return reading->records->model.is_weighted ? FieldToWeight(scanner, field, weight)
                                             : CheckUnusedWeight(reading, scanner, field);
}

void DescribeWeights(Reading *reading)
{
  if (HasEdgeWeights(reading->source))
    AddDetail(reading, reading->records->model.is_weighted
                           ? "with weights"
                           : "dropped the weights (see --weights use)");
}

PetscErrorCode EndListOfLine(Reading *reading, const Scanner *scanner, int64_t length,
                             double weight)
{
  if (length > LARGEST_HYPEREDGE)
    PetscCall(NoteLongPlace(reading->records, "%s:%" PRId64 ": the hyperedge", scanner->path,
                            scanner->line));
  return EndList(reading->records, length, weight);
}
