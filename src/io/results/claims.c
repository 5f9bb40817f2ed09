#include "io/results/claims.h"

#include "base/sort.h"
#include "io/results/paths.h"
#include "io/stream/folder.h"

typedef struct {
  uint64_t key, use;
  uint64_t text; /* the offset of its role, which its path follows */
} Claim;

/* Mounts give a folder several paths, so it goes by its inode. Its own `name` is empty. */
static PetscErrorCode AddName(Claims *claims, Claim claim, const char *folder, const char *name)
{
  struct stat file;
  if (stat(folder, &file) != 0) return PETSC_SUCCESS;
  claim.key = HashPair(HashPair(file.st_dev, file.st_ino), HashText(name, strlen(name)));
  return BufferAppend(&claims->list, &claim, sizeof claim);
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
  const Claim claim = {0, use, claims->text.size};
  struct stat file;
  if (!path || claims->context->rank != 0) return PETSC_SUCCESS;
  PetscCall(BufferAppend(&claims->text, role, strlen(role) + 1));
  PetscCall(BufferAppend(&claims->text, path, strlen(path) + 1));
  if (use < USE_SCORES && strcmp(path, "-") == 0) return AddFile(claims, claim, "/dev/stdin");
  const bool exists = stat(path, &file) == 0;
  if (exists && use >= USE_SCORES && IsStream(&file)) return PETSC_SUCCESS;
  if (exists && use < USE_SCORES && S_ISDIR(file.st_mode)) return AddFolder(claims, claim, path);
  return AddFile(claims, claim, path);
}

/* The writer's use is not the earlier in the list of uses. */
static void Compare(const Claims *claims, const Claim *other, const Claim *writer, Fault *fault)
{
  const char *role = claims->text.data + writer->text, *path = role + strlen(role) + 1;
  const char *other_role = claims->text.data + other->text;
  if (writer->use == USE_BELOW && other->use < USE_SCORES)
    FaultSet(fault,
             "%s, %s, is inside %s, the folder %s, and would be read as a part of it; put it "
             "elsewhere",
             role, path, other_role, other_role + strlen(other_role) + 1);
  else if (writer->use == USE_WRITE || (writer->use == USE_SCORES && other->use != USE_START))
    FaultSet(fault, "%s would overwrite %s: they are the same file, %s", role, other_role, path);
}

PetscErrorCode ClaimsJudge(Claims *claims)
{
  const Claim *list = (const Claim *)claims->list.data;
  const size_t count = claims->list.size / sizeof *list;
  Fault fault = {0};
  if (count) PetscCall(SortRecords((uint64_t *)claims->list.data, count, 3, 2));
  /* Of those with one key, each is compared with the first and with the one before it. */
  for (size_t at = 1, first = 0; at < count; at++) {
    if (list[at].key != list[first].key) first = at;
    if (at > first) Compare(claims, &list[first], &list[at], &fault);
    if (at > first) Compare(claims, &list[at - 1], &list[at], &fault);
  }
  return FaultAgree(claims->context, &fault);
}

PetscErrorCode ClaimsFree(Claims *claims)
{
  PetscCall(BufferFree(&claims->list));
  return BufferFree(&claims->text);
}
