/* Edge lists: a row for each edge, with its two nodes and perhaps more columns. That covers SNAP,
   KONECT, NetworkX, CSV and TSV. */
#include "io/formats/edge_list.h"

#include <math.h>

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
  const Row *first = sample->rows;
  Scanner place = RowScanner(&reading->input, first);
  if (sample->header == first && first->fields[0].length == 0 && list->layout.columns[0] == 0 &&
      !reading->settings->header)
    ScannerFail(&place, "a node is missing");
  if (sample->header || sample->first_data || reading->settings->header)
    return FaultAgree(reading->context, &place.fault);
  bool only_long_row = !reading->records->named && sample->count > 2 && first->count == 3;
  for (int row = 1; row < sample->count; row++) only_long_row &= sample->rows[row].count == 2;
  uint64_t size;
  if ((only_long_row && FieldIsWhole(first->fields[2], &size) && size > 1) ||
      (reading->records->named && MayBeHeader(sample)))
    ScannerFail(&place, "this may be a header, or an edge; say --header yes or no");
  if (first->count == 1 && sample->usual_width > 1 && FieldIsWhole(first->fields[0], &size))
    ScannerFail(&place, "an edge needs two nodes, but the line has one number; if it gives a size, "
                        "say --header yes");
  return FaultAgree(reading->context, &place.fault);
}

/* Is this a KONECT file of the given kind? */
static bool IsKonect(const TextInput *input, const char *kind)
{
  static const char *const weights[] = {"unweighted",       "positive", "posweighted",   "signed",
                                        "multisigned",      "weighted", "multiweighted", "dynamic",
                                        "multiposweighted", NULL};
  Scanner head = TextHead(input);
  Field words[3];
  DialectSetSeparator(&head.dialect, " ");
  const int count = NextLine(&head) ? TakeFields(&head, words, 3) : 0;
  return count >= 2 && FieldIs(words[0], "%") && FieldIs(words[1], kind) &&
         (count == 2 || FieldIsOneOf(words[2], weights));
}

static void DescribeColumns(EdgeList *list)
{
  Reading *reading = list->reading;
  const EdgeLayout *layout = &list->layout;
  const Sample *sample = &reading->sample;
  const Field last = sample->rows[sample->count - 1].text;
  const bool has_weights = (layout->weight >= 0 && layout->weight < layout->width) ||
                           memmem(last.text, last.length, "'weight':", 9);
  AddDetail(reading,
            layout->reason[0] ? "columns %d and %d (%s; see --columns)" : "columns %d and %d%s",
            layout->columns[0] + 1, layout->columns[1] + 1, layout->reason);
  if (list->is_bipartite) AddDetail(reading, "bipartite, with nodes left:ID and right:ID");
  if (list->is_symmetric) AddDetail(reading, "symmetric, so each edge leads both ways");
  if (has_weights || layout->sign >= 0)
    DescribeWeights(reading);
  else if (reading->records->model.is_weighted)
    AddDetail(reading, "no weights, so each row weighs 1");
  if (layout->width > 2 + (has_weights || layout->sign >= 0))
    AddDetail(reading, "dropped the other columns");
}

static PetscErrorCode PrepareEdgeList(EdgeList *list)
{
  Reading *reading = list->reading;
  const EdgeLayout *layout = &list->layout;
  PetscCall(ChooseEdgeLayout(&reading->input, reading->settings, &reading->sample, &list->layout));
  /* KONECT numbers the two sides of a bipartite graph separately. */
  list->is_bipartite = IsKonect(&reading->input, "bip");
  list->is_symmetric = reading->settings->directed && IsKonect(&reading->input, "sym");
  UseNames(reading,
           list->is_bipartite ||
               SampleHasNames(&reading->sample, reading->settings, layout->columns, 0),
           layout->width);
  DescribeColumns(list);
  PetscCall(CheckFirstRow(list));
  return SampleSkipToData(&reading->sample, &reading->input);
}

/* A row of another length is usually a list of neighbours, or a name with the separator in it. */
static bool CheckWidth(const EdgeList *list, Scanner *scanner, const Field *fields, int count)
{
  const EdgeLayout *layout = &list->layout;
  const Reading *reading = list->reading;
  if (count <= PetscMax(layout->columns[0], layout->columns[1]))
    return ScannerFail(scanner, "an edge needs two nodes, but the line has %d field%s between %s%s",
                       count, count == 1 ? "" : "s", scanner->dialect.separator_name,
                       reading->sample.usual_width == 1
                           ? "; if something else stands between them, give it as --separator"
                           : "");
  const bool optional_weight = !reading->sample.header && count <= 3 && layout->width <= 3 &&
                               layout->weight >= 0 &&
                               (count < 3 || FieldIsAmount(fields[2]) || FieldIsMissing(fields[2]));
  const bool is_pair_of_ids = count == 2 && layout->width == 3 && !reading->records->named;
  if (count == layout->width || optional_weight || is_pair_of_ids ||
      (count < layout->width && scanner->dialect.separator) ||
      (layout->has_free_text && !reading->records->named) || reading->settings->columns)
    return true;
  return ScannerFail(
      scanner,
      "the line has %d fields between %s, and others have %d; a list of neighbours needs a row for "
      "each edge, and a name with the separator in it needs double quotes",
      count, scanner->dialect.separator_name, layout->width);
}

/* As where files were joined. */
static bool RepeatsHeader(const EdgeList *list, const Field *fields, int count)
{
  const Row *header = list->reading->sample.header;
  bool same = header && header->count == count;
  for (int i = 0; same && i < count; i++) same = FieldsEqual(fields[i], header->fields[i]);
  return same;
}

static PetscErrorCode AddEdge(EdgeList *list, Scanner *scanner, const Field *fields, bool is_plain,
                              bool is_reversed, double weight)
{
  uint64_t edge[2] = {0};
  for (int end = 0; end < 2; end++) {
    const Field *node = &fields[list->layout.columns[end != is_reversed]];
    if (list->is_bipartite) {
      list->sided_name.size = 0;
      PetscCall(BufferPrintf(&list->sided_name, "%s:%.*s", end ? "right" : "left",
                             (int)node->length, node->text));
      const Field sided = {list->sided_name.data, list->sided_name.size, node->quoted};
      PetscCall(FieldToNode(list->reading, scanner, sided, &edge[end]));
    } else {
      PetscCall(is_plain ? PlainFieldToNode(list->reading, scanner, node, &edge[end])
                         : FieldToNode(list->reading, scanner, *node, &edge[end]));
    }
  }
  PetscCall(StageIds(list->reading, scanner, edge, 2));
  return KeepEdgeWeight(list->reading, weight);
}

/* A row without a weight has 1, unless a header has promised one. NetworkX writes {'weight': 2}. */
static double ParseWeight(const EdgeList *list, Scanner *scanner, Field line, const Field *fields,
                          int count)
{
  static const char key[] = "'weight':";
  const Reading *reading = list->reading;
  const int column = list->layout.weight;
  double weight = 1;
  if (column >= 0 && column < count) {
    FieldToEdgeWeight(reading, scanner, fields[column], &weight);
  } else if (reading->records->model.is_weighted) {
    const char *value = memmem(line.text, line.length, key, strlen(key));
    if (value) value += strlen(key);
    if (value)
      FieldToWeight(scanner, TrimField((Field){value, strcspn(value, ",}\r\n"), false}), &weight);
    else if (column >= 0 && column < list->layout.width &&
             (scanner->dialect.separator || reading->sample.header))
      ScannerFail(scanner, "the weight is missing");
    else if (column >= list->layout.width && reading->settings->columns)
      ScannerFail(scanner, "the line has no column %d for the weight", column + 1);
  }
  return weight;
}

/* For the audit. */
static void NoteOtherColumns(EdgeList *list, const Field *fields, int count)
{
  const int sign = list->layout.sign;
  uint64_t id;
  if (sign >= 0 && sign < count && fields[sign].length > 1 && fields[sign].text[0] == '-')
    list->seen.negative_signs += FieldIsNumber(fields[sign]);
  if (count <= 2 || list->seen.with_other_third) return;
  const bool may_be_node = ParseDigits(fields[2].text, fields[2].length, &id) ||
                           (list->reading->records->named && !FieldIsAmount(fields[2]));
  *(may_be_node ? &list->seen.with_third_id : &list->seen.with_other_third) += 1;
}

/* `count` is 0 unless the line is plain, and these are its fields. */
static PetscErrorCode ParseEdge(EdgeList *list, Scanner *scanner, Field *fields, int count)
{
  const bool is_plain = count > 0;
  const char *start = is_plain ? fields->text : scanner->field,
             *end = is_plain ? scanner->at : scanner->line_end;
  const Field line = {start, (size_t)(end - start), false};
  if (!is_plain) count = TakeFields(scanner, fields, MOST_COLUMNS);
  if (!CheckWidth(list, scanner, fields, count) || RepeatsHeader(list, fields, count))
    return PETSC_SUCCESS;
  const double weight = ParseWeight(list, scanner, line, fields, count);
  NoteOtherColumns(list, fields, count);
  PetscCall(AddEdge(list, scanner, fields, is_plain, false, weight));
  return list->is_symmetric ? AddEdge(list, scanner, fields, is_plain, true, weight)
                            : PETSC_SUCCESS;
}

/* The fast path for two ids and a weight. */
static bool NextPlainWeighted(EdgeList *list, Scanner *scanner, uint64_t edge[2], double *weight)
{
  int count;
  const char *last = ScanPlainNumbers(scanner, 2, edge, &count);
  const char *end = count == 2 ? ScanPlainWeight(scanner, last, weight) : NULL;
  if (!end || !TakePlainLine(scanner, end)) return false;
  *(*weight == floor(*weight) ? &list->seen.with_third_id : &list->seen.with_other_third) += 1;
  return true;
}

static PetscErrorCode ParseEdges(Scanner *scanner, void *state)
{
  EdgeList *list = state;
  Reading *reading = list->reading;
  const EdgeLayout *layout = &list->layout;
  const bool is_plain = !reading->records->named && layout->columns[0] == 0 &&
                        layout->columns[1] == 1 && !list->is_symmetric;
  const bool has_pairs = is_plain && layout->width == 2 && !reading->records->model.is_weighted;
  const bool has_triples = is_plain && layout->width == 3 && layout->weight == 2;
  Field fields[MOST_COLUMNS];
  double weight;
  for (uint64_t edge[2]; !scanner->fault.code;) {
    if (has_pairs && NextPlainPair(scanner, edge)) {
      PetscCall(StageIds(reading, scanner, edge, 2));
    } else if (has_triples && NextPlainWeighted(list, scanner, edge, &weight)) {
      PetscCall(StageIds(reading, scanner, edge, 2));
      PetscCall(KeepEdgeWeight(reading, weight));
    } else {
      const int count = TakePlainFields(scanner, fields, MOST_COLUMNS);
      if (!count && !NextRecord(scanner)) break;
      PetscCall(ParseEdge(list, scanner, fields, count));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadEdgeList(Reading *reading)
{
  EdgeList list = {.reading = reading};
  reading->records->width = 2;
  PetscCall(PrepareEdgeList(&list));
  const PetscErrorCode status = ScanRecords(reading, ParseEdges, &list);
  PetscCall(BufferFree(&list.sided_name));
  return status ? status : AuditEdgeList(&list);
}

const Format edge_list_format = {
    "edges", "edge list",  1U << MLPR_SOURCE_GRAPH,
    NULL,    ReadEdgeList, .takes = TAKES_TABLE | TAKES_NAMES | TAKES_COLUMNS};
