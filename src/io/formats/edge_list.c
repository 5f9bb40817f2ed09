/* Edge lists: a row for each edge, with its two nodes and perhaps more columns. That covers SNAP,
   KONECT, NetworkX, CSV and TSV. */
#include "io/formats/edge_list.h"

#include <math.h>

static PetscErrorCode CheckFirstRow(const EdgeList *list)
{
  const Reading *reading = list->reading;
  const Sample *sample = &reading->sample;
  const bool lacks_node = sample->header == sample->rows && !sample->header->fields->length &&
                          list->layout.columns[0] == 0;
  const char *doubt = lacks_node ? "a node is missing" : SampleDoubtHead(sample);
  Require(reading->context, !doubt || reading->settings->header, "%s:%" PRId64 ": %s",
          reading->input.path, sample->rows->line, doubt);
  return PETSC_SUCCESS;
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

/* An arrow, or Gephi's word for an edge's type. */
static Direction DirectionOf(Field sign)
{
  static const char *const both[] = {"undirected", "mutual",       "<->", "<-->",
                                     "<=>",        "\xE2\x86\x94", NULL},
                           *const back[] = {
                               "<-", "<--", "<==", "\xE2\x86\x90", "\xE2\x9F\xB5", NULL};
  return FieldIsOneOf(sign, both) ? BOTH_WAYS : FieldIsOneOf(sign, back) ? BACKWARD : FORWARD;
}

/* Of the whole input, since any row may have a weight. */
static void DescribeColumns(const EdgeList *list)
{
  Reading *reading = list->reading;
  const EdgeLayout *layout = &list->layout;
  const bool has_column = PetscMax(layout->weight, layout->sign) >= 0 &&
                          PetscMax(layout->weight, layout->sign) < layout->width;
  AddDetail(reading,
            layout->reason[0] ? "columns %d and %d (%s; see --columns)" : "columns %d and %d%s",
            layout->columns[0] + 1, layout->columns[1] + 1, layout->reason);
  if (list->is_bipartite) AddDetail(reading, "bipartite, with nodes left:ID and right:ID");
  if (list->is_symmetric)
    AddDetail(reading, "symmetric, so each edge leads both ways");
  else if (list->seen.second_arcs)
    AddDetail(reading, "%" PRId64 " rows lead both ways", list->seen.second_arcs);
  if (list->seen.without_nodes)
    AddDetail(reading, "skipped %" PRId64 " rows that have neither end", list->seen.without_nodes);
  if (has_column || list->seen.with_weight)
    DescribeWeights(reading);
  else if (reading->records->model.is_weighted)
    AddDetail(reading, "no weights, so each row weighs 1");
  if (layout->width > 2 + has_column) AddDetail(reading, "dropped the other columns");
}

static PetscErrorCode PrepareEdgeList(EdgeList *list)
{
  Reading *reading = list->reading;
  const EdgeLayout *layout = &list->layout;
  PetscCall(ChooseEdgeLayout(&reading->input, reading->settings, &reading->sample, &list->layout));
  /* KONECT numbers the two sides of a bipartite graph separately. */
  list->is_bipartite = reading->settings->bipartite || IsKonect(&reading->input, "bip");
  list->is_symmetric = reading->settings->directed && IsKonect(&reading->input, "sym");
  list->joint =
      reading->settings->columns ? FORWARD : DirectionOf(TextField(reading->input.dialect.joint));
  reading->knows_columns = layout->is_certain;
  UseNames(reading, list->is_bipartite || layout->is_named, layout->width);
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

/* An id has one name, however it is written. */
static PetscErrorCode SidedFieldToNode(EdgeList *list, Scanner *scanner, bool is_right, Field node,
                                       uint64_t *id)
{
  char digits[NUMBER_TEXT_SIZE];
  uint64_t number;
  if (!node.length || (!list->layout.is_named && FieldIsMissing(node)))
    ScannerFail(scanner, "a node is missing");
  else if (!list->layout.is_named && !FieldIsWhole(node, &number))
    ScannerFail(scanner,
                "'%.*s' is not an id from 0 to 2^63, as the others are; if it is a node's name, "
                "say --names yes",
                QUOTED(node));
  else if (!list->layout.is_named && !HasLeadingZero(node))
    node = (Field){digits, FormatWhole(number, digits), false};
  return SidedNameToNode(list->reading, scanner, is_right, node, id);
}

static PetscErrorCode AddArc(EdgeList *list, Scanner *scanner, const Field *fields, bool is_plain,
                             bool is_reversed, double weight)
{
  uint64_t edge[2] = {0};
  for (int end = 0; end < 2; end++) {
    const int side = end != is_reversed;
    const Field *node = &fields[list->layout.columns[side]];
    PetscCall(list->is_bipartite ? SidedFieldToNode(list, scanner, side, *node, &edge[end])
              : is_plain         ? PlainFieldToNode(list->reading, scanner, node, &edge[end])
                                 : FieldToNode(list->reading, scanner, *node, &edge[end]));
  }
  PetscCall(StageIds(list->reading, scanner, edge, 2));
  return KeepEdgeWeight(list->reading, weight);
}

/* NetworkX writes an edge's attributes as {'weight': 2}, and with NumPy 2 as np.float64(2.0). */
static bool FindWeightInDict(Scanner *scanner, Field line, Field *value)
{
  const char *dict = memchr(line.text, '{', line.length), *end = line.text + line.length;
  if (!dict) return false;
  if (dict[1] == '\'' && end[-1] != '}' &&
      OpenBrackets((Field){dict, (size_t)(end - dict), false}) > 0)
    return ScannerFail(scanner, "the attributes go on in the next line; write the edges without "
                                "them, as with NetworkX's data=False or data=['weight']");
  const char *at = memmem(dict, (size_t)(end - dict), "'weight':", 9);
  if (!at && !(at = memmem(dict, (size_t)(end - dict), "\"weight\":", 9))) return false;
  at += 9;
  if (at[strcspn(at, "(,}\r\n")] == '(') at = strchr(at, '(') + 1;
  *value = StripBrackets(TrimField((Field){at, strcspn(at, ",}\r\n"), false}));
  return true;
}

/* A row without a weight has 1, unless a header has promised one. `line` may be empty if it is
 * plain. */
static double ParseWeight(EdgeList *list, Scanner *scanner, Field line, const Field *fields,
                          int count)
{
  const Reading *reading = list->reading;
  const bool is_used = reading->records->model.is_weighted;
  const int column = list->layout.weight;
  double weight = 1;
  Field value;
  if (column >= 0 && column < count)
    value = fields[column];
  else if (!line.length || !FindWeightInDict(scanner, line, &value) ||
           !(is_used || FieldIsNumber(value)))
    value.text = NULL;
  if (value.text) {
    list->seen.with_weight++;
    FieldToEdgeWeight(reading, scanner, value, &weight);
  } else if (is_used && column >= 0 && column < list->layout.width &&
             (scanner->dialect.separator || reading->sample.header)) {
    ScannerFail(scanner, "the weight is missing");
  } else if (is_used && column >= list->layout.width && reading->settings->columns) {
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

/* As the nodes' rows in Neo4j's export. */
static bool LacksBothEnds(const EdgeLayout *layout, const Field *fields, int count)
{
  const int *ends = layout->columns;
  return layout->is_certain && layout->width > 3 && (count <= ends[0] || !fields[ends[0]].length) &&
         (count <= ends[1] || !fields[ends[1]].length);
}

static Direction DirectionOfRow(const EdgeList *list, Scanner *scanner, const Field *fields,
                                int count)
{
  const int column = list->layout.direction;
  if (scanner->dialect.separator == JOINT && !scanner->dialect.joint_is_spaced &&
      strpbrk(scanner->dialect.joint, "-=") && fields[0].length && fields[1].length &&
      (strchr("<-", fields[0].text[fields[0].length - 1]) || *fields[1].text == '>'))
    ScannerFail(scanner,
                "the arrow is another than in the other rows; put blanks around all arrows");
  if (!list->reading->settings->directed) return FORWARD;
  return list->is_symmetric              ? BOTH_WAYS
         : column >= 0 && column < count ? DirectionOf(fields[column])
                                         : list->joint;
}

/* `count` is 0 unless the line is plain, and these are its fields. */
static PetscErrorCode ParseEdge(EdgeList *list, Scanner *scanner, Field *fields, int count)
{
  const bool is_plain = count > 0;
  const Field line = {scanner->field, is_plain ? 0 : (size_t)(scanner->line_end - scanner->field),
                      false};
  if (!is_plain) count = TakeFields(scanner, fields, MOST_COLUMNS);
  if (scanner->dialect.separator && LacksBothEnds(&list->layout, fields, count)) {
    list->seen.without_nodes++;
    return PETSC_SUCCESS;
  }
  if (!CheckWidth(list, scanner, fields, count) ||
      RepeatsHeader(&list->reading->sample, fields, count))
    return PETSC_SUCCESS;
  const double weight = ParseWeight(list, scanner, line, fields, count);
  const Direction direction = DirectionOfRow(list, scanner, fields, count);
  NoteOtherColumns(list, fields, count);
  list->seen.second_arcs += direction == BOTH_WAYS;
  if (direction & FORWARD) PetscCall(AddArc(list, scanner, fields, is_plain, false, weight));
  return direction & BACKWARD ? AddArc(list, scanner, fields, is_plain, true, weight)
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
                        layout->columns[1] == 1 && !list->is_symmetric && list->joint == FORWARD;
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
  PetscCall(ScanRecords(reading, ParseEdges, &list));
  PetscCall(AuditEdgeList(&list));
  DescribeColumns(&list);
  return PETSC_SUCCESS;
}

const Format edge_list_format = {.name = "edges",
                                 .title = "edge list",
                                 .sources = 1U << MLPR_SOURCE_GRAPH,
                                 .read = ReadEdgeList,
                                 .takes = TAKES_TABLE | TAKES_NAMES | TAKES_COLUMNS | TAKES_SIDES,
                                 .lines = LINES_RECORDS};
