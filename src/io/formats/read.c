#include "io/formats/read.h"

#include "io/formats/audit.h"
#include "io/formats/examples.h"
#include "io/formats/foreign.h"
#include "io/stream/files.h"

const Format *const formats[FORMAT_COUNT] = {
    &saved_format,      &webgraph_format,      &npy_format,   &npz_format,    &matlab_format,
    &petsc_format,      &matrix_market_format, &metis_format, &sif_format,    &edge_list_format,
    &tns_format,        &sequences_format,     &hif_format,   &hmetis_format, &gmt_format,
    &hyperedges_format, &memberships_format,   &benson_format};

static bool CanHold(const Format *format, const Reading *reading)
{
  const bool is_bipartite = reading->source == MLPR_SOURCE_GRAPH && reading->settings->bipartite;
  return format->sources & (1U << reading->source | (is_bipartite ? AS_BIPARTITE_GRAPH : 0));
}

static bool Suits(const Format *format, const Reading *reading)
{
  return !format->suits || format->suits(reading->settings);
}

/* Its place in the list, or -1 if the file does not say what it is. */
static int FindMarkedFormat(const Reading *reading)
{
  for (int i = 0; i < FORMAT_COUNT; i++)
    if (formats[i]->is_marked && Suits(formats[i], reading) &&
        formats[i]->is_marked(&reading->input))
      return i;
  return -1;
}

/* Every source has a format without a mark, which takes whatever is left. */
static const Format *GuessFormat(const Reading *reading)
{
  const Format *format = NULL;
  for (int i = 0; i < FORMAT_COUNT; i++) {
    format = formats[i];
    if (!CanHold(format, reading) || !Suits(format, reading)) continue;
    if (format->resembles ? format->resembles(&reading->input) : !format->is_marked) break;
  }
  return format;
}

static PetscErrorCode ChooseFormat(const Reading *reading, const Format **format)
{
  static const char *const kinds[] = {[MLPR_SOURCE_GRAPH] = "a graph",
                                      [MLPR_SOURCE_TENSOR] = "a tensor",
                                      [MLPR_SOURCE_SEQUENCES] = "sequences",
                                      [MLPR_SOURCE_HYPERGRAPH] = "a hypergraph"};
  const int given = reading->settings->format;
  const int known = given ? given - 1 : FindMarkedFormat(reading);
  *format = known >= 0 ? formats[known] : GuessFormat(reading);
  if (known < 0 && !(*format)->resembles)
    PetscCall(RefuseForeignFormat(&reading->input, reading->source));
  if (CanHold(*format, reading)) return PETSC_SUCCESS;
  Require(reading->context, !given, "the format %s does not hold %s", (*format)->name,
          kinds[reading->source]);
  SETERRQ(reading->context->comm, PETSC_ERR_USER_INPUT,
          "%s is %s, which does not hold %s; give it as %s%s, or if it is something else, say "
          "which with --format",
          reading->input.path, (*format)->title, kinds[reading->source],
          (*format)->sources & 1U << MLPR_SOURCE_GRAPH ? "--graph" : "--hypergraph",
          (*format)->sources & AS_BIPARTITE_GRAPH ? " or with --graph and --bipartite" : "");
}

/* `format` gets the one that has opened the input itself, or NULL. */
static PetscErrorCode OfferToOpen(Reading *reading, const char *path, const Format **format)
{
  const int given = reading->settings->format;
  *format = NULL;
  for (int i = 0; i < FORMAT_COUNT && !*format; i++) {
    bool is_open = false;
    const bool is_allowed = CanHold(formats[i], reading) && (!given || given == i + 1);
    if (is_allowed && formats[i]->open) PetscCall(formats[i]->open(reading, path, &is_open));
    if (is_open) *format = formats[i];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WarnOfIdleSettings(const Reading *reading, const Format *format)
{
  const ReadSettings *settings = reading->settings;
  const char *layers = reading->input.info.layers;
  unsigned takes = format->takes;
  if (takes & TAKES_MATRIX)
    takes |= reading->source == MLPR_SOURCE_HYPERGRAPH ? TAKES_COLUMNS : TAKES_SIDES;
  if (reading->source != MLPR_SOURCE_GRAPH) takes &= ~(unsigned)TAKES_SIDES;
  const struct {
    const char *name;
    bool is_idle;
  } options[] = {{"separator", settings->separator[0] && !(takes & TAKES_TABLE)},
                 {"header", settings->header && !(takes & TAKES_TABLE)},
                 {"names", settings->names == CHOICE_YES && !(takes & TAKES_NAMES)},
                 {"columns", settings->columns && !(takes & TAKES_COLUMNS)},
                 {"counts", settings->counts == CHOICE_YES && !(takes & TAKES_COUNTS)},
                 {"directed", settings->directed && reading->source != MLPR_SOURCE_GRAPH},
                 {"bipartite", settings->bipartite && !(takes & TAKES_SIDES)},
                 {"variable", settings->variable && !(takes & TAKES_VARIABLE)},
                 {"member", settings->member && !strstr(layers, "tar") &&
                                strncmp(layers, "zip", 3) != 0 && !strstr(layers, " zip")}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(options); i++)
    if (options[i].is_idle)
      PetscCall(Notice(reading->context, "warning: --%s does not apply to %s (%s), and was ignored",
                       options[i].name, reading->input.path, format->title));
  return PETSC_SUCCESS;
}

static PetscErrorCode DescribeReading(Reading *reading, const Format *format)
{
  Records *records = reading->records;
  const TextInput *input = &reading->input;
  const bool is_member = input->info.layers[0] && !TextHasParts(input) &&
                         !HasSuffix(input->path, input->info.name) &&
                         strcmp(input->info.name, "-") != 0;
  int64_t counts[2] = {records->width == 1 && !records->is_in_pieces
                           ? (int64_t)(records->weights.size / sizeof(double))
                           : records->ids.count / records->width,
                       reading->decoder.conversions};
  PetscCall(SumCounts(reading->context, counts, 2));
  if (TextHasParts(input)) AddDetail(reading, "%d parts", input->folder.count);
  if (reading->sample.data != reading->sample.rows)
    AddDetail(reading, "skipped a header that ends on line %" PRId64, input->start_line);
  (void)snprintf(records->description, sizeof records->description, "%s%.200s%s%s%s%s%s%s",
                 input->info.layers, is_member ? input->info.name : "", is_member ? ", " : "",
                 format->title, reading->sample.rows ? " split at " : "",
                 reading->sample.rows ? input->dialect.separator_name : "",
                 reading->records->named ? ", named nodes" : "", reading->details);
  MakePrintable(records->description);
  if (counts[1])
    PetscCall(Notice(reading->context,
                     "warning: some names are not UTF-8, and were taken as Windows-1252"));
  PetscCall(DescribeFirstRecords(reading->context, records));
  return Notice(reading->context, "read %" PRId64 " records from %s: %s%s%s", counts[0],
                input->path, records->description, records->examples[0][0] ? "; one is " : "",
                records->examples[0]);
}

PetscErrorCode OpenAnyFormat(Reading *reading, const char *path, const Format **format)
{
  const ReadSettings *settings = reading->settings;
  reading->input.descriptor = -1;
  PetscCall(OfferToOpen(reading, path, format));
  if (*format) return WarnOfIdleSettings(reading, *format);
  PetscCall(
      TextOpen(reading->context, path, settings->member, settings->block_size, &reading->input));
  if (!settings->labels)
    PetscCall(SuggestLabels(reading->context, &reading->input.folder.left_out));
  Require(reading->context, reading->input.head.size > 0, "%s is empty", reading->input.path);
  PetscCall(ChooseFormat(reading, format));
  Require(reading->context, !TextHasParts(&reading->input) || (*format)->takes & TAKES_TABLE,
          "%s holds several files, and one in the format %s cannot come in parts; give one of them",
          reading->input.path, (*format)->title);
  return WarnOfIdleSettings(reading, *format);
}

static PetscErrorCode ReadAnyFormat(Reading *reading, const char *path)
{
  const ReadSettings *settings = reading->settings;
  const Format *format;
  PetscCall(OpenAnyFormat(reading, path, &format));
  PetscCall(format->read(reading));
  const int order = HasEdgeWeights(reading->source) ? 3 : reading->records->width;
  Require(reading->context,
          !settings->order || reading->source == MLPR_SOURCE_SEQUENCES || settings->order == order,
          "%s gives a tensor of order %d, not --order %d", reading->input.path, order,
          (int)settings->order);
  if (reading->records->saved) return PETSC_SUCCESS;
  PetscCall(WarnOfOddNodes(reading));
  PetscCall(WarnOfFolderColumn(reading));
  PetscCall(WarnOfUnlikeParts(reading));
  PetscCall(DescribeReading(reading, format));
  Records *records = reading->records;
  int64_t ids = records->ids.count;
  PetscCall(SumCounts(reading->context, &ids, 1));
  if (settings->nodes.given && !records->named) records->declared = settings->nodes;
  Require(reading->context, ids > 0 || records->declared.given, "%s has no data below its header",
          reading->input.path);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadRecords(const Context *context, MLPRSource source, const char *path,
                           const ReadSettings *settings, Records *records)
{
  Reading reading = {
      .context = context, .settings = settings, .source = source, .records = records};
  records->model = ModelOfSource(source, settings);
  const PetscErrorCode status = ReadAnyFormat(&reading, path);
  PetscCall(TextClose(&reading.input));
  PetscCall(SampleFree(&reading.sample));
  PetscCall(BufferFree(&reading.staged));
  PetscCall(BufferFree(&reading.staged_names));
  PetscCall(BufferFree(&reading.decoded_names));
  PetscCall(BufferFree(&reading.sided_name));
  PetscCall(PiecesFree(&reading.pieces));
  PetscCall(NameDecoderFree(&reading.decoder));
  return status;
}
