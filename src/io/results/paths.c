#include "io/results/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_LINKS = 40 };

static bool Join(const char *folder, const char *name, char path[PATH_MAX])
{
  return snprintf(path, PATH_MAX, "%s/%s", strcmp(folder, "/") == 0 ? "" : folder, name) < PATH_MAX;
}

int FindPlace(const char *path, Place *place)
{
  char next[PATH_MAX], copy[PATH_MAX];
  if (snprintf(next, sizeof next, "%s", path) >= PATH_MAX) return ENAMETOOLONG;
  for (int links = 0; links < MOST_LINKS; links++) {
    memcpy(copy, next, sizeof copy);
    if (!realpath(dirname(copy), place->folder)) return errno;
    if (snprintf(place->name, sizeof place->name, "%s", basename(next)) > NAME_MAX ||
        !Join(place->folder, place->name, place->path))
      return ENAMETOOLONG;
    const ssize_t length = readlink(place->path, copy, sizeof copy - 1);
    if (length < 0) return 0;
    copy[length] = '\0';
    if (!Join(copy[0] == '/' ? "/" : place->folder, copy + (copy[0] == '/'), next))
      return ENAMETOOLONG;
  }
  return ELOOP;
}

int SyncFolder(const Place *place)
{
  /* A folder may be writable and not readable, and some file systems cannot sync one. */
  const int folder = open(place->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return 0;
  const int error = fsync(folder) == 0 ? 0 : errno;
  (void)close(folder);
  return error == EIO || error == ENOSPC || error == EDQUOT ? error : 0;
}

const char *WhyIrreplaceable(const Place *place)
{
  struct stat file, folder;
  if (stat(place->path, &file) != 0 || stat(place->folder, &folder) != 0) return NULL;
#ifdef STATX_ATTR_MOUNT_ROOT
  struct statx more;
  if (statx(AT_FDCWD, place->path, 0, 0, &more) == 0 && more.stx_attributes & STATX_ATTR_MOUNT_ROOT)
    return "it is a mounted file, which cannot be replaced; mount its folder instead";
#endif
  const uid_t user = geteuid();
  if (folder.st_mode & S_ISVTX && user != 0 && user != file.st_uid && user != folder.st_uid)
    return "it is another user's, and in this folder only they can replace it";
  return NULL;
}

int StandardStream(const struct stat *file)
{
  struct stat stream;
  for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++)
    if (fstat(descriptor, &stream) == 0 && stream.st_dev == file->st_dev &&
        stream.st_ino == file->st_ino)
      return descriptor;
  return -1;
}

bool IsStream(const struct stat *file)
{
  return !S_ISDIR(file->st_mode) && (!S_ISREG(file->st_mode) || StandardStream(file) >= 0);
}
