#include "base/memory.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/* The number after `key` at the start of a line, or `absent`. */
static double ReadFigure(const char *path, const char *key, double absent)
{
  FILE *file = fopen(path, "r");
  char line[256];
  double figure = absent;
  while (file && fgets(line, sizeof line, file)) {
    if (strncmp(line, key, strlen(key)) != 0) continue;
    char *end;
    const double value = strtod(line + strlen(key), &end);
    if (end != line + strlen(key)) figure = value;
    break;
  }
  if (file) (void)fclose(file);
  return figure;
}

static double ReadGroupFigure(const char *folder, const char *name, const char *key, double absent)
{
  char path[2 * PETSC_MAX_PATH_LEN];
  (void)snprintf(path, sizeof path, "%s/%s", folder, name);
  return ReadFigure(path, key, absent);
}

/* A limit may stand on any ancestor. Cached files give way, so anonymous and shared memory count.
 */
static double HeadroomUpFrom(const char *mount, const char *controller, const char *group,
                             const char *limit_file, const char *own_key, const char *shared_key)
{
  char folder[PETSC_MAX_PATH_LEN];
  double headroom = INFINITY;
  (void)snprintf(folder, sizeof folder, "%s%s%s", mount, controller, group);
  for (;;) {
    headroom = fmin(headroom, ReadGroupFigure(folder, limit_file, "", INFINITY) -
                                  ReadGroupFigure(folder, "memory.stat", own_key, 0) -
                                  ReadGroupFigure(folder, "memory.stat", shared_key, 0));
    char *slash = strrchr(folder, '/');
    if (!slash || slash < folder + strlen(mount) + strlen(controller)) return headroom;
    *slash = '\0';
  }
}

double CgroupHeadroom(const char *membership, const char *mount)
{
  FILE *file = fopen(membership, "r");
  char line[PETSC_MAX_PATH_LEN / 2];
  double headroom = INFINITY;
  while (file && fgets(line, sizeof line, file)) {
    line[strcspn(line, "\n")] = '\0';
    const char *version_1 = strstr(line, ":memory:");
    if (version_1)
      headroom =
          fmin(headroom, HeadroomUpFrom(mount, "/memory", version_1 + strlen(":memory:"),
                                        "memory.limit_in_bytes", "total_rss ", "total_shmem "));
    if (strncmp(line, "0::", 3) == 0)
      headroom =
          fmin(headroom, HeadroomUpFrom(mount, "", line + 3, "memory.max", "anon ", "shmem "));
  }
  if (file) (void)fclose(file);
  return headroom;
}

static double EnvironmentFigure(const char *name)
{
  const char *text = getenv(name);
  return text ? strtod(text, NULL) : 0;
}

/* What SLURM granted on this machine, whether or not it enforces that through a control group. */
static double SlurmGrant(void)
{
  double megabytes = EnvironmentFigure("SLURM_MEM_PER_NODE");
  if (megabytes <= 0)
    megabytes = EnvironmentFigure("SLURM_MEM_PER_CPU") * EnvironmentFigure("SLURM_CPUS_ON_NODE");
  return megabytes > 0 ? megabytes * 1024 * 1024 : INFINITY;
}

/* ulimit -v, which binds each process alone. malloc keeps the addresses of what was freed, and
   uses them again. */
static double AddressSpaceHeadroom(void)
{
  struct rlimit limit;
  double freed = 0;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
  freed = (double)mallinfo2().fordblks;
#endif
  return (double)limit.rlim_cur - 1024 * ReadFigure("/proc/self/status", "VmSize:", 0) + freed;
}

static double MachineHeadroom(double used_by_job)
{
  const double free_bytes = 1024 * ReadFigure("/proc/meminfo", "MemAvailable:", INFINITY);
  return fmin(fmin(free_bytes, CgroupHeadroom("/proc/self/cgroup", "/sys/fs/cgroup")),
              SlurmGrant() - used_by_job);
}

double MemoryHeadroom(void)
{
  return fmax(0, fmin(MachineHeadroom(0), AddressSpaceHeadroom()));
}

static double ShareNeeded(const MemoryVerdict *verdict)
{
  return verdict->needed / fmax(verdict->available, 1);
}

/* Of this rank's machine, which has so many ranks, and of this process alone. */
static PetscErrorCode Measure(const Context *context, double bytes, MemoryVerdict *shared,
                              double *ranks, MemoryVerdict *alone)
{
  MPI_Comm machine;
  double sums[3] = {bytes, 1024 * ReadFigure("/proc/self/status", "RssAnon:", 0), 1};
  PetscCallMPI(
      MPI_Comm_split_type(context->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_DOUBLE, MPI_SUM, machine));
  PetscCallMPI(MPI_Comm_free(&machine));
  *shared = (MemoryVerdict){sums[0], fmax(MachineHeadroom(sums[1]), 0)};
  *ranks = sums[2];
  *alone = (MemoryVerdict){bytes, fmax(AddressSpaceHeadroom(), 0)};
  return PETSC_SUCCESS;
}

PetscErrorCode MemorySpare(const Context *context, double bytes, double *spare)
{
  MemoryVerdict shared, alone;
  double ranks;
  PetscCall(Measure(context, bytes, &shared, &ranks, &alone));
  *spare = fmin((0.9 * shared.available - shared.needed) / ranks, 0.9 * alone.available - bytes);
  /* No rank may start to take its share while another is still looking. */
  PetscCallMPI(MPI_Barrier(context->comm));
  return PETSC_SUCCESS;
}

static PetscErrorCode FindWorst(const Context *context, double bytes, MemoryVerdict *verdict)
{
  MemoryVerdict shared, alone;
  double ranks;
  PetscCall(Measure(context, bytes, &shared, &ranks, &alone));
  *verdict = ShareNeeded(&alone) > ShareNeeded(&shared) ? alone : shared;

  struct {
    double load;
    int rank;
  } worst = {ShareNeeded(verdict), context->rank};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, context->comm));
  PetscCallMPI(MPI_Bcast(verdict, sizeof *verdict, MPI_BYTE, worst.rank, context->comm));
  return PETSC_SUCCESS;
}

void TrimHeap(void)
{
#ifdef __GLIBC__
  (void)malloc_trim(0);
#endif
}

PetscErrorCode MemoryJudge(const Context *context, double bytes, MemoryVerdict *verdict)
{
  PetscCall(FindWorst(context, bytes, verdict));
  if (MemoryFits(verdict)) return PETSC_SUCCESS;
  /* What we have freed still counts as ours. A run that had more room may have freed more. */
  TrimHeap();
  return FindWorst(context, bytes, verdict);
}

PetscErrorCode MemoryRequire(const Context *context, double bytes, const char *purpose)
{
  int64_t large = bytes > SMALL_REQUEST_BYTES;
  PetscCall(MaxCounts(context, &large, 1));
  if (!large) return PETSC_SUCCESS;
  MemoryVerdict verdict;
  PetscCall(MemoryJudge(context, bytes, &verdict));
  Require(context, MemoryFits(&verdict),
          "not enough memory for %s: %.4g GiB more is needed on one machine, and %.4g GiB is "
          "available; ask for more memory or more machines",
          purpose, verdict.needed / GIB, verdict.available / GIB);
  return PETSC_SUCCESS;
}

int64_t MemoryPeakBytes(void)
{
  /* getrusage also counts the process that launched this one, so it is only the fallback. */
  struct rusage usage = {0};
  (void)getrusage(RUSAGE_SELF, &usage);
  return (int64_t)(1024 * ReadFigure("/proc/self/status", "VmHWM:", (double)usage.ru_maxrss));
}

PetscErrorCode RequireRoomForNodes(const Context *context, uint64_t count)
{
  char purpose[64];
  Require(context, count < (uint64_t)LARGEST_INDEX,
          "%" PRIu64 " nodes are more than this PETSc's %d-bit indices can number", count,
          (int)(8 * sizeof(PetscInt)));
  (void)snprintf(purpose, sizeof purpose, "%" PRIu64 " nodes", count);
  return MemoryRequire(context, (double)count * BYTES_PER_NODE / context->ranks, purpose);
}

void ReleaseFreedPages(void)
{
  if ((double)MemoryPeakBytes() > GIB / 4) TrimHeap();
}
