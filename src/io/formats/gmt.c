/* GMT, the format of gene sets: a line for each set with its name, a description and its members,
   and tabs between them. */
#include "io/formats/format.h"

static bool IsMarkedAsGmt(const TextInput *input)
{
  return TextHasSuffix(input, ".gmt");
}

/* Entrez numbers its genes. */
static bool MembersAreIds(Scanner head)
{
  uint64_t id;
  while (NextRecord(&head)) {
    Field field;
    for (int column = 0; NextField(&head, &field); column++)
      if (column >= 2 && field.length && (!FieldIsWhole(field, &id) || HasLeadingZero(field)))
        return false;
  }
  return true;
}

static PetscErrorCode AddMember(Reading *reading, Scanner *scanner, Field set, Field member)
{
  uint64_t ids[2] = {0};
  if (reading->source == MLPR_SOURCE_HYPERGRAPH) {
    PetscCall(FieldToNode(reading, scanner, member, ids));
    return StageIds(reading, scanner, ids, 1);
  }
  PetscCall(SidedNameToNode(reading, scanner, false, set, &ids[0]));
  PetscCall(SidedNameToNode(reading, scanner, true, member, &ids[1]));
  PetscCall(StageIds(reading, scanner, ids, 2));
  return KeepEdgeWeight(reading, 1);
}

static PetscErrorCode ParseSets(Scanner *scanner, void *state)
{
  Reading *reading = state;
  while (NextRecord(scanner)) {
    Field set, field;
    int64_t size = 0;
    const bool has_tab = scanner->line_end[0] == '\t' ||
                         memchr(scanner->field, '\t', (size_t)(scanner->line_end - scanner->field));
    if (!NextField(scanner, &set) || !has_tab)
      ScannerFail(scanner, "a line of GMT has a name, a description and members, with tabs between "
                           "them; for other lines, say --format hyperedges");
    for (int column = 1; !scanner->fault.code && NextField(scanner, &field); column++) {
      if (column < 2 || !field.length) continue;
      PetscCall(AddMember(reading, scanner, set, field));
      size++;
    }
    if (reading->source == MLPR_SOURCE_HYPERGRAPH)
      PetscCall(EndListOfLine(reading, scanner, size, 1));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadGmt(Reading *reading)
{
  const bool is_list = reading->source == MLPR_SOURCE_HYPERGRAPH;
  const int names = reading->settings->names;
  DialectSetSeparator(&reading->input.dialect, "\t");
  reading->input.dialect.has_long_rows = true;
  if (reading->settings->comments == CHOICE_NO) reading->input.dialect.comments = COMMENTS_NO;
  reading->records->width = is_list ? 1 : 2;
  reading->records->named =
      !is_list || (names ? names == CHOICE_YES : !MembersAreIds(TextHead(&reading->input)));
  AddDetail(reading, is_list
                         ? "a hyperedge for each set"
                         : "bipartite, with the sets as left:NAME and their members as right:NAME");
  return ScanRecords(reading, ParseSets, reading);
}

const Format gmt_format = {.name = "gmt",
                           .title = "GMT",
                           .sources = 1U << MLPR_SOURCE_HYPERGRAPH | AS_BIPARTITE_GRAPH,
                           .is_marked = IsMarkedAsGmt,
                           .read = ReadGmt,
                           .takes = TAKES_NAMES | TAKES_SIDES,
                           .lines = LINES_LISTS};
