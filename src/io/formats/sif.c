/* Cytoscape's simple interaction format: a node, a relation, and the nodes that it has that
   relation with; or a node alone. If the file has a tab, names may have blanks. */
#include "io/formats/format.h"

static const char *SifSeparator(const TextInput *input)
{
  return memchr(input->head.data, '\t', input->head.size) ? "\t" : " ";
}

/* Tables with a header or with two columns get this suffix too. */
static bool RecogniseSif(const TextInput *input)
{
  Scanner head = TextHead(input);
  Row first;
  DialectSetSeparator(&head.dialect, SifSeparator(input));
  if (!TextHasSuffix(input, ".sif") || !NextRecord(&head)) return false;
  TakeRow(&head, head.field, &first);
  return first.count != 2 && !IsEdgeHeader(&first) &&
         (first.count > 1 || !memchr(first.text.text, ',', first.text.length));
}

static PetscErrorCode AddSifEdge(Reading *reading, Scanner *scanner, Field source, Field target)
{
  uint64_t edge[2] = {0};
  PetscCall(FieldToNode(reading, scanner, source, &edge[0]));
  PetscCall(FieldToNode(reading, scanner, target, &edge[1]));
  return StageIds(reading, scanner, edge, 2);
}

static PetscErrorCode ParseSif(Scanner *scanner, void *reading)
{
  for (Field source, other; NextRecord(scanner) && NextField(scanner, &source);) {
    /* A self loop is dropped, and leaves its node. */
    if (!NextField(scanner, &other))
      PetscCall(AddSifEdge(reading, scanner, source, source));
    else if (LineIsEmpty(scanner))
      ScannerFail(scanner, "the line has two fields, but SIF has a node, a relation and more "
                           "nodes; if this is an edge list, say --format edges");
    while (!scanner->fault.code && NextField(scanner, &other))
      PetscCall(AddSifEdge(reading, scanner, source, other));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadSif(Reading *reading)
{
  ReadSettings settings = *reading->settings;
  if (!settings.separator[0])
    PetscCall(PetscStrncpy(settings.separator, SifSeparator(&reading->input), SEPARATOR_SIZE));
  PetscCall(SampleTake(&reading->input, &settings, false, &reading->sample));
  reading->sample.data += settings.header == CHOICE_YES;
  reading->records->width = 2;
  UseNames(reading, settings.names != CHOICE_NO, 0);
  PetscCall(SampleSkipToData(&reading->sample, &reading->input));
  return ScanRecords(reading, ParseSif, reading);
}

/* With --columns it is read as any other edge list. */
static bool HasNoColumns(const ReadSettings *settings)
{
  return !settings->columns;
}

const Format sif_format = {.name = "sif",
                           .title = "SIF",
                           .sources = 1U << MLPR_SOURCE_GRAPH,
                           .is_marked = RecogniseSif,
                           .read = ReadSif,
                           .takes = TAKES_TABLE | TAKES_NAMES,
                           .lines = LINES_RECORDS,
                           .suits = HasNoColumns};
