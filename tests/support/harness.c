#include "harness.h"

#include <ftw.h>
#include <stdlib.h>

Context world;

static char scratch[PETSC_MAX_PATH_LEN / 2];

void AssertAtMost(double value, double bound, const char *text, const char *file, int line)
{
  if (value <= bound) return;
  (void)fprintf(stderr, "%s:%d: %s is %.17g, over %g\n", file, line, text, value, bound);
  _fail(file, line);
}

static int RemoveEntry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
  (void)status, (void)type, (void)walk;
  return remove(path);
}

int RunTests(int argc, char **argv, const struct CMUnitTest *tests, size_t count)
{
  MPI_Comm comm;
  PetscLogDouble leaked;
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return EXIT_FAILURE;
  OK(PetscCommDuplicate(PETSC_COMM_WORLD, &comm, NULL));
  OK(ContextInit(comm, &world));
  (void)snprintf(scratch, sizeof scratch, "%s/mlpr-XXXXXX",
                 getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
  if (world.rank == 0) assert_non_null(mkdtemp(scratch));
  if (world.rank != 0) assert_non_null(freopen("/dev/null", "w", stdout));
  OK(MPI_Bcast(scratch, sizeof scratch, MPI_CHAR, 0, comm));

  const int failed = _cmocka_run_group_tests(argv[0], tests, count, NULL, NULL);

  OK(MPI_Barrier(comm));
  if (world.rank == 0) OK(nftw(scratch, RemoveEntry, 4, FTW_DEPTH | FTW_PHYS));
  OK(PetscCommDestroy(&comm));
  if (PetscFinalize()) return EXIT_FAILURE;
  OK(PetscMallocGetCurrentUsage(&leaked));
  ASSERT_AT_MOST(leaked, 0);
  return failed;
}

void SetOptions(const char *format, ...)
{
  char options[2 * PETSC_MAX_PATH_LEN];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(options, sizeof options, format, arguments);
  va_end(arguments);
  OK(PetscOptionsClear(NULL));
  OK(PetscOptionsInsertString(NULL, options));
}

const char *ScratchPath(const char *name)
{
  static char path[PETSC_MAX_PATH_LEN];
  (void)snprintf(path, sizeof path, "%s/%s", scratch, name);
  return path;
}

void FillVec(Vec vector, const double *values)
{
  PetscInt first, end;
  double *own;
  OK(VecGetOwnershipRange(vector, &first, &end));
  OK(VecGetArrayWrite(vector, &own));
  OK(PetscArraycpy(own, values + first, end - first));
  OK(VecRestoreArrayWrite(vector, &own));
}

void GatherVec(Vec vector, double *values)
{
  PetscInt first, end, size;
  const double *own;
  OK(VecGetOwnershipRange(vector, &first, &end));
  OK(VecGetSize(vector, &size));
  OK(PetscArrayzero(values, size));
  OK(VecGetArrayRead(vector, &own));
  OK(PetscArraycpy(values + first, own, end - first));
  OK(VecRestoreArrayRead(vector, &own));
  OK(MPI_Allreduce(MPI_IN_PLACE, values, (int)size, MPI_DOUBLE, MPI_SUM,
                   PetscObjectComm((PetscObject)vector)));
}

double Distance(const double *a, const double *b, int count)
{
  double distance = 0;
  for (int i = 0; i < count; i++) distance += fabs(a[i] - b[i]);
  return distance;
}

void RandomDistribution(Random *random, double *values, int count)
{
  double sum = 0;
  for (int i = 0; i < count; i++) sum += values[i] = 0.01 + RandomReal(random);
  for (int i = 0; i < count; i++) values[i] /= sum;
}
