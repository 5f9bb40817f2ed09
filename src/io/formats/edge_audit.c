/* The signs, once an edge list is read, that it was something else. */
#include "io/formats/edge_list.h"

#include "io/formats/audit.h"

/* SNAP's "# Nodes: 4 Edges: 5", or the first number on the second line of a KONECT file. */
static bool FindDeclaredEdges(const TextInput *input, uint64_t *edges)
{
  static const char *const konect_kinds[] = {"sym", "asym", "bip", NULL};
  Scanner head = TextHead(input);
  bool is_konect = false;
  head.dialect = (Dialect){0};
  while (NextLine(&head) && (LineIsEmpty(&head) || LineIsComment(&head))) {
    Field words[5];
    const int count = TakeFields(&head, words, 5);
    if (is_konect) return count > 1 && FieldIsWhole(words[1], edges);
    if (count == 5 && FieldIs(words[1], "Nodes:") && FieldIs(words[3], "Edges:"))
      return FieldIsWhole(words[4], edges);
    is_konect = count > 1 && FieldIs(words[0], "%") && FieldIsOneOf(words[1], konect_kinds);
  }
  return false;
}

/* An undirected edge may be listed, or counted, once or both ways. */
static bool CountsRows(uint64_t declared, int64_t rows)
{
  return declared == (uint64_t)rows || 2 * declared == (uint64_t)rows;
}

/* The count of the rows below, beside a number that is large enough for the count of the nodes. */
static bool MayGiveSizes(const EdgeList *list)
{
  const Sample *sample = &list->reading->sample;
  const Row *first = sample->rows;
  uint64_t largest = 0, number, sizes[3];
  if (first->count < 1 || first->count > 3 || list->seen.edges < 5) return false;
  for (int i = 0; i < first->count; i++)
    if (!FieldIsWhole(first->fields[i], &sizes[i])) return false;
  for (const Row *row = first + 1; row < sample->end; row++)
    for (int i = 0; i < PetscMin(row->count, 2); i++)
      if (FieldIsWhole(row->fields[i], &number)) largest = PetscMax(largest, number);
  const uint64_t last = sizes[first->count - 1];
  return (CountsRows(last, list->seen.edges - 1) && sizes[0] >= largest) ||
         (first->count == 2 && sizes[0] + 1 == (uint64_t)list->seen.edges && last >= largest &&
          last < sizes[0]);
}

static PetscErrorCode AreLoneEnds(const EdgeList *list, const Row *row, bool *are_lone)
{
  const int *columns = list->layout.columns;
  const bool is_whole = row->count > PetscMax(columns[0], columns[1]);
  const Field nodes[2] = {row->fields[columns[0]], row->fields[columns[1]]};
  return AreLoneNodes(list->reading, nodes, is_whole ? 2 : 0, are_lone);
}

static PetscErrorCode DoubtFirstRow(const EdgeList *list, char doubt[REMARK_SIZE])
{
  const Reading *reading = list->reading;
  const Sample *sample = &reading->sample;
  bool is_lone, all_are_lone = true;
  uint64_t lines;
  if (sample->header || sample->data > sample->rows || reading->settings->header ||
      sample->end - sample->rows < 3 || list->is_bipartite || list->is_symmetric)
    return PETSC_SUCCESS;
  if (MayGiveSizes(list)) {
    Remark(doubt,
           "line %" PRId64 " was read as an edge, but may give the sizes; if so, say --header yes",
           sample->rows->line);
    return PETSC_SUCCESS;
  }
  if (list->seen.edges > 1000 && FieldIsWhole(sample->rows->fields[0], &lines) &&
      lines + 1 == (uint64_t)list->seen.edges && sample->rows->count < sample->usual_width) {
    Remark(doubt,
           "line %" PRId64 " was read as an edge, but counts the lines below; if this is a METIS "
           "file, say --format metis",
           sample->rows->line);
    return PETSC_SUCCESS;
  }
  PetscCall(AreLoneEnds(list, sample->rows, &is_lone));
  for (int row = 1; is_lone && all_are_lone && row < PetscMin(sample->end - sample->rows, 6); row++)
    PetscCall(AreLoneEnds(list, &sample->rows[row], &all_are_lone));
  if (is_lone && all_are_lone && !list->layout.is_certain)
    Remark(doubt,
           "no node of the first rows occurs twice, so this may be a table of nodes, not of edges");
  return is_lone && !all_are_lone ? WarnOfLoneFirstRow(reading) : PETSC_SUCCESS;
}

static PetscErrorCode DoubtColumns(const EdgeList *list, char doubt[REMARK_SIZE])
{
  const EdgeLayout *layout = &list->layout;
  const Sample *sample = &list->reading->sample;
  const Column *a = &sample->columns[layout->columns[0]], *b = &sample->columns[layout->columns[1]];
  const bool may_list_nodes = ColumnIsKey(a) && sample->header;
  bool meet;
  if (!list->is_bipartite && !layout->is_named && NameTwoKinds(a->name, b->name)) {
    PetscCall(DoEndsMeet(list->reading, layout->columns, &meet));
    if (meet)
      Remark(doubt,
             "'%.*s' and '%.*s' have ids in common, which were read as one node each; if they are "
             "numbered apart, say --bipartite yes",
             QUOTED(a->name), QUOTED(b->name));
    if (meet) return PETSC_SUCCESS;
  }
  if (layout->is_certain || layout->share_values || list->is_bipartite || list->seen.edges < 3 ||
      !(layout->has_spare_columns || layout->other_way[0] || may_list_nodes))
    return PETSC_SUCCESS;
  PetscCall(DoEndsMeet(list->reading, layout->columns, &meet));
  if (meet) return PETSC_SUCCESS;
  Remark(doubt, "columns %d and %d were read as the nodes, but share no value; %.300s",
         layout->columns[0] + 1, layout->columns[1] + 1,
         layout->other_way[0] ? layout->other_way
         : may_list_nodes
             ? "this may be a table of nodes, not of edges"
             : "give the right ones as --columns A,B, or these, if they are two kinds of node");
  return PETSC_SUCCESS;
}

PetscErrorCode AuditEdgeList(EdgeList *list)
{
  const Reading *reading = list->reading;
  const EdgeLayout *layout = &list->layout;
  char doubt[REMARK_SIZE] = "";
  uint64_t declared;
  list->seen.edges = reading->records->ids.count / 2 - list->seen.second_arcs;
  PetscCall(SumCounts(reading->context, &list->seen.edges, sizeof list->seen / sizeof(int64_t)));
  /* One cause explains the others, so only the first is told. */
  PetscCall(DoubtFirstRow(list, doubt));
  if (!doubt[0]) memcpy(doubt, layout->doubt, sizeof doubt);
  if (!doubt[0] && !reading->sample.header && !layout->is_certain &&
      !reading->records->model.is_weighted && !list->seen.with_other_third &&
      list->seen.with_third_id && list->seen.with_third_id < list->seen.edges)
    Remark(doubt,
           "%" PRId64 " of the %" PRId64
           " rows have more than two fields, and only two were read; if the rows are lists of "
           "neighbours, write an edge on each",
           list->seen.with_third_id, list->seen.edges);
  if (!doubt[0]) PetscCall(DoubtColumns(list, doubt));
  PetscCall(WarnOf(reading, doubt));
  if (list->seen.negative_signs && reading->settings->weights != WEIGHTS_IGNORE) {
    Remark(doubt,
           "column %d is negative in %" PRId64
           " rows, which were read as edges like the rest; if this is a signed network, remove "
           "them, and if not, say --weights ignore",
           layout->sign + 1, list->seen.negative_signs);
    PetscCall(WarnOf(reading, doubt));
  }
  if (!FindDeclaredEdges(&reading->input, &declared) || CountsRows(declared, list->seen.edges) ||
      declared == 2 * (uint64_t)list->seen.edges)
    return PETSC_SUCCESS;
  Remark(doubt, "a comment declares %" PRIu64 " edges, but there are %" PRId64 "%s", declared,
         list->seen.edges, declared > (uint64_t)list->seen.edges ? "; is the file cut short?" : "");
  return WarnOf(reading, doubt);
}
