#include "solver/sources.h"

#include "base/sort.h"
#include "io/nodes/near_names.h"
#include "io/results/scores.h"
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
                                   const char *labels, SourceList *list)
{
  for (const char *at = labels; *at; at += *at != '\0') {
    const int length = (int)strcspn(at, BETWEEN_LABELS);
    char label[PETSC_MAX_PATH_LEN];
    int64_t node;
    (void)snprintf(label, sizeof label, "%.*s", length, at);
    PetscCall(FindNode(context, table, label, false, &node));
    PetscCall(BufferAppend(&list->nodes, &node, sizeof node));
    at += length;
  }
  return SourceListEndSet(list);
}

PetscErrorCode SourceListRead(const Context *context, const NodeTable *table, const char *path,
                              int64_t part, int64_t parts, SourceList *list)
{
  Buffer all = {0};
  const PetscErrorCode status = NodeListRead(context, table, path, 0, &all);
  const int64_t count = status ? 0 : (int64_t)(all.size / sizeof(int64_t));
  const int shares = (int)PetscMax(parts, 1);
  for (int64_t line = EvenStart(count, shares, (int)part);
       line < EvenStart(count, shares, (int)part + 1); line++) {
    PetscCall(BufferAppend(&list->nodes, (const int64_t *)all.data + line, sizeof(int64_t)));
    PetscCall(SourceListEndSet(list));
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
