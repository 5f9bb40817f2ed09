/* Edge lists: a row for each edge, with its two nodes and perhaps more columns. That covers SNAP,
   KONECT, NetworkX, CSV and TSV. */
#include "io/formats/format.h"

#include <ctype.h>

static const char *const source_words[] = {
    "source",  "src",       "from",     "sourceid", "sourcenode", "fromnode", "fromnodeid",
    "fromid",  "node1",     "nodea",    "id1",      "vertex1",    "origin",   "start",
    "startid", "startnode", "follower", "sender",   "parent",     "citing",   NULL};
static const char *const target_words[] = {
    "target", "dst",     "to",       "targetid", "targetnode",  "tonode", "tonodeid", "toid",
    "node2",  "nodeb",   "id2",      "vertex2",  "destination", "dest",   "tgt",      "end",
    "endid",  "endnode", "followee", "receiver", "recipient",   "child",  "cited",    NULL};
static const char *const weight_words[] = {"weight", "weights", NULL};

typedef struct {
  Reading *reading;
  int columns[2], weight; /* from 0; the weight's is -1 if there is none */
  int width;              /* of a whole row */
  bool has_header, has_free_text, is_bipartite;
  Buffer sided_name;
} EdgeList;

static bool IsEdgeHeader(const Row *row)
{
  return SampleFindColumn(NULL, row, source_words) >= 0 &&
         SampleFindColumn(NULL, row, target_words) >= 0;
}

/* A number from 1, or a name in the header. */
static int FindColumn(const Sample *sample, Field wanted)
{
  char word[128] = "";
  size_t length = 0;
  uint64_t number;
  if (ParseDigits(wanted.text, wanted.length, &number))
    return number <= MOST_COLUMNS ? (int)number - 1 : -1;
  for (size_t i = 0; i < wanted.length && length + 1 < sizeof word; i++)
    if (IsWordByte(wanted.text[i])) word[length++] = (char)tolower((unsigned char)wanted.text[i]);
  return length ? SampleFindColumn(sample, sample->header, (const char *const[]){word, NULL}) : -1;
}

static PetscErrorCode ChooseEdgeColumns(EdgeList *list)
{
  const Reading *reading = list->reading;
  const Sample *sample = &reading->sample;
  const char *given = reading->settings->columns;
  if (given) {
    const size_t first = strcspn(given, ",");
    const char *second = given + first + (given[first] == ',');
    list->columns[0] = FindColumn(sample, (Field){given, first, false});
    list->columns[1] = FindColumn(sample, (Field){second, strlen(second), false});
    Require(reading->context,
            list->columns[0] >= 0 && list->columns[1] >= 0 && list->columns[0] != list->columns[1],
            "%s: --columns %.100s does not name two of its columns", reading->input.path, given);
  } else if (sample->header && IsEdgeHeader(sample->header)) {
    list->columns[0] = SampleFindColumn(sample, sample->header, source_words);
    list->columns[1] = SampleFindColumn(sample, sample->header, target_words);
  } else {
    static const char *const row_ids[] = {"id", "edgeid", "edge", NULL};
    list->columns[0] =
        SampleIndexColumns(sample) ||
        (sample->usual_width > 2 && SampleFindColumn(sample, sample->header, row_ids) == 0);
    list->columns[1] = list->columns[0] + 1;
  }
  list->weight = SampleFindColumn(sample, sample->header, weight_words);
  Require(reading->context,
          given || (list->weight != list->columns[0] && list->weight != list->columns[1]),
          "%s: the weight stands where a node should; name the two columns with --columns",
          reading->input.path);
  return PETSC_SUCCESS;
}

/* Such as "gene_a,gene_b" above names of another kind. */
static bool MayBeHeader(const Sample *sample)
{
  const Field *first = sample->rows->fields;
  if (sample->count < 2 || sample->rows->count < 2 || first[0].length != first[1].length ||
      first[0].length < 4)
    return false;
  const size_t stem = first[0].length - 1;
  if (memcmp(first[0].text, first[1].text, stem) != 0 || !strchr("1aA", first[0].text[stem]) ||
      first[1].text[stem] != first[0].text[stem] + 1)
    return false;
  for (const Row *row = sample->rows + 1; row < sample->rows + sample->count; row++)
    for (int i = 0; i < PetscMin(row->count, 2); i++)
      if (row->fields[i].length >= stem && memcmp(row->fields[i].text, first[0].text, stem) == 0)
        return false;
  return true;
}

static PetscErrorCode CheckFirstRow(const EdgeList *list)
{
  const Reading *reading = list->reading;
  const Sample *sample = &reading->sample;
  Scanner place = RowScanner(&reading->input, sample->rows);
  if (sample->header || sample->first_data || reading->settings->header) return PETSC_SUCCESS;
  bool only_long_row = !reading->records->named && sample->count > 2 && sample->rows->count == 3;
  for (int row = 1; row < sample->count; row++) only_long_row &= sample->rows[row].count == 2;
  uint64_t size;
  if ((only_long_row && FieldIsWhole(sample->rows->fields[2], &size) && size > 1) ||
      (reading->records->named && MayBeHeader(sample)))
    ScannerFail(&place, "this may be a header, or an edge; say --header yes or no");
  PetscCall(FaultAgree(reading->context, &place.fault));
  if (!reading->records->named || list->is_bipartite) return PETSC_SUCCESS;
  return Notice(reading->context,
                "%s: found no header, so line %" PRId64 " is an edge (see --header)",
                reading->input.path, place.line);
}

static PetscErrorCode ChooseEdgeLayout(EdgeList *list)
{
  Reading *reading = list->reading;
  Sample *sample = &reading->sample;
  ReadSettings settings = *reading->settings;
  if (settings.columns && !settings.header &&
      settings.columns[strspn(settings.columns, "0123456789,")])
    settings.header = CHOICE_YES;
  PetscCall(SampleTake(&reading->input, &settings, true, sample));
  SampleFindHeader(sample, &settings, IsEdgeHeader);
  PetscCall(ChooseEdgeColumns(list));
  list->has_header = sample->header != NULL;
  list->width = PetscMax(sample->usual_width, sample->header ? sample->header->count : 2);
  /* KONECT numbers the two sides of a bipartite graph separately. */
  list->is_bipartite = strncmp(reading->input.head.data, "% bip", 5) == 0;
  UseNames(reading, list->is_bipartite || SampleHasNames(sample, &settings, list->columns, 0),
           list->width);
  if (!sample->header && !settings.columns) {
    int numbers = 0, texts = 0;
    for (const Row *row = sample->rows + sample->first_data; row < sample->rows + sample->count;
         row++)
      if (row->count > 2) *(FieldIsNumber(row->fields[2]) ? &numbers : &texts) += 1;
    list->has_free_text = texts > numbers && 2 * texts > sample->count;
    list->weight = list->has_free_text ? -1 : 2;
  }
  AddDetail(reading, "columns %d and %d", list->columns[0] + 1, list->columns[1] + 1);
  if (list->is_bipartite) AddDetail(reading, "bipartite, with nodes left:ID and right:ID");
  if (list->width > 2) AddDetail(reading, "dropped the weights and other columns");
  PetscCall(CheckFirstRow(list));
  return SampleSkipToData(sample, &reading->input);
}

/* A row of another length is usually a list of neighbours, or a name with the separator in it. */
static bool CheckWidth(const EdgeList *list, Scanner *scanner, int count)
{
  if (count <= PetscMax(list->columns[0], list->columns[1]))
    return ScannerFail(scanner, "an edge needs two nodes, but the line has %d field%s between %s",
                       count, count == 1 ? "" : "s", DescribeSeparator(scanner->dialect.separator));
  const bool optional_weight =
      !list->has_header && count <= 3 && list->width <= 3 && list->weight >= 0;
  if (count == list->width || optional_weight ||
      (count < list->width && scanner->dialect.separator) ||
      (list->has_free_text && !list->reading->records->named) || list->reading->settings->columns)
    return true;
  return ScannerFail(scanner,
                     "the line has %d fields between %s, and others have %d; see --separator, "
                     "--columns and --format",
                     count, DescribeSeparator(scanner->dialect.separator), list->width);
}

/* As where files were joined. */
static bool RepeatsHeader(const EdgeList *list, const Field *fields, int count)
{
  const Row *header = list->reading->sample.header;
  bool same = header && header->count == count;
  for (int i = 0; same && i < count; i++) same = FieldsEqual(fields[i], header->fields[i]);
  return same;
}

static PetscErrorCode ParseEdge(EdgeList *list, Scanner *scanner)
{
  Field fields[MOST_COLUMNS];
  uint64_t edge[2] = {0};
  const int count = TakeFields(scanner, fields, MOST_COLUMNS);
  if (!CheckWidth(list, scanner, count)) return PETSC_SUCCESS;
  if (RepeatsHeader(list, fields, count)) return PETSC_SUCCESS;
  for (int end = 0; end < 2; end++) {
    Field node = fields[list->columns[end]];
    if (list->is_bipartite) {
      list->sided_name.size = 0;
      PetscCall(BufferPrintf(&list->sided_name, "%s:%.*s", end ? "right" : "left", (int)node.length,
                             node.text));
      node = (Field){list->sided_name.data, list->sided_name.size, node.quoted};
    }
    PetscCall(FieldToNode(list->reading, scanner, node, &edge[end]));
  }
  if (list->weight >= 0 && list->weight < count)
    CheckGraphWeight(list->reading, scanner, fields[list->weight]);
  return StageIds(list->reading, scanner, edge, 2);
}

static PetscErrorCode ParseEdges(Scanner *scanner, void *state)
{
  EdgeList *list = state;
  const bool plain = !list->reading->records->named && list->columns[0] == 0 &&
                     list->columns[1] == 1 && list->width <= 3;
  for (uint64_t edge[2]; !scanner->fault.code;) {
    if (plain && NextPlainPair(scanner, edge))
      PetscCall(StageIds(list->reading, scanner, edge, 2));
    else if (NextRecord(scanner))
      PetscCall(ParseEdge(list, scanner));
    else
      break;
  }
  return PETSC_SUCCESS;
}

/* Some files begin with their numbers of nodes and edges, which only the count gives away. */
static PetscErrorCode WarnOfSizeLine(const Reading *reading)
{
  const Row *first = reading->sample.rows;
  int64_t edges = reading->records->ids.count / 2;
  uint64_t declared;
  PetscCall(SumCounts(reading->context, &edges, 1));
  if (reading->sample.first_data || reading->settings->header || first->count != 2 ||
      !FieldIsWhole(first->fields[1], &declared) || declared < 4 || declared + 1 != (uint64_t)edges)
    return PETSC_SUCCESS;
  return Notice(reading->context,
                "warning: line %" PRId64
                " was taken as an edge, but may give the sizes; if so, say --header yes",
                first->line);
}

static PetscErrorCode ReadEdgeList(Reading *reading)
{
  EdgeList list = {.reading = reading};
  reading->records->width = 2;
  PetscCall(ChooseEdgeLayout(&list));
  const PetscErrorCode status = ScanRecords(reading, ParseEdges, &list);
  PetscCall(BufferFree(&list.sided_name));
  return status ? status : WarnOfSizeLine(reading);
}

const Format edge_list_format = {"edges", "edge list", 1U << MLPR_SOURCE_GRAPH, NULL, ReadEdgeList};
