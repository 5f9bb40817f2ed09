#include "io/formats/audit.h"

#include "base/sort.h"
#include "io/stream/files.h"

enum { MOST_WATCHED = 4, MOST_MARKED_NAMES = 8 };

static const uint64_t no_id = UINT64_MAX;

PetscErrorCode WarnOf(const Reading *reading, const char *doubt)
{
  return doubt[0] ? Notice(reading->context, "warning: %s: %s", reading->input.path, doubt)
                  : PETSC_SUCCESS;
}

/* As this rank's records have it. */
static uint64_t IdOf(const Reading *reading, Field node)
{
  uint64_t id;
  if (reading->records->named)
    return (uint64_t)NameSetFind(&reading->records->names, (Name){node.text, node.length});
  return FieldIsWhole(node, &id) ? id : no_id;
}

static bool HeadHasWord(const TextInput *input, Field word)
{
  const char *start = input->head.data, *end = start + input->head.size;
  for (const char *at = start;
       word.length && (at = memmem(at, (size_t)(end - at), word.text, word.length)); at++)
    if ((at == start || strchr("\r\n\t ,;|\"", at[-1])) && strchr("\r\n\t ,;|\"", at[word.length]))
      return true;
  return false;
}

/* Says what the lowest rank that has anything to say has found. */
static PetscErrorCode WarnOfFirst(const Reading *reading, char doubt[REMARK_SIZE])
{
  const Context *context = reading->context;
  int64_t before_last = doubt[0] ? context->ranks - context->rank : 0;
  PetscCall(MaxCounts(context, &before_last, 1));
  if (before_last)
    PetscCallMPI(
        MPI_Bcast(doubt, REMARK_SIZE, MPI_CHAR, context->ranks - (int)before_last, context->comm));
  return WarnOf(reading, doubt);
}

PetscErrorCode WarnOfOddNodes(const Reading *reading)
{
  const Buffer *names = &reading->records->names.records;
  char missing[REMARK_SIZE] = "", rounded[REMARK_SIZE] = "", marked[REMARK_SIZE] = "";
  Field rounded_id = {reading->rounded_id, strlen(reading->rounded_id), false};
  int marked_names = reading->input.dialect.comments == COMMENTS_DOUBTED ? 0 : MOST_MARKED_NAMES;
  for (size_t at = 0; at < names->size;) {
    uint32_t number;
    const Name known = NameAt(names->data + at, &number);
    const Field name = {known.text, known.length, false};
    at += sizeof(NameHeading) + name.length;
    if (FieldIsRounded(name)) rounded_id = name;
    if (FieldIsMissing(name) && !reading->settings->names)
      Remark(missing,
             "'%.*s' was read as a node, but is what programs write for a missing value; if it is "
             "one, remove those rows, and if not, say --names yes",
             QUOTED(name));
    if (strchr("#%", name.text[0]) && marked_names++ < MOST_MARKED_NAMES &&
        HeadHasWord(&reading->input, (Field){name.text + 1, name.length - 1, false}))
      Remark(marked,
             "'%.*s' was read as a node; if a line that starts so is a comment, say --comments yes",
             QUOTED(name));
  }
  if (rounded_id.length)
    Remark(rounded,
           "the id %.*s has lost its last digits, as in a spreadsheet, so several nodes may have "
           "become one; export the ids as text",
           QUOTED(rounded_id));
  PetscCall(WarnOfFirst(reading, missing));
  PetscCall(WarnOfFirst(reading, marked));
  return WarnOfFirst(reading, rounded);
}

PetscErrorCode WarnOfFolderColumn(const Reading *reading)
{
  const Folder *folder = &reading->input.folder;
  char doubt[REMARK_SIZE] = "";
  const char *below = folder->count ? FolderPath(folder, 0) + folder->root_length : "";
  for (const char *slash; (slash = strchr(below, '/')); below = slash + 1) {
    const Field name = {below, strcspn(below, "=/"), false};
    const bool is_weight = reading->records->model.is_weighted && HasRole(name, ROLE_WEIGHT);
    const bool is_harmless =
        reading->knows_columns || HasRole(name, ROLE_TIME) || HasRole(name, ROLE_RELATION);
    if (below[name.length] == '=' && (is_weight || !is_harmless))
      Remark(doubt,
             "the column '%.*s' stands only in the folders' names, and was not read; if it holds "
             "nodes or weights, write the table without partitioning by it",
             QUOTED(name));
  }
  return WarnOf(reading, doubt);
}

static const char *NameOfPart(const Folder *folder, int part)
{
  return strrchr(FolderPath(folder, part), '/') + 1;
}

PetscErrorCode WarnOfUnlikeParts(const Reading *reading)
{
  const Folder *folder = &reading->input.folder;
  const Row *first = reading->sample.rows;
  char doubt[REMARK_SIZE] = "";
  if (reading->input.parts_start_alike && first && reading->sample.data > first &&
      !CountNumbers(first))
    return PETSC_SUCCESS;
  for (int part = 1; part < folder->count && !doubt[0]; part++)
    if (!AreNamedAlike(NameOfPart(folder, 0), NameOfPart(folder, part)))
      Remark(doubt,
             "its %d files were joined as parts of one table, though %.80s and %.80s are not named "
             "alike and share no header; if one file holds the input, give that alone",
             folder->count, NameOfPart(folder, 0), NameOfPart(folder, part));
  return WarnOf(reading, doubt);
}

PetscErrorCode AreLoneNodes(const Reading *reading, const Field *nodes, int count, bool *are_lone)
{
  const IdList *list = &reading->records->ids;
  uint64_t ids[MOST_WATCHED];
  int64_t mentions = 0;
  count = PetscMin(count, MOST_WATCHED);
  *are_lone = count > 0;
  for (int i = 0; i < count; i++)
    *are_lone &= CountMentions(&reading->sample, reading->sample.data, nodes[i], NULL) < 2;
  if (!*are_lone) return PETSC_SUCCESS;
  for (int i = 0; i < count; i++) {
    char sided[128];
    (void)snprintf(sided, sizeof sided, "%s:%.*s", i ? "right" : "left", QUOTED(nodes[i]));
    ids[i] = IdOf(reading, reading->settings->bipartite && reading->source == MLPR_SOURCE_GRAPH
                               ? TextField(sided)
                               : nodes[i]);
  }
  for (size_t number = 0; number < IdListBlockCount(list) && mentions <= count; number++) {
    const IdBlock block = *IdListBlock(list, number);
    for (int i = 0; i < count; i++)
      for (size_t at = 0; at < block.count; at++) mentions += IdBlockGet(&block, at) == ids[i];
  }
  PetscCall(SumCounts(reading->context, &mentions, 1));
  *are_lone = mentions == count;
  return PETSC_SUCCESS;
}

PetscErrorCode WarnOfLoneFirstRow(const Reading *reading)
{
  const Row *first = reading->sample.rows;
  char doubt[REMARK_SIZE];
  Remark(doubt,
         "line %" PRId64 ", '%.*s', was read as data, but its nodes occur nowhere else; if it is a "
         "header, say --header yes",
         first->line, QUOTED(first->text));
  return WarnOf(reading, doubt);
}

PetscErrorCode DoEndsMeet(const Reading *reading, const int columns[2], bool *meet)
{
  enum { FILTER_BITS = 1 << 15 };
  const Sample *sample = &reading->sample;
  const IdList *list = &reading->records->ids;
  uint64_t watched[2][SAMPLE_ROWS], filter[FILTER_BITS / 64] = {0};
  size_t count = 0;
  int64_t met = 0;
  for (const Row *row = sample->data; row < sample->end; row++, count++) {
    for (int end = 0; end < 2; end++) {
      const uint64_t id = watched[end][count] =
          columns[end] < row->count ? IdOf(reading, row->fields[columns[end]]) : no_id;
      filter[id % FILTER_BITS / 64] |= UINT64_C(1) << id % 64;
    }
  }
  for (int end = 0; end < 2; end++) PetscCall(SortKeys(watched[end], count));
  for (size_t number = 0; number < IdListBlockCount(list) && !met; number++) {
    const IdBlock block = *IdListBlock(list, number);
    for (size_t at = 0; at < block.count; at++) {
      const uint64_t id = IdBlockGet(&block, at), *others = watched[1 - at % 2];
      if (!(filter[id % FILTER_BITS / 64] >> id % 64 & 1)) continue;
      const size_t place = CountBelow(others, count, id);
      met |= place < count && others[place] == id;
    }
  }
  PetscCall(MaxCounts(reading->context, &met, 1));
  *meet = met;
  return PETSC_SUCCESS;
}
