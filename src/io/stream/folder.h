/* The part files of a folder, as Spark and Hadoop write them, and which rank reads which. */
#ifndef MLPR_IO_STREAM_FOLDER_H
#define MLPR_IO_STREAM_FOLDER_H

#include "base/array.h"

typedef struct {
  int64_t size;
  size_t path; /* its offset in the folder's `paths` */
  int reader;
} Part;

/* Files that were not read, for a notice. Starts zeroed. */
typedef struct {
  int count;
  Buffer names;     /* the first few, as text */
  char labels[512]; /* the path of one that may name the nodes, or empty */
} LeftOut;

PetscErrorCode NoteLeftOut(LeftOut *left_out, const char *name);
/* Notes the path, if its name suggests that it would do for --labels. */
void NoteIfLabels(LeftOut *left_out, const char *path);
/* Says so, if one was noted. */
PetscErrorCode SuggestLabels(const Context *context, const LeftOut *left_out);

/* The same on all ranks. Starts zeroed, and stays so for a path that is no folder. */
typedef struct {
  Buffer parts, paths; /* in the order of the paths */
  int count;
  int *feeders; /* for each rank, the reader that sends it blocks; a reader feeds itself */

  /* Only where it was listed. */
  size_t root_length; /* of what all paths start with */
  LeftOut left_out;
} Folder;

bool IsLeftOutOfFolder(const char *name);
/* Lists the files that are neither empty nor left out, in subfolders too. */
PetscErrorCode FolderListHere(const char *path, Folder *folder, Fault *fault);
/* Collective. The same, as rank 0 sees it. */
PetscErrorCode FolderList(const Context *context, const char *path, Folder *folder);
/* Collective. Shares the parts among the ranks, and the ranks without a part among the readers. */
PetscErrorCode FolderAssign(const Context *context, const char *path, Folder *folder);
PetscErrorCode FolderFree(Folder *folder);

static inline Part *FolderPart(const Folder *folder, int number)
{
  return (Part *)folder->parts.data + number;
}

static inline const char *FolderPath(const Folder *folder, int number)
{
  return folder->paths.data + FolderPart(folder, number)->path;
}

#endif
