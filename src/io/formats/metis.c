/* METIS graphs: "n m [flags [constraints]]", then a line for each node with its neighbours. The
   flags' three digits say whether lines have a node size, node weights, and edge weights. */
#include "io/formats/format.h"

typedef struct {
  Reading *reading;
  uint64_t nodes, edges;
  uint64_t leading; /* numbers before a line's neighbours */
  bool weighted;
  int64_t lines, arcs, loops;
  uint64_t asymmetry; /* each edge adds a hash from one end and takes it off from the other */
  const char *advice;
} Metis;

static bool ParseMetisHeader(Scanner *head, Metis *metis)
{
  Field fields[4];
  uint64_t numbers[4] = {0, 0, 0, 1};
  const int count = NextRecord(head) ? TakeFields(head, fields, 4) : 0;
  bool valid = count >= 2 && count <= 4;
  for (int i = 0; valid && i < count; i++) valid = FieldIsWhole(fields[i], &numbers[i]);
  const uint64_t flags = numbers[2];
  if (!valid || numbers[0] == 0 || flags > 111 || flags % 10 > 1 || flags / 10 % 10 > 1 ||
      numbers[3] > 1000)
    return ScannerFail(
        head, "expected a METIS header, 'NODES EDGES [FLAGS [CONSTRAINTS]]'; see --format");
  metis->nodes = numbers[0];
  metis->edges = numbers[1];
  metis->weighted = flags % 10;
  metis->leading = flags / 100 + flags / 10 % 10 * PetscMax(1, numbers[3]);
  return true;
}

/* What the first lines below a header show. */
typedef struct {
  uint64_t lines, numbers, lengths; /* a bit for each number of fields that a line has */
  uint64_t arcs, asymmetry;         /* among the nodes of those lines */
} Glance;

enum { GLANCED_LINES = 1000 };

static Glance GlanceAtLines(Scanner head, const Metis *metis)
{
  Glance seen = {0};
  while (seen.lines < GLANCED_LINES && NextLine(&head)) {
    if (LineIsComment(&head)) continue;
    const uint64_t node = ++seen.lines;
    uint64_t count = 0, neighbour;
    for (Field field; NextField(&head, &field); count++) {
      if (count < metis->leading || (metis->weighted && (count - metis->leading) % 2) ||
          !FieldIsWhole(field, &neighbour) || neighbour > GLANCED_LINES || neighbour == node)
        continue;
      seen.arcs++;
      seen.asymmetry += HashPair(node, neighbour) - HashPair(neighbour, node);
    }
    seen.numbers += count;
    if (count > 0) seen.lengths |= UINT64_C(1) << PetscMin(count, 63);
  }
  return seen;
}

static bool HasMetisSuffix(const TextInput *input)
{
  return TextHasSuffix(input, ".graph") || TextHasSuffix(input, ".metis");
}

/* Other files have that suffix too, so the lines must also list each other. */
static bool IsMarkedAsMetis(const TextInput *input)
{
  Scanner head = TextHead(input);
  Metis metis = {0};
  if (!HasMetisSuffix(input) || !ParseMetisHeader(&head, &metis)) return false;
  const Glance seen = GlanceAtLines(head, &metis);
  return seen.arcs > 0 && seen.asymmetry == 0;
}

/* Without its suffix, it shows by lines that list each other, are longer than an edge, or have as
   many numbers as the header says. */
static bool RecogniseMetis(const TextInput *input)
{
  Scanner head = TextHead(input);
  Metis metis = {0};
  if (!ParseMetisHeader(&head, &metis)) return false;
  if (HasMetisSuffix(input)) return true;
  const Glance seen = GlanceAtLines(head, &metis);
  const bool lists_each_other = seen.arcs >= 6 && seen.asymmetry == 0;
  if (seen.lines == GLANCED_LINES || !input->head_is_whole)
    return metis.nodes >= seen.lines &&
           (lists_each_other || (seen.lengths >= 1U << 5 && seen.lengths & (seen.lengths - 1)));
  return (lists_each_other || (seen.lengths != 1U << 2 && seen.lengths != 1U << 3)) &&
         seen.lines >= metis.nodes && metis.edges > 0 &&
         seen.numbers == metis.nodes * metis.leading + 2 * metis.edges * (1 + metis.weighted);
}

static PetscErrorCode AddArc(Metis *metis, Scanner *scanner, uint64_t node, uint64_t neighbour,
                             double weight)
{
  if (neighbour - 1 >= metis->nodes)
    ScannerFail(scanner, "neighbour %" PRIu64 " is outside the nodes 1 to %" PRIu64 "%s", neighbour,
                metis->nodes, metis->advice);
  metis->arcs++;
  metis->loops += node == neighbour;
  metis->asymmetry += HashPair(node, neighbour) - HashPair(neighbour, node);
  const GraphModel model = metis->reading->records->model;
  if (node > neighbour && !model.is_directed && !model.is_weighted) return PETSC_SUCCESS;
  PetscCall(StageIds(metis->reading, scanner, (uint64_t[]){node, neighbour}, 2));
  return KeepEdgeWeight(metis->reading, weight);
}

static PetscErrorCode ParseMetisLine(Metis *metis, Scanner *scanner, uint64_t node)
{
  Field field;
  uint64_t number;
  if (node > metis->nodes) {
    if (!LineIsEmpty(scanner))
      ScannerFail(scanner, "there are more than the %" PRIu64 " nodes that are declared%s",
                  metis->nodes, metis->advice);
    return PETSC_SUCCESS;
  }
  for (uint64_t i = 0; i < metis->leading; i++)
    if (!NextField(scanner, &field) || !FieldIsNumber(field))
      ScannerFail(scanner, "the node's size or weight is missing");
  while (!scanner->fault.code && NextField(scanner, &field) &&
         FieldToIndex(scanner, field, &number)) {
    double weight = 1;
    if (metis->weighted && NextField(scanner, &field))
      FieldToEdgeWeight(metis->reading, scanner, field, &weight);
    else if (metis->weighted)
      ScannerFail(scanner, "the last neighbour has no weight");
    PetscCall(AddArc(metis, scanner, node, number, weight));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ParseMetisLines(Scanner *scanner, void *state)
{
  Metis *metis = state;
  int64_t node;
  PetscCall(CountRecordsBefore(metis->reading, scanner, true, &metis->lines, &node));
  for (const char *start = scanner->at; NextLine(scanner); start = scanner->at) {
    const bool is_comment = LineIsComment(scanner);
    if (!is_comment) PetscCall(ParseMetisLine(metis, scanner, (uint64_t)++node));
    if (is_comment || (uint64_t)node > metis->nodes) scanner->skipped += scanner->at - start;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMetis(Reading *reading)
{
  const Context *context = reading->context;
  const char *path = reading->input.path;
  Metis metis = {.reading = reading};
  Scanner head = TextHead(&reading->input);
  ParseMetisHeader(&head, &metis);
  const uint64_t lengths = GlanceAtLines(head, &metis).lengths;
  metis.advice = lengths == 1U << 2 || lengths == 1U << 3
                     ? "; it was read as METIS, and if it is an edge list, say --format edges"
                     : "";
  reading->input.dialect.has_long_rows = true;
  PetscCall(TextSkipHeader(&reading->input, &head));
  PetscCall(DeclareNodes(reading, 1, metis.nodes));
  reading->records->width = 2;
  if (metis.weighted) DescribeWeights(reading);
  if (metis.leading) AddDetail(reading, "dropped the nodes' weights");
  PetscCall(ScanRecords(reading, ParseMetisLines, &metis));

  uint64_t sums[3] = {(uint64_t)metis.arcs, (uint64_t)metis.loops, metis.asymmetry};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_UINT64_T, MPI_SUM, context->comm));
  /* The empty line of a last node without neighbours may have lost its line end. */
  Require(context, (uint64_t)metis.lines + !metis.leading >= metis.nodes,
          "%s:%" PRId64 ": %" PRIu64 " nodes are declared, but the file has lines for %" PRId64
          "%s",
          path, head.line, metis.nodes, metis.lines, metis.advice);
  /* Writers count a self loop as no edge, half of one, or one. */
  Require(context, metis.edges >= (sums[0] - sums[1]) / 2 && metis.edges <= (sums[0] + sums[1]) / 2,
          "%s:%" PRId64 ": %" PRIu64 " edges are declared, but the file has %" PRIu64
          " neighbours, which should be twice as many%s",
          path, head.line, metis.edges, sums[0], metis.advice);
  Require(context, sums[2] == 0,
          "%s: some edge is listed at only one of its ends, so a line may be missing or extra%s",
          path, metis.advice);
  return PETSC_SUCCESS;
}

const Format metis_format = {.name = "metis",
                             .title = "METIS",
                             .sources = 1U << MLPR_SOURCE_GRAPH,
                             .is_marked = IsMarkedAsMetis,
                             .resembles = RecogniseMetis,
                             .read = ReadMetis,
                             .lines = LINES_NEIGHBOURS};
