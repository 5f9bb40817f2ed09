/* What a path leads to, for one rank alone. */
#ifndef MLPR_IO_RESULTS_PATHS_H
#define MLPR_IO_RESULTS_PATHS_H

#include <limits.h>
#include <stdbool.h>
#include <sys/stat.h>

/* A file need not exist to have one. */
typedef struct {
  char path[PATH_MAX], folder[PATH_MAX], name[NAME_MAX + 1];
} Place;

/* Follows links, dangling ones too, so that a link's target is replaced and not the link. Returns 0
   or an errno. */
int FindPlace(const char *path, Place *place);
/* A rename is on the disk only once its folder is. Returns 0 or an errno. */
int SyncFolder(const Place *place);
/* Why no other file can be renamed onto this one, or NULL. */
const char *WhyIrreplaceable(const Place *place);

/* The descriptor of standard output or error, if the file is one of them; or -1. */
int StandardStream(const struct stat *file);
/* Such a file is written to, and not replaced. */
bool IsStream(const struct stat *file);

#endif
