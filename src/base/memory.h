/* How much memory the ranks have, and have used. */
#ifndef MLPR_BASE_MEMORY_H
#define MLPR_BASE_MEMORY_H

#include "base/context.h"

#define GIB (1024.0 * 1024.0 * 1024.0)

enum { IDLE_BYTES_PER_RANK = 48 << 20 }; /* MPI, PETSc and our exchange buffers */

/* MPI and our exchange also keep buffers for each peer, up to a point. */
static inline double IdleBytesPerRank(double ranks)
{
  return IDLE_BYTES_PER_RANK + 300e3 * PetscMin(ranks, 128);
}

enum { BYTES_PER_NODE = 128 }; /* roughly what the solver's vectors and the numbering take */

/* Up to this, asking the system costs more than the problem does. */
enum { SMALL_REQUEST_BYTES = 8 << 20 };

/* The figures of the machine on which a request fits worst. */
typedef struct {
  double needed, available;
} MemoryVerdict;

static inline bool MemoryFits(const MemoryVerdict *verdict)
{
  return verdict->needed <= verdict->available;
}

/* Collective. Judges whether every rank can take `bytes` more than it has now. */
PetscErrorCode MemoryJudge(const Context *context, double bytes, MemoryVerdict *verdict);
/* Collective. Refuses, as a user's error that names `purpose`, if they cannot. */
PetscErrorCode MemoryRequire(const Context *context, double bytes, const char *purpose);

/* Collective. This rank's share of what would be left of 90% of the available memory, if every rank
   took its `bytes`. It is negative if they do not fit in that. */
PetscErrorCode MemorySpare(const Context *context, double bytes, double *spare);

/* The bytes that this process could take if no other took any. */
double MemoryHeadroom(void);

/* Collective. Refuses more nodes than the indices or the memory can hold. */
PetscErrorCode RequireRoomForNodes(const Context *context, uint64_t count);

/* The bytes left under the tightest limit of this process's control groups, or infinity.
   `membership` is /proc/self/cgroup and `mount` is /sys/fs/cgroup. */
double CgroupHeadroom(const char *membership, const char *mount);

/* Hands what has been freed back to the system: one phase leaves holes that the next one's arrays
   do not fit. The second does nothing in a small job, where using those pages again costs more than
   they do. */
void TrimHeap(void);
void ReleaseFreedPages(void);

/* This process's largest resident set so far. */
int64_t MemoryPeakBytes(void);

#endif
