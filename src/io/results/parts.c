#include "io/results/parts.h"

#include "base/array.h"
#include "io/results/paths.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { SECONDS_PER_WEEK = 7 * 24 * 3600 };

/* The same for two processes only if each can see whether the other runs. Containers may share a
   host's name, so that will not do. It is 0 if the system does not say. */
static uint32_t MachineNumber(void)
{
  char boot[64] = "";
  struct stat processes;
  FILE *file = fopen("/proc/sys/kernel/random/boot_id", "re");
  const bool is_known =
      file && fgets(boot, sizeof boot, file) && stat("/proc/self/ns/pid", &processes) == 0;
  if (file) (void)fclose(file);
  return is_known ? (uint32_t)HashPair(HashText(boot, strlen(boot)), processes.st_ino) : 0;
}

void NamePart(const char *path, char *name, size_t size)
{
  struct timespec now;
  (void)clock_gettime(CLOCK_REALTIME, &now);
  (void)snprintf(name, size, "%s.%" PRIu32 "-%ld-%lld%06ld.part", path, MachineNumber(),
                 (long)getpid(), (long long)now.tv_sec, now.tv_nsec / 1000);
}

/* One that has ended keeps its number until its parent takes notice, but has no program. */
static bool HasEnded(pid_t process)
{
  char program[48];
  (void)snprintf(program, sizeof program, "/proc/%ld/exe", (long)process);
  if (kill(process, 0) != 0) return errno == ESRCH;
  return readlink(program, &(char){0}, 1) < 0 && errno == ENOENT;
}

/* `tag` follows the result's name. Of another machine's job we can only see when it last wrote. */
static bool IsAbandoned(const char *tag, const struct stat *part)
{
  char *end;
  const unsigned long machine = strtoul(tag + 1, &end, 10);
  const bool names_machine = strchr(end + 1, '-'); /* those of release 0.3.0 do not */
  if (names_machine && machine && machine == MachineNumber())
    return HasEnded((pid_t)strtol(end + 1, NULL, 10));
  return time(NULL) - part->st_mtime > SECONDS_PER_WEEK;
}

void RemoveAbandonedParts(const char *path)
{
  Place place;
  struct stat part;
  DIR *folder = FindPlace(path, &place) ? NULL : opendir(place.folder);
  if (!folder) return;
  const size_t length = strlen(place.name);
  for (const struct dirent *entry; (entry = readdir(folder));)
    if (strncmp(entry->d_name, place.name, length) == 0 &&
        fnmatch(".+([0-9])+(-+([0-9])).part", entry->d_name + length, FNM_EXTMATCH) == 0 &&
        fstatat(dirfd(folder), entry->d_name, &part, 0) == 0 &&
        IsAbandoned(entry->d_name + length, &part))
      (void)unlinkat(dirfd(folder), entry->d_name, 0);
  (void)closedir(folder);
}
