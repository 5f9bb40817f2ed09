/* The temporary files in which results grow, named RESULT.MACHINE-PROCESS-TIME.part. For one rank
   alone. */
#ifndef MLPR_IO_RESULTS_PARTS_H
#define MLPR_IO_RESULTS_PARTS_H

#include <stddef.h>

/* Gives a new name at each call: NFS clients remember names for up to a minute. */
void NamePart(const char *path, char *name, size_t size);
/* Removes this path's parts whose jobs are known to have ended. */
void RemoveAbandonedParts(const char *path);

#endif
