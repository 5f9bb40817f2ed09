#include "io/formats/survey.h"

#include "base/number.h"
#include "base/partition.h"
#include "base/sort.h"
#include "io/formats/format.h"
#include "io/formats/read.h"

#include <sys/stat.h>
#include <unistd.h>

enum { WINDOWS = 64, WINDOW_BYTES = 1 << 16, STREAM_SAMPLE_BYTES = 1 << 24 };

typedef struct {
  int most_fields,
      spare_fields; /* of a line: the nodes at most, and those at its end that are none */
  double bytes, lines, name_bytes, names;
  double most_paired, pairs, most_pairs;
  uint64_t largest_id;
  Buffer hashes; /* of each mention */
} Tally;

static PetscErrorCode TallyField(const char *text, size_t length, Tally *tally)
{
  uint64_t hash = 0;
  if (ParseDigits(text, length, &hash)) {
    tally->largest_id = PetscMax(tally->largest_id, hash);
  } else {
    hash = HashText(text, length);
    tally->names++;
    tally->name_bytes += (double)length;
  }
  return BufferAppend(&tally->hashes, &hash, sizeof hash);
}

/* Headers are not told from data: they hardly move an estimate. The text's first and last lines may
   be cut, and then only count as bytes. */
static PetscErrorCode TallyText(const TextInput *input, const Buffer *text, bool starts_line,
                                bool ends_line, Tally *tally)
{
  const char *end =
      text->data + (ends_line ? text->size : WholeRecords(text->data, text->size, &(Dialect){0}));
  Scanner lines = {.path = "", .dialect = input->dialect, .at = text->data, .end = end};
  tally->bytes += (double)text->size;
  if (!starts_line) lines.at += strcspn(lines.at, "\r\n");
  for (Field field; NextRecord(&lines); tally->lines++) {
    int taken = 0;
    for (; taken < tally->most_fields && NextField(&lines, &field); taken++)
      if (!tally->spare_fields || !LineIsEmpty(&lines))
        PetscCall(TallyField(field.text, field.length, tally));
    const double pairs = taken <= tally->most_paired ? taken * (taken - 1.0) / 2 : 0;
    tally->pairs += pairs;
    tally->most_pairs = fmax(tally->most_pairs, pairs);
  }
  return PETSC_SUCCESS;
}

/* `size` gets the bytes of the whole text. A packed file is taken to be packed as well throughout
 * as at its start. */
static PetscErrorCode SampleText(TextInput *input, Buffer *text, Tally *tally, double *size)
{
  struct stat file;
  bool ended = input->head_is_whole;
  *size = (double)input->size;
  if (input->is_plain && input->size > STREAM_SAMPLE_BYTES) {
    for (int window = 0; window < WINDOWS; window++, text->size = 0) {
      PetscCall(TextReadBytes(input, EvenStart(input->size, WINDOWS, window), WINDOW_BYTES, text,
                              &input->info.fault));
      PetscCall(TallyText(input, text, false, false, tally));
    }
    return PETSC_SUCCESS;
  }
  PetscCall(BufferAppend(text, input->head.data, input->head.size));
  PetscCall(TextReadStream(input, ended ? 0 : STREAM_SAMPLE_BYTES, text, &ended));
  ended |= input->head_is_whole;
  *size = (double)text->size;
  if (TextHasParts(input))
    *size *= input->head_is_whole ? 1 : (double)input->size / (double)input->info.bytes_read;
  else if (!ended && fstat(input->descriptor, &file) == 0)
    *size *= (double)file.st_size / (double)PetscMax(1, lseek(input->descriptor, 0, SEEK_CUR));
  return TallyText(input, text, true, ended, tally);
}

/* Chao's estimate of how many things there are, from those that a sample has once and twice. */
static PetscErrorCode GuessDistinct(Buffer *hashes, bool is_whole, double *distinct)
{
  uint64_t *keys = (uint64_t *)hashes->data;
  const size_t count = hashes->size / sizeof *keys;
  double seen[3] = {0}; /* once, twice, more often */
  PetscCall(SortKeys(keys, count));
  for (size_t first = 0, end = 0; first < count; first = end) {
    while (end < count && keys[end] == keys[first]) end++;
    seen[PetscMin(end - first, 3) - 1]++;
  }
  *distinct =
      seen[0] + seen[1] + seen[2] + (is_whole ? 0 : seen[0] * (seen[0] - 1) / (2 * seen[1] + 2));
  return PETSC_SUCCESS;
}

static PetscErrorCode SurveyText(Reading *reading, const Format *format, int64_t most_paired,
                                 Survey *survey)
{
  const bool has_pairs = reading->source == MLPR_SOURCE_GRAPH && format->lines == LINES_RECORDS;
  Tally tally = {.most_fields = has_pairs ? 2 : INT32_MAX,
                 .spare_fields = reading->source == MLPR_SOURCE_TENSOR,
                 .most_paired = (double)most_paired};
  Buffer text = {0};
  double size;
  PetscCall(SampleText(&reading->input, &text, &tally, &size));
  const double scale = size / tally.bytes, sampled = (double)tally.hashes.size / sizeof(uint64_t);
  const bool is_named = 2 * tally.names > sampled;
  *survey = (Survey){.is_known = sampled > 0,
                     .lines = scale * tally.lines,
                     .mentions = scale * sampled,
                     .name_bytes = is_named ? tally.name_bytes / tally.names : 0,
                     .pairs = scale * tally.pairs,
                     .most_pairs = tally.most_pairs,
                     .distinct_share = 1,
                     .linked_share = 1};
  PetscCall(GuessDistinct(&tally.hashes, scale == 1, &survey->nodes));
  /* A sorted file with locality repeats its nodes within a window, so dense ids are the better
   * guide. */
  if (!is_named && scale > 1 && (double)tally.largest_id <= survey->mentions)
    survey->nodes = (double)tally.largest_id;
  survey->nodes = fmin(survey->nodes, survey->mentions);
  PetscCall(BufferFree(&tally.hashes));
  return BufferFree(&text);
}

Survey SurveySaved(const SavedHeader *header)
{
  const double nodes = (double)header->nodes;
  return (Survey){.is_known = true,
                  .lines = (double)header->edges,
                  .mentions = 2 * (double)header->edges,
                  .nodes = nodes,
                  .name_bytes = (double)header->name_bytes / nodes,
                  .distinct_share = 1,
                  .linked_share = (double)header->linked / nodes,
                  .saved = *header};
}

PetscErrorCode SurveyFile(const Context *context, MLPRSource source, const char *path,
                          const ReadSettings *settings, int64_t most_paired, Survey *survey)
{
  Records records = {0};
  Reading reading = {
      .context = context, .settings = settings, .source = source, .records = &records};
  const Format *format = NULL;
  bool is_pipe; /* what we took from one would be missing when it is read in earnest */
  *survey = (Survey){0};
  PetscCall(TextIsPipe(context, path, &is_pipe));
  if (is_pipe) return PETSC_SUCCESS;
  PetscErrorCode status = OpenAnyFormat(&reading, path, &format);
  if (!status && format == &saved_format) status = format->read(&reading);
  if (!status && records.saved) *survey = SurveySaved(&records.saved->header);
  PetscCall(RecordsFree(&records));
  const bool is_text = !status && format->lines != LINES_NONE;
  if (is_text)
    status = SampleTake(&reading.input, settings, format->lines != LINES_LISTS, &reading.sample);
  if (!status && is_text && context->rank == 0)
    PetscCall(SurveyText(&reading, format, most_paired, survey));
  if (!status) status = FaultAgree(context, &reading.input.info.fault);
  PetscCall(SampleFree(&reading.sample));
  PetscCall(TextClose(&reading.input));
  return status;
}
