#include "solver/sources.h"

#include "base/sort.h"
#include "io/nodes/near_names.h"
#include "io/results/node_list.h"
#include "io/results/node_rows.h"
#include "io/text/names.h"

static size_t EndOfSet(const SourceList *list, int64_t place)
{
  return place < 0 ? 0 : ((const size_t *)list->ends.data)[place];
}

Sources SourcesAt(const SourceList *list, int64_t place)
{
  const size_t first = EndOfSet(list, place - 1);
  return (Sources){(const int64_t *)list->nodes.data + first, EndOfSet(list, place) - first};
}

PetscErrorCode SourceListEndSet(SourceList *list)
{
  const size_t first = EndOfSet(list, SourceListLength(list) - 1),
               listed = list->nodes.size / sizeof(uint64_t);
  uint64_t *nodes = (uint64_t *)list->nodes.data;
  size_t end = first;
  PetscCall(SortKeys(nodes + first, listed - first));
  for (size_t at = first; at < listed; at++)
    if (at == first || nodes[at] != nodes[end - 1]) nodes[end++] = nodes[at];
  list->nodes.size = end * sizeof *nodes;
  return BufferAppend(&list->ends, &end, sizeof end);
}

PetscErrorCode SourceListAddLabels(const Context *context, const NodeTable *table,
                                   const char *labels, int64_t *skipped, SourceList *list)
{
  const size_t size_before = list->nodes.size;
  int64_t unknown = 0;
  for (const char *at = labels; *at; at += *at != '\0') {
    const int length = (int)strcspn(at, BETWEEN_LABELS);
    char label[PETSC_MAX_PATH_LEN];
    int64_t node;
    (void)snprintf(label, sizeof label, "%.*s", length, at);
    PetscCall(FindNode(context, table, label, skipped != NULL, &node));
    if (node >= 0) PetscCall(BufferAppend(&list->nodes, &node, sizeof node));
    unknown += node < 0;
    at += length;
  }
  Require(context, list->nodes.size > size_before, "no node of --from is in the input");
  if (skipped) PetscCall(NoteSkipped(context, "--from", unknown, skipped));
  return SourceListEndSet(list);
}

PetscErrorCode SourceListRead(const Context *context, const NodeTable *table, const char *path,
                              int64_t part, int64_t parts, int64_t *skipped, SourceList *list)
{
  Buffer all = {0};
  const PetscErrorCode status = NodeListRead(context, table, path, skipped, &all);
  const ListedNode *listed = (const ListedNode *)all.data;
  const size_t count = status ? 0 : all.size / sizeof *listed;
  const int shares = (int)PetscMax(parts, 1);
  int64_t sets = 0;
  for (size_t i = 0; i < count; i++) sets += i == 0 || listed[i].line != listed[i - 1].line;
  const int64_t first = EvenStart(sets, shares, (int)part),
                end = EvenStart(sets, shares, (int)part + 1);
  int64_t set = 0;
  for (size_t i = 0; i < count && set < end; i++) {
    const bool ends_set = i + 1 == count || listed[i].line != listed[i + 1].line;
    if (set >= first) PetscCall(BufferAppend(&list->nodes, &listed[i].node, sizeof(int64_t)));
    if (set >= first && ends_set) PetscCall(SourceListEndSet(list));
    set += ends_set;
  }
  PetscCall(BufferFree(&all));
  return status;
}

PetscErrorCode SourceListFree(SourceList *list)
{
  PetscCall(BufferFree(&list->nodes));
  return BufferFree(&list->ends);
}

PetscErrorCode AppendSources(const Context *context, const NodeTable *table, Sources sources,
                             LabelStyle style, Buffer *text)
{
  Buffer joined = {0};
  if (sources.count == 1) return NodeTableShareLabel(context, table, sources.nodes[0], style, text);
  for (size_t i = 0; i < sources.count; i++) {
    PetscCall(BufferAppend(&joined, ";", i > 0));
    PetscCall(NodeTableShareLabel(context, table, sources.nodes[i], LABEL_RAW, &joined));
  }
  if (joined.size) PetscCall(AppendLabel((Field){joined.data, joined.size, false}, style, text));
  return BufferFree(&joined);
}

uint64_t HashSources(Sources sources)
{
  uint64_t hash = sources.count ? (uint64_t)sources.nodes[0] : UINT64_MAX;
  for (size_t i = 1; i < sources.count; i++) hash = HashPair(hash, (uint64_t)sources.nodes[i]);
  return hash;
}
