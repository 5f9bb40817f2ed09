/* One job at a time on a checkpoint. The lock is the system's, so it ends with its process. It is
   on a hidden file beside the checkpoint, since that is replaced as it is saved.

   Some file systems grant a lock that holds on one node alone, so nothing that could harm another
   job may rest on having it. */
#ifndef MLPR_IO_RESULTS_LOCK_H
#define MLPR_IO_RESULTS_LOCK_H

#include "base/context.h"
#include "io/results/paths.h"

typedef struct {
  bool is_held, is_new;
  int descriptor;
  char path[PATH_MAX + NAME_MAX + 16];
} Lock;

/* Collective. Refuses a checkpoint that another job has. Without locks it warns and goes on, and
   without a checkpoint it does nothing. */
PetscErrorCode LockTake(const Context *context, const char *checkpoint, Lock *lock);
/* A refused job changes nothing, so a killed job's file goes only if this one `has_worked`. */
void LockRelease(Lock *lock, bool has_worked);

#endif
