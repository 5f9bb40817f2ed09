/* Preloaded into the program, it adds a line to the file "calls" for each write, flush, rename and
   removal: the process, the call, the file's name, and its new name. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static const char *NameOf(const char *path)
{
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

static void Log(const char *call, const char *path, const char *new_path)
{
  char line[2 * PATH_MAX];
  const int size = snprintf(line, sizeof line, "%d\t%s\t%s\t%s\n", getpid(), call, NameOf(path),
                            NameOf(new_path));
  const int log = open("calls", O_WRONLY | O_CREAT | O_APPEND, 0600);
  syscall(SYS_write, log, line, size);
  close(log);
}

static void LogDescriptor(const char *call, int descriptor)
{
  char link[64], path[PATH_MAX] = "";
  (void)snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  if (readlink(link, path, sizeof path - 1) > 0 && path[0] == '/') Log(call, path, "");
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the system's are reserved. */
ssize_t write(int descriptor, const void *bytes, size_t size)
{
  LogDescriptor("write", descriptor);
  return syscall(SYS_write, descriptor, bytes, size);
}

int fsync(int descriptor)
{
  LogDescriptor("fsync", descriptor);
  return (int)syscall(SYS_fsync, descriptor);
}

int rename(const char *path, const char *new_path)
{
  Log("rename", path, new_path);
  return renameat(AT_FDCWD, path, AT_FDCWD, new_path);
}

int unlink(const char *path)
{
  Log("unlink", path, "");
  return unlinkat(AT_FDCWD, path, 0);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
