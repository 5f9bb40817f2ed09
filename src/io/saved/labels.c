#include "io/saved/labels.h"

static uint64_t WordAt(SavedGraph *graph, Section section, uint64_t place)
{
  const uint64_t *word = SavedItems(graph, section, place, 1);
  return word ? *word : 0;
}

/* The texts stand in the section after their ends. */
static Name TextAt(SavedGraph *graph, Section ends, uint64_t node)
{
  const uint64_t start = node ? WordAt(graph, ends, node - 1) : 0;
  const size_t length = WordAt(graph, ends, node) - start;
  const char *text = SavedItems(graph, (Section)(ends + 1), start, length);
  if (text && memchr(text, '\0', length)) SavedIsDamaged(graph, "a name has a zero byte");
  return text && !graph->fault.code ? (Name){text, length} : (Name){"", 0};
}

uint64_t SavedId(SavedGraph *graph, uint64_t node)
{
  return SavedHas(graph, SAVED_SPARSE_IDS) ? WordAt(graph, SECTION_IDS, node)
                                           : graph->header.first_id + node;
}

Name SavedName(SavedGraph *graph, uint64_t node)
{
  const Name name = TextAt(graph, SECTION_NAME_ENDS, node);
  if (!name.length) SavedIsDamaged(graph, "a name is empty");
  return name.length ? name : (Name){"?", 1};
}

Name SavedCaption(SavedGraph *graph, uint64_t node)
{
  return TextAt(graph, SECTION_CAPTION_ENDS, node);
}

static uint64_t CountWordsBelow(SavedGraph *graph, Section section, uint64_t word)
{
  uint64_t low = 0;
  for (uint64_t high = graph->layout.items[section]; low < high;) {
    const uint64_t middle = low + (high - low) / 2;
    if (WordAt(graph, section, middle) < word)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

int64_t SavedFindId(SavedGraph *graph, uint64_t id)
{
  const uint64_t node = SavedHas(graph, SAVED_SPARSE_IDS) ? CountWordsBelow(graph, SECTION_IDS, id)
                                                          : id - graph->header.first_id;
  return node < graph->header.nodes && SavedId(graph, node) == id ? (int64_t)node : -1;
}

int64_t SavedFindName(SavedGraph *graph, Name name)
{
  for (uint64_t low = 0, high = graph->header.nodes; low < high;) {
    const uint64_t middle = low + (high - low) / 2;
    const Name found = SavedName(graph, middle);
    const int order = CompareNames(&found, &name);
    if (order == 0) return (int64_t)middle;
    if (order < 0)
      low = middle + 1;
    else
      high = middle;
  }
  return -1;
}

int64_t SavedFindCaption(SavedGraph *graph, Name caption, int64_t *node)
{
  const uint64_t least = CaptionKey(caption.text, caption.length, 0);
  int64_t matches = 0;
  for (uint64_t place = CountWordsBelow(graph, SECTION_CAPTION_KEYS, least);
       place < graph->header.captioned; place++) {
    const uint64_t candidate = WordAt(graph, SECTION_CAPTION_KEYS, place) - least;
    if (candidate > UINT32_MAX) break;
    const Name found = SavedCaption(graph, candidate);
    if (!found.length || CompareNames(&found, &caption) != 0) continue;
    *node = (int64_t)candidate;
    matches++;
  }
  return matches;
}
