#include "io/results/claims.h"

#include "base/sort.h"
#include "io/results/paths.h"
#include "io/stream/folder.h"

#include <stdlib.h>

typedef struct {
  uint64_t key, use;
  uint64_t text; /* the offset of its role, which its path follows */
} Claim;

/* Mounts give a folder several paths, so it goes by its inode. Its own `name` is empty. */
static bool FindKey(const char *folder, const char *name, uint64_t *key)
{
  struct stat file;
  if (stat(folder, &file) != 0) return false;
  *key = HashPair(HashPair(file.st_dev, file.st_ino), HashText(name, strlen(name)));
  return true;
}

static PetscErrorCode AddName(Claims *claims, Claim claim, const char *folder, const char *name)
{
  return FindKey(folder, name, &claim.key) ? BufferAppend(&claims->found, &claim, sizeof claim)
                                           : PETSC_SUCCESS;
}

static PetscErrorCode AddFile(Claims *claims, Claim claim, const char *path)
{
  Place place;
  if (FindPlace(path, &place)) return PETSC_SUCCESS;
  PetscCall(AddName(claims, claim, place.folder, place.name));
  if (claim.use < USE_SCORES) return PETSC_SUCCESS;
  claim.use = USE_BELOW;
  for (char *slash; (slash = strrchr(place.path, '/')) && !IsLeftOutOfFolder(slash + 1);) {
    *slash = '\0';
    PetscCall(AddName(claims, claim, place.path, ""));
  }
  return PETSC_SUCCESS;
}

/* Its parts and subfolders may be links to anywhere. What is wrong with it is the reader's matter.
 */
static PetscErrorCode AddFolder(Claims *claims, Claim claim, const char *path)
{
  Folder folder = {0};
  PetscCall(AddName(claims, claim, path, ""));
  PetscCall(FolderListHere(path, &folder, &(Fault){0}));
  for (int i = 0; i < folder.count; i++) {
    char *part = folder.paths.data + FolderPart(&folder, i)->path;
    PetscCall(AddFile(claims, claim, part));
    *strrchr(part, '/') = '\0';
    PetscCall(AddName(claims, claim, part, ""));
  }
  return FolderFree(&folder);
}

PetscErrorCode ClaimsAdd(Claims *claims, Use use, const char *role, const char *path)
{
  if (!path) return PETSC_SUCCESS;
  PetscCall(BufferAppend(&claims->named, &(Claim){0, use, claims->text.size}, sizeof(Claim)));
  PetscCall(BufferAppend(&claims->text, role, strlen(role) + 1));
  return BufferAppend(&claims->text, path, strlen(path) + 1);
}

static const char *RoleOf(const Claims *claims, const Claim *claim)
{
  return claims->text.data + claim->text;
}

static const char *PathOf(const Claims *claims, const Claim *claim)
{
  return RoleOf(claims, claim) + strlen(RoleOf(claims, claim)) + 1;
}

static PetscErrorCode LookUp(Claims *claims, Claim claim)
{
  const char *path = PathOf(claims, &claim);
  const bool is_read = claim.use < USE_SCORES;
  struct stat file;
  if (is_read && strcmp(path, "-") == 0) return AddFile(claims, claim, "/dev/stdin");
  const bool exists = stat(path, &file) == 0;
  if (exists && !is_read && IsStream(&file)) return PETSC_SUCCESS;
  if (exists && is_read && S_ISDIR(file.st_mode)) return AddFolder(claims, claim, path);
  return AddFile(claims, claim, path);
}

/* The writer's use is not the earlier in the list of uses. */
static void Compare(const Claims *claims, const Claim *other, const Claim *writer, Fault *fault)
{
  const char *role = RoleOf(claims, writer), *path = PathOf(claims, writer);
  const char *other_role = RoleOf(claims, other);
  if (writer->use == USE_BELOW && other->use < USE_SCORES)
    FaultSet(fault,
             "%s, %s, is inside %s, the folder %s, and would be read as a part of it; put it "
             "elsewhere",
             role, path, other_role, PathOf(claims, other));
  else if (writer->use == USE_WRITE || (writer->use == USE_SCORES && other->use != USE_START))
    FaultSet(fault, "%s would overwrite %s: they are the same file, %s", role, other_role, path);
}

PetscErrorCode ClaimsJudge(const Context *context, Claims *claims, const char *input)
{
  const size_t named_size = claims->named.size, text_size = claims->text.size;
  Fault fault = {0};
  PetscCall(ClaimsAdd(claims, USE_READ, "the input", input));
  claims->found.size = 0;
  for (size_t i = 0; context->rank == 0 && i < claims->named.size / sizeof(Claim); i++)
    PetscCall(LookUp(claims, ((const Claim *)claims->named.data)[i]));
  const Claim *list = (const Claim *)claims->found.data;
  const size_t count = claims->found.size / sizeof *list;
  if (count) PetscCall(SortRecords((uint64_t *)claims->found.data, count, 3, 2));
  /* Of those with one key, each is compared with the first and with the one before it. */
  for (size_t at = 1, first = 0; at < count; at++) {
    if (list[at].key != list[first].key) first = at;
    if (at > first) Compare(claims, &list[first], &list[at], &fault);
    if (at > first) Compare(claims, &list[at - 1], &list[at], &fault);
  }
  claims->named.size = named_size;
  claims->text.size = text_size;
  return FaultAgree(context, &fault);
}

static int CompareKeys(const void *key, const void *claim)
{
  const uint64_t wanted = *(const uint64_t *)key, found = ((const Claim *)claim)->key;
  return (wanted > found) - (wanted < found);
}

PetscErrorCode ClaimsHave(const Context *context, const Claims *claims, const char *path,
                          bool *is_claimed)
{
  const size_t count = claims->found.size / sizeof(Claim);
  Place place;
  uint64_t key;
  int64_t is_found = count && !FindPlace(path, &place) && FindKey(place.folder, place.name, &key) &&
                     bsearch(&key, claims->found.data, count, sizeof(Claim), CompareKeys);
  PetscCall(MaxCounts(context, &is_found, 1));
  *is_claimed = is_found;
  return PETSC_SUCCESS;
}

PetscErrorCode ClaimsFree(Claims *claims)
{
  PetscCall(BufferFree(&claims->named));
  PetscCall(BufferFree(&claims->found));
  return BufferFree(&claims->text);
}
