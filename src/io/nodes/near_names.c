#include "io/nodes/near_names.h"

#include "base/sort.h"

#include <ctype.h>
#include <stdlib.h>

#ifdef MLPR_HAVE_UTF8PROC
#include <utf8proc.h>
#endif

enum { NAMES_PER_ROUND = 1 << 16 };

static uint64_t HashInLowerCase(const unsigned char *bytes, size_t size)
{
  uint64_t hash = 0;
  for (size_t i = 0; i < size; i++)
    hash = HashPair(hash, bytes[i] < 0x80 ? (uint64_t)tolower(bytes[i]) : bytes[i]);
  return hash;
}

/* Without utf8proc, only the case of ASCII letters is folded. */
static uint64_t HashFolded(Name name)
{
  const unsigned char *bytes = (const unsigned char *)name.text;
  uint64_t hash = HashInLowerCase(bytes, name.length);
#ifdef MLPR_HAVE_UTF8PROC
  bool is_ascii = true;
  utf8proc_uint8_t *folded = NULL;
  for (size_t i = 0; i < name.length; i++) is_ascii &= bytes[i] < 0x80;
  const utf8proc_ssize_t length =
      is_ascii ? -1
               : utf8proc_map(bytes, (utf8proc_ssize_t)name.length, &folded,
                              UTF8PROC_STABLE | UTF8PROC_DECOMPOSE | UTF8PROC_CASEFOLD);
  if (length >= 0) hash = HashInLowerCase(folded, (size_t)length);
  free(folded);
#endif
  return hash;
}

/* The name as it is, if it has no side. */
static Name WithoutSide(Name name)
{
  static const char *const sides[] = {"left:", "right:"};
  for (int i = 0; i < 2; i++) {
    const size_t length = strlen(sides[i]);
    if (name.length > length && memcmp(name.text, sides[i], length) == 0)
      return (Name){name.text + length, name.length - length};
  }
  return name;
}

enum { MOST_TEXTS = 3 };

/* What a search compares a name with: a node's caption as it is; or else, folded, that and its
 * name. */
static int TextsOfNode(const NodeTable *table, int64_t place, bool is_exact, Name texts[MOST_TEXTS])
{
  int count = 0;
  if (table->has_names && !is_exact) {
    texts[count++] = NodeName(table, place);
    texts[count] = WithoutSide(texts[0]);
    count += texts[1].length < texts[0].length;
  }
  if (!table->has_captions) return count;
  texts[count] = NodeCaption(table, place);
  return count + (texts[count].length > 0);
}

static uint64_t HashName(Name name, bool is_exact)
{
  return is_exact ? HashText(name.text, name.length) : HashFolded(name);
}

/* This rank's nodes in the order of their texts' hashes. */
typedef struct {
  bool is_exact;
  uint64_t *hashes, *places;
  size_t count;
} TextIndex;

static PetscErrorCode IndexNames(const NodeTable *table, TextIndex *index)
{
  Buffer listed = {0};
  for (int64_t place = 0; place < PartitionOwnSize(&table->layout); place++) {
    Name texts[MOST_TEXTS];
    uint64_t hashes[MOST_TEXTS];
    const int count = TextsOfNode(table, place, index->is_exact, texts);
    for (int i = 0; i < count; i++) {
      hashes[i] = HashName(texts[i], index->is_exact);
      if (i == 0 || (hashes[i] != hashes[0] && hashes[i] != hashes[i - 1]))
        PetscCall(
            BufferAppend(&listed, (uint64_t[2]){hashes[i], (uint64_t)place}, sizeof(uint64_t[2])));
    }
  }
  uint64_t(*pairs)[2] = (uint64_t(*)[2])listed.data;
  index->count = listed.size / sizeof *pairs;
  PetscCall(SortRecords((uint64_t *)pairs, index->count, 2, 1));
  PetscCall(NewArray(index->count, &index->hashes));
  PetscCall(NewArray(index->count, &index->places));
  for (size_t i = 0; pairs && i < index->count; i++) {
    index->hashes[i] = pairs[i][0];
    index->places[i] = pairs[i][1];
  }
  return BufferFree(&listed);
}

/* Any rank may have a near name, so all of them see each question. `share` is the most of one rank.
 */
static PetscErrorCode AskRound(const Context *context, const NodeTable *table,
                               const TextIndex *index, size_t share, size_t count, NearName *names)
{
  const size_t total = share * (size_t)context->ranks, own = share * (size_t)context->rank;
  uint64_t *questions;
  int64_t(*answers)[2]; /* how many nodes match, and the sum of their numbers */
  PetscCall(NewZeroedArray(total, &questions));
  PetscCall(NewZeroedArray(total, &answers));
  for (size_t i = 0; i < count; i++) questions[own + i] = HashName(names[i].name, index->is_exact);
  PetscCallMPI(MPI_Allgather(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, questions, (int)share,
                             MPI_UINT64_T, context->comm));
  for (size_t i = 0; i < total; i++) {
    for (size_t at = CountBelow(index->hashes, index->count, questions[i]);
         at < index->count && index->hashes[at] == questions[i]; at++) {
      answers[i][0]++;
      answers[i][1] += (int64_t)(table->layout.first + index->places[at]);
    }
  }
  PetscCall(SumCounts(context, (int64_t *)answers, 2 * (int)total));
  for (size_t i = 0; i < count; i++) {
    if (names[i].matches) continue;
    names[i].is_caption = index->is_exact && answers[own + i][0];
    names[i].matches = (int)PetscMin(answers[own + i][0], INT32_MAX);
    names[i].node = names[i].matches == 1 ? answers[own + i][1] : -1;
  }
  PetscCall(PetscFree(questions));
  PetscCall(PetscFree(answers));
  return PETSC_SUCCESS;
}

/* Leaves the names that have a match already. */
static PetscErrorCode Search(const Context *context, const NodeTable *table, bool is_exact,
                             size_t count, NearName *names)
{
  TextIndex index = {.is_exact = is_exact};
  int64_t most = (int64_t)count, unmatched = 0;
  for (size_t i = 0; i < count; i++) unmatched += !names[i].matches;
  PetscCall(MaxCounts(context, &unmatched, 1));
  PetscCall(MaxCounts(context, &most, 1));
  if (unmatched == 0) return PETSC_SUCCESS;
  const size_t share = PetscMin((size_t)most, NAMES_PER_ROUND / (size_t)context->ranks + 1);
  PetscCall(IndexNames(table, &index));
  for (size_t done = 0; done < (size_t)most; done += share) {
    const size_t first = PetscMin(done, count);
    PetscCall(AskRound(context, table, &index, share, PetscMin(share, count - first),
                       count ? names + first : NULL));
  }
  PetscCall(PetscFree(index.hashes));
  PetscCall(PetscFree(index.places));
  return PETSC_SUCCESS;
}

PetscErrorCode FindCaptions(const Context *context, const NodeTable *table, size_t count,
                            NearName *names)
{
  if (table->captions) return Search(context, table, true, count, names);
  for (size_t i = 0; table->has_captions && i < count; i++) {
    NearName *near = &names[i];
    if (near->matches) continue;
    near->matches =
        (int)PetscMin(SavedFindCaption(table->saved, near->name, &near->node), INT32_MAX);
    near->is_caption = near->matches;
    if (near->matches != 1) near->node = -1;
  }
  return PETSC_SUCCESS;
}

/* Mistaken ids are no reason to look at every caption. */
PetscErrorCode FindFoldedNames(const Context *context, const NodeTable *table, size_t count,
                               NearName *names)
{
  int64_t may_be_near = table->has_names;
  for (size_t i = 0; table->has_captions && i < count; i++)
    for (size_t at = 0; !names[i].matches && at < names[i].name.length; at++)
      may_be_near |= !strchr("0123456789 \t,;", names[i].name.text[at]);
  PetscCall(MaxCounts(context, &may_be_near, 1));
  return may_be_near ? Search(context, table, false, count, names) : PETSC_SUCCESS;
}

PetscErrorCode FindNearNames(const Context *context, const NodeTable *table, size_t count,
                             NearName *names)
{
  for (size_t i = 0; i < count; i++) names[i] = (NearName){names[i].name, .node = -1};
  PetscCall(FindCaptions(context, table, count, names));
  PetscCall(FindFoldedNames(context, table, count, names));
  return NodeTableAgree(context, table);
}

/* For a message: the label of a node that matches the name that `asker` gives. */
static PetscErrorCode ShowMatch(const Context *context, const NodeTable *table, int asker,
                                const NearName *near, char *shown, size_t size)
{
  uint64_t asked[2] = {0, near->is_caption};
  int64_t before_last = 0;
  Buffer label = {0};
  if (context->rank == asker) asked[0] = HashName(near->name, near->is_caption);
  PetscCallMPI(MPI_Bcast(asked, 2, MPI_UINT64_T, asker, context->comm));
  for (int64_t place = 0; place < PartitionOwnSize(&table->layout) && !before_last; place++) {
    Name texts[MOST_TEXTS];
    int count = TextsOfNode(table, place, asked[1], texts);
    while (count > 0 && HashName(texts[count - 1], asked[1]) != asked[0]) count--;
    if (count == 0) continue;
    PetscCall(NodeTableLabel(table, place, LABEL_RAW, &label));
    (void)snprintf(shown, size, "%.*s", (int)label.size, label.data);
    before_last = context->ranks - context->rank;
  }
  PetscCall(BufferFree(&label));
  PetscCall(MaxCounts(context, &before_last, 1));
  if (before_last)
    PetscCallMPI(
        MPI_Bcast(shown, (int)size, MPI_CHAR, context->ranks - (int)before_last, context->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode ExplainUnmatched(const Context *context, const NodeTable *table, int asker,
                                const NearName *near, char text[MESSAGE_SIZE])
{
  char shown[128] = "";
  int matches = near->matches;
  PetscCallMPI(MPI_Bcast(&matches, 1, MPI_INT, asker, context->comm));
  if (matches) PetscCall(ShowMatch(context, table, asker, near, shown, sizeof shown));
  if (context->rank != asker) return PETSC_SUCCESS;
  if (near->is_caption)
    (void)snprintf(text, MESSAGE_SIZE,
                   "%d nodes have the label '%.*s'; give one of them in its place, such as '%s'",
                   matches, QUOTED(near->name), shown);
  else if (matches)
    (void)snprintf(
        text, MESSAGE_SIZE,
        "node '%.*s' is not in the input; %d nodes differ from it only in " NEAR_DIFFERENCES
        ", such as '%s'",
        QUOTED(near->name), matches, shown);
  else
    (void)snprintf(text, MESSAGE_SIZE, "node '%.*s' is not in the input", QUOTED(near->name));
  return PETSC_SUCCESS;
}

PetscErrorCode FindNode(const Context *context, const NodeTable *table, const char *label,
                        bool may_be_unknown, int64_t *node)
{
  NearName near = {.name = {label, strlen(label)}};
  const int64_t place = NodeTableFind(table, (Field){label, near.name.length, false});
  char text[MESSAGE_SIZE] = "";
  *node = place < 0 ? -1 : (int64_t)table->layout.first + place;
  PetscCall(MaxCounts(context, node, 1));
  if (*node >= 0) return PETSC_SUCCESS;
  PetscCall(FindNearNames(context, table, 1, &near));
  *node = near.node;
  if (*node >= 0 ? near.is_caption : may_be_unknown && !near.matches) return PETSC_SUCCESS;
  if (*node >= 0) {
    PetscCall(ShowMatch(context, table, 0, &near, text, 128));
    return Notice(context, "took the node '%s' for '%.80s'", text, label);
  }
  Fault fault = {0};
  PetscCall(ExplainUnmatched(context, table, 0, &near, text));
  if (context->rank == 0) FaultSet(&fault, "%s", text);
  return FaultAgree(context, &fault);
}
