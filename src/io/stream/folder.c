#include "io/stream/folder.h"

#include "base/sort.h"
#include "io/stream/files.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DEEPEST_FOLDER = 8 };

void NoteIfLabels(LeftOut *left_out, const char *path)
{
  const char *name = strrchr(path, '/') + 1;
  /* Benson's node-labels-NAME has classes, and his NAME-node-labels has names. */
  if (fnmatch("@(node-names*|*-node-labels.txt*|vertices?(.txt*))", name, FNM_EXTMATCH) == 0)
    (void)snprintf(left_out->labels, sizeof left_out->labels, "%s", path);
}

PetscErrorCode SuggestLabels(const Context *context, const LeftOut *left_out)
{
  if (!left_out->labels[0]) return PETSC_SUCCESS;
  return Notice(context, "to show the nodes' names, add --labels %s", left_out->labels);
}

bool IsLeftOutOfFolder(const char *name)
{
  return (name[0] == '_' && !strchr(name, '=')) || IsBesideData(name);
}

PetscErrorCode NoteLeftOut(LeftOut *left_out, const char *name)
{
  enum { MOST_NAMED = 12 };
  const int place = left_out->count++;
  if (place > MOST_NAMED) return PETSC_SUCCESS;
  return BufferPrintf(&left_out->names, "%s%.60s", place ? ", " : "",
                      place == MOST_NAMED ? "..." : name);
}

/* Hadoop's own markers need no notice. */
static PetscErrorCode LeaveOut(Folder *folder, const char *path)
{
  if (fnmatch("*/@(.|..|_SUCCESS|.*.crc)", path, FNM_EXTMATCH) == 0) return PETSC_SUCCESS;
  return NoteLeftOut(&folder->left_out, path + folder->root_length);
}

static void CountParts(Folder *folder)
{
  folder->count = (int)(folder->parts.size / sizeof(Part));
}

static int CompareEntries(const struct dirent **a, const struct dirent **b)
{
  return strcmp((*a)->d_name, (*b)->d_name);
}

/* The subfolders that are yet to be listed: for each its depth in a byte, and then its path. */
static PetscErrorCode AddSubfolder(Buffer *waiting, const char *path, int depth)
{
  PetscCall(BufferAppend(waiting, &(char){(char)depth}, 1));
  return BufferAppend(waiting, path, strlen(path) + 1);
}

static PetscErrorCode AddEntry(Folder *folder, const char *path, int depth, Buffer *waiting,
                               Fault *fault)
{
  struct stat file;
  if (stat(path, &file) != 0) {
    FaultSet(fault, "cannot open %s: %s", path, strerror(errno));
  } else if (S_ISDIR(file.st_mode) && depth < DEEPEST_FOLDER) {
    PetscCall(AddSubfolder(waiting, path, depth + 1));
  } else if (!S_ISREG(file.st_mode)) {
    FaultSet(fault, "%s is no regular file, or lies over %d folders deep", path, DEEPEST_FOLDER);
  } else if (file.st_size > 0) {
    PetscCall(
        BufferAppend(&folder->parts, &(Part){file.st_size, folder->paths.size, 0}, sizeof(Part)));
    PetscCall(BufferAppend(&folder->paths, path, strlen(path) + 1));
  }
  return PETSC_SUCCESS;
}

/* Databricks names each part for its job, and marks the job's start and its end. */
static bool IsUncommitted(const char *folder, const char *name)
{
  char job[32], marker[2][2 * PETSC_MAX_PATH_LEN];
  const char *tag = strstr(name, "-tid-");
  if (!tag || sscanf(tag, "-tid-%31[0-9]", job) != 1) return false;
  (void)snprintf(marker[0], sizeof *marker, "%s/_started_%s", folder, job);
  (void)snprintf(marker[1], sizeof *marker, "%s/_committed_%s", folder, job);
  return access(marker[0], F_OK) == 0 && access(marker[1], F_OK) != 0;
}

static PetscErrorCode ListEntries(Folder *folder, const char *path, int depth, Buffer *waiting,
                                  Fault *fault)
{
  struct dirent **entries = NULL;
  const int count = scandir(path, &entries, NULL, CompareEntries);
  bool is_begun = false, is_finished = false, is_konect = false, has_edges = false;
  if (count < 0) FaultSet(fault, "cannot read %s: %s", path, strerror(errno));
  for (int i = 0; i < count; i++) {
    is_konect |= strncmp(entries[i]->d_name, "out.", 4) == 0;
    has_edges |= !IsLeftOutOfFolder(entries[i]->d_name) && !DescribesNodes(entries[i]->d_name);
  }
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name;
    char whole[2 * PETSC_MAX_PATH_LEN];
    (void)snprintf(whole, sizeof whole, "%s%s%s", path, HasSuffix(path, "/") ? "" : "/", name);
    is_begun |= strcmp(name, "_temporary") == 0;
    is_finished |= strcmp(name, "_SUCCESS") == 0;
    if (name[0] != '.' && HasSuffix(name, "._COPYING_"))
      FaultSet(fault, "%s is a copy that has not finished; wait for it, or remove it", whole);
    if (name[0] != '.' && IsUncommitted(path, name))
      FaultSet(
          fault,
          "%s is from a job that has started and not finished; wait for it, or remove the file",
          whole);
    if (IsLeftOutOfFolder(name) || (has_edges && DescribesNodes(name)) ||
        (is_konect && fnmatch("@(ent|rel).*", name, FNM_EXTMATCH) == 0))
      PetscCall(LeaveOut(folder, whole));
    else
      PetscCall(AddEntry(folder, whole, depth, waiting, fault));
    if (has_edges) NoteIfLabels(&folder->left_out, whole);
    free(entries[i]);
  }
  free((void *)entries);
  if (is_begun && !is_finished)
    FaultSet(fault, "%s has _temporary and no _SUCCESS, so the job that writes it has not finished",
             path);
  return PETSC_SUCCESS;
}

PetscErrorCode FolderListHere(const char *path, Folder *folder, Fault *fault)
{
  Buffer waiting = {0};
  struct stat file;
  if (stat(path, &file) != 0 || !S_ISDIR(file.st_mode)) return PETSC_SUCCESS;
  folder->root_length = strlen(path) + !HasSuffix(path, "/");
  PetscCall(AddSubfolder(&waiting, path, 0));
  for (size_t at = 0; at < waiting.size && !fault->code; at += 2 + strlen(waiting.data + at + 1)) {
    char subfolder[PETSC_MAX_PATH_LEN];
    PetscCall(PetscStrncpy(subfolder, waiting.data + at + 1, sizeof subfolder));
    PetscCall(ListEntries(folder, subfolder, waiting.data[at], &waiting, fault));
  }
  CountParts(folder);
  if (!folder->count)
    FaultSet(fault, "%s is a folder with no data in it%s%.*s", path,
             folder->left_out.names.size
                 ? "; these were left out, as their names suggest something else: "
                 : "",
             (int)folder->left_out.names.size,
             folder->left_out.names.size ? folder->left_out.names.data : "");
  return BufferFree(&waiting);
}

static PetscErrorCode ShareBuffer(const Context *context, Buffer *buffer)
{
  int64_t size = (int64_t)buffer->size;
  PetscCall(MaxCounts(context, &size, 1));
  if (size == 0) return PETSC_SUCCESS;
  PetscCall(BufferReserve(buffer, (size_t)size - buffer->size));
  buffer->size = (size_t)size;
  PetscCallMPI(MPI_Bcast(buffer->data, (int)size, MPI_BYTE, 0, context->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode FolderList(const Context *context, const char *path, Folder *folder)
{
  Fault fault = {0};
  if (context->rank == 0) PetscCall(FolderListHere(path, folder, &fault));
  PetscCall(FaultAgree(context, &fault));
  PetscCall(ShareBuffer(context, &folder->parts));
  PetscCall(ShareBuffer(context, &folder->paths));
  CountParts(folder);
  if (!folder->left_out.names.size) return PETSC_SUCCESS;
  return Notice(context, "%s: did not read %d file%s, as %s something other than the input: %.*s",
                path, folder->left_out.count, folder->left_out.count > 1 ? "s" : "",
                folder->left_out.count > 1 ? "their names suggest" : "its name suggests",
                (int)folder->left_out.names.size, folder->left_out.names.data);
}

typedef struct {
  double bytes, ranks;
} Load;

/* The reader with the most bytes for each of its ranks if `sign` is 1, or the fewest if it is -1.
 */
static int FindExtreme(const Load *loads, int readers, int sign)
{
  int found = 0;
  for (int i = 1; i < readers; i++)
    if (sign * loads[i].bytes / loads[i].ranks > sign * loads[found].bytes / loads[found].ranks)
      found = i;
  return found;
}

/* The largest part first, each to the reader that has least. */
static PetscErrorCode Balance(int ranks, Folder *folder)
{
  const int readers = PetscMin(ranks, folder->count);
  uint64_t(*by_size)[2];
  Load *loads;
  PetscCall(NewArray(folder->count, &by_size));
  PetscCall(NewArray(readers, &loads));
  for (int i = 0; i < folder->count; i++) {
    by_size[i][0] = (uint64_t)FolderPart(folder, i)->size;
    by_size[i][1] = (uint64_t)i;
  }
  PetscCall(SortRecords((uint64_t *)by_size, (size_t)folder->count, 2, 2));
  for (int i = 0; i < readers; i++) loads[i] = (Load){0, 1};
  for (int i = folder->count - 1; i >= 0; i--) {
    Part *part = FolderPart(folder, (int)by_size[i][1]);
    part->reader = FindExtreme(loads, readers, -1);
    loads[part->reader].bytes += (double)part->size;
  }
  for (int rank = 0; rank < ranks; rank++) {
    folder->feeders[rank] = rank < readers ? rank : FindExtreme(loads, readers, 1);
    loads[folder->feeders[rank]].ranks += rank >= readers;
  }
  PetscCall(PetscFree(by_size));
  PetscCall(PetscFree(loads));
  return PETSC_SUCCESS;
}

PetscErrorCode FolderAssign(const Context *context, const char *path, Folder *folder)
{
  int64_t unseen = 0;
  PetscCall(NewZeroedArray(context->ranks, &folder->feeders));
  PetscCall(Balance(context->ranks, folder));
  for (int i = 0; i < folder->count && context->rank != 0; i++) {
    struct stat file;
    if (FolderPart(folder, i)->reader == context->rank)
      unseen |=
          stat(FolderPath(folder, i), &file) != 0 || file.st_size != FolderPart(folder, i)->size;
  }
  PetscCall(SumCounts(context, &unseen, 1));
  if (!unseen) return PETSC_SUCCESS;
  for (int i = 0; i < folder->count; i++) FolderPart(folder, i)->reader = 0;
  PetscCall(PetscArrayzero(folder->feeders, context->ranks));
  return Notice(context,
                "%" PRId64 " of the ranks do not see the same %s as rank 0, which reads it for all",
                unseen, path);
}

PetscErrorCode FolderFree(Folder *folder)
{
  PetscCall(PetscFree(folder->feeders));
  PetscCall(BufferFree(&folder->left_out.names));
  PetscCall(BufferFree(&folder->parts));
  return BufferFree(&folder->paths);
}
