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

/* This rank's nodes in the order of their folded names' hashes. */
typedef struct {
  uint64_t *hashes, *places;
  size_t count;
} FoldedIndex;

static PetscErrorCode IndexNames(const NodeTable *table, FoldedIndex *index)
{
  Buffer listed = {0};
  for (int64_t place = 0; place < PartitionOwnSize(&table->layout); place++) {
    const Name name = table->names[place], bare = WithoutSide(name);
    const uint64_t pair[2] = {HashFolded(name), (uint64_t)place};
    PetscCall(BufferAppend(&listed, pair, sizeof pair));
    if (bare.length < name.length)
      PetscCall(BufferAppend(&listed, (uint64_t[2]){HashFolded(bare), pair[1]}, sizeof pair));
  }
  uint64_t(*pairs)[2] = (uint64_t(*)[2])listed.data;
  index->count = listed.size / sizeof *pairs;
  PetscCall(SortRecords((uint64_t *)pairs, index->count, 2, 1));
  PetscCall(NewArray(index->count, &index->hashes));
  PetscCall(NewArray(index->count, &index->places));
  for (size_t i = 0; i < index->count; i++) {
    index->hashes[i] = pairs[i][0];
    index->places[i] = pairs[i][1];
  }
  return BufferFree(&listed);
}

/* Any rank may have a near name, so all of them see each question. `share` is the most of one rank.
 */
static PetscErrorCode AskRound(const Context *context, const NodeTable *table,
                               const FoldedIndex *index, size_t share, size_t count,
                               NearName *names)
{
  const size_t total = share * (size_t)context->ranks, own = share * (size_t)context->rank;
  uint64_t *questions;
  int64_t(*answers)[2]; /* how many nodes match, and the sum of their numbers */
  PetscCall(NewZeroedArray(total, &questions));
  PetscCall(NewZeroedArray(total, &answers));
  for (size_t i = 0; i < count; i++) questions[own + i] = HashFolded(names[i].name);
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
    names[i].matches = (int)PetscMin(answers[own + i][0], INT32_MAX);
    names[i].node = names[i].matches == 1 ? answers[own + i][1] : -1;
  }
  PetscCall(PetscFree(questions));
  PetscCall(PetscFree(answers));
  return PETSC_SUCCESS;
}

PetscErrorCode FindNearNames(const Context *context, const NodeTable *table, size_t count,
                             NearName *names)
{
  FoldedIndex index;
  int64_t most = (int64_t)count;
  PetscCall(MaxCounts(context, &most, 1));
  if (most == 0) return PETSC_SUCCESS;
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

PetscErrorCode ShowNearName(const Context *context, const NodeTable *table, int asker, Name name,
                            char *shown, size_t size)
{
  uint64_t hash = context->rank == asker ? HashFolded(name) : 0;
  int64_t before_last = 0;
  PetscCallMPI(MPI_Bcast(&hash, 1, MPI_UINT64_T, asker, context->comm));
  for (int64_t place = 0; place < PartitionOwnSize(&table->layout) && !before_last; place++) {
    if (HashFolded(table->names[place]) != hash &&
        HashFolded(WithoutSide(table->names[place])) != hash)
      continue;
    (void)snprintf(shown, size, "%.*s", (int)table->names[place].length, table->names[place].text);
    before_last = context->ranks - context->rank;
  }
  PetscCall(MaxCounts(context, &before_last, 1));
  if (before_last)
    PetscCallMPI(
        MPI_Bcast(shown, (int)size, MPI_CHAR, context->ranks - (int)before_last, context->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode FindNode(const Context *context, const NodeTable *table, const char *label,
                        int64_t *node)
{
  NearName near = {{label, strlen(label)}, -1, 0};
  const int64_t place = NodeTableFind(table, (Field){label, near.name.length, false});
  char shown[128] = "";
  *node = place < 0 ? -1 : (int64_t)table->layout.first + place;
  PetscCall(MaxCounts(context, node, 1));
  if (*node >= 0) return PETSC_SUCCESS;
  if (table->names) PetscCall(FindNearNames(context, table, 1, &near));
  if (near.matches) PetscCall(ShowNearName(context, table, 0, near.name, shown, sizeof shown));
  Fault fault = {0};
  if (near.matches > 1)
    FaultSet(&fault,
             "node '%.80s' is not in the input; %d nodes differ from it only in " NEAR_DIFFERENCES
             ", such as '%s'",
             label, near.matches, shown);
  if (near.matches == 0) FaultSet(&fault, "node '%.80s' is not in the input", label);
  PetscCall(FaultAgree(context, &fault));
  *node = near.node;
  return Notice(context, "took the node '%s' for '%.80s'", shown, label);
}
